"""Follows a run's shortfall through time, exactly and on no grid. Either engine answers its questions.

The shortfall never rises. A solve at one moment also gives each event's price there, by a minimum cut or by duals,
and so a *bound*: a function of time that is nowhere above the shortfall, and meets it at that moment. Between jumps,
linear recovery makes the shortfall convex, so a bound that is straight and meets it at both ends of a piece is
the shortfall on all of it. Where it does not, the piece ends where it crosses the other end's bound.

An engine calls `begin`. Then it solves at `state.time` with jumps as of `state.since`, writes the events' prices
to `prices[NEW]`, and calls `absorb`, until that returns False.
"""

from typing import Annotated, NamedTuple

import numpy as np

from hubweave.arrays import Floats, Floats2D, Records
from hubweave.kernels import in_place, inlined, inner
from hubweave.simulation.sampling.recovery import EXPONENTIAL, Courses, level_at, next_container

# The bounds: that of the piece in hand, that of the last solve, the last to cross the held one, and no shortfall.
HELD, NEW, CROSSING, ZERO = range(4)
TOLERANCE = 1e-10  # of total demand
STRIDE = 0.5  # of the shortfall, that many small jumps may bring in one piece
ARC = 0.25  # of a recovery time, that one piece of a curve may take
MANY_RAMPS = 32
TINY = 1e-300  # in place of a recovery time of 0, to divide by
LARGE = 1_000  # elements
GAUSS_PLACES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)

_NUMBERS = "time since crossing shortfall left lag unmet lost_share demand"
STATE = np.dtype(
    [(name, np.float64) for name in _NUMBERS.split()]
    + [(name, np.int64) for name in ("first", "stop")]
    + [(name, np.bool_) for name in ("has_ramps", "has_jumps", "has_surges", "is_checking")],
    align=True,
)


class Timeline(NamedTuple):
    """At the end, the state has `unmet` and `lost_share` summed over time, and `since` is the time to recover."""

    state: Annotated[Records, STATE]  # one record
    prices: Floats2D  # by bound and event of the run: the shortfall saved by one more of the event's level
    offsets: Floats  # by bound
    jumps: Floats2D  # rows of a time and the most that it can bring: the engine's own first, if it has any
    horizon: float
    total_demand: float
    in_strides: bool  # many small changes are taken together, where an exact walk would be too slow
    few_containers: float  # a shortfall up to this is followed container by container


def timeline(
    events: int, other_jumps: int, horizon: float, demand: float, size: int, is_what_if: bool
) -> Timeline:
    """For runs of so many events at most, on a design with `size` elements."""
    in_strides, few = size > LARGE and not is_what_if, 2_000.0 if is_what_if else 16.0
    prices, jumps = np.zeros((4, events)), np.empty((events + other_jumps, 2))
    return Timeline(np.zeros(1, STATE), prices, np.zeros(4), jumps, float(horizon), demand, in_strides, few)


@in_place("timeline")
def begin(line: Timeline, courses: Courses, first: int, stop: int, has_surges: bool, has_jumps: bool) -> None:
    state = line.state[0]
    state.time = state.since = state.crossing = state.lag = state.unmet = state.lost_share = 0.0
    state.first, state.stop, state.is_checking = first, stop, False
    state.has_ramps, state.has_jumps, state.has_surges = False, has_jumps, has_surges
    for event in range(first, stop):
        state.has_ramps |= courses.change[event] != 0
        state.has_jumps |= courses.base[event] != courses.usual[event]


@in_place("timeline")
def absorb(
    line: Timeline, courses: Courses, worth: Floats, shortfall: float, demand: float, others: int
) -> bool:
    """`worth` is the most that each event's jump can bring, and `others` how many jumps the engine has listed."""
    state, tolerance = line.state[0], TOLERANCE * line.total_demand
    if state.has_ramps:
        _meet(line, courses, shortfall)
    if state.is_checking:
        if _shortens(line, courses, worth, shortfall, others):
            return True
        _add_piece(line, courses, _is_curved(line, courses))
        state.left, state.is_checking = shortfall, False
        if state.since >= line.horizon:
            return False
        if state.has_jumps and shortfall > 2 * tolerance:
            return True
        if state.since == state.crossing and not state.has_jumps:
            _copy(line, CROSSING, NEW)
        _meet(line, courses, shortfall)  # a ramp that ended with the piece has left the bound
    elif state.lag:
        early = (state.left - shortfall) * state.lag
        state.unmet, state.lost_share = state.unmet - early, state.lost_share - early / demand
    if shortfall <= 2 * tolerance:
        return False
    state.shortfall, state.demand = shortfall, demand
    state.time, state.lag = _next_jump(line, courses, worth, others)
    if state.has_ramps:
        _copy(line, NEW, HELD)
        _end_piece(line, courses, min(state.time, _next_bend(line, courses)))
    if not state.is_checking:
        _add_flat_piece(line)
    return bool(state.is_checking or state.since < line.horizon)


