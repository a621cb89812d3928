"""Plants, direct lanes, sizes, modes, rates and service requirements: one case each, worked out by hand."""

import random

import pytest

from hubweave import InputError, Network, design_basic, hyperconnect
from hubweave.design.verification import WrongDesignError, verify
from hubweave.graph.building import graph_of
from hubweave.graph.feasibility import require_feasible
from hubweave.input.generate import random_network
from tests.builders import network_of
from tests.design.brute_force import FEATURES, planner_network

SIZES = [
    {"name": "small", "capacity": 30, "fixed_cost": 50, "unit_cost": 3},
    {"name": "large", "capacity": 90, "fixed_cost": 110},
]


def flows(design):
    return {"-".join(lane.name): lane.flow for lane in design.lanes}


def two_depots(capacity=None, demands=(6, 4), single=False, **fields):
    """Hub a is near c and cheap; hub b is near d, and costs 100 to open."""
    rates = {"a-c": (1, 10), "a-d": (2, 500), "b-c": (5, 500), "b-d": (3, 10)}
    lanes = {"s-a": {}, "s-b": {}} | {
        pair: {"unit_cost": rate, "distance": length} for pair, (rate, length) in rates.items()
    }
    customers = {key: {"demand": n, "single_source": single} for key, n in zip("cde", demands, strict=False)}
    lanes |= {f"{hub}-e": {} for hub in "ab" if "e" in customers}
    hubs = {"a": capacity, "b": {"fixed_cost": 100, "capacity": capacity}}
    return network_of({"s": None}, hubs, customers, lanes, **fields)


@pytest.mark.parametrize(("demand", "plant", "parts"), [(10, "kiln", (0, 50)), (100, "mill", (100, 100))])
def test_a_plant_is_chosen_for_its_costs_and_a_free_one_stays_open(demand, plant, parts):
    plants = {
        "mill": {"fixed_cost": 100, "unit_cost": 1},
        "kiln": {"unit_cost": 5},
        "old": {"status": "closed"},
    }
    design = design_basic(network_of(plants, {}, {"c": demand}, "mill-c kiln-c old-c"))
    assert flows(design) == {f"{plant}-c": demand}
    assert set(design.open_suppliers) == {plant, "kiln"}
    assert (design.cost_parts.supplier_fixed_cost, design.cost_parts.supplier_unit_cost) == parts
    assert (design.hub_count, design.status) == (0, "optimal")


@pytest.mark.parametrize(
    ("demand", "size", "cost"), [(20, "small", 110), (30, "large", 125), (80, "large", 150)]
)
def test_one_size_is_chosen_and_takes_what_it_lacks_from_the_site(demand, size, cost):
    network = network_of({"s": None}, {"h": {"unit_cost": 0.5, "sizes": SIZES}}, {"c": demand}, "s-h h-c")
    design = design_basic(network)
    assert (design.sizes, design.cost) == ({"h": size}, cost)
    assert hyperconnect(network, design).sizes == design.sizes


def test_two_sizes_are_never_added_up():
    network = network_of({"s": {"sizes": SIZES}}, {}, {"c": 100}, "s-c")
    assert "the suppliers have 90" in design_basic(network).reason


def test_two_modes_share_one_link():
    lanes = {"s-h-rail": {"unit_cost": 1, "capacity": 40}, "s-h-road": {"unit_cost": 2}, "h-c": {}}
    design = design_basic(network_of({"s": 100}, {"h": 100}, {"c": 100}, lanes))
    assert (design.cost, flows(design)) == (160, {"s-h-rail": 40, "s-h-road": 60, "h-c": 100})


def test_a_single_sourced_customer_is_not_split():
    assert flows(design_basic(two_depots(8)))["a-d"] == 2
    design = design_basic(two_depots(8, single=True))
    assert (design.cost, flows(design)) == (118, {"s-a": 6, "s-b": 4, "a-c": 6, "b-d": 4})


@pytest.mark.parametrize(("units", "near", "cost"), [("continuous", 1.5, 115.5), ("containers", 2, 116)])
def test_a_service_level_buys_just_enough_short_lanes(units, near, cost):
    design = design_basic(two_depots(service_levels=[{"within": 100, "share": 0.75}]), units=units)
    assert (design.cost, flows(design)["b-d"]) == pytest.approx((cost, near))


@pytest.mark.parametrize(
    ("settings", "count", "reason"),
    [
        (
            {"capacity": 5, "single": True},
            None,
            "'c' is single-sourced and too large for any hub: it needs 6",
        ),
        ({"capacity": 6, "demands": (4, 4, 4), "single": True}, None, "cannot all be fitted whole"),
        ({"service_levels": [{"within": 5, "share": 0.5}]}, None, "50% of demand within 5, and at most 0%"),
        ({"capacity": 5, "service_levels": [{"within": 99, "share": 1}]}, None, "at most 90% can be had"),
        ({"service_levels": [{"within": 99, "share": 0.9}]}, 1, "with 1 hub, the service level asks for 90%"),
    ],
)
def test_the_requirement_that_cannot_be_met_is_named(settings, count, reason):
    design = design_basic(two_depots(**settings), count)
    assert design.status == "infeasible"
    assert reason in design.reason


