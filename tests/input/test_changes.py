"""Changes to a network: each equals the same edit made by hand."""

import random

import numpy as np
import pytest

from hubweave import Campaign, Change, InputError, Network, apply_changes, read_campaign, read_network
from hubweave.graph.building import graph_of

SIZES = [{"name": "small", "capacity": 30, "fixed_cost": 5}, {"name": "large", "capacity": 90}]
NODES = {
    "suppliers": [{"id": "Mill", "supply": 90, "x": 0, "y": 0}, {"id": "Forge", "x": 0, "y": 8}],
    "hubs": [
        {"id": "Alder", "x": 3, "y": 4, "fixed_cost": 11, "sizes": SIZES},
        {"id": "Birch", "x": 6, "y": 8, "status": "closed"},
    ],
    "customers": [{"id": "Fenby", "demand": 20, "x": 6, "y": 0}, {"id": "7", "demand": 5, "x": 9, "y": 4}],
}
RULE = {
    "unit_cost_per_distance": 2,
    "fixed_cost_per_distance": 1,
    "outbound": {"bands": [{"up_to": 5, "unit_cost": 1}, {"up_to": 7, "unit_cost": 3, "fixed_cost": 2}]},
}
LANES = [
    {"from": "Mill", "to": "Alder", "mode": "rail", "unit_cost": 1, "status": "open"},
    {"from": "Mill", "to": "Alder", "mode": "road", "unit_cost_per_distance": 0.5},
    {"from": "Forge", "to": "Birch", "unit_cost": 2},
]
RULED = Network(**NODES, lane_rule=RULE)
MIXED = Network(**NODES, lane_rule=RULE, lanes=LANES)


def changed(network, *changes):
    return apply_changes(network, [Change.model_validate(change) for change in changes])


def costs(network):
    graph = graph_of(network)
    figures = np.column_stack([graph.lane_unit_cost, graph.lane_fixed_cost])
    return dict(zip(graph.lane_names(np.arange(len(graph.tail))), figures.tolist(), strict=True))


def test_changes_apply_in_order_and_reach_sizes():
    network = changed(
        RULED,
        {"customers": [7], "set": {"demand": 1}},
        {"customers": "all", "multiply": {"demand": 3}},
        {"hubs": "Alder", "multiply": {"fixed_cost": 2, "capacity": 0.5}},
        {"suppliers": {"supply": 90}, "multiply": {"capacity": 2}},
    )
    assert [customer.demand for customer in network.customers] == [60, 3]
    assert [network.hubs[0].in_size(name) for name in ("small", "large")] == [(15, 10, 0), (45, 22, 0)]
    assert network.suppliers[0].supply == 180
    assert changed(RULED, {"hubs": "all", "set": {"fixed_cost": 1}}).hubs[0].in_size("small") == (30, 1, 0)


@pytest.mark.parametrize("network", [RULED, MIXED], ids=["ruled", "mixed"])
def test_a_factor_reaches_the_whole_cost_of_just_the_chosen_lanes(network):
    reopen = {"hubs": ["Birch"], "set": {"status": "consider"}}
    choices = [
        ("all", lambda name: True),
        ({"leg": "outbound"}, lambda name: name[1] in ("Fenby", "7")),
        ({"from": "Mill"}, lambda name: name[0] == "Mill"),
        ({"to": ["Fenby", "Birch"]}, lambda name: name[1] in ("Fenby", "Birch")),
        ([["Mill", "Alder"]], lambda name: name[:2] == ("Mill", "Alder")),
    ]
    rng = random.Random(1)
    for _ in range(25):
        expected, changes = costs(changed(network, reopen)), []
        for choice, applies in rng.choices(choices, k=3):
            position, factor = rng.randrange(2), rng.choice([0.5, 1.3])
            changes.append({"lanes": choice, "multiply": {("unit_cost", "fixed_cost")[position]: factor}})
            for name in filter(applies, expected):
                expected[name][position] *= factor
        assert costs(changed(network, *changes, reopen)) == {k: pytest.approx(v) for k, v in expected.items()}


def test_a_rule_stays_a_rule_where_whole_legs_change():
    assert changed(RULED, {"lanes": "all", "multiply": {"unit_cost": 1.3}}).lanes is None


