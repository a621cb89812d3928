"""The moments of sampled runs at which a pricing looks, and what is struck in each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.kernels import compiled
from hubweave.model.disruption import DEFAULT_RECOVERY_TIME, Disruption
from hubweave.model.distributions import Distribution
from hubweave.reinforcement.goal import Goal, Threat
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.sampling.recovery import SHAPES, Courses, courses_of, level_at
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.trial import Trial

SLICES, FINE_SLICES = 5, 12  # of a run
Side = tuple[Elements, Callable[[Scenarios], Scenarios]]  # a trial as some of its products see it


class SampledTimes(NamedTuple):
    """The moments of one run share its stock. Flows in them are rates, times their share of the run's time."""

    moment_count: Ints  # by run
    weight: Floats  # the loss from a unit of shortage
    drawn: Floats  # what a unit of stock adds
    length: Floats  # by moment
    is_early: Flags  # idle lanes are not yet in use
    event_count: Ints
    element: Ints  # by event
    level: Floats


@dataclass(frozen=True)
class Sampling:
    """Without stock, a run is best looked at in one moment only: its moments are too alike to be worth more."""

    runs: int  # of each sampled disruption
    with_stock: bool = False
    thorough: bool = False  # these runs are all that matter, so each is followed closely


CALM = SampledTimes(
    np.ones(1, np.int64),
    np.ones(1),
    np.zeros(1),
    np.ones(1),
    np.zeros(1, np.bool_),
    np.zeros(1, np.int64),
    np.zeros(0, np.int64),
    np.zeros(0),
)


def joined(parts: list[SampledTimes]) -> SampledTimes:
    return SampledTimes(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def sampled_times_of(
    trial: Trial, threat: Threat, goal: Goal, sampling: Sampling, side: Side | None = None
) -> SampledTimes:
    disruption, simulation = threat.disruption, goal.simulation
    elements, narrowed = side or (trial.elements, lambda scenarios: scenarios)
    horizon, graph, is_what_if = simulation.horizon, elements.graph, disruption.events is not None
    scenarios = narrowed(trial.sampler.sample(0, 1 if is_what_if else sampling.runs))
    shape, whole = SHAPES[disruption.recovery], simulation.units == "containers"
    courses = courses_of(scenarios, elements.kind, elements.full, graph.total_demand, shape, whole)
    end, runs = horizon.max_recovery_time, scenarios.runs
    is_close = is_what_if or sampling.thorough
    on_grid = not (horizon.exact or goal.in_money or graph.has_stock)
    if sampling.with_stock or (is_close and not (on_grid and horizon.periods <= 2 * FINE_SLICES)):
        most = FINE_SLICES if is_close else SLICES
        time, length = _slices(scenarios.offsets, courses, end, simulation.reroute_delay, most)
    elif is_close:
        time = np.tile(horizon.period_ends, (runs, 1))
        length = np.where((time == 0) | (time == end), 0.5, 1) * end / horizon.periods
    elif on_grid:
        points = ((np.arange(runs) + 0.5) / runs * horizon.periods + 0.5).astype(np.int64)
        time, length = horizon.period_ends[points, None], np.full((runs, 1), end)
    else:
        time, length = _mostly_early(runs, end, _typical_outage(graph, disruption))
    run, time, length = np.flatnonzero(length) // length.shape[1], time[length > 0], length[length > 0]
    event_count, event, level = _struck(scenarios.offsets, courses, run, time)
    element = scenarios.element[event].astype(np.int64)

    group = np.unique(run, return_inverse=True)[1] if sampling.with_stock else np.arange(len(run))
    duration = np.bincount(group, length)
    length = length / duration[group]
    if goal.in_money:
        unit = np.full(len(duration), (threat.price or 0) * graph.mean_value / graph.span)
    else:
        surges = np.flatnonzero(elements.kind[element] == CUSTOMER)
        moment = np.searchsorted(np.cumsum(event_count), surges, side="right")
        extra = (level[surges] - elements.full[element[surges]]) * length[moment]
        unit = threat.share / end / (graph.total_demand + np.bincount(group[moment], extra, len(duration)))
    weight = unit * duration * trial.sampler.weight / runs
    is_early = time < simulation.reroute_delay
    return SampledTimes(
        np.bincount(group), weight, graph.span / duration, length, is_early, event_count, element, level
    )


def _typical_outage(graph: Graph, disruption: Disruption) -> float:
    law, own = disruption.recovery_time, graph.site_recovery_time
    if not isinstance(law, Distribution) and (own > 0).any():
        return float(np.median(own[own > 0]))
    return float(
        (law if isinstance(law, Distribution) else DEFAULT_RECOVERY_TIME).quantile(np.full(1, 0.7))[0]
    )


def _mostly_early(runs: int, end: float, typical: float) -> tuple[Floats, Floats]:
    """One moment in each run, with a density of 1/(t + typical)², and the time that it stands for."""
    share, typical = (np.arange(runs)[:, None] + 0.5) / runs, typical or end
    time = typical * end * share / (typical + end * (1 - share))
    return time, (time + typical) ** 2 * end / (typical * (end + typical))


def _slices(offsets: Ints, courses: Courses, end: float, delay: float, most: int) -> tuple[Floats, Floats]:
    """The middles and lengths of slices up to each run's last recovery. A few jumps get an edge each."""
    count, ends = np.diff(offsets), np.minimum(courses.end, end)
    run, last = np.repeat(np.arange(len(count)), count), np.zeros(len(count))
    np.maximum.at(last, run, ends)
    has_ramp, jumps = np.bincount(run, courses.change != 0, len(count)) > 0, count + (delay > 0)
    jumps[jumps > np.where(has_ramp, most // 2, most)] = 0
    parts = np.where(jumps == 0, most, np.where(has_ramp, most - jumps + 1, 1))
    edges = last[:, None] * np.minimum(np.arange(1, most + 1) / parts[:, None], 1) ** 1.25
    own = np.flatnonzero(jumps[run])
    edges[run[own], most - 1 - (own - offsets[run[own]])] = ends[own]
    if delay:
        edges[jumps > 0, most - jumps[jumps > 0]] = np.minimum(delay, last[jumps > 0])
    edges.sort(axis=1)
    length = np.diff(edges, axis=1, prepend=0)
    return edges - length / 2, length


@compiled("reinforcement")
def _struck(offsets: Ints, courses: Courses, runs: Ints, times: Floats) -> tuple[Ints, Ints, Floats]:
    """For each moment, how many of its run's events last; and those events, with their levels."""
    size = 0
    for run in runs:
        size += offsets[run + 1] - offsets[run]
    counts, events, levels = np.zeros(len(runs), np.int64), np.empty(size, np.int64), np.empty(size)
    size = 0
    for moment in range(len(runs)):
        for event in range(offsets[runs[moment]], offsets[runs[moment] + 1]):
            if courses.end[event] > times[moment]:
                events[size], levels[size] = event, level_at(courses, event, times[moment], times[moment])
                counts[moment], size = counts[moment] + 1, size + 1
    return counts, events[:size], levels[:size]
