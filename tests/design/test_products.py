"""Designs for several products: cases worked by hand, what must not change, and the faster methods."""

import numpy as np
import pytest

from hubweave import Network, design_basic, hyperconnect
from hubweave.design import exact, routing
from hubweave.design.fixed_sites import design_current
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.limited import design_limited
from hubweave.design.product_flows.capacity_duals import shared_duals
from hubweave.design.products import solver
from hubweave.design.products.multipliers import ProductPrices
from hubweave.design.verification import WrongDesignError, verify
from hubweave.graph import lanes as graph_lanes
from hubweave.graph.building import graph_of
from hubweave.input.formats.location import import_two_stage_products
from tests.builders import network_of
from tests.design.brute_force import FEATURES, planner_network
from tests.design.test_products_against_brute_force import SEEDS, case, least

TWO = [{"id": "p"}, {"id": "q"}]


def flows(design):
    return {"-".join(lane.name): lane.flows for lane in design.lanes}


def crowded_hub():
    """Hub a has room for 10. The way round costs p 1 and q 3 for each unit of room."""
    lanes = {"s-a": {}, "s-b": {}, "a-c": {}, "b-c": {"unit_cost": {"p": 1, "q": 6}}}
    return network_of(
        {"s": {"supply": {"p": 6, "q": 4}}},
        {"a": {"capacity": 10, "current": True}, "b": {"fixed_cost": 5}},
        {"c": {"demand": {"p": 6, "q": 4}}},
        lanes,
        products=[{"id": "p"}, {"id": "q", "size": 2}],
    )


def test_shared_room_goes_to_the_product_that_gains_most():
    design = design_basic(crowded_hub())
    assert (design.cost, flows(design)["a-c"], flows(design)["b-c"]) == (9, {"p": 2, "q": 4}, {"p": 4})


def test_the_toll_on_shared_room_is_what_its_last_unit_saves():
    instance = Instance(graph_of(crowded_hub()))
    duals = shared_duals(instance, instance.unit_cost[:, None] + instance.extra_costs, np.inf)
    assert duals == pytest.approx([0, 1, 0], abs=1e-5)


@pytest.mark.parametrize("small_model", [0, solver.SMALL_MODEL])
def test_a_shared_limit_binds_a_lane_that_only_one_product_takes(small_model, monkeypatch):
    monkeypatch.setattr(solver, "SMALL_MODEL", small_model)
    network = network_of(
        {"s": {}},
        {"a": {"capacity": 10}, "b": {}},
        {"c": {"demand": {"p": 6}}, "d": {"demand": {"q": 8}}},
        {
            "s-a": {},
            "s-b": {},
            "a-c": {"capacity": 4},
            "a-d": {},
            "b-c": {"unit_cost": {"p": 3, "q": 9}},
            "b-d": {"unit_cost": 1},
        },
        products=TWO,
    )
    design = design_basic(network)
    assert (design.cost, flows(design)["a-c"], flows(design)["b-d"]) == (8, {"p": 4}, {"q": 2})


def test_two_products_may_cross_on_opposite_lanes():
    network = network_of(
        {"s": {"supply": {"p": 1}}, "t": {"supply": {"q": 1}}},
        {"a": {"fixed_cost": 1}, "b": {"fixed_cost": 1}},
        {"c": {"demand": {"q": 1}}, "d": {"demand": {"p": 1}}},
        {pair: {"fixed_cost": 1} for pair in ("s-a", "t-b", "a-b", "b-a", "a-c", "b-d")},
        products=TWO,
    )
    design = design_basic(network)
    assert (design.cost, flows(design)["a-b"], flows(design)["b-a"]) == (8, {"p": 1}, {"q": 1})


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"b-c": {"q": 2}}, "does not get its demand of p"),
        ({"s-a": {"p": 6, "q": 2}, "s-b": {"q": 2}}, "does not ship what it receives of p"),
        ({"s-b": {"q": 2}}, "ships more than it may of q"),
        ({"b-c": {"p": 5}}, "not the volume of its products"),
    ],
)
def test_the_check_goes_by_product(changes, fault):
    design = design_basic(network := crowded_hub())
    lanes = [
        lane.model_copy(update={"flows": changes.get("-".join(lane.name), lane.flows)})
        for lane in design.lanes
    ]
    with pytest.raises(WrongDesignError, match=fault):
        verify(network, design.model_copy(update={"lanes": tuple(lanes)}))


def test_a_supplier_is_linked_only_to_those_who_want_what_it_makes_by_lanes_that_carry_it():
    lanes = {"s-c": {}, "t-d": {}, "s-d": {"fixed_cost": 1}, "t-c": {"fixed_cost": 7}}
    network = network_of(
        {"s": {"supply": {"p": 9}}, "t": {}},
        {},
        {"c": {"demand": {"p": 1}}, "d": {"demand": {"q": 1}}},
        lanes | {"t-c-rail": {"fixed_cost": 2, "capacity": {"q": 5}}},
        products=TWO,
    )
    assert set(flows(hyperconnect(network, design_basic(network)))) == {"s-c", "t-d", "t-c"}


def test_todays_shortfall_counts_products_that_cannot_stand_in_for_each_other():
    network = network_of(
        {"s": {}},
        {"a": {"capacity": {"p": 9, "q": 1}, "current": True}, "b": {"fixed_cost": 5}},
        {"c": {"demand": {"p": 1, "q": 3}}},
        "s-a s-b a-c b-c",
        products=TWO,
    )
    assert design_current(network).shortfall == 2