def test_a_cost_that_is_set_is_the_lanes_whole_cost():
    network = changed(MIXED, {"lanes": {"mode": "road"}, "set": {"unit_cost": 4}})
    assert costs(network) == costs(MIXED) | {("Mill", "Alder", "road"): [4, 5]}


def test_a_closed_plant_takes_its_open_lanes_with_it():
    network = changed(MIXED, {"suppliers": ["Mill"], "set": {"status": "closed"}})
    assert not any(name[0] == "Mill" for name in costs(network))


def test_a_new_site_gets_the_rules_lanes_and_its_own():
    elm = {"id": "Elm", "x": 6, "y": 4}
    by_rule = costs(Network(**NODES | {"hubs": [*NODES["hubs"], elm]}, lane_rule=RULE))
    assert costs(changed(RULED, {"add": {"hubs": [elm]}})) == by_rule
    own = {"from": "Elm", "to": "Fenby", "unit_cost": 100}
    assert costs(changed(RULED, {"add": {"hubs": [elm], "lanes": [own]}})) == by_rule | {
        ("Elm", "Fenby"): [109, 4]
    }


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hubs": ["Aldre"], "set": {"status": "open"}}, r"changes\[0\].hubs\[0\]: .* mean 'Alder'"),
        ({"hubs": ["Mill"], "set": {"status": "open"}}, "among the suppliers"),
        ({"customers": "all", "multiply": {"demnd": 2}}, "multiply.demnd: unknown field .* mean 'demand'"),
        ({"lanes": {"mode": "raod"}, "multiply": {"unit_cost": 2}}, "mean 'road'"),
        (
            {"lanes": {"leg": "direct"}, "multiply": {"unit_cost": 2}},
            "none of the lanes has the leg 'direct'",
        ),
        ({"lanes": {"mode": "road", "from": "Forge"}, "set": {"capacity": 2}}, "together"),
        ({"lanes": "all", "multiply": {"capacity": 2}}, "none of those lanes has a capacity"),
        ({"hubs": "all", "set": {"status": "opne"}}, "set.status: .* mean 'open'"),
        ({"customers": "all", "multiply": {"demand": 1e15}}, "the new demand: .* too large"),
        ({"customers": "all", "set": {"demand": 0}}, "has no demand"),
        ({"add": {"hubs": [{"id": "Mill", "x": 1, "y": 1}]}}, r"add.hubs\[0\]: the ID 'Mill' is used twice"),
        ({"add": {"hubs": [{"id": "Elm", "x": 1, "y": 1}]}}, "no lane runs to 'Elm'"),
        ({"add": {"lanes": [{"from": "Mil", "to": "Birch"}]}}, r"add.lanes\[0\].from: .* mean 'Mill'"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        changed(MIXED, change)


def test_changes_and_service_levels_stand_beside_path(tmp_path):
    (tmp_path / "net.json").write_text(RULED.model_dump_json())
    entry = "networks:\n- path: net.json\n  service_levels: [{within: 9, share: 0.5}]\n  changes:\n  - {customers: %s}"
    (tmp_path / "c.yaml").write_text(entry % "all, multiply: {demand: 2}")
    network = read_campaign(tmp_path / "c.yaml")[0].networks[0]
    assert (network.customers[0].demand, network.service_levels[0].within) == (40, 9)
    doubling = [Change(customers="all", multiply={"demand": 2})]
    assert (
        read_network(tmp_path / "net.json", changes=doubling, service_levels=network.service_levels)
        == network
    )
    (tmp_path / "c.yaml").write_text(entry % "[Fenbi], multiply: {demand: 2}")
    with pytest.raises(InputError, match=r"c.yaml, line 5.*mean 'Fenby'"):
        read_campaign(tmp_path / "c.yaml")


def test_caveats_do_not_change_the_fingerprint():
    plain, doubtful = (Campaign(networks=[Network(**NODES, caveats=each)]) for each in ((), ("Mind this.",)))
    assert [plain.fingerprint(format) for format in (1, 2)] == [doubtful.fingerprint(f) for f in (1, 2)]
    assert doubtful.networks[0].all_caveats[0] == "Mind this."
    assert "price by volume" in doubtful.networks[0].all_caveats[1]
    assert RULED.all_caveats == ()
