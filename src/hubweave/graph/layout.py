"""Between a design and the arrays of its graph."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.errors import InputError, Problem, refuse
from hubweave.graph.graph import Graph
from hubweave.model.design import CostParts, Design, LaneFlow


@dataclass(frozen=True, eq=False)
class Layout:
    """Which of a graph's hubs are open, which of its lanes are active, and each lane's flow."""

    hubs: Flags
    lanes: Flags
    flow: Floats


def throughput(graph: Graph, flow: Floats) -> Floats:
    """What leaves each hub."""
    leaving = np.bincount(graph.tail, weights=flow, minlength=len(graph.ids))
    return leaving[graph.first_hub : graph.first_customer].astype(np.float64)


def cost_parts(graph: Graph, layout: Layout) -> CostParts:
    """The terms of (1)."""
    return CostParts(
        hub_fixed_cost=math.fsum(graph.hub_fixed_cost[layout.hubs]),
        hub_handling_cost=math.fsum(graph.hub_unit_cost * throughput(graph, layout.flow)),
        lane_fixed_cost=math.fsum(graph.lane_fixed_cost[layout.lanes]),
        lane_transport_cost=math.fsum((graph.lane_unit_cost * layout.flow)[layout.lanes]),
    )


def total_cost(graph: Graph, layout: Layout) -> float:
    return math.fsum(cost_parts(graph, layout).model_dump().values())


def to_design(graph: Graph, layout: Layout, **fields: Any) -> Design:
    """The design with this layout. `fields` are those that the layout does not settle: ID, status and so on."""
    shown = layout.lanes & (graph.tail >= graph.hubs_are_sources)
    return Design(
        hub_count=int(layout.hubs.sum()),
        cost=total_cost(graph, layout),
        cost_parts=cost_parts(graph, layout),
        open_hubs=tuple(graph.ids[graph.first_hub + hub] for hub in np.flatnonzero(layout.hubs)),
        lanes=tuple(
            LaneFlow(origin=graph.ids[tail], destination=graph.ids[head], flow=float(flow))
            for tail, head, flow in zip(graph.tail[shown], graph.head[shown], layout.flow[shown], strict=True)
        ),
        **fields,
    )


def to_layout(graph: Graph, design: Design) -> Layout:
    """A solved design as arrays. Where hubs are the sources, each open hub gets its stand-in lane."""
    place = f"design {design.id}"
    if not design.solved:
        cause = f"its status is {design.status} ({design.reason})"
        raise InputError(Problem(place, cause, "Use a design that is optimal or feasible."))
    hub_nodes = np.array([graph.node_index.get(hub, -1) for hub in design.open_hubs], dtype=np.int64)
    found = graph.find_lanes((lane.origin, lane.destination) for lane in design.lanes)
    is_hub = (hub_nodes >= graph.first_hub) & (hub_nodes < graph.first_customer)
    foreign = [f"hub {design.open_hubs[i]}" for i in np.flatnonzero(~is_hub)]
    foreign += [
        f"lane {design.lanes[i].origin} → {design.lanes[i].destination}" for i in np.flatnonzero(found < 0)
    ]
    remedy = "Pass the network that the design was made for."
    refuse(Problem(place, f"the network has no {element}", remedy) for element in foreign[:1])

    hubs = np.zeros(len(graph.hub_capacity), dtype=np.bool_)
    lanes, flow = np.zeros(len(graph.tail), dtype=np.bool_), np.zeros(len(graph.tail))
    hubs[hub_nodes - graph.first_hub] = True
    lanes[found], flow[found] = True, [lane.flow for lane in design.lanes]
    if graph.hubs_are_sources:
        size = len(graph.ids)
        made = np.bincount(graph.tail, flow, size) - np.bincount(graph.head, flow, size)
        stand_ins = (graph.tail == 0) & np.isin(graph.head, hub_nodes)
        lanes[stand_ins], flow[stand_ins] = True, np.maximum(made[graph.head[stand_ins]], 0)
    return Layout(hubs, lanes, flow)
