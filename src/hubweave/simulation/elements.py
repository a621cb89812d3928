"""The parts of a design that a disruption can strike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.graph import Graph, column
from hubweave.graph.layout import Layout
from hubweave.model.disruption import Target
from hubweave.model.network import Hub, Network, Supplier

SUPPLIER, HUB, LANE, CUSTOMER, STAND_IN = range(5)
KINDS: dict[Target, int] = {"suppliers": SUPPLIER, "hubs": HUB, "lanes": LANE, "customers": CUSTOMER}
KIND_NAMES = ("supplier", "hub", "lane", "customer")


@dataclass(frozen=True, eq=False)
class Elements:
    """Suppliers, open hubs, active lanes and customers, in that order.

    `start` and `end` are nodes of the graph: a lane's two ends, or the same node twice.
    """

    graph: Graph
    kind: Ints
    start: Ints
    end: Ints
    full: Floats  # supply, capacity or demand when nothing is wrong
    probability: Floats  # the network's own figures, nan where it has none
    recovery_time: Floats

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def names(self) -> list[tuple[str, ...]]:
        """Each element's ID, or its lane's two ends."""
        ids = self.graph.ids
        ends = zip(self.start.tolist(), self.end.tolist(), strict=True)
        return [(ids[start],) if start == end else (ids[start], ids[end]) for start, end in ends]


def elements_of(network: Network, graph: Graph, layout: Layout) -> Elements:
    suppliers, customers = np.arange(graph.first_hub), np.arange(graph.first_customer, len(graph.ids))
    hubs, lanes = np.flatnonzero(layout.hubs), np.flatnonzero(layout.lanes)
    start = np.concatenate([suppliers, graph.first_hub + hubs, graph.tail[lanes], customers])
    end = np.concatenate([suppliers, graph.first_hub + hubs, graph.head[lanes], customers])
    kind = np.repeat([SUPPLIER, HUB, LANE, CUSTOMER], [len(suppliers), len(hubs), len(lanes), len(customers)])
    full = np.concatenate([graph.supply, graph.hub_capacity[hubs], graph.lane_capacity[lanes], graph.demand])
    if graph.hubs_are_sources:
        kind[start == 0], full[start == 0] = STAND_IN, np.inf
    sites: list[Supplier | Hub] = [*network.suppliers, *(network.hubs[hub] for hub in hubs)]

    def own(of_sites: Floats, of_lanes: Floats) -> Floats:
        before, after = np.full(int(graph.hubs_are_sources), np.nan), np.full(len(customers), np.nan)
        return np.concatenate([before, of_sites, of_lanes[lanes], after])

    probability = own(column(site.failure_probability for site in sites), graph.lane_failure_probability)
    recovery_time = own(column(site.recovery_time for site in sites), graph.lane_recovery_time)
    return Elements(graph, kind, start, end, full, probability, recovery_time)
