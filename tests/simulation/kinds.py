"""Disruptions of every kind, and networks with lanes to spare."""

import numpy as np

from hubweave.graph.building import graph_of
from hubweave.graph.flows import route
from hubweave.graph.solution import Solution, to_design
from tests.builders import network_of

EVERYTHING = ["suppliers", "hubs", "lanes"]
KINDS = [
    {"target": "hubs"},
    {"target": "suppliers"},
    {"target": "lanes"},
    {"target": "customers"},
    {"target": "lanes", "loss": {"uniform": {}}},
    {"target": EVERYTHING, "count": [1, 2]},
    {"target": [*EVERYTHING, "customers"], "probability": 0.2, "loss": {"beta": {"alpha": 2, "beta": 2}}},
    {"target": EVERYTHING, "probability": "network"},
    {"region": {"radius": 2}},
    {"target": "hubs", "count": 1, "loss": 1},
    {"target": ["hubs", "lanes"], "count": [0, 0, 0, 0, 2]},
    {"target": EVERYTHING, "probability": 0.001},
    {"region": {"radius": 0.1}},
]


def planners_network(
    seed, hubs=3, customers=5, *, spare=1.3, reach=1.0, limited=0.0, lane_cost=0, degrees=False
):
    """Two suppliers, and lanes with rates. `reach` is the share of last lanes that exist, `limited` with a capacity."""
    rng = np.random.default_rng(seed)
    demand = {f"c{i}": int(rng.integers(1, 40)) for i in range(customers)}
    total, sites = sum(demand.values()), [f"h{i}" for i in range(hubs)]

    def place():
        return dict(
            zip(("lon", "lat") if degrees else "xy", rng.uniform(0, 60 if degrees else 10, 2), strict=True)
        )

    def history():
        return {
            "failure_probability": rng.choice([None, rng.uniform(0, 0.6)]),
            "unit_cost": rng.uniform(1, 9),
        }

    lanes = {f"{a}-{b}": history() for a in ["s", "t", *sites] for b in sites if a != b}
    for number, customer in enumerate(demand):
        for hub in sites:
            if hub == sites[number % hubs]:
                lanes[f"{hub}-{customer}"] = history()
            elif rng.uniform() < reach:
                lanes[f"{hub}-{customer}"] = history() | {"capacity": 15 if rng.uniform() < limited else None}
    return network_of(
        {key: {"supply": 0.7 * total, **place(), **history()} for key in "st"},
        {
            key: {"capacity": spare * total / hubs * rng.uniform(1, 1.3), **place(), **history()}
            for key in sites
        },
        {key: {"demand": amount, **place()} for key, amount in demand.items()},
        {key: fields | {"fixed_cost": lane_cost} for key, fields in lanes.items()},
    )


def cheapest_flows(network):
    """The design with every site, and only those lanes that the cheapest flows use."""
    graph = graph_of(network)
    found = route(graph, np.ones(graph.first_customer, bool), np.ones(len(graph.tail), bool))
    solution = Solution(found.options, found.flow > 0, found.flows)
    return to_design(graph, solution, id="given", network=network.name, variant="basic", status="feasible")


def served(trial, scenarios):
    """Service and total demand, in each run at each time point."""
    return trial.engine.histories(scenarios).service, trial.engine.demands(scenarios)
