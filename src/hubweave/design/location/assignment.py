"""Gives each single-sourced customer one lane on given sites: annealing, with penalties on broken limits."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.design.location.chance import Dice, dice_of, draw
from hubweave.design.location.ways import Ways
from hubweave.kernels import in_place

MOVE_WORK = 1.2e-7  # nominal seconds
# The first heat is the regret that so many ways for each site stay below; the last, a share of it.
HOT = 4
COLD = 0.05
EASING, TIGHTENING = 0.93, 1.25  # of penalties, after a stage that met all limits, and after one that did not
STAGES, LONGEST_CHAIN = 400, 3


class Assignment(NamedTuple):
    taken: Ints  # each item's way
    best: Ints  # likewise, in the cheapest fit so far; -1 before there is one
    load: Floats  # by limit
    weight: Floats  # of each limit's penalty
    chain: Ints  # the ways that a move has left
    start: Ints  # by site: its first place among the arrivals
    arrivals: Ints  # the ways, site by site


def assign(ways: Ways, work: float, seed: int) -> Ints | None:
    """Each item's way after so many nominal seconds, or None if no fit was found."""
    regrets = np.sort(ways.regret[ways.regret > 0])[: HOT * len(np.unique(ways.site)) + 1]
    heat = float(regrets[-1]) if len(regrets) else 1.0
    taken, limits = ways.first[:-1].copy(), len(ways.capacity)
    arrivals = np.argsort(ways.site, kind="stable")
    start = np.searchsorted(ways.site[arrivals], np.arange(limits + 1))
    weight = np.full(limits, heat * len(taken) / ways.size.cumsum()[-1])
    best, chain = np.full(len(taken), -1), np.empty(LONGEST_CHAIN, np.int64)
    state = Assignment(taken, best, np.zeros(limits), weight, chain, start, arrivals)
    _anneal(ways, state, int(work / MOVE_WORK), heat, heat * COLD, dice_of(seed))
    return best if best[0] >= 0 else None


@in_place("single sourcing")
def _anneal(ways: Ways, state: Assignment, moves: int, hot: float, cold: float, dice: Dice) -> None:
    """A move sends an item to another site, and may pass one from there on in turn."""
    first, size, _, item_of, site, cost, _, far, capacity, least = ways
    taken, best, load, weight, chain, start, arrivals = state
    items, sites, limits = len(size), len(capacity) - far.shape[1], len(capacity)
    total, lowest = 0.0, np.inf
    for item in range(items):
        load[site[taken[item]]] += size[item]
        for level in range(sites, limits):
            load[level] += size[item] * far[taken[item], level - sites]

    def breach(limit: int) -> float:
        return float(max(load[limit] - capacity[limit], least[limit] - load[limit], 0.0))

    def shift(limit: int, amount: float) -> tuple[float, int]:
        before = breach(limit)
        load[limit] += amount
        after = breach(limit)
        return weight[limit] * (after - before), (after > 0) - (before > 0)

    def take(way: int) -> tuple[float, int]:
        item = item_of[way]
        old, taken[item] = taken[item], way
        fine, breaks = shift(site[old], -size[item])
        more = shift(site[way], size[item])
        fine, breaks = fine + more[0], breaks + more[1]
        for level in range(sites, limits):
            more = shift(level, size[item] * (far[way, level - sites] - far[old, level - sites]))
            fine, breaks = fine + more[0], breaks + more[1]
        return fine, breaks

    broken = 0
    for limit in range(limits):
        broken += breach(limit) > 0
    for stage in range(STAGES):
        heat, feasible = hot * (cold / hot) ** (stage / STAGES), broken == 0
        for _ in range(moves // STAGES + 1):
            if broken == 0 and total < lowest:
                lowest = total
                for item in range(items):
                    best[item] = taken[item]
            way, allowance = int(draw(dice) * len(site)), -heat * np.log(draw(dice))
            links, dearer, penalties, breaks = 0, 0.0, 0.0, 0
            while way != taken[item_of[way]]:
                chain[links], links = taken[item_of[way]], links + 1
                dearer += cost[way] - cost[taken[item_of[way]]]
                more = take(way)
                penalties, breaks, here = penalties + more[0], breaks + more[1], site[way]
                if dearer + penalties < allowance or links == LONGEST_CHAIN or load[here] <= capacity[here]:
                    break
                for _ in range(6):
                    other = arrivals[start[here] + int(draw(dice) * (start[here + 1] - start[here]))]
                    item = item_of[other]
                    if taken[item] == other and other != way:
                        way = first[item] + int(draw(dice) * (first[item + 1] - first[item] - 1))
                        way += way >= other
                        break
            if dearer + penalties < allowance:
                total, broken = total + dearer, broken + breaks
                feasible |= broken == 0
            else:
                for link in range(links - 1, -1, -1):
                    take(chain[link])
        for limit in range(limits):
            if feasible:
                weight[limit] *= EASING
            elif breach(limit) > 0:
                weight[limit] *= TIGHTENING
