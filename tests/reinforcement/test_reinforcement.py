from dataclasses import replace
from itertools import accumulate, product

import numpy as np
import pytest
from hypothesis import given, settings

import hubweave
from hubweave import Campaign, Disruption
from hubweave.graph.building import graph_of
from hubweave.graph.solution import graph_and_solution, to_design, to_solution
from hubweave.graph.working import working_parts
from hubweave.input.generate import random_network
from hubweave.model.campaign import Simulation
from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.goal import Goal, Threat
from hubweave.reinforcement.marginal_values import Pricer
from hubweave.reinforcement.sampled_times import Sampling
from hubweave.reinforcement.space import Rules, Space
from tests.builders import design_using, network_of, tangled_networks

LANES = Disruption(target="lanes")


def reinforced_in_a_campaign(**wish):
    design = {
        "hubs": "optimal",
        "time_limit": 60,
        "reinforce": {"against": "lanes", "time_limit": 1.5, **wish},
    }
    return hubweave.run_campaign(
        Campaign(networks=[random_network(2, 5, 5, seed=3)], design=design, disruptions=[LANES])
    )


def every_design(network, basic):
    """Every feasible choice of lanes in which each lane is on some supplier's way to a customer."""
    graph = graph_of(network)
    space, sites = Space(graph, to_solution(graph, basic), Rules()), frozenset(range(graph.first_customer))
    counts = working_parts(*graph_and_solution(network, basic))
    for choice in product([False, True], repeat=len(graph.tail)):
        candidate = space.tidy(Candidate(sites, frozenset(np.flatnonzero(choice).tolist())))
        if len(candidate.lanes) == sum(choice) and (placed := space.placed(candidate)).cost < np.inf:
            fields = {"id": "any", "network": network.name, "variant": "reinforced", "status": "feasible"}
            working = working_parts(placed.graph, placed.solution, counts)
            yield to_design(placed.graph, placed.solution, working_parts=working, **fields)


@pytest.mark.parametrize(
    ("sizes", "seed", "target", "budget"),
    [
        ((2, 2, 2), 1, "lanes", 0.6),
        ((1, 3, 1), 2, "lanes", 1.0),
        ((2, 2, 2), 3, "hubs", 0.8),
        ((1, 3, 1), 4, "hubs", 0.9),
    ],
)
@pytest.mark.slow
def test_the_search_matches_exhaustive_search(sizes, seed, target, budget):
    network, disruption = random_network(*sizes, seed=seed), Disruption(target=target)
    basic = hubweave.design_basic(network)

    def resilience(design, runs=20_000):
        return hubweave.simulate(network, design, disruption, runs).resilience

    affordable = [
        design for design in every_design(network, basic) if design.cost <= (1 + budget) * basic.cost
    ]
    best = max(map(resilience, sorted(affordable, key=lambda design: -resilience(design, 1_000))[:8]))
    found = hubweave.reinforce(network, basic, disruption, budget, time_limit=60)  # it ends by itself
    assert best > resilience(basic) + 0.005
    assert resilience(found[-1]) >= best - 0.003


@settings(max_examples=20)
@given(tangled_networks())
def test_margins_are_exact_for_a_removal_and_never_flatter_an_addition(network):
    graph = graph_of(network)
    given = to_solution(graph, design_using(network))
    space = Space(graph, replace(given, flows=0 * given.flows), Rules("active"))
    disruption = Disruption(target="hubs", probability=0.9)  # so likely that no candidate's runs are weighted
    goal = Goal((Threat(disruption, 1, None),), Simulation(reroute="active"))
    pricer, candidate = Pricer(space, goal, Sampling(50)), space.parent
    for move in [move for move in pricer.removals(candidate) if not move.options]:
        without = pricer.marginals(candidate.minus(move))
        assert without.loss - pricer.marginals(candidate).loss == pytest.approx(move.worth, abs=1e-9)
        if graph.lane_capacity[move.lanes[0]] == np.inf:
            assert all(offer.worth <= move.worth + 1e-9 for offer in without.additions)


@pytest.fixture(scope="module")
def campaign():
    return reinforced_in_a_campaign(budget=0.6)


def test_reinforced_designs_are_a_spread_within_the_budget(campaign):
    cheapest, reinforced = campaign.rows[0], [row for row in campaign.rows if row.variant == "reinforced"]
    costs = [row.cost for row in reinforced]
    assert len(costs) >= 3
    assert costs == sorted(costs)
    assert costs[-1] <= 1.6 * cheapest.cost
    assert reinforced[-1].gain_low > 0.05
    assert reinforced[-1].efficient


