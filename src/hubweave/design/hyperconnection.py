"""The hyperconnected design: a basic one, and the cheapest lanes that link every supplier to every customer."""

import time

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.flows.routing import require_demand_met, route
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance, narrow, widen
from hubweave.design.linking import link, prune
from hubweave.design.tree.building import can_build, hyperconnected_tree
from hubweave.design.warmup import warm_up
from hubweave.graph.graph import Graph, graph_of
from hubweave.graph.layout import Layout, to_layout, total_cost
from hubweave.graph.paths import unlinked_pairs
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.text import listing


def hyperconnect(
    network: Network, basic: Design, time_limit: float = 10, *, gap: float = 1e-4, units: Units = "continuous"
) -> Design:
    """Keep the basic design's hubs, lanes and hub rule, and add the cheapest lanes that (12) and (13) need."""
    check_request(network, time_limit, gap, units)
    warm_up()
    start, graph = time.monotonic(), graph_of(network, units)
    layout = to_layout(graph, basic)
    instance = Instance(graph, basic.hub_count, basic.hub_rule, units == "containers").fixing(
        must_open=layout.hubs, closed=~layout.hubs, lanes=layout.lanes
    )
    kept = instance.lanes_among(layout.hubs)
    linker = _Linker(instance.only(kept), narrow(layout, kept))
    best, everything = linker.best, np.ones(int(kept.sum()), dtype=np.bool_)
    impossible = linker.unlinked(everything)
    best.raise_bound(np.inf if impossible.any() else basic.bound or 0.0)
    if not impossible.any():
        linker.solve(start + time_limit, gap)
    fields = {
        "id": design_id(network.name, "hyperconnected", basic.hub_count),
        "network": network.name,
        "variant": "hyperconnected",
        "parent": basic.id,
        "solve_seconds": time.monotonic() - start,
    }
    if best.layout:
        return solved_design(network, units, widen(best.layout, kept), best, gap, **fields)
    require_demand_met(graph, basic)
    return unsolved_design(best, _why_not(graph, impossible), hub_rule=basic.hub_rule, **fields)


def _why_not(graph: Graph, impossible: Flags) -> str:
    if not impossible.any():
        return "every way of linking all pairs needs a lane between hubs that rule (17) forbids"
    pairs = [f"{graph.ids[i]} to {graph.ids[graph.first_customer + j]}" for i, j in np.argwhere(impossible)]
    return f"with the basic design's hubs, no lanes lead from {listing(pairs)}"


class _Linker:
    """The instance holds only the lanes among the basic design's hubs, and its lanes must be open."""

    def __init__(self, instance: Instance, basic: Layout) -> None:
        self._instance, self._graph, self._basic = instance, instance.graph, basic
        self.best = Incumbent(instance, None if instance.graph.hubs_are_sources else self._needed)

    def unlinked(self, lanes: Flags) -> Flags:
        """Where hubs are the sources, there are no suppliers to link."""
        return unlinked_pairs(self._graph, lanes) & (not self._graph.hubs_are_sources)

    def solve(self, deadline: float, gap: float) -> None:
        graph, best, basic = self._graph, self.best, self._basic
        everything = np.ones(len(graph.tail), dtype=np.bool_)
        if freest := route(graph, basic.hubs, everything):
            unpaid = float(graph.lane_fixed_cost[~basic.lanes].sum())
            best.raise_bound(total_cost(graph, freest) * (1 - 1e-12) - unpaid)
        self._complete(np.zeros(len(graph.tail)), basic.lanes)
        if not best.is_proven(gap) and can_build(len(graph.tail), deadline):
            tree = hyperconnected_tree(best, self.unlinked(basic.lanes), self._complete)
            tree.advance(np.inf, gap, deadline)
            best.raise_bound(tree.bound)

    def _complete(self, activity: Floats, used: Flags) -> None:
        """Make a design from the lanes with flow, preferring for its paths those that a relaxation chose."""
        graph, instance, lanes = self._graph, self._instance, used | self._basic.lanes
        allowed = activity > 0.5
        if self.unlinked(lanes | allowed).any():
            deals = instance.on_nodes(1, instance.dealings(self._basic.flow) >= instance.container, 1) > 0
            allowed = deals[graph.tail] | deals[graph.head] | (instance.rule != "relaxed")
        cost = graph.lane_fixed_cost * np.clip(1.01 - activity, 0.01, 1)
        linked = lanes if graph.hubs_are_sources else link(graph, lanes, allowed, cost)
        if linked is not None:
            self.best.offer(linked, self._basic.hubs)

    def _needed(self, layout: Layout) -> Flags:
        return prune(self._graph, layout.lanes, (layout.flow > 0) | self._basic.lanes)
