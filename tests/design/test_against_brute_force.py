"""The whole solver, and each source of bounds alone, against trying everything."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubweave import design_basic, hyperconnect
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.proof.building import basic_tree
from hubweave.design.proof.prices import Prices
from hubweave.network.graph import graph_of
from tests.design.brute_force import cheapest, tiny_networks

counts = st.sampled_from([None, None, 1, 2, 2, 3, 3, 4])
EXAMPLES = 80


def assert_matches(design, cost):
    assert design.status == ("optimal" if cost < math.inf else "infeasible")
    assert (design.cost if design.solved else math.inf) == pytest.approx(cost, rel=1e-7)


@settings(max_examples=EXAMPLES)
@given(tiny_networks(), counts, st.booleans())
def test_basic_and_hyperconnected_designs_are_the_cheapest(network, count, whole):
    whole &= all(customer.demand % 1 == 0 for customer in network.customers)
    options = {"time_limit": 60, "gap": 0, "units": "containers" if whole else "continuous"}
    basic = design_basic(network, count, **options)
    for rule in ("direct", "relaxed") if count else (None,):
        if (cost := cheapest(network, count, rule, whole=whole)) < math.inf:
            assert basic.hub_rule == rule
            break
    assert_matches(basic, cost)
    if basic.solved:
        linked = hyperconnect(network, basic, **options)
        assert_matches(linked, cheapest(network, count, rule, whole=whole, basic=basic))


@settings(max_examples=EXAMPLES)
@given(tiny_networks(), counts, st.sampled_from(["direct", "relaxed"]))
def test_no_added_inequality_or_price_cuts_off_the_best_design(network, count, rule):
    """The tree gets no design from the search here, so an invalid row cannot hide behind one."""
    instance = Instance(graph_of(network), count, count and rule)
    cost, best = cheapest(network, count, instance.rule), Incumbent(instance)
    tree = basic_tree(best, np.ones(len(instance.graph.tail), bool))
    tree.advance(np.inf, 0, np.inf)
    assert best.cost == pytest.approx(cost, rel=1e-7)
    if cost < math.inf:
        prices = Prices(instance)
        prices.advance(60, 1.2 * cost, np.inf)
        assert prices.bound <= cost * (1 + 1e-9)
        assert not (prices.hopeless_hubs(cost * (1 + 1e-6) + 1e-9) & best.layout.hubs).any()
