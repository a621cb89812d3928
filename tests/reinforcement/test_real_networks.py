"""Reinforcement with plants, sizes, modes and conditions, and what a planner takes for granted of it."""

from pathlib import Path

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Horizon, Network, design_basic, reinforce, simulate
from hubweave.input.campaigns.file import read_campaign
from tests.builders import network_of
from tests.design.brute_force import FEATURES, planner_network
from tests.design.test_real_networks import flows, shuffled
from tests.simulation.kinds import KINDS, planners_network

pytestmark = pytest.mark.usefixtures("impatient")
SHUT = {"loss": 1, "recovery": "step"}
ONE_HUB, ONE_SUPPLIER = (Disruption(target=kind, count=1, **SHUT) for kind in ("hubs", "suppliers"))
ANYTHING = Disruption(target=("suppliers", "hubs", "lanes"), probability=0.3)


def best(network, disruption, budget, **options):
    found = reinforce(network, design_basic(network), disruption, budget, time_limit=30, **options)
    return found[-1] if found else None


@pytest.mark.parametrize("lane_cost", [0, 3])
def test_a_standby_supplier_is_opened_even_without_hubs(lane_cost):
    suppliers = {"mill": {"fixed_cost": 100}, "spare": {"fixed_cost": 30, "unit_cost": 20}}
    lanes = {f"{supplier}-c": {"fixed_cost": lane_cost} for supplier in suppliers}
    network = network_of(suppliers, {}, {"c": 10}, lanes)
    (step,) = (design := best(network, ONE_SUPPLIER, 0.5)).steps
    assert (step.added_suppliers, step.added_cost) == (("spare",), 30 + lane_cost)
    assert step.added_lanes == (("spare", "c"),) * bool(lane_cost)
    assert simulate(network, design, ONE_SUPPLIER).resilience == 1
    assert best(network, ONE_SUPPLIER, 0.5, levers=["hubs", "lanes", "sizes"]) is None


def two_sized_hubs():
    sizes = [
        {"name": "small", "capacity": 5, "fixed_cost": 50},
        {"name": "large", "capacity": 10, "fixed_cost": 60},
    ]
    return network_of(
        {"s": 10}, {hub: {"sizes": sizes, "status": "open"} for hub in "ab"}, {"c": 10}, "s-a s-b a-c b-c"
    )


def test_hubs_grow_until_each_can_cover_for_the_other():
    design = best(two_sized_hubs(), ONE_HUB, 0.5)
    assert (design.sizes, design.cost) == ({"a": "large", "b": "large"}, 120)
    assert [(len(step.sizes), step.added_cost) for step in design.steps] == [(1, 10), (1, 10)]
    assert best(two_sized_hubs(), ONE_HUB, 0.5, levers=["hubs"]) is None


def test_a_second_mode_backs_up_the_first():
    lanes = {"s-c-road": {"fixed_cost": 10}, "s-c-rail": {"fixed_cost": 12}}
    network = network_of({"s": 10}, {}, {"c": 10}, lanes)
    (step,) = best(network, Disruption(target="lanes", probability=0.2), 2).steps
    assert step.added_lanes == (("s", "c", "rail"),)


def test_a_free_lane_is_bought_only_where_a_disruption_could_not_use_it_anyway():
    lanes = {"s-c-road": {"unit_cost": 1}, "s-c-rail": {"unit_cost": 2}}
    network, strike = network_of({"s": 10}, {}, {"c": 10}, lanes), Disruption(target="lanes", count=1)
    assert best(network, strike, 1) is None
    assert best(network, strike, 1, reroute="active").steps[0].added_lanes == (("s", "c", "rail"),)


@pytest.mark.parametrize("seed", range(10))
def test_every_feature_gives_valid_designs_whose_steps_add_up(seed):
    """Each design is verified as it is made, single sourcing and service levels included."""
    features = FEATURES[:-1] if seed % 4 else FEATURES
    networks = (planner_network(100 * seed + attempt, features) for attempt in range(100))
    network, parent = next((one, design) for one in networks if (design := solved(one)))
    units = "containers" if seed % 3 == 0 else "continuous"
    parent = design_basic(network, units=units)
    found = reinforce(network, parent, ANYTHING, 2, units=units, time_limit=30) if parent.solved else ()
    for design in found:
        sites, sizes = {*parent.open_suppliers, *parent.open_hubs}, dict(parent.sizes)
        for step in design.steps:
            sites |= {*step.added_hubs, *step.added_suppliers}
            sites -= {*step.removed_hubs, *step.removed_suppliers}
            sizes = {site: size for site, size in (sizes | step.sizes).items() if site in sites}
        assert (sites, sizes) == ({*design.open_suppliers, *design.open_hubs}, design.sizes)
        assert parent.cost + sum(step.added_cost for step in design.steps) == pytest.approx(design.cost)
        assert design.cost <= 3 * parent.cost * (1 + 1e-9)
    before, after = (
        simulate(network, one, ANYTHING, 2_000, units=units) for one in (parent, (parent, *found)[-1])
    )
    assert after.resilience > before.resilience or not found


def solved(network):
    try:
        return (design := design_basic(network)).solved and design
    except hubweave.InputError:
        return None


