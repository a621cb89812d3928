"""Gives each single-sourced customer one lane on given sites: annealing, with penalties on broken limits."""

import numpy as np

from hubweave.arrays import Ints
from hubweave.design.location.chance import Dice, dice_of, draw
from hubweave.design.location.ways import Ways
from hubweave.kernels import compiled

MOVE_WORK = 1.2e-7  # nominal seconds
# The first heat is the regret that so many ways for each site stay below; the last, a share of it.
HOT = 4
COLD = 0.05
EASING, TIGHTENING = 0.93, 1.25  # of penalties, after a stage that met all limits, and after one that did not
STAGES, LONGEST_CHAIN = 400, 3


def assign(ways: Ways, work: float, seed: int) -> Ints | None:
    """Each item's way after so many nominal seconds, or None if no fit was found."""
    regrets = np.sort(ways.regret[ways.regret > 0])[: HOT * len(np.unique(ways.site)) + 1]
    heat = float(regrets[-1]) if len(regrets) else 1.0
    taken = _anneal(ways, int(work / MOVE_WORK), heat, heat * COLD, dice_of(seed))
    return taken if taken[0] >= 0 else None


@compiled("single sourcing")
def _anneal(ways: Ways, moves: int, hot: float, cold: float, dice: Dice) -> Ints:
    """A move sends an item to another site, and may pass one from there on in turn. Returns each item's way, or -1s."""
    first, size, _, item_of, site, cost, _, far, capacity, least = ways
    items, sites = len(size), len(capacity) - far.shape[1]
    taken = first[:-1].copy()
    best = np.full(items, -1)
    load = np.zeros(len(capacity))
    total = 0.0
    lowest = np.inf
    weight = np.full(len(capacity), hot * items / size.sum())
    chain = np.empty(LONGEST_CHAIN, np.int64)
    limits = len(capacity)
    start, arrivals = np.zeros(sites + 2, np.int64), np.empty(len(site), np.int64)  # the ways, site by site
    for way in range(len(site)):
        start[site[way] + 2] += 1
    for place in range(sites):
        start[place + 2] += start[place + 1]
    for way in range(len(site)):
        arrivals[start[site[way] + 1]] = way
        start[site[way] + 1] += 1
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
    return best
