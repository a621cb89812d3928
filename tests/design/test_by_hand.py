"""One small case for each constraint, worked out by hand."""

import pytest

from hubweave import InputError, design_basic, hyperconnect
from hubweave.design.verification import WrongDesignError, verify
from tests.builders import network_of


def lanes(**fixed_costs):
    return {pair.replace("_", "-"): {"fixed_cost": cost} for pair, cost in fixed_costs.items()}


def flows(design):
    return {f"{lane.origin}-{lane.destination}": lane.flow for lane in design.lanes}


def two_routes(a=None, b=None, first=None, demand=10):
    """Through a, the lanes cost 2; through b, 20."""
    listed = lanes(s_a=1, a_c=1, s_b=10, b_c=10)
    listed["s-a"] |= first or {}
    return network_of({"s": 2 * demand}, {"a": a or {}, "b": b or {}}, {"c": demand}, listed)


def test_the_cost_has_its_parts_and_spare_supply_stays_home():
    design = design_basic(two_routes({"fixed_cost": 5, "unit_cost": 0.5}, first={"unit_cost": 0.3}))
    parts = list(design.cost_parts.model_dump().values())
    assert parts[:4] == pytest.approx([5, 5, 2, 3])
    assert not any(parts[4:])
    assert (design.status, design.cost, design.hub_rule) == ("optimal", 15, None)
    assert flows(design) == {"s-a": 10, "a-c": 10}


def test_a_supplier_ships_no_more_than_its_supply():
    listed = {"near-h": {"unit_cost": 1}, "far-h": {"unit_cost": 5}, "h-c": {}}
    design = design_basic(network_of({"near": 4, "far": 50}, {"h": None}, {"c": 10}, listed))
    assert (flows(design), design.cost) == ({"near-h": 4, "far-h": 6, "h-c": 10}, 34)


@pytest.mark.parametrize("limit", [{"a": {"capacity": 7}}, {"first": {"capacity": 7}}])
def test_hubs_and_lanes_keep_to_their_capacity(limit):
    design = design_basic(two_routes(b={"unit_cost": 1}, **limit))
    assert (flows(design)["a-c"], flows(design)["b-c"], design.cost) == (7, 3, 25)


def test_whole_containers_round_a_capacity_down():
    network = two_routes({"capacity": 7.5}, {"unit_cost": 1})
    assert [design_basic(network, units=units).cost for units in ("continuous", "containers")] == [24.5, 25]


@pytest.mark.parametrize(
    ("settings", "hubs", "cost"),
    [
        ({"a": {"status": "closed"}}, ("b",), 20),
        ({"first": {"status": "closed"}}, ("b",), 20),
        ({"b": {"status": "open", "fixed_cost": 3}}, ("a", "b"), 5),
        ({"a": {"fixed_cost": 100}, "first": {"status": "open"}}, ("a",), 102),
    ],
)
def test_status(settings, hubs, cost):
    design = design_basic(two_routes(**settings))
    assert (design.open_hubs, design.cost) == (hubs, cost)


@pytest.mark.parametrize(("demand", "container"), [(1000, 1), (10, 0.1)])
def test_a_forced_hub_deals_in_one_container_counting_both_directions(demand, container):
    design = design_basic(two_routes(b={"unit_cost": 4}, demand=demand), 2)
    assert design.hub_rule == "direct"
    assert design.cost == pytest.approx(22 + 4 * container / 2)


def test_a_hub_between_hubs_needs_the_relaxed_rule():
    listed = lanes(s_a=1, a_m=2, m_b=3, b_c=4, a_b=1)
    network = network_of({"s": 10}, dict.fromkeys("amb"), {"c": 10}, listed)
    assert (design_basic(network, 2).hub_rule, design_basic(network, 2).cost) == (None, 6)
    three = design_basic(network, 3)
    assert (three.hub_rule, three.status, three.cost) == ("relaxed", "optimal", 10)
    assert hyperconnect(network, three).hub_rule == "relaxed"


def test_rule_17_forbids_a_lane_between_two_remote_hubs():
    listed = lanes(s_a=1, a_m=1, m_n=1, n_b=1, b_c=1, m_b=5, a_n=5, a_b=1)
    network = network_of({"s": 10}, dict.fromkeys("amnb"), {"c": 10}, listed)
    design = design_basic(network, 4)
    assert (design.cost, "m-n" in flows(design), design.cost_without_hub_rule) == (14, False, 3)
    lifted = design_basic(network, 4, hub_rule="none")
    assert (lifted.cost, lifted.hub_rule, lifted.hub_count) == (3, None, 4)


