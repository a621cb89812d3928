"""A lower bound at any size: a price at each node stands in for (3), (4) and (6), so each hub decides alone.

Any prices give a valid bound. The volume algorithm (Barahona and Anbil) moves them towards the best ones.
"""

from typing import NamedTuple

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.instance import Instance

STEP_WORK, LANE_WORK = 1.5e-4, 3e-8  # nominal seconds for a step, and for each lane in it
FIRST_STRIDE, LAST_STRIDE = 0.1, 1e-4
# The direction is an average over a span of steps. The span must grow, or the bound stalls far below its best.
FIRST_SPAN, SPAN_GROWTH, LONGEST_SPAN = 10, 0.3, 1000
PATIENCE = 0.08  # the share of the span without a gain, after which the stride is shortened


class _Answer(NamedTuple):
    bound: float
    hub_values: Floats  # what opening each hub adds to the bound
    hubs: Flags
    shortage: Floats  # at each node: the direction in which its price should move


class Multipliers:
    """The Lagrange multipliers of flow balance, and the bound that the best of them give."""

    def __init__(self, instance: Instance) -> None:
        self._instance, graph = instance, instance.graph
        lanes = np.flatnonzero(instance.lane_limit > 0)
        self._tail, self._head, self._limit = graph.tail[lanes], graph.head[lanes], instance.lane_limit[lanes]
        self._cost = instance.spread_cost[lanes]
        # A hub has two groups of lanes, each within its limit: those that leave it, and those from suppliers.
        feeds = instance.from_supplier[lanes]
        self._group = 2 * (np.where(feeds, self._head, self._tail) - graph.first_hub) + feeds
        self._need = instance.on_nodes(-instance.supply, 0, graph.demand)
        size = instance.on_nodes(
            np.minimum(graph.supply, graph.total_demand), instance.hub_limit, graph.demand
        )
        self._weight = np.divide(1, size, out=np.zeros(len(size)), where=size > 0)
        self._paid = float(graph.lane_fixed_cost[graph.lane_must_open].sum())
        self._paid += float((graph.site_fixed_cost * graph.site_must_open)[: graph.first_hub].sum())
        self._price = self._delivered_costs()
        self._best = self._answer(self._price)
        self._direction, self._stride, self._idle = self._best.shortage, FIRST_STRIDE, 0
        self._span, self.work = float(FIRST_SPAN), 0.0

    @property
    def bound(self) -> float:
        return self._best.bound

    @property
    def hub_values(self) -> Floats:
        return self._best.hub_values

    @property
    def settled(self) -> bool:
        return self._stride < LAST_STRIDE

    def hopeless_hubs(self, cutoff: float) -> Flags:
        """The hubs that no design cheaper than the cutoff opens."""
        values, chosen = self._best.hub_values, self._best.hubs
        replaced = values[chosen & ~self._instance.graph.hub_must_open].max(initial=0)
        return ~chosen & (self.bound + values - float(replaced) >= cutoff)

    def advance(self, steps: int, target: float, deadline: float) -> None:
        """`target` is a design's cost, or a guess at one."""
        first_hub = self._instance.graph.first_hub
        for _ in range(steps):
            direction = self._direction.copy()
            direction[:first_hub][(self._price[:first_hub] <= 0) & (direction[:first_hub] < 0)] = 0
            length = float((direction * direction * self._weight).sum())
            if not length > 0 or target <= self.bound:
                self._stride = 0.0
            if self.settled or clock.now() > deadline:
                return
            price = self._price + self._stride * (target - self.bound) / length * direction * self._weight
            price[:first_hub] = np.maximum(price[:first_hub], 0)
            self._learn(price, self._answer(price))
            self.work += STEP_WORK + LANE_WORK * len(self._cost)

    def _learn(self, price: Floats, answer: _Answer) -> None:
        self._span = min(self._span + SPAN_GROWTH, LONGEST_SPAN)
        self._direction = self._direction + (answer.shortage - self._direction) / self._span
        if answer.bound > self.bound:
            self._price, self._best, self._idle = price, answer, 0
            if (answer.shortage * self._direction * self._weight).sum() > 0:
                self._stride = min(self._stride * 1.2, 2.0)
        elif (idle := self._idle + 1) < max(FIRST_SPAN, PATIENCE * self._span):
            self._idle = idle
        else:
            self._stride, self._idle = self._stride * 0.66, 0

    def _delivered_costs(self) -> Floats:
        """The cheapest way to each node, with fixed costs spread over a full load."""
        instance = self._instance
        cost = self._cost + instance.spread_site_cost[self._tail]
        price, before = instance.on_nodes(0, np.inf, np.inf), np.zeros(0)
        while not np.array_equal(price, before):
            before = price.copy()
            np.minimum.at(price, self._head, before[self._tail] + cost)
        return np.where(np.isfinite(price), price, 0.0)

    def _answer(self, price: Floats) -> _Answer:
        """Each hub fills its limit with the lanes that gain most; then the best hubs are opened."""
        instance, nodes = self._instance, len(price)
        margin = self._cost + price[self._tail] - price[self._head]
        lanes = np.flatnonzero(margin < 0)
        lanes = lanes[np.lexsort((margin[lanes], self._group[lanes]))]
        group, limit = self._group[lanes], self._limit[lanes]
        before = np.cumsum(limit) - limit
        before -= before[np.searchsorted(group, group)]
        flow = np.clip(instance.hub_limit[group // 2] - before, 0, limit)
        values = instance.graph.hub_fixed_cost + np.bincount(
            group // 2, flow * margin[lanes], len(instance.hub_limit)
        )
        hubs = self._best_hubs(values)
        flow *= hubs[group // 2]
        moved = np.bincount(self._tail[lanes], flow, nodes) - np.bincount(self._head[lanes], flow, nodes)
        bound = self._paid + float((self._need * price).sum() + values[hubs].sum())
        return _Answer(bound, values, hubs, self._need + moved)

    def _best_hubs(self, values: Floats) -> Flags:
        instance, graph = self._instance, self._instance.graph
        rank = np.where(graph.hub_must_open, -np.inf, np.where(graph.hub_closed, np.inf, values))
        count = instance.hub_count
        if count is None:
            count = max(instance.fewest_hubs, int((rank < 0).sum()))
        hubs = np.zeros(len(values), dtype=np.bool_)
        hubs[np.argsort(rank, kind="stable")[:count]] = True
        return hubs
