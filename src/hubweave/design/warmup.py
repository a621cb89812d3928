"""Compiles the solver's loops, or loads them from the cache, so that no time limit is spent on it."""

from dataclasses import replace
from functools import cache

import numpy as np

from hubweave.design.annealing.annealer import Annealer
from hubweave.design.cargo import Cargo
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location.branching import rounded
from hubweave.design.location.finishing import PACKING_EFFORT, Finisher
from hubweave.design.location.levels import Levels
from hubweave.design.location.merging import Customers, merge
from hubweave.design.location.prices import Prices
from hubweave.design.location.problem import last_lanes_of
from hubweave.design.location.search import Search
from hubweave.design.product_flows.tolls import shared_tolls
from hubweave.design.products.prices import ProductPrices
from hubweave.design.tree.building import basic_tree
from hubweave.graph.building import graph_of
from hubweave.input.generate import random_network
from hubweave.model.network import Network


@cache
def warm_up() -> None:
    instance = Instance(graph_of(random_network(1, 2, 2, seed=0)))
    best, lanes = Incumbent(instance), np.ones(len(instance.graph.tail), dtype=np.bool_)
    basic_tree(best, lanes).advance(np.inf, 0.0, np.inf)
    assert best.layout is not None
    Annealer(instance).improve(best.layout.flow, 1e-5, 1.0, np.inf)
    _warm_location(instance)


def warm_up_for(network: Network) -> None:
    warm_up()
    if len(network.products) > 1:
        warm_up_products()


@cache
def warm_up_products() -> None:
    """Apart from the rest, since most networks do without."""
    network = Network.model_validate(
        {
            "products": [{"id": "a"}, {"id": "b"}],
            "suppliers": [{"id": "s"}],
            "customers": [{"id": "c", "demand": {"a": 1, "b": 1}}],
            "lanes": [{"from": "s", "to": "c"}],
        }
    )
    cargo = Cargo(Instance(graph_of(network)))
    shared_tolls(cargo, cargo.extra_cost, np.inf)
    prices = ProductPrices(cargo)
    prices.advance(prices.start(prices.first()), 1, 1.0, np.inf)


def _warm_location(instance: Instance) -> None:
    graph, levels = instance.graph, Levels(instance)
    prices, search = Prices(levels.fine), Search(levels.fine, np.inf)
    ascent = prices.start(prices.first())
    prices.advance(ascent, 1, 1.0, np.inf)
    search.descend(rounded(prices, ascent))
    merge(Customers.of(graph), lambda: [last_lanes_of(levels.fine)], graph.first_customer, 1)
    for single in (True, False):
        sourced = replace(
            graph,
            single_source=np.full(len(graph.demand), single),
            option_capacity=graph.option_capacity + graph.total_demand,
        )
        Finisher(Incumbent(Instance(sourced))).finish(levels.fine.usable, np.zeros(0), effort=PACKING_EFFORT)
