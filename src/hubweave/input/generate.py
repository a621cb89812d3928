"""Random networks, for benchmarks and for trying things out."""

import numpy as np

from hubweave.arrays import Floats
from hubweave.errors import Problem, refuse
from hubweave.model.lane_rule import LaneRule
from hubweave.model.network import Customer, Hub, Network, Supplier

WIDTH, HEIGHT = 400.0, 250.0


def random_network(
    suppliers: int,
    hubs: int,
    customers: int,
    seed: int,
    *,
    unit_cost_per_distance: float = 0,
    spare_supply: float = 0,
    name: str | None = None,
) -> Network:
    """Suppliers in the west, customers in the east and hubs between them, with whole quantities.

    Every lane is allowed and its fixed cost is its length; the hubs together can carry demand, so the network
    is feasible. About √hubs of them are needed. `spare_supply` is the share by which supply exceeds demand.
    """
    counts = {"suppliers": suppliers, "hubs": hubs, "customers": customers}
    refuse(Problem(key, f"{n} is too few", "Ask for one or more.") for key, n in counts.items() if n < 1)
    random = np.random.default_rng(seed)

    def places(count: int, west: float, east: float) -> list[dict[str, float]]:
        points = random.uniform((west * WIDTH, 0), (east * WIDTH, HEIGHT), (count, 2)).round(1)
        return [{"x": x, "y": y} for x, y in points.tolist()]

    demand = random.integers(20, 101, customers)
    total = int(demand.sum())
    supply = _shares(round(total * (1 + spare_supply)), random.uniform(1, 2, suppliers))
    capacity = random.uniform(0.7, 1.3, hubs) * total / np.sqrt(hubs)
    capacity = np.ceil(capacity * max(1.0, 1.2 * total / capacity.sum()))
    fixed_cost = (random.uniform(15, 30, hubs) * np.sqrt(capacity)).round()
    return Network(
        name=name or f"random-{suppliers}x{hubs}x{customers}-{seed}",
        suppliers=tuple(
            Supplier.model_validate({"id": f"s{index + 1}", "supply": supply[index], **place})
            for index, place in enumerate(places(suppliers, 0, 0.25))
        ),
        hubs=tuple(
            Hub.model_validate(
                {"id": f"h{index + 1}", "capacity": capacity[index], "fixed_cost": fixed_cost[index], **place}
                | {"unit_cost": 0.5}
            )
            for index, place in enumerate(places(hubs, 0.2, 0.8))
        ),
        customers=tuple(
            Customer.model_validate({"id": f"c{index + 1}", "demand": float(demand[index]), **place})
            for index, place in enumerate(places(customers, 0.65, 1))
        ),
        lane_rule=LaneRule(fixed_cost_per_distance=1, unit_cost_per_distance=unit_cost_per_distance),
    )


def _shares(total: int, weights: Floats) -> Floats:
    """Whole numbers in about these proportions that add up to the total."""
    return np.diff(np.round(np.cumsum(np.append(0, weights)) * total / weights.sum()))
