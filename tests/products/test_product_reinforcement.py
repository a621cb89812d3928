"""Reinforcement with several products."""

import pytest

import hubweave
from hubweave import Disruption, Network
from hubweave.reinforcement import sketch


def two_trades(customers=2, **hub):
    """Mill has dry goods to spare, which hides from one flow of room that only Dairy makes chilled ones."""
    suppliers = [
        {"id": "Mill", "supply": {"dry": 500}},
        {"id": "Dairy", "supply": {"chilled": 40}},
        {"id": "Granary", "supply": {"dry": 500}, "fixed_cost": 10, "unit_cost": 1},
        {"id": "Creamery", "supply": {"chilled": 40}, "fixed_cost": 30, "unit_cost": 1},
    ]
    demand = {"dry": 60 / customers, "chilled": 24 / customers}
    return Network(
        products=[{"id": "dry"}, {"id": "chilled", "value": 5}],
        span=10,
        suppliers=suppliers,
        hubs=[{"id": "Alder", "capacity": 100, "fixed_cost": 100, **hub}],
        customers=[{"id": f"c{number}", "demand": demand} for number in range(customers)],
        lanes=[{"from": one["id"], "to": "Alder", "unit_cost": 1} for one in suppliers]
        + [{"from": "Alder", "to": f"c{number}", "unit_cost": 1} for number in range(customers)],
    )


DAIRY_OUT = Disruption(events=[{"supplier": "Dairy", "recovery_time": 5}], recovery="step")


@pytest.mark.parametrize("customers", [2, 6])
def test_a_second_source_is_opened_for_the_product_that_lacks_one(customers, monkeypatch):
    monkeypatch.setattr(sketch, "MOST_CUSTOMERS", 3)
    network = two_trades(customers)
    parent = hubweave.design_basic(network)
    best = hubweave.reinforce(network, parent, DAIRY_OUT, 0.13, time_limit=1)[-1]
    assert set(best.open_suppliers) - set(parent.open_suppliers) == {"Creamery"}
    assert best.cost == pytest.approx(parent.cost + 30)
    assert hubweave.simulate(network, best, DAIRY_OUT).resilience == 1
    assert sum(step.gain for step in best.steps) == pytest.approx(
        1 - hubweave.simulate(network, parent, DAIRY_OUT).resilience
    )


@pytest.mark.parametrize("units", ["continuous", "containers"])
def test_stock_is_of_the_product_that_is_lost(units):
    network, lost = two_trades(holding_cost=1), Disruption(target="suppliers", product="chilled", loss=1)
    parent = hubweave.design_basic(network, units=units)
    best = hubweave.reinforce(network, parent, lost, 0.03, time_limit=1.5, levers=["stock"], units=units)[-1]
    assert list(best.stock_by_product["Alder"]) == ["chilled"]
    assert best.cost == pytest.approx(parent.cost + best.stock["Alder"])
    assert best.cost <= parent.cost * 1.03 + 1e-9
    before, after = (hubweave.simulate(network, one, lost, 200, units=units) for one in (parent, best))
    assert after.unmet_demand < before.unmet_demand / 2
    assert after.products["dry"].resilience_low == 1


def test_the_least_total_cost_counts_shortages_by_value():
    network, rated = two_trades(), DAIRY_OUT.model_copy(update={"rate": 1})
    parent = hubweave.design_basic(network)
    for price, designs in ((0.4, 0), (0.6, 1)):  # 12 units are lost, worth 60; a second source costs 30
        found = hubweave.reinforce(
            network, parent, rated, objective="total_cost", shortage_cost=price, time_limit=1
        )
        assert len(found) == designs
