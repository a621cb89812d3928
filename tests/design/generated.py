"""Networks as planners have them, small enough for HiGHS to prove."""

import numpy as np

from hubweave import Network
from hubweave.design import exact
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.graph.building import graph_of

KINDS = {
    "plain": {},
    "plants": {"plants": True},
    "sizes": {"sizes": True},
    "direct": {"rule": {"direct": {"unit_cost_per_distance": 1.6}}},
    "cheap transfers": {"rule": {"transfer": {"unit_cost_per_distance": 0.2}}},
    "short lanes": {"rule": {"max_distance": 55}},
    "bands": {"rule": {"outbound": {"bands": [{"up_to": 25, "unit_cost": 2}, {"unit_cost": 30}]}}},
    "paid inbound": {"rule": {"inbound": {"fixed_cost_per_distance": 8}}},
    "service level": {"levels": [{"within": 28, "share": 0.75}]},
    "single source": {"single": True},
}


def planned(seed, hubs=7, customers=20, *, rule=None, plants=False, sizes=False, single=False, levels=()):
    rng = np.random.default_rng(seed)
    demand = rng.integers(1, 30, customers)
    total = float(demand.sum())

    def at(name, **figures):
        return {"id": name, "x": rng.uniform(0, 100), "y": rng.uniform(0, 100), **figures}

    def hub(name):
        capacity, fixed_cost = round(total * rng.uniform(0.25, 0.7)), total * rng.uniform(2, 6)
        small = {"name": "small", "capacity": capacity // 2, "fixed_cost": 0.5 * fixed_cost, "unit_cost": 3}
        return at(name, capacity=capacity, fixed_cost=fixed_cost, sizes=[small, {"name": "large"}] * sizes)

    return Network(
        suppliers=[
            at(f"s{i}", supply=round(total * 0.55), fixed_cost=plants * total * rng.uniform(1, 6))
            for i in range(3)
        ],
        hubs=[hub(f"h{i}") for i in range(hubs)],
        customers=[at(f"c{i}", demand=int(amount), single_source=single) for i, amount in enumerate(demand)],
        lane_rule={"unit_cost_per_distance": 1} | (rule or {}),
        service_levels=levels,
    )


def by_highs(instance):
    best = Incumbent(instance)
    exact.solve(best, 0)
    return best


def least_cost(network, count=None, rule=None):
    return by_highs(Instance(graph_of(network), count, rule)).cost
