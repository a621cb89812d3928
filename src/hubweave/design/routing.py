"""The cheapest flows on given sites and lanes that also keep single sourcing, service levels and the hub rule."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.instance import Instance
from hubweave.design.product_flows.alike import Merged
from hubweave.design.product_flows.capacity_duals import shared_duals
from hubweave.design.product_flows.joint import JointFlows
from hubweave.design.product_flows.separate import Routed, scarcity, separate_flows
from hubweave.design.verification import solution_faults
from hubweave.errors import InputError, Problem
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.flows import Router, route
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, to_solution
from hubweave.graph.subgraphs import holding_named
from hubweave.model.design import Design

MOST_LOADS = 4_000_000  # lanes times products; past this each node keeps only its cheapest lanes
QUICK_LOADS = 250_000
MANY_DEMANDS = 1_000  # past this, finding the capacity duals first costs less than it saves
CALL_WORK, LOAD_WORK, JOINT_WORK, PIVOT_WORK = 4e-4, 1.5e-7, 2e-2, 4e-5  # nominal seconds


class Outcome(NamedTuple):
    routed: Routed | None
    cost: float  # of the flows, at the lane costs given
    work: float


def route_validly(
    instance: Instance, options: Flags, lanes: Flags, deadline: float = np.inf
) -> Solution | None:
    """None unless the result is a valid design of the instance."""
    graph = instance.graph
    if instance.hub_count not in (None, graph.sites_of(options)[graph.hubs].sum()):
        return None
    if not (merged := Merged(instance)).is_same:
        solution = route_validly(merged.instance, options, lanes, deadline)
        return solution and merged.split(graph, solution)
    if has_only(graph, NETWORK_FLOW):
        solution = route(graph, options, lanes)
        if solution is None or not any(solution_faults(instance, solution)):
            return solution
    usable = lanes & graph.lanes_among(graph.sites_of(options))
    part = part_of(instance, options, usable)
    if not (kept := promising_lanes(part)).all():
        usable[usable], part = kept, part.only(kept)
    if (routed := cheapest_flows(part, part.unit_cost, deadline).routed) is None:
        return None
    solution = Solution(options, lanes, on_all_lanes(usable, routed.flows))
    return None if any(solution_faults(instance, solution)) else solution


def route_freely(graph: Graph, options: Flags, lanes: Flags) -> Solution | None:
    """The cheapest flows without single sourcing, service levels or any status."""
    sites, split = graph.sites_of(options), np.zeros_like(graph.single_source)
    free = replace(
        graph,
        single_source=split,
        service_levels=(),
        site_must_open=sites,
        site_closed=~sites,
        lane_must_open=lanes & False,
    )
    solution = route_validly(Instance(free), options, lanes & graph.lanes_among(sites))
    return solution and replace(solution, lanes=lanes)


def require_demand_met(graph: Graph, design: Design) -> None:
    """For a design that the caller brings, which may have been made for other figures."""
    graph = holding_named(graph, (lane.name for lane in design.lanes))
    solution = to_solution(graph, design)
    if route_freely(graph, solution.options, solution.lanes) is None:
        cause = "its hubs and lanes cannot meet this network's demand"
        raise InputError(
            Problem(f"design {design.id}", cause, "Pass the network and units that it was made for.")
        )


def part_of(instance: Instance, options: Flags, lanes: Flags) -> Instance:
    """With no choice left but the flows."""
    return Instance(instance.graph.sized(options).only(lanes), rule=instance.rule, whole=instance.whole)


def on_all_lanes(usable: Flags, found: Floats) -> Floats:
    """The flows that were found on the usable lanes, with none on the others."""
    flows, used = np.zeros((len(usable), found.shape[1])), found.any(axis=1)
    flows[np.flatnonzero(usable)[used]] = found[used]
    return flows


def cheapest_flows(part: Instance, lane_cost: Floats, deadline: float, *, split: bool = False) -> Outcome:
    """On all of a part's lanes. With `split`, neither single-sourced demands nor containers need stay whole."""
    graph, cost, alone = part.graph, lane_cost[:, None] + part.extra_costs, None
    work = CALL_WORK * (len(graph.products) + 2) + LOAD_WORK * cost.size
    worth = np.zeros(graph.first_customer)
    if part.conserves:
        if (guess := scarcity(part, cost)) is None or (alone := separate_flows(part, cost, guess)) is None:
            return Outcome(None, np.inf, work)
        worth, solution = guess, Solution(graph.site_must_open, np.ones(len(cost), np.bool_), alone.flows)
        if not worth.any() and not any(solution_faults(part, solution)):
            return Outcome(alone, float(np.vdot(cost, alone.flows)), work)
        if len(graph.products) > 1 and np.count_nonzero(graph.demands) > MANY_DEMANDS:
            worth = shared_duals(part, cost, deadline)
            alone = separate_flows(part, cost, worth) or alone
    if not len(part.flow_model.arc):
        return Outcome(None, np.inf, work)
    joint = JointFlows(part, cost)
    routed = joint.solve(alone, worth, deadline, split=split)
    total = float(np.vdot(cost, routed.flows)) if routed else np.inf
    return Outcome(routed, total, 3 * work + JOINT_WORK + PIVOT_WORK * joint.pivots)


def is_quickly_routed(graph: Graph) -> bool:
    """Whether the cheapest flows on all its lanes take about a second at most."""
    return has_only(graph, NETWORK_FLOW) or len(graph.tail) * len(graph.products) <= min(
        QUICK_LOADS, MOST_LOADS
    )


def promising_lanes(part: Instance) -> Flags:
    """All, unless they are too many: then those that feed hubs, and each node's best for products as one."""
    graph = part.graph
    if len(graph.tail) * len(graph.products) <= MOST_LOADS or not part.conserves:
        return np.ones(len(graph.tail), np.bool_)
    router = Router(graph)
    if (flow := router.flows(graph.lane_unit_cost, graph.site_unit_cost)) is None:
        return np.zeros(len(graph.tail), np.bool_)
    kept = graph.ranks_at_heads(router.surplus()) < max(
        MOST_LOADS // (len(graph.products) * len(graph.ids)), 2
    )
    # A lane that treats some product in its own way may be the only one for it.
    return np.asarray(kept | (flow > 0) | (graph.lane_row > 0) | part.from_supplier & ~graph.to_customer)
