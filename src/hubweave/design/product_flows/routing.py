"""The cheapest flows of several products on given sites and lanes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.cargo import Cargo, product_count
from hubweave.design.instance import Instance
from hubweave.design.product_flows.joint import JointFlows
from hubweave.design.product_flows.separate import Routed, scarcity, separate_flows
from hubweave.design.product_flows.tolls import shared_tolls
from hubweave.design.verification import layout_faults
from hubweave.graph.flows import Router
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout

MOST_LOADS = 4_000_000  # lanes times products; past this each node keeps only its cheapest lanes
QUICK_LOADS = 250_000
MANY_DEMANDS = 1_000  # past this, finding the tolls first costs less than it saves
CALL_WORK, LOAD_WORK, JOINT_WORK, PIVOT_WORK = 4e-4, 1.5e-7, 2e-2, 4e-5  # nominal seconds


class Outcome(NamedTuple):
    routed: Routed | None
    cost: float  # of the flows, at the lane costs given
    work: float


def route_products(
    instance: Instance, options: Flags, lanes: Flags, deadline: float = np.inf
) -> Layout | None:
    """None unless the result is a valid design of the instance."""
    graph = instance.graph
    usable = lanes & graph.lanes_among(graph.sites_of(options))
    usable[usable] = promising_lanes(part_of(instance, options, usable))
    part = part_of(instance, options, usable)
    if (routed := cheapest_flows(part, part.unit_cost, deadline).routed) is None:
        return None
    layout = laid(options, lanes, usable, routed.flows)
    return None if any(layout_faults(instance, layout)) else layout


def part_of(instance: Instance, options: Flags, lanes: Flags) -> Instance:
    """With no choice left but the flows."""
    graph = instance.graph.sized(options).only(lanes)
    return Instance(graph, rule=instance.rule, whole=instance.whole)


def laid(options: Flags, lanes: Flags, usable: Flags, found: Floats) -> Layout:
    """With these flows on the usable lanes."""
    flow, flows = np.zeros(len(lanes)), np.zeros((len(lanes), found.shape[1]))
    used = found.any(axis=1)
    places = np.flatnonzero(usable)[used]
    flow[places], flows[places] = found[used].sum(axis=1), found[used]
    return Layout(options, lanes, flow, flows=flows)


def cheapest_flows(part: Instance, lane_cost: Floats, deadline: float, *, split: bool = False) -> Outcome:
    """On all of a part's lanes. With `split`, neither single-sourced demands nor containers need stay whole."""
    cargo, graph = Cargo(part), part.graph
    cost = lane_cost[:, None] + cargo.extra_cost
    work = CALL_WORK * (cargo.count + 2) + LOAD_WORK * cost.size
    worth = scarcity(cargo, cost)
    if worth is None or (alone := separate_flows(cargo, cost, worth)) is None:
        return Outcome(None, np.inf, work)
    flow = alone.flows.sum(axis=1)
    layout = Layout(graph.site_must_open, np.ones(len(flow), np.bool_), flow, flows=alone.flows)
    if not worth.any() and not any(layout_faults(part, layout)):
        return Outcome(alone, float(np.vdot(cost, alone.flows)), work)
    if not len(cargo.loads.lane):
        return Outcome(None, np.inf, work)
    if np.count_nonzero(cargo.demand) > MANY_DEMANDS:
        worth = shared_tolls(cargo, cost, deadline)
        alone = separate_flows(cargo, cost, worth) or alone
    joint = JointFlows(cargo, cost)
    routed = joint.solve(alone, worth, deadline, split=split)
    total = float(np.vdot(cost, routed.flows)) if routed else np.inf
    return Outcome(routed, total, 3 * work + JOINT_WORK + PIVOT_WORK * joint.pivots)


def is_quickly_routed(graph: Graph) -> bool:
    """Whether the cheapest flows on all its lanes take about a second at most."""
    return graph.products is None or len(graph.tail) * product_count(graph) <= min(QUICK_LOADS, MOST_LOADS)


def promising_lanes(part: Instance) -> Flags:
    """All, unless they are too many: then those that feed hubs, and each node's best for products as one."""
    graph = part.graph
    kept = np.ones(len(graph.tail), np.bool_)
    if len(kept) * product_count(graph) <= MOST_LOADS:
        return kept
    router = Router(replace(graph, products=None))
    if (flow := router.flows(graph.lane_unit_cost, graph.site_unit_cost)) is None:
        return ~kept
    order = np.lexsort((router.surplus(), graph.head))
    rank = np.arange(len(order)) - np.searchsorted(graph.head[order], graph.head[order])
    kept[order] = rank < max(MOST_LOADS // (product_count(graph) * len(graph.ids)), 2)
    # A lane that treats some product in its own way may be the only one for it.
    special = graph.by_product.lane_row > 0
    return np.asarray(kept | (flow > 0) | special | part.from_supplier & ~graph.to_customer)
