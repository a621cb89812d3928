"""What rerouting costs: how much dearer the cheapest flows are without a site."""

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.flows import route
from hubweave.graph.graph import Graph


def extra_costs(graph: Graph, flow: Floats, sites: Ints) -> list[float | None]:
    """On all the graph's lanes, for each of these sites. Single sourcing and service levels do not bind."""
    cost = graph.lane_unit_cost + graph.site_unit_cost[graph.tail]
    lanes, is_open = np.ones(len(cost), dtype=np.bool_), ~graph.site_closed
    if not len(sites) or not (usual := route(graph, is_open, lanes)):
        return [None] * len(sites)
    found: list[float | None] = []
    for site in sites.tolist():
        used = usual.flow[graph.tail == site].any()
        without = route(graph, is_open & (np.arange(len(is_open)) != site), lanes) if used else usual
        found.append(without and max(0.0, float(cost @ (without.flow - usual.flow))))
    return found
