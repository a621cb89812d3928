"""Compiled maximum flows at single moments and through time, with unlimited stock at some nodes, and idle lanes shut
until the delay is over."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined, inner
from hubweave.simulation.elements import Elements
from hubweave.simulation.engines.flow_network import SINK, SOURCE, Index
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.runs import Runs, Snapshots
from hubweave.simulation.engines.search import DEAD, ResidualGraph, clear, fill, search_of, touch
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.sampling.recovery import level_at
from hubweave.simulation.sampling.unlisted import Shutdowns, back_at

RUN, SINCE, DELIVERED = range(3)


class Fallback(NamedTuple):
    """Where the reserves are in a search."""

    supply: Index  # each stock's slot from the source
    idle_slots: Index
    is_idle: Flags  # by element
    delay: float
    last: Floats  # the run, `since` and deliveries of the search's present flow
    load: Floats  # by element: a run that leaves each so much needs no solve


def wire(elements: Elements, reserves: Reserves, lanes_fail: bool) -> tuple[ResidualGraph, Fallback]:
    search = search_of(elements, lanes_fail, reserves.nodes)
    end = int(search.first[SOURCE + 1])
    is_idle = (search.empty > 0) & (reserves.delay > 0)
    is_idle[search.slot[~reserves.is_idle]] = False
    supply, idle = search.twin[end - len(reserves.nodes) : end], np.flatnonzero(is_idle).astype(np.uint32)
    load = elements.load if elements.at_risk.any() else np.full(len(elements), np.inf)
    return search, Fallback(supply, idle, reserves.is_idle, reserves.delay, np.zeros(3), load)


@inlined
def solve(
    search: ResidualGraph,
    back: Fallback,
    runs: Runs,
    run: int,
    time: float,
    since: float,
    gone: Floats2D,
    by: float,
) -> tuple[float, float]:
    """The shortfall and the demand, without the stocks that are `gone[run]` by then.

    It goes on from the last flow if that still fits. Callers begin with `back.last[RUN] = -1`.
    """
    last, waits, demand, fits = back.last, since < back.delay, runs.total_demand, False
    afresh = last[RUN] != run or since < last[SINCE] or waits != (last[SINCE] < back.delay)
    for stock in range(len(back.supply)):
        afresh |= (gone[run, stock] > by) != (search.residual[back.supply[stock]] > 0)
    while not fits:
        if afresh:
            _reset(search, back, waits, gone, run, by)
        demand, fits = _set_levels(search, back, runs, run, time, since, afresh)
        afresh |= not fits
    wanted = FULL_SERVICE * demand
    if last[DELIVERED] < wanted:
        last[DELIVERED] += fill(search, runs.shutdowns, run, since, wanted - last[DELIVERED], not afresh)
    last[RUN], last[SINCE] = run, since
    return 0.0 if last[DELIVERED] >= wanted else demand - last[DELIVERED], demand


@inlined
def _reset(search: ResidualGraph, back: Fallback, waits: bool, gone: Floats2D, run: int, by: float) -> None:
    back.last[DELIVERED] = 0.0
    clear(search)
    for place in range(len(back.idle_slots) if waits else 0):
        search.residual[back.idle_slots[place]] = 0.0
        touch(search, back.idle_slots[place])
    for stock in range(len(back.supply)):
        search.residual[back.supply[stock]] = np.inf if gone[run, stock] > by else 0.0


@inlined
def _set_levels(
    search: ResidualGraph, back: Fallback, runs: Runs, run: int, time: float, since: float, afresh: bool
) -> tuple[float, bool]:
    """Returns the demand, and whether the present flow fits these levels."""
    residual, courses, demand, fits = search.residual, runs.courses, runs.total_demand, True
    for event in range(runs.scenarios.offsets[run], runs.scenarios.offsets[run + 1]):
        element, level = runs.scenarios.element[event], level_at(courses, event, time, since)
        held, runs.level[event] = courses.usual[event] if afresh else runs.level[event], level
        if runs.is_surge[event]:
            demand += level - courses.usual[event]
        if level != held and not (since < back.delay and back.is_idle[element]):
            slot = search.slot[element]  # which merged customers share
            residual[slot] = (
                residual[slot] + (level - held)
                if runs.is_surge[event]
                else level - residual[search.twin[slot]]
            )
            fits &= afresh or residual[slot] >= -search.dust
            touch(search, slot)
    return demand, fits


@in_place("large maximum flows")
def probe(
    search: ResidualGraph, back: Fallback, runs: Runs, gone: Floats2D, moments: Snapshots, found: Floats2D
) -> None:
    """Write the shortfall and the demand of each moment."""
    back.last[RUN] = -1
    for place in range(len(moments.run)):
        run, time, by = moments.run[place], moments.time[place], moments.gone_by[place]
        found[0, place], found[1, place] = solve(search, back, runs, run, time, time, gone, by)


@in_place("large maximum flows")
def follow(
    search: ResidualGraph, back: Fallback, runs: Runs, gone: Floats2D, line: Timeline, figures: Floats2D
) -> None:
    """Write each run's unmet demand, lost share and time to recover, without the stocks gone by the horizon."""
    offsets, state = runs.scenarios.offsets, line.state[0]
    back.last[RUN] = -1
    for run in range(len(offsets) - 1):
        first, stop, surges, goes_on = offsets[run], offsets[run + 1], False, back.load[0] == np.inf
        for event in range(first, stop):
            surges |= runs.is_surge[event]
            goes_on |= (
                surges or level_at(runs.courses, event, 0.0, 0.0) < back.load[runs.scenarios.element[event]]
            )
        has_shutdowns = len(search.key) > 0 and runs.shutdowns.chance[run] > 0
        begin(line, runs.courses, first, stop, surges, has_shutdowns or back.delay > 0)
        while goes_on:
            shortfall, demand = solve(search, back, runs, run, state.time, state.since, gone, line.horizon)
            waits, others = state.since < back.delay, 0
            for event in range(first, stop):
                element = runs.scenarios.element[event]
                is_cut = (
                    search.mark[search.tail[element]] != DEAD and search.mark[search.head[element]] == DEAD
                )
                counts = shortfall > 0 and not (waits and back.is_idle[element])
                line.prices[NEW, event - first] = 1.0 * is_cut - runs.is_surge[event] if counts else 0.0
            if waits:  # the delay's end is one more jump
                line.jumps[0, 0], line.jumps[0, 1], others = back.delay, demand, 1
            elif has_shutdowns and shortfall > 0:
                others = lanes_returning(search, runs.shutdowns, run, line.jumps)
            goes_on = absorb(line, runs.courses, runs.worth, shortfall, demand, others)
        figures[0, run], figures[1, run], figures[2, run] = state.unmet, state.lost_share, state.since


@inner
def lanes_returning(search: ResidualGraph, shutdowns: Shutdowns, run: int, jumps: Floats2D) -> int:
    """For each node beyond the cut, list when the first unlisted lane across it comes back, and what it can bring."""
    count = 0
    for node in range(SINK + 1, len(search.mark)):
        if search.mark[node] == DEAD:
            first, worth = np.inf, np.inf
            for slot in range(search.first[node], search.split[node]):
                if search.other[slot] == SINK:
                    worth = search.empty[search.twin[slot]]
                elif (
                    search.mark[search.other[slot]] != DEAD
                    and search.key[slot]
                    and search.residual[slot] > search.dust
                ):
                    first = min(first, back_at(shutdowns, run, search.key[slot]))
            if first < np.inf:
                jumps[count, 0], jumps[count, 1], count = first, worth, count + 1
    return count
