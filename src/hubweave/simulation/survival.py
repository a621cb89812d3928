"""How long a design meets all demand with one part wholly out, and what is lost until the part is back."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution
from hubweave.simulation.elements import STAND_IN, Elements, elements_of
from hubweave.simulation.engines.flow import FlowEngine
from hubweave.simulation.engines.runs import Runs, Snapshots
from hubweave.simulation.merging import merge_alike
from hubweave.simulation.reserves import (
    BENEFIT_OF_DOUBT,
    Reserves,
    distinctions,
    reserves_of,
    useful_stock,
    working_lanes,
)
from hubweave.simulation.sampling.recovery import STEP, courses_of
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.sampling.unlisted import no_shutdowns

MOST_AT_ONCE = 1_000_000  # parts × stocks


class Survival(NamedTuple):
    """How long demand is met without each part, and what is lost until it is back."""

    time: Floats  # inf for ever
    recovery_time: Floats  # nan where it has none
    unmet: Floats  # until then, over the span

    def of(self, part: int, shortage_cost: float | None) -> dict[str, Any]:
        """As the fields of an `Outage`."""
        time, recovery, unmet = (float(figure[part]) for figure in self)
        fields: dict[str, Any] = {"time_to_survive": None if time == math.inf else time}
        if math.isnan(recovery):
            return fields
        cost = None if shortage_cost is None else shortage_cost * unmet
        return fields | {
            "recovery_time": recovery,
            "exposed": unmet > 0,
            "unmet_demand": unmet,
            "unmet_demand_cost": cost,
        }


def survival(
    graph: Graph,
    solution: Solution,
    usable: Flags,
    elements: Elements,
    left: dict[int, float],
    delay: float,
    solver: Callable[[Elements, Reserves, Floats], "OutageSolver"],
    alone: Survival | None = None,
) -> Survival:
    """`elements` list the design's own lanes. `left` is the service without each part, in the long run.

    `solver` is given the parts whose outage is not plain to see. `alone` has the figures if products did not compete.
    """
    parts, stock = len(elements) - len(graph.demand), useful_stock(graph, solution)
    service = np.array([left.get(part, 1.0) for part in range(parts)])
    recovery, end = elements.recovery_time[:parts], elements.end[:parts]
    shortfall = (1 - service) * graph.total_demand
    time, unmet = np.where(service < 1, 0.0, np.inf), shortfall * recovery
    if not (delay or stock.any()):
        return Survival(time, recovery, unmet / graph.span)
    is_settled = ((service == 1) & (delay == 0)) | (elements.kind[:parts] == STAND_IN)
    if elements.at_risk.any():
        is_settled |= elements.load[:parts] == 0
        # A customer who loses its only lane lives on its own stock, and nobody else is touched.
        is_last = (end >= graph.first_customer) & ~is_settled
        ways, running = (
            np.bincount(graph.head[lanes], minlength=len(stock))[end]
            for lanes in (usable, working_lanes(solution))
        )
        cut_off = np.flatnonzero(is_last & ((ways == 1) | ((running == 1) & (service == 1))))
        demand = graph.demand[end[cut_off] - graph.first_customer]
        wait = np.where(ways[cut_off] == 1, np.inf, delay)
        cover = stock[end[cut_off]] / demand
        time[cut_off] = np.where(cover * BENEFIT_OF_DOUBT < wait, cover, np.inf)
        unmet[cut_off], is_settled[cut_off] = demand * (np.minimum(recovery[cut_off], wait) - cover), True
    if alone:
        time, unmet = alone.time.copy(), alone.unmet * graph.span
    if len(others := np.flatnonzero(~is_settled)):
        marks, apart = distinctions(graph, solution, delay), np.unique(end[others])
        marks[apart] += apart.astype(np.uint64) + np.uint64(1)
        merged = elements_of(
            graph, solution, None, usable & ~solution.lanes, merge_alike(graph, usable, marks)
        )
        outages = solver(merged, reserves_of(graph, solution, merged, delay), shortfall)
        batches = min(len(others), 1 + len(others) * int(np.count_nonzero(stock)) // MOST_AT_ONCE)
        for some in np.array_split(others, batches):
            time[some] = outages.time_to_survive(some)
            exposed = some[recovery[some] > time[some]]
            unmet[exposed] = outages.unmet(exposed, recovery[exposed])
    return Survival(time, recovery, np.where(recovery <= time * BENEFIT_OF_DOUBT, 0.0, unmet) / graph.span)


class OutageSolver(Protocol):
    """An outage has two slices in which nothing changes: until the delay is over, and from then on."""

    def time_to_survive(self, parts: Ints) -> Floats:
        """By Newton's method on the demand lost, which is convex in the outage's length, within each slice."""

    def unmet(self, parts: Ints, lengths: Floats) -> Floats:
        """The value lost in outages of these lengths, as a volume of mean value, times its duration."""


class CommodityOutages:
    """An `OutageSolver` by maximum flows."""

    def __init__(self, elements: Elements, reserves: Reserves, shortfall: Floats) -> None:
        self._elements, self._reserves, self._engine = elements, reserves, FlowEngine(elements, reserves)

    def time_to_survive(self, parts: Ints) -> Floats:
        delay, times = self._reserves.delay, np.full(len(parts), np.inf)
        for start, stop in ((0.0, delay), (delay, np.inf)):
            going = np.flatnonzero((times == np.inf) & (start < stop))
            gone = np.ones((len(going), len(self._reserves.nodes)), np.bool_)
            best = np.full(len(parts), np.inf)
            while len(going):
                early, late, spent = self._shortfalls(parts[going], gone)
                rate, cushion = (late, spent - delay * early) if stop == np.inf else (early, spent)
                ends = start + np.divide(
                    np.maximum(cushion, 0), rate, out=np.full(len(going), np.inf), where=rate > 0
                )
                is_sooner = ends < best[going] * (1 - 1e-12)
                best[going[is_sooner]] = ends[is_sooner]
                going = going[is_sooner & (ends > start)]
                gone = self._runs_out(parts[going], np.minimum(best[going], stop))
            times = np.where(best * BENEFIT_OF_DOUBT < stop, best, times)
        return times

    def unmet(self, parts: Ints, lengths: Floats) -> Floats:
        early, late, spent = self._shortfalls(parts, self._runs_out(parts, lengths))
        waiting = np.minimum(lengths, self._reserves.delay)
        return np.maximum(early * waiting + late * (lengths - waiting) - spent, 0)

    def _runs_out(self, parts: Ints, lengths: Floats) -> Flags:
        """Which stocks do, in outages of these lengths."""
        ends = np.column_stack([np.minimum(lengths, self._reserves.delay or np.inf), lengths])
        return np.isfinite(self._engine.draw(self._runs(parts), ends).gone)

    def _shortfalls(self, parts: Ints, gone: Flags) -> tuple[Floats, Floats, Floats]:
        """In each slice, with none of these stocks and no end of the others; and how much these hold."""
        run, times = np.repeat(np.arange(len(parts)), 2), np.tile([0.0, self._reserves.delay], len(parts))
        found, _ = self._engine.probe(
            self._runs(parts), np.where(gone, 0.0, np.inf), Snapshots(run, times, times)
        )
        return found[::2], found[1::2], (gone * self._reserves.amounts).sum(axis=1)

    def _runs(self, parts: Ints) -> Runs:
        elements, count, demand = self._elements, len(parts), self._elements.graph.total_demand
        scenarios = Scenarios(
            0, np.arange(count + 1), parts.astype(np.int32), np.ones(count), np.full(count, np.inf)
        )
        courses = courses_of(scenarios, elements.kind, elements.full, demand, STEP, False)
        nothing = np.zeros(count)
        return Runs(scenarios, courses, no_shutdowns(count), nothing > 0, nothing, nothing.copy(), demand)
