"""Small parts of a large instance, around its best design, for the tree to search exactly."""

from collections import deque

import numpy as np

from hubweave.arrays import Flags
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree, building_work, can_build
from hubweave.graph.solution import Solution

FREED_LANES = 250


class SmallMips:
    def __init__(self, best: Incumbent, deadline: float, gap: float) -> None:
        self._best, self._deadline, self._gap = best, deadline, gap
        self._random, self.work = np.random.default_rng(0), 0.0

    def solve_one(self, solution: Solution, others: deque[Flags]) -> None:
        """Mix the design with other good ones, which are used up; while they are few, free some hubs."""
        if len(others) > 1:
            lanes = np.logical_or.reduce([solution.lanes, *others])
            others.clear()
        else:
            lanes = _around_hubs(self._best.instance, solution, self._random)
        work = building_work(int(lanes.sum()))
        self.work += work
        if can_build(int(lanes.sum()), self._deadline):
            tree = basic_tree(self._best, lanes)
            tree.advance(0.2 + 5 * work, self._gap, self._deadline)
            self.work += tree.work


def _around_hubs(instance: Instance, solution: Solution, random: np.random.Generator) -> Flags:
    """The design's lanes, and the cheapest others by which a few near hubs could share out an open one's work."""
    graph, hubs = instance.graph, solution.options[instance.graph.hubs]
    centre = graph.first_hub + random.choice(np.flatnonzero(hubs))
    price = graph.lane_fixed_cost + graph.lane_unit_cost * np.minimum(
        instance.lane_limit, graph.demand.mean()
    )
    distance = np.full(len(graph.ids), price.max() + 1)
    np.minimum.at(distance, graph.head[graph.tail == centre], price[graph.tail == centre])
    distance[centre] = 0
    nearest = np.argsort(distance[graph.first_hub : graph.first_customer] * random.uniform(1, 3, len(hubs)))
    is_open, usable = hubs[nearest], ~graph.hub_closed[nearest]
    freed = np.zeros(len(hubs), dtype=np.bool_)
    freed[nearest[is_open][:2]] = freed[nearest[~is_open & usable][:3]] = True
    at_freed = instance.on_nodes(0, freed, 0) > 0
    touching = at_freed[graph.tail] | at_freed[graph.head]
    served = at_freed.copy()
    served[graph.tail[touching & solution.lanes]] = served[graph.head[touching & solution.lanes]] = True
    candidates = np.flatnonzero(touching & served[graph.tail] & served[graph.head] & ~solution.lanes)
    # Lanes are ranked among those of their supplier or customer, so that each of these gets its best few.
    owner = np.where(instance.from_supplier, graph.tail, graph.head)[candidates]
    order = np.lexsort((price[candidates], owner))
    rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    lanes = solution.lanes.copy()
    lanes[candidates[order][np.argsort(rank, kind="stable")[: max(FREED_LANES, 2 * served.sum())]]] = True
    return lanes
