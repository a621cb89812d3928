"""Builds summary rows."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from hubweave.graph.graph import Graph, graph_of
from hubweave.graph.layout import throughput, to_layout
from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.model.disruption import Disruption
from hubweave.model.figures import SummaryRow
from hubweave.simulation.measures.tally import Figures, Gain

DESIGN_COLUMNS = {
    "network",
    "variant",
    "hub_count",
    "status",
    "cost",
    "bound",
    "parent",
    "hub_rule",
    "reason",
}


def summary_row(
    campaign: Campaign,
    design: Design,
    disruption: Disruption | None,
    figures: Figures | None = None,
    gain: Gain | None = None,
) -> SummaryRow:
    columns = design.model_dump(include=DESIGN_COLUMNS) | (vars(gain) if gain else {})
    if design.solved:
        columns |= _design_columns(graph_of(campaign.network(design.network), campaign.units), design)
    if figures is not None:
        columns |= {column.name: getattr(figures, column.name) for column in fields(Figures)}
        if disruption and disruption.rate is not None and campaign.shortage_cost is not None:
            columns["expected_shortage_cost"] = (
                disruption.rate * campaign.shortage_cost * figures.unmet_demand
            )
    return SummaryRow(design=design.id, disruption=disruption.name if disruption else None, **columns)


def _design_columns(graph: Graph, design: Design) -> dict[str, Any]:
    layout = to_layout(graph, design)
    limited = layout.hubs & np.isfinite(graph.hub_capacity)
    capacity = math.fsum(graph.hub_capacity[limited])
    used = (layout.flow > 0) & (graph.tail >= graph.hubs_are_sources)
    distance = math.fsum(layout.flow[used] * graph.lane_distance[used])
    return (design.cost_parts.model_dump() if design.cost_parts else {}) | {
        "lane_count": len(design.lanes),
        "hub_utilisation": math.fsum(throughput(graph, layout.flow)[limited]) / capacity
        if capacity
        else None,
        "container_distance": None if math.isnan(distance) else distance,
    }
