"""The cheapest flows on given sites and lanes that also keep single sourcing, service levels and the hub rule."""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Floats
from hubweave.design.flow_rows import flow_rows
from hubweave.design.formulation.program import RowSet
from hubweave.design.formulation.relaxation import linear_program
from hubweave.design.instance import Instance
from hubweave.design.product_flows.alike import Merged
from hubweave.design.product_flows.routing import route_products
from hubweave.design.rounding import is_solved, rounded, solve_whole
from hubweave.design.verification import layout_faults
from hubweave.errors import InputError, Problem
from hubweave.graph.flows import DUST, route
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, to_layout
from hubweave.graph.making import holding_named
from hubweave.highs import run_highs
from hubweave.model.design import Design

MANY_LANES = 5_000  # past this, a linear program gets only the lanes that its prices ask for


def route_validly(
    instance: Instance, options: Flags, lanes: Flags, deadline: float = np.inf
) -> Layout | None:
    """None unless the result is a valid design of the instance."""
    graph = instance.graph
    if instance.hub_count not in (None, graph.sites_of(options)[graph.hubs].sum()):
        return None
    if graph.products:
        merged = Merged(instance)
        routing = route_products if merged.instance.graph.products else route_validly
        layout = routing(merged.instance, options, lanes, deadline)
        return layout and merged.split(graph, layout)
    layout = route(graph, options, lanes)
    if layout is None or not any(layout_faults(instance, layout)):
        return layout
    if not (instance.rule or graph.service_levels or graph.single_source.any()):
        return None
    part = replace(instance, graph=graph.sized(options).only(lanes))
    if lanes.sum() > MANY_LANES:
        used = lanes.copy()
        used[lanes] = _lanes_of_use(part, layout.flow[lanes] > 0)
        part, active, lanes = part.only(used[lanes]), lanes, used
    else:
        active = lanes
    found = _conditioned_flows(part, deadline)
    if found is None:
        return None
    flow = np.zeros(len(lanes))
    flow[lanes] = found
    layout = Layout(options, active, flow)
    return None if any(layout_faults(instance, layout)) else layout


def route_freely(graph: Graph, options: Flags, lanes: Flags) -> Layout | None:
    """As `graph.flows.route`, for any number of products."""
    if graph.products is None:
        return route(graph, options, lanes)
    sites, split = graph.sites_of(options), np.zeros_like(graph.single_source)
    free = replace(
        graph,
        single_source=split,
        service_levels=(),
        site_must_open=sites,
        site_closed=~sites,
        lane_must_open=lanes & False,
    )
    layout = route_validly(Instance(free), options, lanes & graph.lanes_among(sites))
    return layout and replace(layout, lanes=lanes)


def require_demand_met(graph: Graph, design: Design) -> None:
    """For a design that the caller brings, which may have been made for other figures."""
    graph = holding_named(graph, (lane.name for lane in design.lanes))
    layout = to_layout(graph, design)
    if route_freely(graph, layout.options, layout.lanes) is None:
        cause = "its hubs and lanes cannot meet this network's demand"
        raise InputError(
            Problem(f"design {design.id}", cause, "Pass the network and units that it was made for.")
        )


def _lanes_of_use(instance: Instance, first: Flags) -> Flags:
    """Those of the cheapest flow that keeps the conditions, with demand split: column generation from `first`."""
    graph, rows, lanes = instance.graph, flow_rows(instance), first.copy()
    matrix, cost = rows.matrix.tocsc(), instance.unit_cost / (instance.unit_cost.max() or 1.0)
    low, high, plain = (
        rows.low / instance.quantum,
        rows.high / instance.quantum,
        len(graph.ids) + len(graph.hub_closed),
    )
    breaches = sparse.eye_array(
        len(low), len(low) - plain, k=-plain
    )  # very dear, so that the first lanes will do
    dear, before = np.full(breaches.shape[1], 1e4), np.inf
    while True:
        own = np.flatnonzero(lanes)
        highs = linear_program(
            np.append(cost[own], dear),
            np.zeros(len(own) + len(dear)),
            np.append(graph.lane_capacity[own] / instance.quantum, dear * np.inf),
            RowSet(sparse.hstack([matrix[:, own], breaches], format="csr"), low, high),
        )
        run_highs(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return np.ones_like(lanes)
        solution = highs.getSolution()
        reduced, used = cost - np.array(solution.row_dual) @ matrix, first.copy()
        used[own[np.array(solution.col_value)[: len(own)] > 0]] = True
        if not len(gaining := np.flatnonzero(~lanes & (reduced < -1e-7))):
            return lanes if graph.single_source.any() or instance.whole else used
        if highs.getObjectiveValue() < before * (1 - 1e-4):
            lanes, before = used, highs.getObjectiveValue()
        gaining = gaining[np.lexsort((reduced[gaining], graph.head[gaining]))]
        lanes[gaining[np.diff(graph.head[gaining], prepend=-1) > 0]] = True


def _conditioned_flows(instance: Instance, deadline: float) -> Floats | None:
    """These conditions add up flows across the network, which takes a linear program to state.

    A lane to a single-sourced customer counts its flow in that customer's demands, so that it is 0 or 1.
    """
    graph, count, single = instance.graph, len(instance.graph.tail), instance.single_sourced
    quantum = 1.0 if instance.counts_containers else instance.quantum
    unit = np.where(single, instance.on_nodes(0, 0, graph.demand)[graph.head], quantum)
    rows = flow_rows(instance)
    rows = RowSet((rows.matrix * (unit / quantum)).tocsr(), rows.low / quantum, rows.high / quantum)
    cost, high = instance.unit_cost * unit, graph.lane_capacity / unit
    cost = cost / (cost.max(initial=0) or 1.0) * 1e3
    highs = linear_program(cost, np.zeros(count), high, rows)
    highs.setOptionValue("presolve", "off")
    run_highs(highs)
    values, whole = np.array(highs.getSolution().col_value), single | instance.counts_containers
    if np.abs(values - values.round())[whole].max(initial=0) > 1e-9:
        solve_whole(highs, whole, deadline)
        values = np.array(highs.getSolution().col_value)
    if not is_solved(highs):
        return None
    values = np.where(whole, values.round(), values)
    if instance.whole and not whole.all():
        if (near := rounded(values, ~whole, cost, high, rows, quantum, deadline)) is None:
            return None
        values = near
    return np.where(values * unit > DUST * graph.total_demand, values * unit, 0.0)
