"""The `flow` engine's runs through time: service at given moments, and the exact course of the shortfall."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined, inner
from hubweave.simulation.engines.flow_network import SINK
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.search import DEAD, Search, clear, fill, touch
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.sampling.recovery import Courses, level_at
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.sampling.unlisted import Shutdowns, back_at


class Runs(NamedTuple):
    """A batch, with figures for each of its events."""

    scenarios: Scenarios
    courses: Courses
    shutdowns: Shutdowns
    is_surge: Flags
    worth: Floats  # the most that its end can bring
    level: Floats  # that the search has now
    total_demand: float


@in_place("large maximum flows")
def serve(
    search: Search, runs: Runs, load: Floats, times: Floats, service: Floats2D, demand: Floats2D
) -> None:
    """Write service and total demand at each time point, where they are not the usual ones.

    A run that leaves each element its `load` needs no solve.
    """
    offsets = runs.scenarios.offsets
    for run in range(len(offsets) - 1):
        is_harmless, surges = load[0] < np.inf, False
        for event in range(offsets[run], offsets[run + 1]):
            is_harmless &= level_at(runs.courses, event, 0.0, 0.0) >= load[runs.scenarios.element[event]]
            surges |= runs.is_surge[event]
        delivered, is_met = -1.0, is_harmless and not surges
        for point in range(len(times)):
            time = times[point]
            for event in range(offsets[run], offsets[run + 1] if surges else 0):
                if runs.is_surge[event]:
                    demand[run, point] += (
                        level_at(runs.courses, event, time, time) - runs.courses.usual[event]
                    )
            if not is_met:
                delivered, wanted = _solve(search, runs, run, time, time, delivered)
                is_met = delivered >= FULL_SERVICE * wanted
                service[run, point] = 1.0 if is_met else delivered / wanted


@in_place("large maximum flows")
def follow(search: Search, runs: Runs, line: Timeline, is_short: Flags, figures: Floats2D) -> None:
    """Write the unmet demand, lost share and time to recover of each run that begins short."""
    offsets, state = runs.scenarios.offsets, line.state[0]
    for run in range(len(is_short)):
        if not is_short[run]:
            continue
        first, stop, surges, delivered = offsets[run], offsets[run + 1], False, -1.0
        for event in range(first, stop):
            surges |= runs.is_surge[event]
        has_shutdowns = len(search.key) > 0 and runs.shutdowns.chance[run] > 0
        begin(line, runs.courses, first, stop, surges, has_shutdowns)
        while True:
            delivered, demand = _solve(search, runs, run, state.time, state.since, delivered)
            is_met = delivered >= FULL_SERVICE * demand
            for event in range(first, stop):
                element = runs.scenarios.element[event]
                is_cut = (search.mark[search.tail[element]] != DEAD) & (
                    search.mark[search.head[element]] == DEAD
                )
                line.prices[NEW, event - first] = 0.0 if is_met else 1.0 * is_cut - runs.is_surge[event]
            others = (
                lanes_returning(search, runs.shutdowns, run, line.jumps)
                if has_shutdowns and not is_met
                else 0
            )
            if not absorb(
                line, runs.courses, runs.worth, 0.0 if is_met else demand - delivered, demand, others
            ):
                break
        figures[0, run], figures[1, run], figures[2, run] = state.unmet, state.lost_share, state.since


@inlined
def _solve(
    search: Search, runs: Runs, run: int, time: float, since: float, delivered: float
) -> tuple[float, float]:
    """What is delivered, and what is wanted. It goes on from the last flow if there is one and it still fits."""
    demand, fits = runs.total_demand, False
    while not fits:
        afresh = delivered < 0
        if afresh:
            clear(search)
        demand, fits = _set_levels(search, runs, run, time, since, afresh)
        delivered = max(delivered, 0.0) if fits else -1.0
    if delivered < FULL_SERVICE * demand:
        delivered += fill(search, runs.shutdowns, run, since, FULL_SERVICE * demand - delivered, not afresh)
    return delivered, demand


@inlined
def _set_levels(
    search: Search, runs: Runs, run: int, time: float, since: float, afresh: bool
) -> tuple[float, bool]:
    room, courses, demand, fits = search.room, runs.courses, runs.total_demand, True
    for event in range(runs.scenarios.offsets[run], runs.scenarios.offsets[run + 1]):
        level, held = (
            level_at(courses, event, time, since),
            courses.usual[event] if afresh else runs.level[event],
        )
        if runs.is_surge[event]:
            demand += level - courses.usual[event]
        runs.level[event] = level
        if level != held:
            slot = search.slot[runs.scenarios.element[event]]
            # Merged customers share a slot.
            room[slot] = (
                room[slot] + (level - held) if runs.is_surge[event] else level - room[search.twin[slot]]
            )
            fits &= afresh or room[slot] >= -search.dust
            touch(search, slot)
    return demand, fits


@inner
def lanes_returning(search: Search, shutdowns: Shutdowns, run: int, jumps: Floats2D) -> int:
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
                    and search.room[slot] > search.dust
                ):
                    first = min(first, back_at(shutdowns, run, search.key[slot]))
            if first < np.inf:
                jumps[count, 0], jumps[count, 1], count = first, worth, count + 1
    return count
