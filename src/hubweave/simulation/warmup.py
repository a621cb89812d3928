"""Compiles the sampling and evaluation loops, or loads them from the cache, by running them once."""

from dataclasses import replace

import numpy as np

from hubweave.graph.building import graph_of
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.model.network import Customer, Hub, Network, Supplier
from hubweave.model.products import Product
from hubweave.simulation.sampling.keys import lane_keys
from hubweave.simulation.trial import Trial


def smallest_network() -> tuple[Graph, Layout]:
    network = Network(
        suppliers=(Supplier(id="s", x=0, y=0, supply=1),),
        hubs=(Hub(id="h", x=1, y=0),),
        customers=(Customer(id="c", x=2, y=0, demand=1),),
    )
    return graph_of(network), Layout(np.ones(2, np.bool_), np.ones(2, np.bool_), np.ones(2))


def _trial(disruption: Disruption) -> Trial:
    return Trial(*smallest_network(), disruption, Simulation())


def warm_up_sampling() -> None:
    for disruption in (Disruption(target="hubs"), Disruption(target="hubs", probability=0.1)):
        trial = _trial(disruption)
        trial.sampler.sample(0, 1)
    lane_keys(trial.elements.graph, *np.zeros((3, 1), dtype=np.int64))


def warm_up_evaluation() -> None:
    """Also of what only large designs, stock, the `lp` engine and weak points use."""
    from hubweave.simulation.exchange import Exchange
    from hubweave.simulation.outages import Outages

    warm_up_sampling()
    trial = _trial(Disruption(target="hubs"))
    trial.evaluator.warm_up(trial.sampler.sample(0, 1))
    graph, layout = smallest_network()
    Outages(graph, layout, layout.lanes, kept_apart=2)
    Exchange(graph)
    stocked = Trial(graph, replace(layout, added_stock=np.ones(3)), Disruption(target="hubs"), Simulation())
    stocked.evaluator.evaluate(stocked.sampler.sample(0, 2))


def warm_up_products() -> None:
    """Apart from the rest, so that only those who have several products wait for it."""
    both = {"a": 1.0, "b": 1.0}
    network = Network(
        products=tuple(Product(id=product) for product in both),
        suppliers=(Supplier(id="s", x=0, y=0, supply=2),),
        hubs=(Hub(id="h", x=1, y=0, stock=both),),
        customers=(Customer(id="c", x=2, y=0, demand=both),),
        span=1,
    )
    layout = Layout(np.ones(2, np.bool_), np.ones(2, np.bool_), np.full(2, 2.0), flows=np.ones((2, 2)))
    for engine in ("flow", "lp"):
        trial = Trial(graph_of(network), layout, Disruption(target="hubs"), Simulation(engine=engine))
        trial.evaluator.evaluate(trial.sampler.sample(0, 2))
