"""Stock together with the ways of finding designs."""

import pytest

import hubweave
from hubweave.input.generate import random_network
from tests.builders import design_using, network_of


def test_holding_costs_weigh_as_the_same_fixed_and_unit_costs_would():
    plain = random_network(2, 6, 12, seed=3).model_copy(update={"lane_rule": {"unit_cost_per_distance": 1}})

    def changed(hub, customer, **more):
        hubs = [one.model_copy(update=hub(number, one)) for number, one in enumerate(plain.hubs)]
        customers = [one.model_copy(update=customer) for one in plain.customers]
        return hubweave.design_basic(
            plain.model_copy(update={"hubs": hubs, "customers": customers, **more}), gap=0
        )

    stocked = changed(
        lambda n, _: {"days_of_cover" if n % 2 else "stock": 10 * n, "holding_cost": 7},
        {"stock": 3, "holding_cost": 5},
        span=100,
    )
    priced = changed(
        lambda n, hub: (
            {"unit_cost": hub.unit_cost + 0.7 * n} if n % 2 else {"fixed_cost": hub.fixed_cost + 70 * n}
        ),
        {},
    )
    assert (stocked.status, stocked.open_hubs) == ("optimal", priced.open_hubs)
    assert stocked.cost == pytest.approx(priced.cost + 12 * 15)


def test_each_case_holds_its_own_stock():
    hubs = {
        name: {"fixed_cost": cost, "days_of_cover": 10, "holding_cost": 1, "current": cost == 1}
        for name, cost in (("a", 1), ("b", 5))
    }
    network = network_of(
        {"s": None}, hubs, {"c": {"demand": 3650, "days_of_cover": 1}}, "s-a s-b a-c b-c", span=365
    )
    cases = [
        {"name": "slump", "changes": [{"customers": "all", "multiply": {"demand": 0.5}}]},
        {"name": "shut", "changes": [{"hubs": ["a"], "set": {"status": "closed"}}]},
    ]
    results = hubweave.run_campaign(
        hubweave.Campaign(networks=[network], cases=cases, design={"hubs": "optimal"}, runs=10)
    )
    stocks = {design.case: design.stock for design in results.designs if design.variant == "basic"}
    assert stocks == {"base": {"a": 100, "c": 10}, "slump": {"a": 50, "c": 5}, "shut": {"b": 100, "c": 10}}
    assert {row.cost for row in results.regrets if row.case == "slump"} == {51, 55}


def test_rerouting_costs_no_holding():
    hubs = {"a": None, "b": {"unit_cost": 2, "days_of_cover": 5, "holding_cost": 9}}
    network = network_of({"s": None}, hubs, {"c": 10}, "s-a s-b a-c b-c", span=10)
    singles = hubweave.weak_points(network, design_using(network)).singles
    assert [one.extra_cost for one in singles if one.elements[0].label == "a"] == [pytest.approx(20)]
