"""The hyperconnected design: a basic one, and the cheapest lanes that link every supplier to every customer."""

from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.formulation.model import model_size
from hubweave.design.incumbent import EXACT, Incumbent
from hubweave.design.instance import Instance
from hubweave.design.linking import link_alike, link_freely, prune
from hubweave.design.routing import is_quickly_routed, require_demand_met, route_freely
from hubweave.design.tree.building import can_build, hyperconnected_tree
from hubweave.graph.building import graph_of, in_fixed_order
from hubweave.graph.graph import Graph
from hubweave.graph.paths import unlinked_pairs
from hubweave.graph.solution import Solution, graph_and_solution, total_cost
from hubweave.graph.unavoidable import unavoidable_cost
from hubweave.graph.working import working_parts
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.text import listing


def hyperconnect(
    network: Network, basic: Design, time_limit: float = 10, *, gap: float = 1e-4, units: Units = "continuous"
) -> Design:
    """Keep the basic design's sites, lanes and hub rule, and add the cheapest lanes that (12) and (13) need."""
    check_request(network, time_limit, gap, units)
    start, graph = clock.now(), graph_of(in_fixed_order(network), units)
    own, parent = graph_and_solution(in_fixed_order(network), basic, units)
    nodes = own.with_customers(parent.options)
    own = replace(own, lane_must_open=parent.lanes).within(nodes)
    parent = replace(parent, options=parent.options[parent.options])
    instance = Instance(own, basic.hub_count, basic.hub_rule, units == "containers")
    linker = _Linker(instance, parent, unavoidable_cost(graph), start + time_limit)
    best, impossible = linker.best, unlinked_pairs(own, np.ones(len(own.tail), dtype=np.bool_))
    best.raise_bound(np.inf if impossible.any() else basic.bound or 0.0)
    if not impossible.any():
        linker.solve(gap)
    fields = {
        "id": design_id(network.name, "hyperconnected", basic.hub_count),
        "network": network.name,
        "variant": "hyperconnected",
        "parent": basic.id,
        "working_parts": working_parts(own, parent),
        "solve_seconds": clock.now() - start,
    }
    if best.solution:
        return solved_design(network, units, best, gap, **fields)
    require_demand_met(graph, basic)
    return unsolved_design(best, _why_not(own, impossible), hub_rule=basic.hub_rule, **fields)


def _why_not(graph: Graph, impossible: Flags) -> str:
    if not impossible.any():
        return "every way of linking all pairs needs a lane between hubs that rule (17) forbids"
    pairs = [f"{graph.ids[i]} to {graph.ids[graph.first_customer + j]}" for i, j in np.argwhere(impossible)]
    return f"with the basic design's hubs, no lanes lead from {listing(pairs)}"


class _Linker:
    """The instance holds only the basic design's sites and the lanes among them, and its lanes must be open."""

    def __init__(self, instance: Instance, basic: Solution, unavoidable: float, deadline: float) -> None:
        self._instance, self._graph, self._basic = instance, instance.graph, basic
        self.best = Incumbent(instance, self._needed, unavoidable=unavoidable, deadline=deadline)

    def solve(self, gap: float) -> None:
        """Flows are chosen anew, unless that would undercut a basic design that its time limit had stopped."""
        graph, best, basic = self._graph, self.best, self._basic
        if (linked := link_freely(graph, basic.lanes)) is not None and self._instance.rule != "relaxed":
            best.offer_solution(replace(basic, lanes=linked))
        everywhere = np.ones(len(graph.tail), dtype=np.bool_)
        if is_quickly_routed(graph) and (freest := route_freely(graph, basic.options, everywhere)):
            unpaid = float(graph.lane_fixed_cost[~basic.lanes].sum())
            best.raise_bound(total_cost(graph, freest) * (1 - 1e-12) - unpaid)
        if (
            best.solution is None
            and (linked := self._link(np.zeros(len(graph.tail)), basic.lanes)) is not None
        ):
            best.offer_solution(replace(basic, lanes=linked))
        held, least = (best.solution, best.cost), total_cost(graph, basic) * (1 - EXACT)
        if best.cutoff <= least:
            return
        if linked is not None:
            best.offer(linked, basic.options)
        if not best.is_proven(gap) and can_build(model_size(graph), best.deadline):
            tree = hyperconnected_tree(best, unlinked_pairs(graph, basic.lanes), self._complete)
            tree.advance(np.inf, gap, best.deadline)
            best.raise_bound(tree.bound)
        if best.cost < least and held[0]:
            best.solution, best.cost = held

    def _complete(self, activity: Floats, used: Flags) -> None:
        if (linked := self._link(activity, used)) is not None:
            self.best.offer(linked, self._basic.options)

    def _link(self, activity: Floats, used: Flags) -> Flags | None:
        """The lanes with flow and paths for all pairs, preferring for those the lanes that a relaxation chose."""
        graph, instance, lanes = self._graph, self._instance, used | self._basic.lanes
        allowed = activity > 0.5
        if unlinked_pairs(graph, lanes | allowed).any():
            deals = instance.on_nodes(1, instance.dealings(self._basic.flow) >= instance.container, 1) > 0
            allowed = deals[graph.tail] | deals[graph.head] | (instance.rule != "relaxed")
        return link_alike(graph, lanes, allowed, graph.lane_fixed_cost * np.clip(1.01 - activity, 0.01, 1))

    def _needed(self, solution: Solution) -> Flags:
        return prune(self._graph, solution.lanes, (solution.flow > 0) | self._basic.lanes)