def test_the_steps_lead_from_the_parent_to_the_design_and_add_up(campaign):
    parent = campaign.designs[0]
    for design, row in zip(campaign.designs[2:], campaign.rows[2:], strict=True):
        hubs, lanes = set(parent.open_hubs), {(lane.origin, lane.destination) for lane in parent.lanes}
        for step in design.steps:
            hubs = hubs.union(step.added_hubs).difference(step.removed_hubs)
            lanes = lanes.union(step.added_lanes).difference(step.removed_lanes)
        assert (hubs, lanes) == (
            set(design.open_hubs),
            {(lane.origin, lane.destination) for lane in design.lanes},
        )
        assert sum(step.added_cost for step in design.steps) == pytest.approx(design.cost - parent.cost)
        assert sum(step.gain for step in design.steps) == pytest.approx(row.gain)


def test_every_step_gains_and_none_overspends(campaign):
    parent, reinforced = campaign.designs[0], campaign.designs[2:]
    assert len(reinforced[-1].steps) >= 3
    for design in reinforced:
        assert min(step.gain for step in design.steps) > 0
        assert parent.cost + max(accumulate(step.added_cost for step in design.steps)) == pytest.approx(
            design.cost
        )


def test_a_hub_is_replaced_in_one_step_with_the_lanes_that_replace_its_own():
    hubs = {
        "old": {"fixed_cost": 100},
        "a": {"fixed_cost": 60, "capacity": 9},
        "b": {"fixed_cost": 60, "capacity": 9},
    }
    lanes = {f"{one}-{other}": {"fixed_cost": 1} for hub in hubs for one, other in (("s", hub), (hub, "c"))}
    network = network_of({"s": 10}, hubs, {"c": 10}, lanes)
    strike = Disruption(target="hubs", count=1, loss={"constant": 1})
    (design,) = hubweave.reinforce(network, hubweave.design_basic(network), strike, 0.3, time_limit=2)
    (step,) = design.steps
    assert (step.added_hubs, step.removed_hubs, step.added_cost) == (("a", "b"), ("old",), 22)


def spare_hub_network(**spare):
    hubs = {"main": {"fixed_cost": 100}, "spare": {"fixed_cost": 20, "unit_cost": 20, **spare}}
    return network_of(
        {"s": 10},
        hubs,
        {"c": 10},
        {lane: {"fixed_cost": 1} for lane in ("s-main", "main-c", "s-spare", "spare-c")},
    )


def test_a_spare_hub_may_stand_idle_but_a_closed_one_stays_closed():
    network, strike = spare_hub_network(), Disruption(events=[{"hub": "main", "recovery_time": 5}])
    (design,) = hubweave.reinforce(network, hubweave.design_basic(network), strike, time_limit=2)
    assert (design.open_hubs, design.cost) == (("main", "spare"), 124)
    assert [lane.flow for lane in design.lanes if lane.origin == "spare"] == [0]
    closed = spare_hub_network(status="closed")
    assert hubweave.reinforce(closed, hubweave.design_basic(closed), strike, time_limit=2) == ()


def test_hubs_that_are_the_sources_can_be_reinforced():
    hubs = {"a": {"fixed_cost": 10}, "b": {"fixed_cost": 12}}
    network = network_of({}, hubs, {"c": 5, "d": 5}, "a-c a-d b-c b-d", hubs_are_sources=True)
    found = hubweave.reinforce(
        network, hubweave.design_basic(network), Disruption(target="hubs", count=1), 2, time_limit=2
    )
    assert [(design.open_hubs, design.steps[0].added_hubs) for design in found] == [(("a", "b"), ("b",))]


@pytest.mark.parametrize(("target", "is_reached"), [(0.6, True), (0.99, False)])
def test_a_target_is_met_by_the_cheapest_design_that_reaches_it_or_by_none(target, is_reached):
    found = reinforced_in_a_campaign(target_resilience=target)
    reaching = sorted((row for row in found.rows if row.resilience >= target), key=lambda row: row.cost)
    assert bool(reaching) == is_reached
    assert found.verdicts[0].cheapest_reaching_target == (reaching[0].design if is_reached else None)
    assert not is_reached or reaching[0].resilience < target + 0.05