@pytest.mark.parametrize("shortcut", [{}, {"m_c": 5000}])
def test_the_hub_rule_never_binds_the_cheapest_number_of_hubs(shortcut):
    hubs = {hub: {"fixed_cost": 100} for hub in "amnb"}
    chain = network_of({"s": 100}, hubs, {"c": 100}, lanes(s_a=0, a_m=0, m_n=0, n_b=0, b_c=0, **shortcut))
    assert (design_basic(chain, 4).cost, design_basic(chain, 4).hub_rule) == (400, None)


@pytest.mark.parametrize(
    ("count", "settings", "reason"),
    [
        (3, {}, "only 2 hubs can be put to use"),
        (1, {"a": {"capacity": 6}, "b": {"capacity": 7}}, "at most 7 of the 10 needed"),
        (1, {"a": {"status": "open"}, "b": {"status": "open"}}, "2 hubs must be open"),
        (None, {"a": {"capacity": 1}, "b": {"capacity": 1}}, "can carry"),
    ],
)
def test_an_infeasible_design_says_why(count, settings, reason):
    design = design_basic(two_routes(**settings), count)
    assert (design.status, design.cost) == ("infeasible", None)
    assert reason in design.reason


def twin_chains(**more):
    listed = lanes(s_a=1, a_c=1, t_b=1, b_d=1, **more)
    return network_of({"s": 5, "t": 5}, {"a": 5, "b": 5}, {"c": 5, "d": 5}, listed)


def test_hyperconnection_adds_the_cheapest_lanes_and_paths_use_no_capacity():
    network = twin_chains(a_b=7, b_a=9, t_a=8, a_d=20)
    basic = design_basic(network)
    linked = hyperconnect(network, basic)
    assert flows(linked) == flows(basic) | {"a-b": 0, "t-a": 0}
    assert (linked.cost, linked.status, linked.parent) == (19, "optimal", basic.id)


def test_pairs_that_cannot_be_linked_are_named():
    network = twin_chains(a_b=7)
    linked = hyperconnect(network, design_basic(network))
    assert linked.status == "infeasible"
    assert linked.reason.endswith("no lanes lead from t to c")


def test_a_free_lane_is_active_only_if_needed():
    network = twin_chains(a_b=0, b_a=0, a_d=0, b_c=0, s_b=0, t_a=0)
    basic = design_basic(network)
    assert all(lane.flow > 0 for lane in basic.lanes)
    assert len(hyperconnect(network, basic).lanes) == len(basic.lanes) + 2


def test_a_vast_capacity_lets_nothing_through_a_closed_hub():
    hubs = {"a": {"capacity": 1e9, "fixed_cost": 1000}, "b": {"capacity": 1e9, "fixed_cost": 10}}
    listed = lanes(s_a=1, a_small=1, s_b=1, b_small=500, b_big=1)
    design = design_basic(network_of({"s": 1e9}, hubs, {"small": 1, "big": 1e8}, listed))
    assert (design.open_hubs, design.cost, design.status) == (("b",), 512, "optimal")


def test_a_hub_of_no_capacity_and_a_hub_with_no_lanes_are_harmless():
    listed = lanes(s_a=5, a_c=5, s_empty=1, empty_c=1)
    network = network_of({"s": 10}, {"a": None, "empty": 0, "lonely": 10}, {"c": 10}, listed)
    basic = design_basic(network)
    assert (basic.open_hubs, basic.cost, hyperconnect(network, basic).cost) == (("a",), 10, 10)
    assert design_basic(network, 2).status == "infeasible"


@pytest.mark.parametrize(
    "arguments", [{"hub_count": 0}, {"hub_count": 1.5}, {"time_limit": 0}, {"gap": 1}, {"units": "tonnes"}]
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        design_basic(two_routes(), **arguments)


def test_a_bad_network_is_refused():
    with pytest.raises(InputError, match="nowhere"):
        design_basic(network_of({"s": 1}, {"h": 1}, {"c": 1}, "s-h h-nowhere"))
    with pytest.raises(InputError, match="whole demands"):
        design_basic(two_routes(demand=2.5), units="containers")


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cost": 5, "bound": 0}, "its cost is 4"),
        ({"bound": 5}, "above its cost"),
        ({"open_hubs": ("a",), "hub_count": 1}, "not open"),
        ({"variant": "hyperconnected"}, "no path from s to d"),
        ({"flow": {"a-c": 4}}, "c does not get its demand"),
        ({"flow": {"s-a": 4}}, "a does not ship what it receives"),
        ({"flow": {"s-a": 6}}, "s ships more than its supply"),
    ],
)
def test_the_check_catches_a_wrong_design(change, fault):
    network = twin_chains()
    design = design_basic(network)
    change = dict(change)
    amounts = flows(design) | change.pop("flow", {})
    changed = [
        lane.model_copy(update={"flow": x}) for lane, x in zip(design.lanes, amounts.values(), strict=True)
    ]
    with pytest.raises(WrongDesignError, match=fault):
        verify(network, design.model_copy(update={**change, "lanes": tuple(changed)}))
