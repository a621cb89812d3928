"""The cheapest flow of each product on its own: the answer where no shared limit binds, and else a good start."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.cargo import Cargo
from hubweave.graph.flows import Router


class Routed(NamedTuple):
    """Tables with a column for each product."""

    flows: Floats  # by lane
    prices: Floats  # by node: what one more unit would cost on arrival


def scarcity(cargo: Cargo, cost: Floats) -> Floats | None:
    """By site: a guess at the worth of its shared room, from all products as one. None if even that cannot flow."""
    graph, sites = cargo.graph, cargo.graph.first_customer
    is_shared = graph.site_capacity < cargo.site_limit.sum(axis=1) * (1 - 1e-12)
    if not is_shared.any():
        return np.zeros(sites)
    router, weight = Router(graph), (cargo.lane_limit > 0) * cargo.demand.sum(axis=0)
    mean = (cost * weight).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
    if router.flows(mean, np.zeros(sites)) is None:
        return None
    basis, first = router.basis, len(graph.tail)
    worth = (basis.price[basis.head] - basis.price[basis.tail])[first : first + sites]
    return np.asarray(np.maximum(np.roll(worth, graph.first_hub), 0) * is_shared)


def separate_flows(cargo: Cargo, cost: Floats, site_cost: Floats) -> Routed | None:
    """On a graph without sizes, with the whole of every limit for each product. None if one cannot be delivered."""
    graph, each = cargo.graph, cargo.graph.by_product
    flows, prices = np.zeros(cost.shape), np.zeros(cargo.demand.shape)
    lane_limit = np.minimum(each.lane_limit(), graph.lane_capacity[:, None])
    lane_limit[cargo.lane_limit == 0] = 0
    site_limit = np.minimum(each.option_limit(), graph.option_capacity[:, None])
    for product in np.flatnonzero(cargo.demand.any(axis=0)):
        alone = replace(
            graph,
            demand=cargo.demand[graph.first_customer :, product],
            option_capacity=site_limit[:, product],
            lane_capacity=lane_limit[:, product],
        )
        router = Router(alone)
        if (flow := router.flows(cost[:, product], site_cost)) is None:
            return None
        flows[:, product], prices[:, product] = (
            flow,
            (router.basis.price - router.basis.price[-2])[: len(prices)],
        )
    return Routed(flows, prices)
