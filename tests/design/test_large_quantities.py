"""Very many whole containers cost what the same network does in larger units that can be split."""

import math
import random
from pathlib import Path

import pytest

from hubweave import Network, design_basic, read_network
from hubweave.design.products import solver
from tests.design import brute_force, product_oracle


def test_trillions_of_containers_of_two_products():
    network = read_network(Path(__file__).with_name("samples") / "large-containers.json")
    design = design_basic(network, time_limit=200, units="containers")
    assert (design.status, design.cost) == ("optimal", pytest.approx(39_354.6, abs=0.05))


def in_smaller_units(data, factor, key=None):
    if isinstance(data, dict):
        by_product = key in ("demand", "supply", "capacity", "unit_cost")
        return {own: in_smaller_units(item, factor, key if by_product else own) for own, item in data.items()}
    if isinstance(data, tuple | list):
        return [in_smaller_units(item, factor) for item in data]
    power = {"demand": 1, "supply": 1, "capacity": 1, "unit_cost": -1}.get(key)
    return data * float(factor) ** power if power and data else data


@pytest.mark.parametrize("seed", [*range(14), 32])
def test_designs_are_the_cheapest_at_any_number_of_containers(seed, monkeypatch):
    rng = random.Random(seed)
    features = ["service level", *(one for one in brute_force.FEATURES[:5] if rng.random() < 0.5)]
    if seed % 3:
        monkeypatch.setattr(solver, "SMALL_MODEL", seed % 2 * solver.SMALL_MODEL)
        network = product_oracle.product_network(seed, features, whole=True)
    else:
        network = brute_force.planner_network(seed, features)
    least = (product_oracle if seed % 3 else brute_force).cheapest(network)
    factor = 10 ** rng.randint(7, 13) + 1  # odd, so that a service level splits a container
    large = Network(**in_smaller_units(network.model_dump(exclude_defaults=True), factor))
    design = design_basic(large, time_limit=200, gap=1e-6, units="containers")
    assert design.status == ("optimal" if least < math.inf else "infeasible")
    assert (design.cost or math.inf) == pytest.approx(least, rel=2e-6)