def on_the_equator(rule, **fields):
    """One degree apart: 111.195 km, or 69.093 miles."""
    return Network(
        suppliers=[{"id": "s", "lat": 0, "lon": 0}],
        hubs=[{"id": "a", "lat": 0, "lon": 1}, {"id": "b", "lat": 0, "lon": 2}],
        customers=[{"id": "c", "lat": 0, "lon": 4, "demand": 1}],
        lane_rule=rule,
        **fields,
    )


def rates(network):
    graph = graph_of(network)
    return dict(zip(map("-".join, graph.lane_names(graph.tail >= 0)), graph.lane_unit_cost, strict=True))


def test_each_leg_overrides_the_rule_key_by_key():
    bands = [{"up_to": 200, "unit_cost": 5}, {"unit_cost": 15}]
    rule = {"circuity": 1.2, "distance_unit": "miles", "unit_cost_per_distance": 1, "transfer": False}
    rule |= {"inbound": {"max_distance": 100}, "outbound": {"bands": bands, "unit_cost_per_distance": 0}}
    assert rates(on_the_equator(rule)) == pytest.approx({"s-a": 82.912, "a-c": 15, "b-c": 5}, abs=1e-3)
    assert rates(on_the_equator(rule | {"direct": True}))["s-c"] == pytest.approx(4 * 82.912, abs=1e-2)


def test_a_lane_beyond_the_last_band_does_not_exist():
    with pytest.raises(InputError, match=r"'b', is 222 km away and the limit is 150\. Raise the last band"):
        require_feasible(on_the_equator({"bands": [{"up_to": 150, "unit_cost": 1}]}))


def test_a_named_leg_without_listed_lanes_is_made_and_a_given_distance_is_kept():
    lanes = [{"from": "a", "to": "c", "distance": 10, "unit_cost": 1, "unit_cost_per_distance": 0.5}]
    network = on_the_equator({"circuity": 2, "inbound": {"unit_cost_per_distance": 1}}, lanes=lanes)
    assert rates(network) == pytest.approx({"s-a": 222.39, "s-b": 444.78, "a-c": 6}, abs=1e-2)


@pytest.mark.parametrize(
    ("stricter", "fault"),
    [
        ({"single": True}, "d has more than one source"),
        ({"service_levels": [{"within": 99, "share": 0.9}]}, "only 80"),
    ],
)
def test_the_check_holds_a_design_to_the_requirements(stricter, fault):
    with pytest.raises(WrongDesignError, match=fault):
        verify(two_depots(8, **stricter), design_basic(two_depots(8)))


def test_the_check_holds_a_site_to_its_size():
    network = network_of({"s": None}, {"h": {"sizes": SIZES}}, {"c": 80}, "s-h h-c")
    with pytest.raises(WrongDesignError, match="h is over capacity"):
        verify(network, design_basic(network).model_copy(update={"sizes": {"h": "small"}}))


def test_a_cost_that_no_choice_changes_does_not_loosen_the_gap():
    network = random_network(2, 5, 5, seed=1)
    forced = [network.hubs[0].model_copy(update={"status": "open", "fixed_cost": cost}) for cost in (0, 2e7)]
    plain, dear = (
        design_basic(network.model_copy(update={"hubs": (hub, *network.hubs[1:])}), time_limit=60)
        for hub in forced
    )
    assert dear.cost - 2e7 == pytest.approx(plain.cost, rel=2e-4)
    assert dear.model_copy(update={"bound": dear.cost - 100}).gap > 100 / plain.cost


def shuffled(network, seed):
    rng = random.Random(seed)
    kinds = ("suppliers", "hubs", "customers", "lanes")
    return network.model_copy(
        update={k: rng.sample(getattr(network, k), len(getattr(network, k))) for k in kinds}
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_order_of_rows_changes_nothing_even_among_ties(seed):
    hubs = {"a": {"capacity": 100, "fixed_cost": 50}, "b": {"capacity": 400, "fixed_cost": 50}}
    tied = network_of({"s": 100, "t": 100}, hubs, {"c": 100}, "s-a s-b t-a t-b a-c b-c")
    for network in (tied, planner_network(seed, FEATURES[:-1])):
        one, other = design_basic(network), design_basic(shuffled(network, seed))
        assert (flows(one), one.sizes, one.cost) == (flows(other), other.sizes, other.cost)
