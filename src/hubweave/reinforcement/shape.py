"""Which hubs and lanes a design uses, apart from its flows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Flags
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout


@dataclass(frozen=True)
class Shape:
    """By their indices in the graph."""

    hubs: frozenset[int]
    lanes: frozenset[int]

    @classmethod
    def of(cls, hubs: Flags, lanes: Flags) -> "Shape":
        return cls(frozenset(np.flatnonzero(hubs).tolist()), frozenset(np.flatnonzero(lanes).tolist()))

    def flags(self, graph: Graph) -> tuple[Flags, Flags]:
        hubs, lanes = np.zeros(len(graph.hub_capacity), np.bool_), np.zeros(len(graph.tail), np.bool_)
        hubs[list(self.hubs)] = lanes[list(self.lanes)] = True
        return hubs, lanes

    def layout(self, graph: Graph) -> Layout:
        """Without flows."""
        hubs, lanes = self.flags(graph)
        return Layout(np.append(graph.site_must_open[: graph.first_hub], hubs), lanes, np.zeros(0))

    def plus(self, hubs: Iterable[int] = (), lanes: Iterable[int] = ()) -> "Shape":
        return Shape(self.hubs.union(hubs), self.lanes.union(lanes))

    def minus(self, hubs: Iterable[int] = (), lanes: Iterable[int] = ()) -> "Shape":
        return Shape(self.hubs.difference(hubs), self.lanes.difference(lanes))


def open_nodes(graph: Graph, hubs: Flags) -> Flags:
    nodes = np.ones(len(graph.ids), np.bool_)
    nodes[graph.first_hub : graph.first_customer] = hubs
    return nodes


def tidy(graph: Graph, shape: Shape) -> Shape:
    """Only what lies on a way from a supplier to a customer, and what must be open.

    Anything else could raise resilience only as a decoy, by drawing failures away from what matters.
    """
    hubs, lanes = shape.flags(graph)
    is_open = open_nodes(graph, hubs | graph.hub_must_open)
    stand_in = graph.tail < graph.hubs_are_sources
    active = np.flatnonzero(
        (lanes | graph.lane_must_open | stand_in) & is_open[graph.tail] & is_open[graph.head]
    )
    tail, head = graph.tail[active], graph.head[active]
    fed, drained = np.zeros((2, len(graph.ids)), np.bool_)
    fed[: graph.first_hub], drained[graph.first_customer :] = graph.supply > 0, graph.demand > 0
    for known, near, far in ((fed, tail, head), (drained, head, tail)):
        while (frontier := known[near] & ~known[far]).any():
            known[far[frontier]] = True
    hubs = (fed & drained)[graph.first_hub : graph.first_customer] | graph.hub_must_open
    keep = (fed[tail] & drained[head]) | graph.lane_must_open[active]
    keep |= stand_in[active] & open_nodes(graph, hubs)[head]
    return Shape(frozenset(np.flatnonzero(hubs).tolist()), frozenset(active[keep].tolist()))
