"""What rerouting costs: how much dearer the cheapest flows are without a site."""

import numpy as np

from hubweave.arrays import Ints
from hubweave.graph.flows import route
from hubweave.graph.graph import Graph
from hubweave.simulation.exchange import Exchange

MOST_PAIRS = 20_000_000  # of an open site and a customer, for which `Exchange` keeps tables


def extra_costs(graph: Graph, sites: Ints) -> list[float | None]:
    """On all the graph's lanes, for each of these sites, without any one of which all demand can still be met.

    Single sourcing and service levels do not bind.
    """
    if not len(sites):
        return []
    last, is_open = graph.to_customer, ~graph.site_closed
    is_unlimited = graph.lane_capacity[last] >= graph.demand[graph.head[last] - graph.first_customer]
    if is_unlimited.all() and is_open.sum() * len(graph.demand) <= MOST_PAIRS:
        exchange = Exchange(graph)
        return [max(0.0, exchange.extra_cost(site)) for site in sites.tolist()]
    cost, lanes = graph.lane_unit_cost + graph.site_unit_cost[graph.tail], np.ones(len(last), dtype=np.bool_)
    usual = route(graph, is_open, lanes)
    others = (route(graph, is_open & (np.arange(len(is_open)) != site), lanes) for site in sites.tolist())
    return [
        max(0.0, float(cost @ (other.flow - usual.flow))) if usual and other else None for other in others
    ]