def in_parts(network, shares, *, limited=False):
    """Its goods as identical products. With `limited` each has its share of every supply, so they stay apart."""
    data = network.model_dump(exclude_defaults=True)
    for customer in data["customers"]:
        customer["demand"] = {name: share * customer["demand"] for name, share in shares.items()}
    for supplier in data["suppliers"] if limited else ():
        supplier["supply"] = {name: share * supplier.get("supply", 99) for name, share in shares.items()}
    return Network(**data, products=[{"id": name} for name in shares])


@pytest.mark.parametrize("seed", range(6))
def test_one_product_gives_the_same_bits_as_none_and_two_halves_the_same_design(seed):
    network = planner_network(seed, FEATURES[:-1] if seed % 2 else FEATURES[:4])
    plain, one = (design_basic(each, gap=0) for each in (network, in_parts(network, {"p": 1})))
    unnamed = {"solve_seconds": True, "lanes": {"__all__": {"flows"}}}
    assert one.model_dump(exclude=unnamed) == plain.model_dump(exclude=unnamed)
    for limited in (False, True):
        halved = in_parts(network, {"p": 0.5, "q": 0.5}, limited=limited)
        halves = design_basic(halved, gap=0)
        assert (halves.status, halves.open_hubs, halves.sizes) == (plain.status, plain.open_hubs, plain.sizes)
        assert [lane.flow for lane in halves.lanes] == pytest.approx([lane.flow for lane in plain.lanes])
        if plain.solved:
            assert halves.cost == pytest.approx(plain.cost)
            assert hyperconnect(halved, halves, gap=0).cost == pytest.approx(
                hyperconnect(network, plain, gap=0).cost
            )


def test_no_prices_give_a_bound_above_the_least_cost():
    random, close = np.random.default_rng(0), 0
    for seed in SEEDS[:14]:
        if (cost := least(seed, None, None)) < np.inf:
            multipliers = ProductPrices(Instance(graph_of(case(seed)[0])))
            ascent = multipliers.start(multipliers.first())
            multipliers.advance(ascent, 500, 1.1 * cost, np.inf)
            noisy = [
                multipliers.answer(ascent.multipliers * random.uniform(0.9, 1.1, len(ascent.multipliers)))
                for _ in range(20)
            ]
            assert max(ascent.bound, *noisy) <= cost * (1 + 1e-9)
            close += ascent.bound > 0.9 * cost
    assert close >= 5


def mapped_network(seed, **fields):
    """With lanes by rule, shared hubs, and suppliers that make two of three products."""
    random = np.random.default_rng(seed)

    def node(name, **figures):
        return {"id": name, "x": random.uniform(0, 10), "y": random.uniform(0, 10), **figures}

    return Network(
        products=[{"id": "p"}, {"id": "q", "size": 2}, {"id": "r"}],
        suppliers=[node(made, supply=dict.fromkeys(made, 50), fixed_cost=40) for made in ("pq", "qr", "pr")],
        hubs=[
            node(f"h{i}", capacity=100, fixed_cost=random.uniform(50, 150), current=i < 4) for i in range(6)
        ],
        customers=[node(f"c{i}", demand={name: random.uniform(1, 5) for name in "pqr"}) for i in range(20)],
        lane_rule={"unit_cost_per_distance": 1},
        **fields,
    )


def by_highs(network):
    best = Incumbent(Instance(graph_of(network)))
    exact.solve(best, 0)
    return best.cost


@pytest.mark.parametrize("levels", [[], [{"within": 3, "share": 0.5}]])
def test_lanes_that_are_made_when_needed_give_the_same_design(levels, monkeypatch):
    cost = by_highs(mapped_network(1, service_levels=levels))
    monkeypatch.setattr(graph_lanes, "MOST_PAIRS_HELD", 0)
    network = mapped_network(1, service_levels=levels)
    assert graph_of(network).implicit
    design = design_basic(network, time_limit=60, gap=0)
    assert (design.cost, design.status) == (pytest.approx(cost), "optimal")
    assert hyperconnect(network, design).cost == pytest.approx(cost)


@pytest.mark.parametrize("is_held", [True, False])
def test_networks_past_the_limits_of_size_get_a_design_and_a_true_bound(is_held, monkeypatch):
    cost = by_highs(mapped_network(2))
    monkeypatch.setattr(graph_lanes, "MOST_PAIRS_HELD", 0)
    monkeypatch.setattr(routing, "MOST_LOADS", 100)
    monkeypatch.setattr(solver, "MANY_LOADS", 0)
    monkeypatch.setattr(solver, "MOST_LOADS", 10**6 * is_held)
    design = design_basic(mapped_network(2), time_limit=60, gap=0.01)
    assert design.bound <= cost * (1 + 1e-9) <= design.cost * (1 + 2e-9) <= 1.5 * cost


def test_both_methods_keep_a_limit_on_changes(monkeypatch):
    network = mapped_network(3)
    cheapest, costs = design_basic(network, gap=0), []
    for small in (10**6, 0):
        monkeypatch.setattr(solver, "SMALL_MODEL", small)
        design = design_limited(network, 1, time_limit=60, gap=0, cheapest=cheapest)
        assert design.status == "optimal"
        costs.append(design.cost)
    assert cheapest.cost < costs[0] == pytest.approx(costs[1])


def test_a_published_problem_is_read_product_by_product(tmp_path):
    (path := tmp_path / "tiny.txt").write_text("2 1 1 2  3 4  9 0 10  9 9 12  1 2  5 6  3 4 7  1  3")
    design = design_basic(import_two_stage_products(path))
    assert (design.cost, design.open_suppliers) == (12 + 3 * 2 + 4 * 6 + 7 + 3 * 1 + 4 * 3, ("s2",))