@inlined
def _meet(line: Timeline, courses: Courses, shortfall: float) -> None:
    """Shift the new bound, so that it meets the shortfall at the present time."""
    line.offsets[NEW] = 0.0
    line.offsets[NEW] = shortfall - _bound(line, courses, NEW, line.state[0].time)


@inlined
def _copy(line: Timeline, source: int, bound: int) -> None:
    line.offsets[bound] = line.offsets[source]
    for place in range(line.state[0].stop - line.state[0].first):
        line.prices[bound, place] = line.prices[source, place]


@inlined
def _bound(line: Timeline, courses: Courses, bound: int, time: float) -> float:
    state, value = line.state[0], line.offsets[bound]
    if bound == ZERO:
        return 0.0
    events = range(np.uint64(state.first), np.uint64(state.stop))
    if _is_curved(line, courses):
        for place, event in enumerate(events):
            if line.prices[bound, place] and _is_ramping(courses, event, state.since):
                value -= line.prices[bound, place] * level_at(courses, event, time, state.since)
    else:  # the same without branches, which the processor cannot foresee
        for place, event in enumerate(events):
            level = courses.base[event] + courses.change[event] * max(
                1 - time / max(courses.end[event], TINY), 0.0
            )
            value -= line.prices[bound, place] * _is_ramping(courses, event, state.since) * level
    return float(value)


@inlined
def _is_ramping(courses: Courses, event: int, time: float) -> bool:
    return bool((courses.change[event] != 0) & (courses.end[event] > time))


@inlined
def _is_curved(line: Timeline, courses: Courses) -> bool:
    return bool(courses.shape == EXPONENTIAL or courses.whole or line.state[0].has_surges or line.in_strides)


@inner
def _next_jump(line: Timeline, courses: Courses, worth: Floats, count: int) -> tuple[float, float]:
    """When a jump next lowers the new bound, or a stride of them ends; and how much earlier they are on average."""
    state, jumps, first = line.state[0], line.jumps, line.horizon
    for event in range(state.first, state.stop):
        if (
            not courses.change[event]
            and line.prices[NEW, event - state.first]
            and courses.end[event] > state.since
        ):
            jumps[count, 0], jumps[count, 1] = courses.end[event], worth[event]
            count += 1
    for jump in range(count):
        first = min(first, jumps[jump, 0])
    if not line.in_strides:
        return first, 0.0
    low, high, last, lag = first, line.horizon, first, 0.0
    for _ in range(12):
        middle, brought, moment, latest = np.sqrt(low * high), 0.0, 0.0, first
        for jump in range(count):
            if jumps[jump, 0] <= middle:
                brought, moment = brought + jumps[jump, 1], moment + jumps[jump, 1] * jumps[jump, 0]
                latest = max(latest, jumps[jump, 0])
        if brought > STRIDE * state.shortfall:
            high = middle
        else:
            low, last, lag = middle, latest, latest - moment / brought if brought else 0.0
    return last, lag


@inner
def _next_bend(line: Timeline, courses: Courses) -> float:
    """Up to when the new bound is straight, or near enough to a polynomial."""
    state, first, shortest, total, count = line.state[0], np.inf, np.inf, 0.0, 0
    for event in range(state.first, state.stop):
        end = courses.end[event] if _is_ramping(courses, event, state.since) else np.inf
        is_priced = (line.prices[NEW, event - state.first] != 0) & (end < np.inf)
        shortest, first = min(shortest, end), min(first, end if is_priced else np.inf)
        count, total = count + is_priced, total + is_priced * (min(end, line.horizon) - state.since)
    if line.in_strides and count > MANY_RAMPS:
        first = max(first, state.since + ARC * total / count)
    if courses.shape == EXPONENTIAL or state.has_surges:
        first = min(first, state.since + ARC * shortest)
    return float(first)


