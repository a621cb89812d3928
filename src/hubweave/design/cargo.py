"""Which product can travel on which lane, how much of it, and at what cost. Quantities are room."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.design.instance import Instance
from hubweave.graph.graph import Graph


class Loads(NamedTuple):
    """Each pair of a lane and a product that it can carry, by lane."""

    lane: Ints
    product: Ints
    limit: Floats  # the most that it need ever carry


def product_count(graph: Graph) -> int:
    return len(graph.products.ids) if graph.products else 1


def without_extra_costs(graph: Graph) -> Graph:
    if (products := graph.products) is None:
        return graph
    lanes, options = (
        terms._replace(extra_cost=0 * terms.extra_cost) for terms in (products.lanes, products.options)
    )
    return replace(graph, products=replace(products, lanes=lanes, options=options))


class Cargo:
    """Tables have a column for each product."""

    def __init__(self, instance: Instance) -> None:
        graph, each = instance.graph, instance.graph.by_product
        self.instance, self.graph, self.count = instance, graph, product_count(graph)
        self.demand = np.vstack([np.zeros((graph.first_customer, self.count)), each.demand()])  # by node
        circling = instance.container * len(graph.hub_capacity) if instance.rule == "relaxed" else 0.0
        self.room = np.minimum(graph.option_capacity, instance.site_limit[graph.option_site])  # by option
        self.option_limit = np.minimum(
            np.minimum(each.option_limit(), self.demand.sum(axis=0) + circling), self.room[:, None]
        )
        self.site_limit = np.maximum.reduceat(self.option_limit, graph.first_option[:-1], axis=0)
        self.option_extra = each.products.options.extra_cost[each.option_row]
        self.site_extra = np.minimum.reduceat(self.option_extra, graph.first_option[:-1], axis=0)

    @cached_property
    def lane_limit(self) -> Floats:
        """A lane that cannot bring all that a single-sourced customer needs brings it nothing."""
        graph, instance = self.graph, self.instance
        node = np.vstack([self.site_limit, self.demand[graph.first_customer :]])
        limit = np.minimum(graph.by_product.lane_limit(), instance.lane_limit[:, None])
        np.minimum(limit, np.minimum(node[graph.tail], node[graph.head]), out=limit)
        single = np.flatnonzero(instance.single_sourced)
        limit[single[(limit[single] < self.demand[graph.head[single]] * (1 - 1e-9)).any(axis=1)]] = 0
        return np.asarray(limit)

    @cached_property
    def loads(self) -> Loads:
        lane, product = np.nonzero(self.lane_limit)
        return Loads(lane, product, self.lane_limit[lane, product])

    @cached_property
    def extra_cost(self) -> Floats:
        """By lane: what a product pays on it and at the site that it leaves, above the instance's `unit_cost`."""
        each = self.graph.by_product
        return np.asarray(each.products.lanes.extra_cost[each.lane_row] + self.site_extra[self.graph.tail])