@pytest.mark.parametrize("seed", [1, 4])
def test_the_order_of_rows_changes_nothing(seed):
    network = next(
        one
        for n in range(100)
        if solved(one := planner_network(50 * seed + n, FEATURES[:4])) and best(one, ANYTHING, 2)
    )
    other = shuffled(network, seed)
    turned = [hub.model_copy(update={"sizes": hub.sizes[::-1]}) for hub in other.hubs]
    one, two = (best(each, ANYTHING, 2) for each in (network, other.model_copy(update={"hubs": turned})))
    assert (one.steps, flows(one), one.sizes) == (two.steps, flows(two), two.sizes)


def test_no_shed_is_bought_as_a_decoy():
    campaign = read_campaign(Path(__file__).parents[1] / "results/answers/count-dilution/c.yaml")[0]
    network = campaign.networks[0]
    parent = design_basic(network)
    for disruption in campaign.disruptions:
        before = simulate(network, parent, disruption, 5_000).resilience
        for design in reinforce(network, parent, disruption, target_resilience=0.8, time_limit=30):
            assert simulate(network, design, disruption, 5_000).resilience <= before + 0.003
            assert sum(step.gain for step in design.steps) <= 0.003


@pytest.mark.parametrize("kind", KINDS)
def test_parts_that_can_carry_next_to_nothing_gain_next_to_nothing(kind):
    """The budget reaches only the sheds, and their lanes have a fixed cost in every other case."""
    network, disruption = planners_network(5, spare=1.5), Disruption(**kind)
    demand, paid = sum(customer.demand for customer in network.customers), KINDS.index(kind) % 2
    shed = {"capacity": 0.0005 * demand, "fixed_cost": 0.01, "x": network.hubs[0].x, "y": network.hubs[0].y}
    written = network.model_dump(by_alias=True)
    written["hubs"] = [hub | {"status": "open"} for hub in written["hubs"]] + [
        shed | {"id": f"shed{i}"} for i in range(3)
    ]
    ends = [pair for i in range(3) for pair in (("s", f"shed{i}"), (f"shed{i}", "c0"))]
    written["lanes"] = [
        *written["lanes"],
        *({"from": a, "to": b, "fixed_cost": 0.01 * paid, "unit_cost": 99} for a, b in ends),
    ]
    design = best(Network(**written), disruption, 0.5)
    assert design is None or sum(step.gain for step in design.steps) <= 0.003


def spare_hub():
    hubs = {"main": {"fixed_cost": 100}, "spare": {"fixed_cost": 40, "unit_cost": 20}}
    return network_of({"s": 10}, hubs, {"c": 10}, "s-main main-c s-spare spare-c")


@pytest.mark.parametrize(("probability", "days"), [(1e-6, 7), (0.9, 100_000), (1e-4, 365)])
def test_rare_events_and_long_horizons_hide_no_gain(probability, days):
    network, horizon = spare_hub(), Horizon(max_recovery_time=days)
    fire = Disruption(target="hubs", probability=probability, **SHUT)
    design = best(network, fire, 0.5, horizon=horizon)
    before, after = (
        simulate(network, one, fire, horizon=horizon).resilience for one in (design_basic(network), design)
    )
    assert design.open_hubs == ("main", "spare")
    assert design.steps[0].gain == pytest.approx(after - before, rel=0.2)


def many_customers(**fields):
    rng = np.random.default_rng(1)

    def places(kind, count, **more):
        return [
            {"id": f"{kind}{i}", "x": rng.uniform(0, 99), "y": rng.uniform(0, 99), **more}
            for i in range(count)
        ]

    return Network(
        suppliers=places("s", 2),
        hubs=places("h", 8, capacity=600, fixed_cost=15_000),
        customers=places("c", 150, demand=10, **fields),
        lane_rule={"unit_cost_per_distance": 1},
        span=365,
    )


def test_a_large_network_is_steered_by_a_sketch_and_measured_whole():
    network = many_customers()
    parent = design_basic(network, time_limit=1)
    design = reinforce(network, parent, ONE_HUB, 0.3, time_limit=30)[-1]
    before, after = (simulate(network, one, ONE_HUB).resilience for one in (parent, design))
    assert design.cost <= 1.3 * parent.cost
    assert before < 0.95 < after == 1
    assert sum(step.gain for step in design.steps) == pytest.approx(after - before, abs=0.01)


@pytest.mark.parametrize(("limit", "hubs"), [([], 3), ([1], 2)])
def test_todays_network_is_reinforced_within_its_limit_on_changes(limit, hubs):
    """It lacks a supplier that is free to keep, which is no change."""
    sites = {"old": {"fixed_cost": 100, "current": True}, "a": {"fixed_cost": 10}, "b": {"fixed_cost": 10}}
    lanes = " ".join(f"s-{hub} t-{hub} {hub}-c" for hub in sites)
    network = network_of({"s": {"current": True}, "t": 10}, sites, {"c": 10}, lanes)
    wish = {"against": "hubs", "start": "current", "time_limit": 30}
    design = {"hubs": "optimal", "variants": ["basic"], "max_changes": limit, "reinforce": wish}
    failures = Disruption(target="hubs", probability=0.5, **SHUT)
    results = hubweave.run_campaign(
        hubweave.Campaign(networks=[network], design=design, disruptions=[failures])
    )
    found = [one for one in results.designs if one.variant == "reinforced"][-1]
    assert ("current" in found.parent, found.hub_count, found.open_suppliers) == (True, hubs, ("s", "t"))
    assert sum(step.added_cost for step in found.steps) == found.cost - 100