@inner
def _end_piece(line: Timeline, courses: Courses, end: float) -> None:
    """At `end` or before. The piece needs checking there, unless the held bound is flat on it."""
    state, start = line.state[0], line.state[0].since
    if courses.whole:
        step = end
        for event in range(state.first, state.stop):
            if line.prices[HELD, event - state.first] and _is_ramping(courses, event, start):
                step = min(step, max(next_container(courses, event, start), start * (1 + 1e-14)))
        if state.shortfall <= line.few_containers:
            end = step
        while end > step and _bound(line, courses, HELD, end) < state.shortfall / 2:
            end = (start + end) / 2
        state.is_checking, end = end > step, max(end, step)
    else:
        value = _bound(line, courses, HELD, end)
        state.is_checking = value < state.shortfall - 1e-3 * TOLERANCE * line.total_demand or state.has_surges
        if value < 0:
            end = _crossing(line, courses, ZERO, end)
    state.time, state.lag = end, max(0.0, state.lag * (end - start) / (state.time - start))


@inlined
def _shortens(line: Timeline, courses: Courses, worth: Floats, shortfall: float, others: int) -> bool:
    """Whether the piece has to end earlier, as the held bound falls short of the shortfall at its end."""
    state, tolerance = line.state[0], TOLERANCE * line.total_demand
    miss = shortfall - _bound(line, courses, HELD, state.time)
    if miss <= (0.05 * state.shortfall / line.few_containers if courses.whole else 2 * tolerance):
        return False
    if courses.whole:
        _end_piece(line, courses, (state.since + state.time) / 2)
        if not state.is_checking:
            _add_flat_piece(line)
        return True
    end = min(_next_jump(line, courses, worth, others)[0], _next_bend(line, courses))
    if end >= state.time:
        if _bound(line, courses, NEW, state.since) >= state.shortfall - 2 * tolerance:
            _copy(line, NEW, HELD)
            return False
        end = state.crossing = _crossing(line, courses, NEW, state.time)
        _copy(line, NEW, CROSSING)
    state.time, state.lag = end, 0.0
    return True


@inner
def _crossing(line: Timeline, courses: Courses, other: int, high: float) -> float:
    """Where the other bound rises above the held one, by false position (the Illinois rule)."""
    state = line.state[0]
    low, middle, side = state.since, high, 0
    below = _bound(line, courses, other, low) - state.shortfall
    above = _bound(line, courses, other, high) - _bound(line, courses, HELD, high)
    for _ in range(60):
        middle = low + (high - low) * below / (below - above)
        value = _bound(line, courses, other, middle) - _bound(line, courses, HELD, middle)
        if abs(value) <= 0.01 * TOLERANCE * line.total_demand:
            break
        if value < 0:
            low, below, above, side = middle, value, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = middle, value, below / 2 if side > 0 else below, 1
    return float(max(middle, state.since * (1 + 1e-14)))


@inlined
def _add_flat_piece(line: Timeline) -> None:
    state = line.state[0]
    unmet = state.shortfall * (state.time - state.since)
    state.unmet, state.lost_share = state.unmet + unmet, state.lost_share + unmet / state.demand
    state.left, state.since = state.shortfall, state.time


@inlined
def _add_piece(line: Timeline, courses: Courses, is_curved: bool) -> None:
    state = line.state[0]
    start, half = state.since, (state.time - state.since) / 2
    for node in range(len(GAUSS_PLACES) if is_curved else 1):
        place, weight = (GAUSS_PLACES[node], GAUSS_WEIGHTS[node]) if is_curved else (0.0, 2.0)
        time, demand = start + half * (1 + place), state.demand
        for event in range(state.first, state.stop if state.has_surges else 0):
            if courses.change[event] > 0:
                demand += level_at(courses, event, time, start) - level_at(courses, event, start, start)
        unmet = weight * half * _bound(line, courses, HELD, time)
        state.unmet, state.lost_share = state.unmet + unmet, state.lost_share + unmet / demand
    state.since = state.time
