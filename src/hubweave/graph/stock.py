"""Stock in a graph's arrays: how much a solution holds, and what holding it costs."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.lanes import column
from hubweave.model.network import Network


def stock_arrays(network: Network, demand: Floats, stock: Floats) -> dict[str, Any]:
    """The graph's fields about stock."""
    stand_in, span = [None] * network.hubs_are_sources, network.span or 1.0
    days, cost, most = (
        column([*stand_in, *(network.catalogue.volume(getattr(node, name)) for node in network.nodes)])
        for name in ("days_of_cover", "holding_cost", "max_stock")
    )
    days, price = np.nan_to_num(days), np.nan_to_num(cost)
    sites = len(stock) - len(demand)
    rate = (price * days)[:sites] / span
    if at_customers := float(price[sites:] @ stock[sites:]):  # every unit of demand leaves one supplier
        rate[: len(stand_in) + len(network.suppliers)] += at_customers / demand.sum()
    return {
        "span": span,
        "node_holding_cost": cost,
        "node_max_stock": np.where(np.isnan(cost), 0.0, np.where(np.isnan(most), np.inf, most)),
        "site_days_of_cover": days[:sites],
        "site_fixed_holding": (price * stock)[:sites],
        "site_unit_holding": rate,
    }


def without_holding(graph: Graph) -> Graph:
    """With the unit costs of flows alone: days of cover do not follow the flows of a disruption."""
    rates = graph.option_unit_cost - graph.site_unit_holding[graph.option_site]
    return replace(graph, option_unit_cost=rates, site_unit_holding=np.zeros(graph.first_customer))


def own_stocks(graph: Graph, options: Flags, flows: Floats) -> Floats:
    """By node and product, what the network itself states, at these open sites and with these flows."""
    stocks = graph.node_stocks.copy()
    if len(flows) and graph.site_days_of_cover.any():
        stocks[: graph.first_customer] += (
            graph.site_days_of_cover[:, None] * graph.shipped(flows) / graph.span
        )
    return np.where(graph.with_customers(graph.sites_of(options))[:, None], stocks, 0.0)


def headroom_for_stock(graph: Graph, options: Flags, flows: Floats) -> Floats:
    """By node, the most that reinforcement may add."""
    headroom = np.maximum(graph.node_max_stock - own_stocks(graph, options, flows).sum(axis=1), 0)
    return np.where(graph.with_customers(graph.sites_of(options)), headroom, 0.0)
