"""The cheapest flow of each product on its own: the answer where no shared limit binds, and else a good start."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.instance import Instance
from hubweave.graph.flows import Router


class Routed(NamedTuple):
    """Tables with a column for each product."""

    flows: Floats  # by lane
    multipliers: Floats  # by node: what one more unit would cost on arrival


def scarcity(instance: Instance, cost: Floats) -> Floats | None:
    """By site: a guess at the worth of its shared capacity, from all products as one. None if even that cannot flow."""
    graph, sites = instance.graph, instance.graph.first_customer
    is_shared = graph.site_capacity < instance.site_limits.sum(axis=1) * (1 - 1e-12)
    if not is_shared.any():
        return np.zeros(sites)
    router, weight = Router(graph), (instance.lane_limits > 0) * instance.demands.sum(axis=0)
    mean = (cost * weight).sum(axis=1) / np.maximum(weight.sum(axis=1), 1e-300)
    if router.flows(mean, np.zeros(sites)) is None:
        return None
    basis, first = router.basis, len(graph.tail)
    worth = (basis.price[basis.head] - basis.price[basis.tail])[first : first + sites]
    return np.asarray(np.maximum(np.roll(worth, graph.first_hub), 0) * is_shared)


def separate_flows(instance: Instance, cost: Floats, site_cost: Floats) -> Routed | None:
    """On a graph without sizes, with the whole of every limit for each product. None if one cannot be delivered."""
    graph = instance.graph
    flows, multipliers = np.zeros(cost.shape), np.zeros(instance.demands.shape)
    for product in np.flatnonzero(instance.demands.any(axis=0)).tolist():
        alone = graph.aggregated([product])
        router = Router(
            replace(alone, lane_capacity=np.where(instance.lane_limits[:, product], alone.lane_capacity, 0))
        )
        if (flow := router.flows(cost[:, product], site_cost)) is None:
            return None
        flows[:, product] = flow
        multipliers[:, product] = (router.basis.price - router.basis.price[-2])[: len(multipliers)]
    return Routed(flows, multipliers)
