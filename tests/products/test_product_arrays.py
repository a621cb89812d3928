"""Maps by product and emissions, as a graph holds them."""

from dataclasses import fields

import numpy as np
import pytest

from hubweave import InputError, Network, design_basic
from hubweave.graph import lanes as lane_module
from hubweave.graph.building import graph_of
from hubweave.graph.solution import Solution, graph_and_solution, to_design, to_solution
from hubweave.input.checks.network import check_network

TWO = {
    "products": [{"id": "dry", "value": 3}, {"id": "chilled", "size": 2}],
    "carbon_price": 10,
    "span": 10,
    "suppliers": [{"id": "Mill", "supply": {"dry": 50, "chilled": 30}, "unit_cost": {"chilled": 8}}],
    "hubs": [{"id": "Alder", "capacity": 70, "emissions": 0.5, "stock": {"chilled": 4}}],
    "customers": [{"id": "Fenby", "demand": {"dry": 40, "chilled": 10}}],
    "lanes": [
        {"from": "Mill", "to": "Alder", "unit_cost": 1, "emissions": {"dry": 1, "chilled": 6}},
        {"from": "Mill", "to": "Fenby", "unit_cost": {"dry": 9}},
        {"from": "Alder", "to": "Fenby", "unit_cost": {"dry": 2, "chilled": 6}},
    ],
}


def test_the_plain_arrays_relax_those_by_product():
    graph = graph_of(Network.model_validate(TWO))
    assert graph.products.ids == ("chilled", "dry")
    assert graph.products.value.tolist() == [1, 3]
    assert (graph.demand.tolist(), graph.demands.tolist()) == ([60], [[20, 40]])
    assert graph.option_capacity.tolist() == [110, 70]
    assert graph.option_limits().tolist() == [[60, 50], [np.inf, np.inf]]
    assert graph.lane_limits().tolist() == [[np.inf, np.inf], [0, np.inf], [np.inf, np.inf]]
    assert graph.lane_unit_cost.tolist() == [11, 9, 2]
    assert graph.lane_unit_costs().tolist() == [[31, 11], [9, 9], [3, 2]]
    part = graph.within(np.array([True, False, True]))
    assert part.lane_limits().tolist() == [[0, np.inf]]
    assert part.demands.tolist() == [[20, 40]]


def test_a_layout_is_costed_by_product_and_comes_back_from_its_design():
    graph, flows = graph_of(Network.model_validate(TWO)), np.array([[20.0, 30], [0, 10], [20, 30]])
    solution = Solution(np.ones(2, bool), np.ones(3, bool), flows)
    design = to_design(graph, solution, id="d", network="n", variant="basic", status="feasible")
    assert design.lanes[0].flows == {"chilled": 10, "dry": 30}
    assert dict(design.emission_parts) == {"production": 0, "handling": 25, "transport": 30 + 60}
    parts = design.cost_parts
    assert (parts.supplier_unit_cost, parts.lane_transport_cost) == (80, 50 + 90 + 60 + 60)
    assert (parts.hub_handling_cost, parts.carbon_cost) == (0, 1150)
    assert (design.stock, design.stock_by_product) == ({"Alder": 8}, {"Alder": {"chilled": 4}})
    assert np.array_equal(to_solution(graph, design).flows, flows)


def test_one_product_has_the_arrays_of_none():
    def network(figure):
        return Network(
            suppliers=[{"id": "S", "supply": figure(9.1), "unit_cost": figure(0.3)}],
            customers=[{"id": "C", "demand": figure(7.7)}],
            lanes=[{"from": "S", "to": "C", "unit_cost": figure(0.7), "capacity": figure(8.3)}],
        )

    plain, named = graph_of(network(float)), graph_of(network(lambda number: {"dry": number}))
    for field in fields(plain):
        if field.name != "products":
            np.testing.assert_equal(getattr(named, field.name), getattr(plain, field.name))


@pytest.mark.parametrize("most_held", [0, 1_000])
def test_a_carbon_price_moves_goods_to_the_cleaner_way(monkeypatch, most_held):
    monkeypatch.setattr(lane_module, "MOST_PAIRS_HELD", most_held)
    network = Network(
        hubs_are_sources=True,
        hubs=[{"id": "Near", "x": 1, "y": 0, "unit_cost": 20}, {"id": "Far", "x": 10, "y": 0}],
        customers=[{"id": "C", "x": 0, "y": 0, "demand": 5}],
        lane_rule={"unit_cost_per_distance": 1, "emissions_per_distance": 0.5},
    )
    free, priced = design_basic(network), design_basic(dear := network.model_copy(update={"carbon_price": 4}))
    assert (free.cost, free.emissions, free.cost_parts.carbon_cost) == pytest.approx((50, 25, 0))
    assert (priced.cost, priced.emissions, priced.cost_parts.carbon_cost) == pytest.approx((115, 2.5, 10))
    assert graph_and_solution(dear, priced)[0].lane_emissions.max() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"customers": [{"id": "Fenby", "demand": {"chiled": 1}}]}, "'chiled' is no product.*chilled"),
        ({"customers": [{"id": "Fenby", "demand": 5}]}, "`demand` is one number"),
        ({"products": [{"id": "dry"}, {"id": "chilled"}, {"id": "dry"}]}, "listed twice"),
        ({"products": [{"id": f"p{n}"} for n in range(5001)]}, "the limit is 5,000"),
    ],
)
def test_wrong_products_are_named(change, message):
    with pytest.raises(InputError, match=message):
        check_network(Network.model_validate(TWO | change))
