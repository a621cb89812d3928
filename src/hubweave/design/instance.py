"""One design question as arrays, with the tightest valid limit on each site and lane."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.features import MULTICOMMODITY_FLOW, NETWORK_FLOW, has_only
from hubweave.graph.flow_model import FlowModel
from hubweave.graph.graph import Graph
from hubweave.model.design import HubRule
from hubweave.model.today import ChangeLimit

MOST_CONTAINERS = 1e6  # in all; past this, HiGHS's tolerances blur single ones, and its proofs go wrong
FEW_PAID_LANES = 0.1  # as a share of all
LOOSE = 1_000  # times total demand: the big M where goods need not be conserved, and no capacity is stated

# What a design question may add to its graph's features.
FEATURES: dict[str, Callable[["Instance"], object]] = {
    "hub count": lambda instance: instance.hub_count is not None,
    "hub rule (15)": lambda instance: instance.rule == "direct",
    "hub rules (16) and (17)": lambda instance: instance.rule == "relaxed",
    "whole containers": lambda instance: instance.whole,
    "change limit": lambda instance: instance.change_limit,
}
COUNTED_HUBS = frozenset({"hub count", "hub rule (15)", "whole containers"})
CONSERVING = MULTICOMMODITY_FLOW | COUNTED_HUBS | {"hub rules (16) and (17)", "change limit"}


@dataclass(frozen=True, eq=False)
class Instance:
    graph: Graph
    hub_count: int | None = None
    rule: HubRule | None = None
    whole: bool = False  # flows are whole containers
    change_limit: ChangeLimit | None = None

    def has_only(self, supported: Collection[str]) -> bool:
        others = (has(self) for name, has in FEATURES.items() if name not in supported)
        return has_only(self.graph, supported) and not any(others)

    @cached_property
    def conserves(self) -> bool:
        """Whether all demand is met by goods that come unchanged from the sources, so that it limits every flow."""
        return self.has_only(CONSERVING)

    @property
    def may_idle(self) -> bool:
        """Whether a hub may be opened just to be counted, or kept just to spare a change."""
        return (self.hub_count is not None or self.change_limit is not None) and self.rule is None

    @property
    def counts_containers(self) -> bool:
        """Whether whole flows can be stated as integers. If not, programs split them, and they are rounded after."""
        return self.whole and self.graph.total_demand <= MOST_CONTAINERS

    @property
    def whole_flows(self) -> bool:
        """Whether flows must be stated as integers: service levels or products can make the cheapest fractional."""
        return self.counts_containers and not has_only(self.graph, NETWORK_FLOW - {"service levels"})

    @property
    def container(self) -> float:
        """The "one container" of (15) to (17)."""
        share = min(1.0, 0.01 * self.graph.total_demand)
        return float(np.ceil(share)) if self.whole else share

    @cached_property
    def quantum(self) -> float:
        """The unit of flow in linear programs: a power of two that keeps small and large amounts in range."""
        if self.whole_flows:
            return 1.0
        total, demand = self.graph.total_demand or 1.0, self.graph.demand
        smallest = demand[demand > 0].min(initial=self.container if self.rule else total) or total
        return float(2 ** np.round(np.log2(max(np.sqrt(smallest * total) / 8, total / 1e7))))

    @cached_property
    def through_hubs(self) -> float:
        """What direct lanes cannot carry, going by their limits alone."""
        graph, direct = self.graph, self.from_supplier & self.graph.to_customer
        if not self.conserves or (graph.implicit and "direct" in graph.implicit.legs):
            return 0.0
        reach = np.bincount(graph.head[direct], self.lane_limit[direct], len(graph.ids))
        return float(
            graph.total_demand * (1 - 1e-9) - np.minimum(reach[graph.first_customer :], graph.demand).sum()
        )

    @cached_property
    def fewest_hubs(self) -> int:
        """How many hubs it takes to carry that."""
        return int(np.searchsorted(np.cumsum(np.append(0, np.sort(self.hub_limit)[::-1])), self.through_hubs))

    @cached_property
    def from_supplier(self) -> Flags:
        return self.graph.tail < self.graph.first_hub

    @cached_property
    def paid(self) -> Flags:
        """The lanes that a design pays a fixed cost for only if it chooses them."""
        return (self.graph.lane_fixed_cost > 0) & ~self.graph.lane_must_open

    @property
    def has_few_paid_lanes(self) -> bool:
        """Then the sites settle nearly all."""
        return bool(self.graph.implicit or np.count_nonzero(self.paid) <= FEW_PAID_LANES * len(self.paid))

    @cached_property
    def single_sourced(self) -> Flags:
        """The lanes to single-sourced customers."""
        return self.on_nodes(0, 0, self.graph.single_source)[self.graph.head] > 0

    @cached_property
    def between_hubs(self) -> Flags:
        return ~self.from_supplier & ~self.graph.to_customer

    @cached_property
    def deals(self) -> Flags:
        """Lanes on which a hub deals with a supplier or customer. The stand-in supplier is not one."""
        last = self.graph.to_customer
        return last if self.graph.hubs_are_sources else last ^ self.from_supplier

    @cached_property
    def unit_cost(self) -> Floats:
        """Each lane's unit cost, with that of the site that it leaves."""
        return self.graph.lane_unit_cost + self.graph.site_unit_cost[self.graph.tail]

    @cached_property
    def spread_cost(self) -> Floats:
        """Each lane's unit cost, with its fixed cost spread over a full load."""
        fixed = np.where(self.graph.lane_must_open, 0, self.graph.lane_fixed_cost)
        return self.unit_cost + fixed / np.where(self.lane_limit > 0, self.lane_limit, np.inf)

    @cached_property
    def spread_site_cost(self) -> Floats:
        fixed = np.where(self.graph.site_must_open, 0, self.graph.site_fixed_cost)
        return fixed / np.where(self.site_limit > 0, self.site_limit, np.inf)

    @cached_property
    def _most_flows(self) -> Floats:
        """By product, the most that need ever pass one place. Only (16) gives a reason to send flow in a circle."""
        graph = self.graph
        if not self.conserves:
            return np.full(len(graph.products), LOOSE * graph.total_demand)
        return np.asarray(graph.demands.sum(axis=0) + self._circling)

    @property
    def _circling(self) -> float:
        return self.container * len(self.graph.hub_capacity) if self.rule == "relaxed" else 0.0

    @property
    def _most_supplied(self) -> float:
        return self.graph.total_demand * (1 if self.conserves else LOOSE)

    @cached_property
    def supply(self) -> Floats:
        """Finite: an unlimited supplier has as much as all customers need."""
        return np.where(np.isinf(self.graph.supply), self._most_supplied, self.graph.supply)

    @cached_property
    def site_limit(self) -> Floats:
        return np.append(np.minimum(self.supply, self._most_supplied), self.hub_limit)

    @cached_property
    def hub_limit(self) -> Floats:
        """The most that a hub need ever ship."""
        graph = self.graph
        limit = np.where(
            graph.hub_closed, 0.0, np.minimum(graph.hub_capacity, self._most_supplied + self._circling)
        )
        if graph.implicit or not self.conserves:
            return limit
        lanes = self._lane_limit(limit)
        return np.minimum(limit, np.minimum(self.at_hubs(lanes, "head"), self.at_hubs(lanes, "tail")))

    @cached_property
    def option_limit(self) -> Floats:
        return np.minimum(self.graph.option_capacity, self.site_limit[self.graph.option_site])

    @cached_property
    def lane_limit(self) -> Floats:
        """The big M of (7) to (9)."""
        return self._lane_limit(self.hub_limit)

    def _lane_limit(self, hub_limit: Floats) -> Floats:
        graph = self.graph
        node = self.on_nodes(self.supply, hub_limit, graph.demand)
        return np.minimum(graph.lane_capacity, self._at_ends(node))

    def _at_ends(self, node: Floats) -> Floats:
        """A lane carries no more than its tail can ship, nor than its head can use."""
        leaving = node[self.graph.tail]
        return np.minimum(leaving, node[self.graph.head]) if self.conserves else leaving

    # As in a graph, a name in the plural has a column for each product.
    @cached_property
    def demands(self) -> Floats:
        """Each node's demand for each product."""
        return np.vstack(
            [np.zeros((self.graph.first_customer, len(self.graph.products))), self.graph.demands]
        )

    @cached_property
    def option_limits(self) -> Floats:
        return np.minimum(
            np.minimum(self.graph.option_limits(), self._most_flows), self.option_limit[:, None]
        )

    @cached_property
    def site_limits(self) -> Floats:
        return np.maximum.reduceat(self.option_limits, self.graph.first_option[:-1], axis=0)

    @cached_property
    def lane_limits(self) -> Floats:
        """A lane that cannot bring all that a single-sourced customer needs brings it nothing."""
        graph, single = self.graph, np.flatnonzero(self.single_sourced)
        limit = np.minimum(graph.lane_limits(), self.lane_limit[:, None])
        np.minimum(limit, self._at_ends(np.vstack([self.site_limits, graph.demands])), out=limit)
        limit[single[(limit[single] < self.demands[graph.head[single]] * (1 - 1e-9)).any(axis=1)]] = 0
        return np.asarray(limit)

    @cached_property
    def site_extra_costs(self) -> Floats:
        """What each product pays at least to leave a site, above the site's `unit_cost`."""
        extra = self.graph.products.options.extra_cost[self.graph.option_row]
        return np.minimum.reduceat(extra, self.graph.first_option[:-1], axis=0)

    @cached_property
    def option_surcharges(self) -> Floats:
        """What each product pays at an option, above the least that it would at that site."""
        graph = self.graph
        least = graph.site_unit_cost[:, None] + self.site_extra_costs
        return np.asarray(graph.option_unit_costs() - least[graph.option_site])

    @cached_property
    def extra_costs(self) -> Floats:
        """By lane: what a product pays on it and at the site that it leaves, above `unit_cost`."""
        graph = self.graph
        return np.asarray(graph.products.lanes.extra_cost[graph.lane_row] + self.site_extra_costs[graph.tail])

    @cached_property
    def flow_model(self) -> FlowModel:
        """The sparse flow model, with the lanes as its arcs."""
        return FlowModel.of(len(self.graph.ids), self.graph.tail, self.graph.head, self.lane_limits > 0)

    def on_nodes(
        self, suppliers: Floats | float, hubs: Floats | Flags | float, customers: Floats | Flags | float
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
        return self.at_hubs(flow * self.deals, "head") + self.at_hubs(flow * self.deals, "tail")

    def with_suppliers(self, hubs: Flags) -> Flags:
        """These hubs and every supplier that is not closed, by site."""
        return np.append(~self.graph.site_closed[: self.graph.first_hub], hubs)

    def only(self, lanes: Flags) -> "Instance":
        """The same question with no other lanes."""
        return replace(self, graph=self.graph.only(lanes))
