"""Gives each single-sourced customer one lane on given sites: annealing, with penalties on broken limits."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints, compiled
from hubweave.design.instance import Instance
from hubweave.design.location.chance import Dice, dice_of, draw
from hubweave.graph.layout import throughput

MOVE_WORK = 1.2e-7  # nominal seconds
FEWEST_WAYS, WAYS_EACH, MOST_WAYS = 600, 2, 6000  # beside those that the split flows use
HOT, COLD = 2, 0.04
STAGES, LONGEST_CHAIN = 400, 3


class Ways(NamedTuple):
    """The lanes that items may take, item by item. Limits are the sites', then the service levels'."""

    first: Ints  # by item
    size: Floats  # by item
    item: Ints
    site: Ints
    cost: Floats
    far: Floats  # by way and service level: 1 or 0
    room: Floats  # by limit
    least: Floats  # by limit


def assign(
    instance: Instance, flow: Floats, price: Floats, surplus: Floats, work: float, seed: int
) -> Flags | None:
    """The lanes to single-sourced customers that carry goods, or None if no way to fit them was found.

    `flow` is the cheapest with demand split. A lane's `price` is what a unit on it costs in all, and its `surplus`
    how much more that is than the best way, with scarce room charged for. What other customers get on each lane is an
    item too, so that they can make room.
    """
    graph, single = instance.graph, instance.single_sourced
    need = instance.on_nodes(0, 0, graph.demand)[graph.head]
    fits = graph.to_customer & (instance.lane_limit >= need * (1 - 1e-9))
    whole = fits & (
        single
        | (np.bincount(graph.head[fits & (flow >= need * (1 - 1e-9))], minlength=len(graph.ids)) > 0)[
            graph.head
        ]
    )
    whole &= need > 0
    if len(np.unique(graph.head[whole & single])) < graph.single_source.sum():
        return None
    regret, lanes = np.where(flow > 0, -flow, surplus * need), np.flatnonzero(whole)
    lanes = lanes[np.lexsort((regret[lanes], graph.head[lanes]))]
    is_first = np.diff(graph.head[lanes], prepend=-1) > 0
    others = np.sort(regret[lanes[~is_first]])
    count = int(np.clip(WAYS_EACH * is_first.sum(), FEWEST_WAYS, MOST_WAYS)) << seed % 3 // 2
    lanes = lanes[is_first | (regret[lanes] <= others[:count].max(initial=0))]
    ways_of = np.bincount(graph.head[lanes], minlength=len(graph.ids))
    settled, lanes = lanes[ways_of[graph.head[lanes]] == 1], lanes[ways_of[graph.head[lanes]] > 1]
    rest = np.where(ways_of[graph.head] > 0, 0, flow)
    rest[settled] = need[settled]
    chosen = np.zeros(len(flow), np.bool_)
    chosen[settled] = True
    if not len(lanes):
        return chosen & single
    far = np.array(
        [graph.to_customer & ~graph.last_lanes_within(level.within) for level in graph.service_levels]
    )
    far, sent = far.reshape(-1, len(flow)), throughput(graph, rest)
    most_far = np.array([1 - level.share for level in graph.service_levels]) * graph.total_demand
    ruled = np.append(np.zeros(graph.first_hub), ~graph.hub_closed & bool(instance.rule))
    first = np.flatnonzero(np.diff(graph.head[lanes], prepend=-1, append=len(graph.ids)))
    size, keeps = need[lanes[first[:-1]]], throughput(graph, np.where(graph.to_customer, rest, 0)) == 0
    dust = 1e-11 * graph.total_demand
    ways = Ways(
        first=first,
        size=size,
        item=np.repeat(np.arange(len(size)), np.diff(first)),
        site=graph.tail[lanes],
        cost=(price * need + np.where(graph.lane_must_open, 0, graph.lane_fixed_cost))[lanes],
        far=np.ascontiguousarray(far[:, lanes].T, np.float64),
        room=np.append(instance.site_limit - sent, most_far - far @ rest) + dust,
        least=np.append(ruled * keeps * size.min(), 0 * most_far) - dust,
    )
    positive = others[others > 0]
    heat = float(positive[min(len(positive) - 1, len(np.unique(ways.site)) * HOT)]) if len(positive) else 1.0
    taken = _anneal(ways, int(work / MOVE_WORK), heat, heat * COLD, dice_of(seed))
    chosen[lanes[taken]] = True
    return chosen & single if taken[0] >= 0 else None


@compiled
def _anneal(ways: Ways, moves: int, hot: float, cold: float, dice: Dice) -> Ints:
    """A move sends an item to another site, and may pass one from there on in turn. Returns each item's way, or -1s."""
    first, size, item_of, site, cost, far, room, least = ways
    items, sites = len(size), len(room) - far.shape[1]
    taken, best, load, total, lowest = first[:-1].copy(), np.full(items, -1), np.zeros(len(room)), 0.0, np.inf
    weight, chain, limits = (
        np.full(len(room), hot * items / size.sum()),
        np.empty(LONGEST_CHAIN, np.int64),
        len(room),
    )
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
        return float(max(load[limit] - room[limit], least[limit] - load[limit], 0.0))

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
            links, dearer, fines, breaks = 0, 0.0, 0.0, 0
            while way != taken[item_of[way]]:
                chain[links], links = taken[item_of[way]], links + 1
                dearer += cost[way] - cost[taken[item_of[way]]]
                more = take(way)
                fines, breaks, here = fines + more[0], breaks + more[1], site[way]
                if dearer + fines < allowance or links == LONGEST_CHAIN or load[here] <= room[here]:
                    break
                for _ in range(6):
                    other = arrivals[start[here] + int(draw(dice) * (start[here + 1] - start[here]))]
                    item = item_of[other]
                    if taken[item] == other and other != way:
                        way = first[item] + int(draw(dice) * (first[item + 1] - first[item] - 1))
                        way += way >= other
                        break
            if dearer + fines < allowance:
                total, broken = total + dearer, broken + breaks
                feasible |= broken == 0
            else:
                for link in range(links - 1, -1, -1):
                    take(chain[link])
        for limit in range(limits):
            if feasible:
                weight[limit] *= 0.93
            elif breach(limit) > 0:
                weight[limit] *= 1.25
    return best
