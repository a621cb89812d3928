"""Weak points with several products, against a plain linear programme."""

from itertools import combinations

import pytest

import hubweave
from hubweave.simulation.products import solver
from tests.products.plain_model import Plain, cheapest, design_for, mixed_network
from tests.products.test_product_runs import corner_shop


def without(*elements):
    return {element.name if element.to else element.id: 0 for element in elements}


@pytest.mark.parametrize(("seed", "shared", "rows"), [(0, True, 999), (1, False, 999), (2, True, 0)])
def test_each_outage_has_the_service_and_the_ranges_of_the_best_splits(seed, shared, rows, monkeypatch):
    monkeypatch.setattr(solver, "MAX_PRODUCT_LIMITS", rows)
    network = mixed_network(seed, shared=shared, plain_lanes=seed == 2)
    found = hubweave.weak_points(network, design_for(network), pairs=2)
    for outage in (*found.singles, *found.pairs):
        slices = [(1, without(*outage.elements))]
        assert outage.service == pytest.approx(Plain(network, slices).service(), abs=1e-8)
        if outage.service == 1 and outage in found.singles and outage.elements[0].kind != "lane":
            assert outage.extra_cost == pytest.approx(
                cheapest(network, slices[0][1])[0] - cheapest(network)[0], abs=1e-4
            )
        for product in "abc" if outage.service < 1 else ():
            own = outage.products.get(product)
            told = (own.service_low, own.service_high) if own else (1, 1)
            assert told == pytest.approx(Plain(network, slices).range_of(product), abs=1e-6)


def test_the_worst_pairs_are_the_worst_of_all():
    network = mixed_network(7, hubs=2, customers=2, lane_cost=1, plain_lanes=True)
    design = design_for(network)
    found = hubweave.weak_points(network, design, pairs=15)
    closed = dict.fromkeys({lane.name for lane in network.lanes} - {lane.name for lane in design.lanes}, 0)
    pairs = combinations([outage.elements[0] for outage in found.singles], 2)
    services = sorted(Plain(network, [(1, closed | without(*pair))]).service() for pair in pairs)
    assert [outage.service for outage in found.pairs] == pytest.approx(services[:15], abs=1e-8)


def test_equal_values_leave_the_split_open():
    network = mixed_network(3, plain_lanes=True)
    alike = network.model_copy(
        update={"products": [{"id": one.id, "size": one.size} for one in network.products]}
    )
    hub = next(
        one for one in hubweave.weak_points(alike, design_for(alike)).singles if one.elements[0].kind == "hub"
    )
    assert all(own.service_low < hub.service < own.service_high for own in hub.products.values())


@pytest.mark.parametrize(("seed", "shared", "delay"), [(60, True, 0), (61, True, 0.3), (62, False, 0.3)])
def test_time_to_survive_is_the_longest_outage_that_loses_nothing(seed, shared, delay):
    network = mixed_network(seed, shared=shared, stock=True)
    design = design_for(network)
    idle = {lane.name for lane in network.lanes} - {lane.name for lane in design.lanes}

    def lost(outage, length, only=None):
        left, early = without(*outage.elements), min(length, delay)
        return Plain(
            network, [(early, left), (length - early, left)], dict.fromkeys(idle, (0,)), True, only
        ).lost()

    def check(outage, time, only=None):
        assert lost(outage, 50 if time is None else time, only) < 1e-5
        assert time is None or lost(outage, time + 1e-3, only) > 1e-5

    singles = hubweave.weak_points(network, design, reroute_delay=delay, pairs=0).singles
    assert any(outage.time_to_survive for outage in singles)
    for outage in singles:
        check(outage, outage.time_to_survive)
        if outage.recovery_time:
            assert outage.unmet_demand == pytest.approx(lost(outage, outage.recovery_time), abs=1e-5)
        if "b" in outage.products:
            check(outage, outage.products["b"].time_to_survive, "b")


def test_one_products_stock_does_not_serve_another():
    hub = hubweave.weak_points(*corner_shop(3, stock=80, span=2)).singles[1]
    assert (hub.service, hub.cut_off, hub.time_to_survive) == (0, ("Fenby",), 0)
    assert {product: own.time_to_survive for product, own in hub.products.items()} == {"fine": 0, "plain": 4}
