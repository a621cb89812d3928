"""What rerouting costs: how much dearer the cheapest flows are without a site."""

from dataclasses import replace

import numpy as np

from hubweave.arrays import Ints
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.graph import Graph
from hubweave.graph.solution import total_cost
from hubweave.simulation.exchange import Exchange

MOST_PAIRS = 20_000_000  # of an open site and a customer, for which `Exchange` keeps tables


def extra_costs(graph: Graph, sites: Ints) -> list[float | None]:
    """On all the graph's lanes, for each of these sites, without any one of which all demand can still be met.

    Single sourcing and service levels do not bind.
    """
    if not len(sites):
        return []
    last, is_open, lanes = graph.to_customer, ~graph.site_closed, np.ones(len(graph.tail), np.bool_)
    is_unlimited = graph.lane_capacity[last] >= graph.demand[graph.head[last] - graph.first_customer]
    if (
        has_only(graph, NETWORK_FLOW)
        and is_unlimited.all()
        and is_open.sum() * len(graph.demand) <= MOST_PAIRS
    ):
        exchange = Exchange(graph)
        return [max(0.0, exchange.extra_cost(site)) for site in sites.tolist()]
    from hubweave.design.routing import route_freely

    if (usual := route_freely(graph, is_open, lanes)) is None:
        return [None] * len(sites)
    cost = total_cost(graph, usual)

    def extra(site: int) -> float | None:
        if not usual.flow[graph.tail == site].any():
            return 0.0
        other = route_freely(graph, is_open, (graph.tail != site) & (graph.head != site))
        return None if other is None else max(0.0, total_cost(graph, replace(other, lanes=lanes)) - cost)

    return [extra(site) for site in sites.tolist()]
