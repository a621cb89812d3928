"""The best design found so far, and the best bound."""

from collections.abc import Callable

import numpy as np

from hubweave.arrays import Flags
from hubweave.design.flows.hub_rule import route_by_rule
from hubweave.design.instance import Instance
from hubweave.graph.layout import Layout, total_cost

EXACT = 1e-9  # costs that differ by less than this share are equal


class Incumbent:
    """Whatever proposes a design, its flows are worked out here from its lanes alone, and checked."""

    def __init__(self, instance: Instance, tidy: Callable[[Layout], Flags] | None = None) -> None:
        """`tidy` says which of a layout's lanes are needed; by default, those with flow."""
        self.instance, self._tidy = instance, tidy or (lambda layout: layout.flow > 0)
        self.layout: Layout | None = None
        self.cost, self.bound = np.inf, 0.0

    @property
    def cutoff(self) -> float:
        """What a design must cost less than to be better."""
        return self.cost * (1 - EXACT)

    @property
    def magnitude(self) -> float:
        """Roughly what a design costs."""
        return next(size for size in (self.bound, self.cost, 1.0) if 0 < size < np.inf)

    def is_proven(self, gap: float) -> bool:
        """Whether the design is within the gap of the best one, or there is sure to be none."""
        return self.bound >= self.cutoff * (1 - gap)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def offer(self, lanes: Flags, hubs: Flags | None = None) -> float:
        """Keep the design on these lanes if it is the best yet. Returns its cost, infinite if there is none.

        The hubs matter only where their number is set. By default they are those that the lanes leave.
        """
        instance, graph = self.instance, self.instance.graph
        lanes = lanes | graph.lane_must_open
        while True:
            if hubs is None or instance.hub_count is None:
                hubs = (instance.at_hubs(lanes, "tail") > 0) | graph.hub_must_open
            layout = route_by_rule(instance, hubs, lanes & instance.lanes_among(hubs))
            if layout is None:
                return np.inf
            needed = self._tidy(layout) | graph.lane_must_open
            if (needed == lanes).all():
                break
            lanes = needed
        cost = total_cost(graph, layout)
        if cost < self.cutoff:
            self.layout, self.cost = layout, cost
        return cost
