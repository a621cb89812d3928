"""Many customers behind a few hubs, whose demand for each product the simplex moves as one."""

from dataclasses import replace

import numpy as np
import pytest

import hubweave
from hubweave import Horizon, Network
from hubweave.design.routing import route_freely
from hubweave.graph.building import graph_of
from hubweave.graph.solution import to_design
from hubweave.simulation.products import programme, routes, simplex
from tests.products.test_product_runs import KINDS, assert_alike, batch_of


def crowded(seed, hubs=3, customers=70, products=3, stock=0):
    """A network and a design. Demands differ a thousandfold; some last lanes are limited, or carry only some goods."""
    rng, ids = np.random.default_rng(seed), [chr(ord("a") + number) for number in range(products)]
    demand = rng.lognormal(0, 1.5, (customers, 1)) * rng.lognormal(0, 1, (customers, products))
    demand[1:, 1:] *= rng.uniform(size=(customers - 1, products - 1)) < 0.8
    totals, sites = demand.sum(axis=0), [f"h{number}" for number in range(hubs)]

    def each(amounts):
        return {one: amount for one, amount in zip(ids, amounts.tolist(), strict=True) if amount}

    def node(name, held, **more):
        stocked = {"stock": each(0.4 * held)} if rng.uniform() < stock else {}
        return {"id": name, "x": rng.uniform(0, 10), "y": rng.uniform(0, 10), **stocked, **more}

    def last_lanes(number):
        for place, hub in enumerate(sites):
            lane = {"from": hub, "to": f"c{number}", "unit_cost": rng.uniform(1, 9)}
            if place == number % hubs:
                yield lane
            elif rng.uniform() < 0.8:
                yield lane | ({"capacity": demand[number].sum() * 0.8} if number % 16 == 1 else {})
            if not place and rng.uniform() < 0.3:
                yield lane | {"mode": "van", "unit_cost": {"a": 2}}

    network = Network(
        products=[{"id": one, "value": rng.uniform(1, 5)} for one in ids],
        span=1,
        suppliers=[
            node(name, 0 * totals, supply=each(totals * rng.uniform(0.4, 0.7, products))) for name in "stu"
        ],
        hubs=[
            node(hub, totals / hubs, capacity=totals.sum() / hubs * rng.uniform(1.1, 1.4)) for hub in sites
        ],
        customers=[
            node(f"c{number}", own * (number % 16 == 2), demand=each(own))
            for number, own in enumerate(demand)
        ],
        lanes=[
            *(
                {"from": a, "to": b, "unit_cost": rng.uniform(1, 9)}
                for a in [*"stu", *sites]
                for b in sites
                if a != b
            ),
            *(lane for number in range(customers) for lane in last_lanes(number)),
        ],
    )
    graph = graph_of(network)
    solution = route_freely(graph, np.ones(graph.first_customer, bool), np.ones(len(graph.tail), bool))
    solution = replace(solution, lanes=solution.flow > 0)
    return network, to_design(
        graph, solution, id="d", network=network.name, variant="basic", status="feasible"
    )


def by_aggregate(monkeypatch, work):
    """The result, for which the simplex must form an aggregate and settle every question without HiGHS."""
    formed = []

    def noted(*given):
        formed.append(routes.aggregate_for(*given))
        return formed[-1]

    with monkeypatch.context() as patch:
        patch.setattr(simplex, "aggregate_for", noted)
        patch.delattr(programme, "Programme")
        result = work()
    assert any(len(aggregate.members) and len(aggregate.singles) for aggregate in formed)
    return result


@pytest.mark.parametrize("stock", [0, 0.7])
@pytest.mark.parametrize(("seed", "recovery"), list(enumerate(["linear", "step", "exponential"])))
def test_a_crowd_gets_what_highs_gives_it(seed, recovery, stock, monkeypatch):
    kind = [KINDS[2], KINDS[4], KINDS[5]][seed] | {"recovery": recovery}
    given = *crowded(seed, stock=stock), kind, 3
    settings = {"reroute_delay": seed % 2, "horizon": Horizon(periods=3)}
    found = by_aggregate(monkeypatch, lambda: batch_of(*given, **settings))
    assert found.unmet_demand.any()
    assert_alike(found, batch_of(*given, **settings, engine="lp"), 1e-5 if stock else 1e-7)


def test_weak_points_are_the_same_one_customer_at_a_time(monkeypatch):
    network, design = crowded(3, hubs=5, products=2)
    found = by_aggregate(monkeypatch, lambda: hubweave.weak_points(network, design))
    monkeypatch.setattr(routes, "CUSTOMERS_PER_FEED", 1_000)
    singly = hubweave.weak_points(network, design)
    for one, other in zip(found.singles + found.pairs, singly.singles + singly.pairs, strict=True):
        assert (one.elements, one.cut_off) == (other.elements, other.cut_off)
        assert one.service == pytest.approx(other.service, abs=1e-9)
