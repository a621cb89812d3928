"""The `flow` engine at single moments, with unlimited stock at some nodes and idle lanes shut until the delay."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined
from hubweave.simulation.elements import Elements
from hubweave.simulation.engines.flow_network import SOURCE, Index
from hubweave.simulation.engines.following import Runs, lanes_returning
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.search import DEAD, Search, fill, search_of
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.sampling.recovery import level_at
from hubweave.simulation.stock.engine import Moments
from hubweave.simulation.stock.reserves import Reserves

RUN, TIME, SINCE, DELIVERED = range(4)


class Fallback(NamedTuple):
    """Where the reserves are in a search."""

    supply: Index  # each stock's slot from the source
    idle_slots: Index
    is_idle: Flags  # by element
    delay: float
    last: Floats  # the run, time, since and deliveries of the search's present flow


def wire(elements: Elements, reserves: Reserves, lanes_fail: bool) -> tuple[Search, Fallback]:
    search = search_of(elements, lanes_fail, reserves.nodes)
    end = int(search.first[SOURCE + 1])
    is_idle = search.empty > 0
    is_idle[search.slot[~reserves.is_idle]] = False
    supply, idle = search.twin[end - len(reserves.nodes) : end], np.flatnonzero(is_idle).astype(np.uint32)
    return search, Fallback(supply, idle, reserves.is_idle, reserves.delay, np.zeros(4))


@inlined
def solve(
    search: Search, back: Fallback, runs: Runs, run: int, time: float, since: float, gone: Floats, by: float
) -> tuple[float, float]:
    """The shortfall and the demand, without the stocks that are `gone[run]` by then.

    It goes on from the last flow where no limit has fallen since. Callers begin with `back.last[RUN] = -1`.
    """
    room, twin, last, waits = search.room, search.twin, back.last, since < back.delay
    first, stop = runs.scenarios.offsets[run], runs.scenarios.offsets[run + 1]
    afresh = (
        last[RUN] != run or time < last[TIME] or since < last[SINCE] or waits != (last[SINCE] < back.delay)
    )
    for event in range(first, stop):
        afresh |= runs.is_surge[event] and runs.courses.end[event] > last[SINCE]
    for stock in range(len(back.supply)):
        afresh |= (gone[run, stock] > by) != (room[back.supply[stock]] > 0)
    if afresh:
        _reset(search, back, waits, gone, run, by)
    demand = runs.total_demand
    for event in range(first, stop):
        element, level = runs.scenarios.element[event], level_at(runs.courses, event, time, since)
        if not (waits and back.is_idle[element]):
            room[search.slot[element]] = level - room[twin[search.slot[element]]]
        demand += level - runs.courses.usual[event] if runs.is_surge[event] else 0.0
    wanted = FULL_SERVICE * demand
    if last[DELIVERED] < wanted:
        last[DELIVERED] += fill(search, runs.shutdowns, run, since, wanted - last[DELIVERED], not afresh)
    last[RUN], last[TIME], last[SINCE] = run, time, since
    return 0.0 if last[DELIVERED] >= wanted else demand - last[DELIVERED], demand


@inlined
def _reset(search: Search, back: Fallback, waits: bool, gone: Floats, run: int, by: float) -> None:
    room, back.last[DELIVERED] = search.room, 0.0
    for slot in range(len(room)):
        room[slot] = search.empty[slot]
    for place in range(len(back.idle_slots) if waits else 0):
        room[back.idle_slots[place]] = 0.0
    for stock in range(len(back.supply)):
        room[back.supply[stock]] = np.inf if gone[run, stock] > by else 0.0


@in_place("stock")
def probe(
    search: Search, back: Fallback, runs: Runs, gone: Floats2D, moments: Moments, found: Floats2D
) -> None:
    """Write the shortfall and the demand of each moment."""
    back.last[RUN] = -1
    for place in range(len(moments.run)):
        run, time, by = moments.run[place], moments.time[place], moments.gone_by[place]
        found[0, place], found[1, place] = solve(search, back, runs, run, time, time, gone, by)


@in_place("stock")
def follow(
    search: Search, back: Fallback, runs: Runs, gone: Floats2D, line: Timeline, figures: Floats2D
) -> None:
    """As `following.follow`, without the stocks that are gone by the horizon. The delay's end is one more jump."""
    offsets, state = runs.scenarios.offsets, line.state[0]
    back.last[RUN] = -1
    for run in range(len(offsets) - 1):
        first, stop, surges, goes_on = offsets[run], offsets[run + 1], False, True
        for event in range(first, stop):
            surges |= runs.is_surge[event]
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
            if waits:
                line.jumps[0, 0], line.jumps[0, 1], others = back.delay, demand, 1
            elif has_shutdowns and shortfall > 0:
                others = lanes_returning(search, runs.shutdowns, run, line.jumps)
            goes_on = absorb(line, runs.courses, runs.worth, shortfall, demand, others)
        figures[0, run], figures[1, run], figures[2, run] = state.unmet, state.lost_share, state.since
