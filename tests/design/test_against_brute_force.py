"""The whole solver, and each source of bounds alone, against trying everything."""

import math
import random
from functools import cache, wraps

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubweave import design_basic, hyperconnect
from hubweave.design.annealing.lagrangian import Multipliers
from hubweave.design.formulation import forest
from hubweave.design.formulation import model as formulation
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree
from hubweave.graph.building import graph_of
from tests.design.brute_force import (
    FEATURES,
    cheapest,
    parted_network,
    planner_network,
    tiny_network,
    tiny_networks,
)

COUNTS = [None, None, 1, 2, 2, 3, 3, 4]
EXAMPLES = 80
ADDED = [
    *(formulation.lane_needs_site, formulation.hub_needs_lanes, formulation.has_direct_lane),
    *(formulation.enough_capacity, forest.branch_needs_lane, forest.one_parent, forest.few_roots),
    *(forest.roots_of_parts, forest.hub_in_one_part, forest.lanes_within_parts),
]


def assert_matches(design, cost):
    assert design.status == ("optimal" if cost < math.inf else "infeasible")
    assert (design.cost if design.solved else math.inf) == pytest.approx(cost, rel=1e-7)


def assert_cheapest(network, count, whole, hub_rule="paper"):
    whole &= all(customer.demand % 1 == 0 for customer in network.customers)
    options = {"time_limit": 60, "gap": 0, "units": "containers" if whole else "continuous"}
    basic, free = design_basic(network, count, hub_rule=hub_rule, **options), design_basic(network, **options)
    is_ruled = hub_rule == "paper" and count and free.solved and count > free.hub_count
    for rule in ("direct", "relaxed") if is_ruled else (None,):
        if (cost := cheapest(network, count, rule, whole=whole)) < math.inf:
            assert basic.hub_rule == rule
            break
    assert_matches(basic, cost)
    if is_ruled:
        binds = cheapest(network, count, whole=whole) < cost * (1 - 1e-7)
        assert (basic.cost_without_hub_rule is not None) == binds
    if basic.solved:
        assert basic.unavoidable_cost <= free.cost * (1 + 1e-9)
        linked = hyperconnect(network, basic, **options)
        assert_matches(linked, cheapest(network, count, rule, whole=whole, basic=basic))


@settings(max_examples=EXAMPLES)
@given(tiny_networks(), st.sampled_from(COUNTS), st.booleans(), st.sampled_from(["paper", "paper", "none"]))
def test_basic_and_hyperconnected_designs_are_the_cheapest(network, count, whole, hub_rule):
    assert_cheapest(network, count, whole, hub_rule)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature_alone_gives_the_cheapest_design(feature):
    for seed in range(6):
        assert_cheapest(planner_network(seed, [feature]), [None, None, 2][seed % 3], seed % 2 == 1)


@settings(max_examples=EXAMPLES // 2)
@given(st.integers(0, 10**6), st.sampled_from([None, None, 1, 2, 3]), st.booleans())
def test_mixtures_of_features_give_the_cheapest_design(seed, count, whole):
    rng = random.Random(seed)
    features = [feature for feature in FEATURES if rng.random() < (0.15 if feature == "no hubs" else 0.6)]
    assert_cheapest(planner_network(seed, features), count, whole)


def found_by_the_tree_alone(instance):
    """It gets no design from the search, so an invalid row cannot hide behind one."""
    best = Incumbent(instance)
    basic_tree(best, np.ones(len(instance.graph.tail), bool)).advance(np.inf, 0, np.inf)
    return best


@cache
def solved_cases():
    """Instances with their least costs, drawn once for all the tests below."""
    cases, rng = [], random.Random(1)
    for seed in range(EXAMPLES):
        for network in (tiny_network(seed), parted_network(seed)):
            count, rule = rng.choice(COUNTS), rng.choice(["direct", "relaxed", "direct", None])
            instance = Instance(graph_of(network), count, count and rule)
            cases.append((instance, cheapest(network, count, instance.rule)))
    return cases


def test_no_added_inequality_or_price_cuts_off_the_best_design():
    for instance, cost in solved_cases():
        best = found_by_the_tree_alone(instance)
        assert best.cost == pytest.approx(cost, rel=1e-7)
        if cost < math.inf:
            multipliers = Multipliers(instance)
            multipliers.advance(60, 1.2 * cost, np.inf)
            assert multipliers.bound <= cost * (1 + 1e-9)
            assert not (
                multipliers.hopeless_hubs(cost * (1 + 1e-6) + 1e-9)
                & best.solution.options[instance.graph.hubs]
            ).any()


@pytest.mark.parametrize("family", ADDED, ids=lambda family: family.__name__)
def test_those_cases_would_expose_each_inequality_if_it_were_too_tight(family, monkeypatch):
    @wraps(family)
    def tightened(model):
        for low, body, high in family(model):
            yield (
                (None, body, high - 0.25)
                if low is None
                else (low + 0.25, body, None if high is None else high + 0.25)
            )

    monkeypatch.setattr(f"{family.__module__}.{family.__name__}", tightened)
    assert any(
        found_by_the_tree_alone(instance).cost > cost * (1 + 1e-7) for instance, cost in solved_cases()
    )
