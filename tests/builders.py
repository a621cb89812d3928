"""Small networks and designs, written in a line."""

import numpy as np
from hypothesis import strategies as st

from hubweave import Customer, Hub, Lane, Network, Supplier
from hubweave.graph.building import graph_of
from hubweave.graph.flows import route
from hubweave.graph.solution import Solution, to_design


def network_of(supply, capacity, demand, lanes, **fields):
    """Nodes as {id: quantity or fields}; lanes as "a-b c-d-mode", or as {"a-b": fields}."""

    def nodes(kind, quantity, given):
        return [kind(id=key, **(v if isinstance(v, dict) else {quantity: v})) for key, v in given.items()]

    listed = dict.fromkeys(lanes.split(), {}) if isinstance(lanes, str) else lanes  # noqa: RUF024
    return Network(
        suppliers=nodes(Supplier, "supply", supply),
        hubs=nodes(Hub, "capacity", capacity),
        customers=nodes(Customer, "demand", demand),
        lanes=[
            Lane(**dict(zip(("origin", "destination", "mode"), key.split("-"), strict=False)), **v)
            for key, v in listed.items()
        ],
        **fields,
    )


def design_using(network, lanes=None):
    """The design with these lanes (flags; all of them by default) and every site, whether or not it meets demand."""
    graph = graph_of(network)
    sites = graph.best_options(graph.option_capacity)
    lanes = np.ones(len(graph.tail), bool) if lanes is None else lanes
    solution = route(graph, sites, lanes) or Solution(sites, lanes, np.zeros((len(lanes), 1)))
    return to_design(graph, solution, id="given", network=network.name, variant="basic", status="feasible")


@st.composite
def tangled_networks(draw):
    return tangled_network(draw(st.integers(0, 10**6)), draw(st.sampled_from([False, False, False, True])))


def tangled_network(seed, sources=False):
    """Random lanes with cycles, mixed limits and all the optional columns. Demand is not always met."""
    rng = np.random.default_rng(seed)
    sizes = 0 if sources else rng.integers(1, 4), rng.integers(1, 6), rng.integers(1, 6)
    suppliers, hubs, customers = (
        [f"{kind}{i}" for i in range(n)] for kind, n in zip("shc", sizes, strict=True)
    )

    def place():
        return {"x": rng.uniform(0, 10), "y": rng.uniform(0, 10)}

    def history():
        return {"failure_probability": rng.uniform(), "recovery_time": rng.choice([None, rng.uniform(0, 9)])}

    def limit(high):
        return rng.choice([None, 0, rng.uniform(1, high), rng.uniform(1, high)], p=[0.4, 0.04, 0.28, 0.28])

    pairs = [(a, b) for a in suppliers for b in hubs] + [
        (a, b) for a in hubs for b in hubs + customers if a != b
    ]
    chosen = [pair for pair in pairs if rng.uniform() < 0.6] or pairs
    return network_of(
        {key: {"supply": rng.uniform(10, 150), **place(), **history()} for key in suppliers},
        {key: {"capacity": limit(150), **place(), **history()} for key in hubs},
        {key: {"demand": int(rng.integers(1, 40)), **place()} for key in customers},
        {f"{a}-{b}": {"capacity": limit(80), **history()} for a, b in chosen},
        hubs_are_sources=sources,
    )
