"""Designs for several products cost what trying every choice gives, by each of the methods."""

import math
import random
from functools import cache

import pytest

from hubweave import design_basic, hyperconnect
from hubweave.design import routing
from hubweave.design.product_flows import joint
from hubweave.design.products import solver
from tests.design.brute_force import FEATURES
from tests.design.product_oracle import cheapest, inland_network, product_network, tight_network

SEEDS = range(24)


@cache
def case(seed):
    """Each feature alone, then mixtures."""
    rng = random.Random(seed)
    mixture = [feature for feature in FEATURES if rng.random() < (0.15 if feature == "no hubs" else 0.55)]
    whole, count = seed % 4 == 3, rng.choice([None, None, 1, 2])
    network = product_network(seed, FEATURES[seed : seed + 1] or mixture, whole=whole)
    return network, count if network.hubs else None, whole


@cache
def least(seed, count, rule):
    network, _, whole = case(seed)
    return cheapest(network, count, rule, whole=whole)


def assert_costs(design, cost):
    assert design.status == ("optimal" if cost < math.inf else "infeasible")
    assert (design.cost if design.solved else math.inf) == pytest.approx(cost, rel=1e-7)


@pytest.mark.parametrize("method", ["formulation", "prices"])
@pytest.mark.parametrize("seed", SEEDS)
def test_basic_and_hyperconnected_designs_are_the_cheapest(seed, method, monkeypatch):
    if method == "prices":
        monkeypatch.setattr(solver, "SMALL_MODEL", 0)
        monkeypatch.setattr(joint, "FEW_COLUMNS", 0)
    network, count, whole = case(seed)
    options = {"time_limit": 60, "gap": 0, "units": "containers" if whole else "continuous"}
    basic = design_basic(network, count, **options)
    free = design_basic(network, **options) if count else basic
    rule = "direct" if count and free.solved and count > free.hub_count else None
    if basic.hub_rule == "relaxed":
        assert least(seed, count, "direct") == math.inf
        rule = "relaxed"
    assert_costs(basic, least(seed, count, rule))
    if basic.solved and method == "formulation":
        assert basic.unavoidable_cost <= free.cost * (1 + 1e-9)
        linked = cheapest(network, count, rule, whole=whole, basic=basic)
        assert_costs(hyperconnect(network, basic, **options), linked)


@pytest.mark.parametrize("seed", range(8))
def test_rules_16_and_17_hold_at_the_least_cost(seed):
    network, count, whole = inland_network(seed), 3 + seed % 2, seed % 4 > 1
    design = design_basic(network, count, gap=0, units="containers" if whole else "continuous")
    assert design.hub_rule == "relaxed"
    assert_costs(design, cheapest(network, count, "relaxed", whole=whole))


@pytest.mark.parametrize("seed", range(12))
def test_flows_keep_every_limit_at_the_least_cost(seed, monkeypatch):
    monkeypatch.setattr(solver, "SMALL_MODEL", 0)
    monkeypatch.setattr(joint, "FEW_COLUMNS", seed % 2 * joint.FEW_COLUMNS)
    monkeypatch.setattr(routing, "MANY_DEMANDS", seed % 3 * routing.MANY_DEMANDS)
    network = tight_network(seed)
    assert_costs(design_basic(network, gap=0), cheapest(network))


def test_most_of_those_cases_have_a_design():
    assert sum(least(seed, None, None) < math.inf for seed in SEEDS[:14]) >= 7
