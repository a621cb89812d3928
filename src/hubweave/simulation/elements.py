"""The parts of a design that a disruption can strike."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout
from hubweave.model.disruption import Target

SUPPLIER, HUB, LANE, CUSTOMER, STAND_IN = range(5)
KINDS: dict[Target, int] = {"suppliers": SUPPLIER, "hubs": HUB, "lanes": LANE, "customers": CUSTOMER}
KIND_NAMES = ("supplier", "hub", "lane", "customer")


@dataclass(frozen=True, eq=False)
class Elements:
    """Open suppliers and hubs, active lanes and customers, in that order.

    `start` and `end` are nodes of the graph: a lane's two ends, or the same node twice.
    """

    graph: Graph
    lanes: Ints  # of the graph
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
        """Each element's ID, or its lane's name."""
        ids, lanes = self.graph.ids, iter(self.graph.lane_names(self.lanes))
        ends = zip(self.start.tolist(), self.end.tolist(), strict=True)
        return [(ids[start],) if start == end else next(lanes) for start, end in ends]


def elements_of(graph: Graph, layout: Layout) -> Elements:
    """Of a graph without sizes to choose from, as `laid_out` gives."""
    sites, lanes = np.flatnonzero(layout.options), np.flatnonzero(layout.lanes)
    customers = np.arange(graph.first_customer, len(graph.ids))
    start = np.concatenate([sites, graph.tail[lanes], customers])
    end = np.concatenate([sites, graph.head[lanes], customers])
    others = np.repeat([LANE, CUSTOMER], [len(lanes), len(customers)])
    kind = np.append(np.where(sites < graph.first_hub, SUPPLIER, HUB), others)
    full = np.concatenate([graph.site_capacity[sites], graph.lane_capacity[lanes], graph.demand])
    if graph.hubs_are_sources:
        kind[start == 0], full[start == 0] = STAND_IN, np.inf

    def own(of_sites: Floats, of_lanes: Floats) -> Floats:
        return np.concatenate([of_sites[sites], of_lanes[lanes], np.full(len(customers), np.nan)])

    probability = own(graph.site_failure_probability, graph.lane_failure_probability)
    recovery_time = own(graph.site_recovery_time, graph.lane_recovery_time)
    return Elements(graph, lanes, kind, start, end, full, probability, recovery_time)
