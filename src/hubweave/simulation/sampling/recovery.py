"""What a struck element can still do at each moment: (18) and (19), and their kin."""

import math
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.kernels import compiled, in_place, inlined
from hubweave.model.disruption import Recovery
from hubweave.simulation.elements import CUSTOMER, LANE
from hubweave.simulation.sampling.scenarios import Scenarios

LINEAR, STEP, EXPONENTIAL = range(3)
SHAPES: dict[Recovery, int] = {"linear": LINEAR, "step": STEP, "exponential": EXPONENTIAL}
DECAY = 3.0  # exponential recovery's time constants in one recovery time
ROUNDING = 1e-9  # of a container


class Courses(NamedTuple):
    """Until its `end`, each event's element has `base` + `change` · (share of the loss still left); then `usual`.

    That is its capacity, or a customer's demand. One with a change is a *ramp*; the others only *jump* at the end.
    """

    base: Floats
    change: Floats
    end: Floats
    usual: Floats
    shape: int
    whole: bool


@compiled("sampling")
def courses_of(
    scenarios: Scenarios, kind: Ints, full: Floats, total_demand: float, shape: int, whole: bool
) -> Courses:
    """An unlimited site counts as able to carry the total demand.

    A lane that loses everything, or has no capacity to lose a part of, is shut while t < γ.
    """
    count = len(scenarios.element)
    base, change, end, usual = np.zeros(count), np.zeros(count), np.empty(count), np.empty(count)
    for event in range(count):
        element, loss = scenarios.element[event], scenarios.loss[event]
        usual[event], end[event] = full[element], scenarios.recovery_time[event] if loss > 0 else 0.0
        if kind[element] == LANE and (loss >= 1 or usual[event] == np.inf):
            continue
        base[event] = total_demand if usual[event] == np.inf else usual[event]
        change[event] = base[event] * loss if kind[element] == CUSTOMER else -base[event] * loss
        if shape == STEP:
            base[event], change[event] = base[event] + change[event], 0.0
    return Courses(base, change, end, usual, shape, whole)


def widen(courses: Courses, factors: Floats) -> None:
    """Let each event's element, if it is unlimited, count as able to carry so many times the total demand."""
    for levels in (courses.base, courses.change):
        levels *= np.where(np.isinf(courses.usual), factors, 1)


@inlined
def level_at(courses: Courses, event: int, time: float, since: float) -> float:
    """At `time`, leaving out any jump after `since`."""
    end, level = courses.end[event], courses.base[event]
    if end <= since:
        return float(courses.usual[event])
    if courses.change[event] and time < end:
        left = 1 - time / end
        if courses.shape == EXPONENTIAL:
            left = math.expm1(DECAY * left) / math.expm1(DECAY)
        level += courses.change[event] * left
    return float(np.floor(level + ROUNDING) if courses.whole else level)


@inlined
def next_container(courses: Courses, event: int, time: float) -> float:
    """When a ramp in whole containers next changes."""
    base, change = courses.base[event], courses.change[event]
    level, hair = level_at(courses, event, time, time), 1e-14 * (base + abs(change))
    left = ((level + 1 + hair if change < 0 else level - 2 * ROUNDING - hair) - base) / change
    if courses.shape == EXPONENTIAL and left > 0:
        left = math.log1p(left * math.expm1(DECAY)) / DECAY
    return float(courses.end[event] * (1 - max(left, 0)))


@in_place("timeline")
def write_levels(courses: Courses, first: int, stop: int, time: float, since: float, levels: Floats) -> None:
    for event in range(first, stop):
        levels[event] = level_at(courses, event, time, since)


@compiled("sampling")
def levels_at(courses: Courses, times: Floats) -> Floats:
    """What each event leaves at each time point."""
    levels = np.empty((len(courses.end), len(times)))
    _fill_levels(courses, times, levels)
    return levels


@inlined
def _fill_levels(courses: Courses, times: Floats, levels: Floats) -> None:
    for event in range(len(levels)):
        if courses.change[event]:
            for point in range(len(times)):
                levels[event, point] = level_at(courses, event, times[point], times[point])
        else:
            struck, end, usual = level_at(courses, event, 0.0, 0.0), courses.end[event], courses.usual[event]
            for point in range(len(times)):
                levels[event, point] = struck if times[point] < end else usual


def capacities(
    scenarios: Scenarios,
    kind: Ints,
    full: Floats,
    total_demand: float,
    times: Floats,
    shape: int,
    whole: bool,
) -> Floats:
    """For each event and time point, the element's capacity, or the customer's demand."""
    return levels_at(courses_of(scenarios, kind, full, total_demand, shape, whole), times)
