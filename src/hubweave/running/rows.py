"""Builds summary rows."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, graph_and_solution, throughput
from hubweave.input.cases import case_network
from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.model.figures import SummaryRow
from hubweave.simulation.elements import limit
from hubweave.simulation.measures.tally import Figures, Gain

DESIGN_COLUMNS = {
    "network",
    "case",
    "variant",
    "hub_count",
    "status",
    "cost",
    "bound",
    "parent",
    "hub_rule",
    "reason",
    "emissions",
}


def summary_row(
    campaign: Campaign,
    design: Design,
    disruption: Disruption | None,
    figures: Figures | None = None,
    gain: Gain | None = None,
    on_current: Gain | None = None,
) -> SummaryRow:
    columns = design.model_dump(include=DESIGN_COLUMNS) | (vars(gain) if gain else {})
    if on_current:
        columns |= {
            name.replace("gain", "gain_on_current"): value for name, value in vars(on_current).items()
        }
    if design.solved:
        network = case_network(campaign, design.network, design.case)
        columns |= _design_columns(*graph_and_solution(network, design, campaign.units, spare_lanes=False))
        columns |= {"lane_count": len(design.lanes), **dict(design.cost_parts or ())}
    if figures is not None:
        columns |= {column.name: getattr(figures, column.name) for column in fields(Figures)}
        if disruption and (price := campaign.price_of_shortage(disruption)) is not None:
            columns["expected_shortage_cost"] = price * figures.unmet_demand
    return SummaryRow(design=design.id, disruption=disruption.name if disruption else None, **columns)


def _design_columns(graph: Graph, solution: Solution) -> dict[str, Any]:
    limited = (solution.options & np.isfinite(limit(graph.site_capacity, graph)))[graph.hubs]
    capacity, carried = math.fsum(graph.hub_capacity[limited]), throughput(graph, solution.flow)[graph.hubs]
    used = (solution.flow > 0) & (graph.tail >= graph.hubs_are_sources)
    last, hauled = used & graph.to_customer, solution.flow * graph.lane_distance
    distances = {
        "container_distance": math.fsum(hauled[used]),
        "mean_distance": math.fsum(hauled[last]) / graph.total_demand,
        "longest_distance": float(graph.lane_distance[last].max(initial=0)),
    }
    return {
        "hub_utilisation": math.fsum(carried[limited]) / capacity if capacity else None,
        **{name: None if math.isnan(value) else value for name, value in distances.items()},
    }
