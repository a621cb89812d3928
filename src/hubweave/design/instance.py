"""One design question as arrays, with the tightest valid limit on each hub and lane."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout
from hubweave.model.design import HubRule

_LANE_FIELDS = ("tail", "head", *(field.name for field in fields(Graph) if field.name.startswith("lane_")))


@dataclass(frozen=True, eq=False)
class Instance:
    graph: Graph
    hub_count: int | None = None
    rule: HubRule | None = None
    whole: bool = False  # flows are whole containers

    @property
    def container(self) -> float:
        """The "one container" of (15) to (17)."""
        share = min(1.0, 0.01 * self.graph.total_demand)
        return float(np.ceil(share)) if self.whole else share

    @cached_property
    def quantum(self) -> float:
        """The unit of flow in linear programs: a power of two that keeps small and large amounts in range."""
        total, demand = self.graph.total_demand or 1.0, self.graph.demand
        smallest = demand[demand > 0].min(initial=self.container if self.rule else total) or total
        return float(2 ** np.round(np.log2(max(np.sqrt(smallest * total) / 8, total / 1e7))))

    @cached_property
    def fewest_hubs(self) -> int:
        """How many hubs it takes to carry demand, going by their limits alone."""
        carried = np.cumsum(np.append(0, np.sort(self.hub_limit)[::-1]))
        return int(np.searchsorted(carried, self.graph.total_demand * (1 - 1e-9)))

    @cached_property
    def from_supplier(self) -> Flags:
        return self.graph.tail < self.graph.first_hub

    @cached_property
    def to_customer(self) -> Flags:
        return self.graph.head >= self.graph.first_customer

    @cached_property
    def between_hubs(self) -> Flags:
        return ~self.from_supplier & ~self.to_customer

    @cached_property
    def direct(self) -> Flags:
        """Lanes on which a hub deals with a supplier or customer. The stand-in supplier is not one."""
        return self.to_customer if self.graph.hubs_are_sources else ~self.between_hubs

    @cached_property
    def unit_cost(self) -> Floats:
        """Each lane's unit cost, with the handling at the hub that it leaves."""
        return self.graph.lane_unit_cost + self.on_nodes(0, self.graph.hub_unit_cost, 0)[self.graph.tail]

    @cached_property
    def spread_cost(self) -> Floats:
        """Each lane's unit cost, with its fixed cost spread over a full load."""
        fixed = np.where(self.graph.lane_must_open, 0, self.graph.lane_fixed_cost)
        return self.unit_cost + fixed / np.where(self.lane_limit > 0, self.lane_limit, np.inf)

    @cached_property
    def spread_hub_cost(self) -> Floats:
        fixed = np.where(self.graph.hub_must_open, 0, self.graph.hub_fixed_cost)
        return fixed / np.where(self.hub_limit > 0, self.hub_limit, np.inf)

    @cached_property
    def hub_limit(self) -> Floats:
        """The most that a hub need ever ship. Only (16) gives a reason to send flow in a circle."""
        graph = self.graph
        circling = self.container * len(graph.hub_capacity) if self.rule == "relaxed" else 0.0
        limit = np.where(graph.hub_closed, 0.0, np.minimum(graph.hub_capacity, graph.total_demand + circling))
        lanes = self._lane_limit(limit)
        return np.minimum(limit, np.minimum(self.at_hubs(lanes, "head"), self.at_hubs(lanes, "tail")))

    @cached_property
    def lane_limit(self) -> Floats:
        """The big M of (7) to (9)."""
        return self._lane_limit(self.hub_limit)

    def _lane_limit(self, hub_limit: Floats) -> Floats:
        graph = self.graph
        node = self.on_nodes(graph.supply, hub_limit, graph.demand)
        return np.minimum(graph.lane_capacity, np.minimum(node[graph.tail], node[graph.head]))

    def on_nodes(
        self, suppliers: Floats | float, hubs: Floats | Flags | float, customers: Floats | float
    ) -> Floats:
        """One value for each node."""
        graph = self.graph
        values = np.empty(len(graph.ids))
        values[: graph.first_hub] = suppliers
        values[graph.first_hub : graph.first_customer] = hubs
        values[graph.first_customer :] = customers
        return values

    def at_hubs(self, values: Floats | Flags, end: str) -> Floats:
        """For each hub, the sum of a value over the lanes whose "tail" or "head" it is."""
        graph = self.graph
        sums = np.bincount(getattr(graph, end), values, len(graph.ids))
        return sums[graph.first_hub : graph.first_customer].astype(np.float64)

    def dealings(self, flow: Floats) -> Floats:
        """What each hub exchanges directly with suppliers and customers."""
        return self.at_hubs(flow * self.direct, "head") + self.at_hubs(flow * self.direct, "tail")

    def lanes_among(self, hubs: Flags) -> Flags:
        """The lanes that touch no other hub."""
        usable = self.on_nodes(1, hubs, 1) > 0
        return usable[self.graph.tail] & usable[self.graph.head]

    def only(self, lanes: Flags) -> "Instance":
        """The same question with no other lanes."""
        kept = {name: getattr(self.graph, name)[lanes] for name in _LANE_FIELDS}
        return replace(self, graph=replace(self.graph, **kept))

    def fixing(self, *, must_open: Flags, closed: Flags, lanes: Flags | None = None) -> "Instance":
        """The same question with these hubs open, those closed, and these lanes active."""
        active = self.graph.lane_must_open if lanes is None else lanes
        graph = replace(self.graph, hub_must_open=must_open, hub_closed=closed, lane_must_open=active)
        return replace(self, graph=graph)


def widen(layout: Layout, kept: Flags) -> Layout:
    """A layout of `instance.only(kept)` as one of the instance itself."""
    lanes, flow = np.zeros(len(kept), dtype=np.bool_), np.zeros(len(kept))
    lanes[kept], flow[kept] = layout.lanes, layout.flow
    return Layout(layout.hubs, lanes, flow)


def narrow(layout: Layout, kept: Flags) -> Layout:
    return Layout(layout.hubs, layout.lanes[kept], layout.flow[kept])
