"""Each part of the method for sites alone, against HiGHS on the whole formulation or against trying everything."""

import itertools

import numpy as np
import pytest

from hubweave import clock, design_basic
from hubweave.design import routing
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location import assignment, packing, solver
from hubweave.design.location.finishing import Finisher
from hubweave.design.location.flows import Flows
from hubweave.design.location.knapsacks import cover
from hubweave.design.location.levels import Levels
from hubweave.design.location.multipliers import Multipliers
from hubweave.design.solver import improve, without_useless_hubs
from hubweave.graph.building import graph_of
from hubweave.graph.flows import route
from hubweave.graph.solution import total_cost
from tests.builders import network_of
from tests.design.brute_force import FEATURES, planner_network
from tests.design.generated import KINDS, by_highs, least_cost, planned


def test_the_cover_is_the_cheapest():
    rng = np.random.default_rng(0)
    subsets = np.array(list(itertools.product([0, 1], repeat=9)))
    for _ in range(100):
        size = rng.integers(1, rng.integers(2, 30), 9) * 1.0
        cost = size * rng.uniform(1, rng.choice([1.05, 3]), 9)
        order, needed, taken = np.argsort(cost / size), rng.uniform(0.01, 1) * size.sum(), np.zeros(9, bool)
        least = (subsets @ cost)[subsets @ size >= needed].min()
        assert cover(cost[order], size[order], needed, taken) == pytest.approx(least)
        assert cost[order][taken].sum() == pytest.approx(least)
        assert size[order][taken].sum() >= needed


def test_no_prices_rule_out_the_best_design():
    solved = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        network = planner_network(seed, [feature for feature in FEATURES if rng.uniform() < 0.4])
        count = [None, None, 2][seed % 3] if network.hubs else None
        instance = without_useless_hubs(Instance(graph_of(network), count))
        if not (best := by_highs(instance)).solution:
            continue
        multipliers, most, solved = Multipliers(Levels(instance).fine), best.cost * (1 + 1e-9), solved + 1
        ascent = multipliers.start(multipliers.first())
        multipliers.advance(ascent, 300, 1.1 * best.cost, np.inf)
        assert 0.5 * best.cost < ascent.bound <= most
        verdict = multipliers.verdict(ascent.multipliers)
        assert (verdict.if_chosen[best.solution.options] <= most).all()
        assert (verdict.if_closed[~instance.graph.sites_of(best.solution.options)] <= most).all()
    assert solved > 25


@pytest.mark.parametrize(
    "kind", ["plain", "plants", "sizes", "direct", "cheap transfers", "short lanes", "limits"]
)
def test_warm_flows_are_the_cheapest_whatever_came_before(kind):
    graph, rng, feasible = graph_of(planned(1, 20, 30, **KINDS.get(kind, {}))), np.random.default_rng(0), 0
    if kind == "limits":
        graph.lane_capacity[::2] = 9
    flows = Flows(Levels(Instance(graph)).fine)
    for _ in range(40):
        sites = graph.site_must_open | (rng.uniform(size=graph.first_customer) < rng.choice([0.2, 0.9]))
        options = graph.best_options(rng.uniform(size=len(graph.option_site))) & sites[graph.option_site]
        solution, routed = route(graph, options, np.ones(len(graph.tail), bool)), flows.route(options)
        assert (solution is None) == (routed.shortfall > 0)
        if solution:
            assert routed.cost == pytest.approx(total_cost(graph, solution), rel=1e-9)
            feasible += 1
        flows.undo() if rng.uniform() < 0.5 else flows.keep()
    assert feasible > 5


@pytest.mark.parametrize("kind", ["plain", "plants", "sizes", "direct", "cheap transfers", "bands"])
@pytest.mark.parametrize("count", [None, 4])
def test_search_and_tree_prove_the_best_design_without_highs(kind, count, monkeypatch):
    instance = Instance(graph_of(planned(2, **KINDS[kind])), count)
    expected, best = by_highs(instance).cost, Incumbent(instance, deadline=clock.now() + 60)
    monkeypatch.setattr(solver.Cores, "next_work", np.inf)
    monkeypatch.setattr(solver.Cores, "solve_next", None)
    monkeypatch.setattr("hubweave.design.exact.challenge", lambda *_: None)
    improve(best, 0, ())
    assert best.is_proven(0)
    assert best.cost == pytest.approx(expected, rel=1e-8)


def settled(customers, seed):
    """Single-sourced customers that only just fit into five hubs, which are all open."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(5, 30, customers)
    hubs = {f"h{i}": {"capacity": int(demand.sum() // 5 + 2), "status": "open"} for i in range(5)}
    needs = {f"c{i}": {"demand": int(amount), "single_source": True} for i, amount in enumerate(demand)}
    lanes = {f"{a}-{b}": {"unit_cost": rng.uniform(1, 9), "fixed_cost": 0} for a in hubs for b in needs}
    return Instance(graph_of(network_of({}, hubs, needs, lanes, hubs_are_sources=True)))


@pytest.mark.parametrize(("left_out", "name"), [(packing, "pack"), (assignment, "assign")])
def test_annealing_and_packing_each_fit_single_sourced_customers(left_out, name, monkeypatch):
    instance = settled(18, 3)
    monkeypatch.setattr(left_out, name, lambda *_: None)
    cost = Finisher(Incumbent(instance)).finish(instance.graph.site_must_open, np.zeros(0), 81)
    assert cost == pytest.approx(by_highs(instance).cost, rel=0.005)


def test_pivots_alone_find_the_best_fixed_charge_transport():
    rng = np.random.default_rng(0)
    suppliers, customers = (
        {f"s{i}": 25 for i in range(4)},
        {f"c{i}": int(rng.integers(4, 17)) for i in range(8)},
    )
    lanes = {
        f"{a}-{b}": {
            "fixed_cost": rng.uniform(40, 160),
            "unit_cost": rng.uniform(1, 4),
            "capacity": rng.choice([None, 7]),
        }
        for a in suppliers
        for b in customers
    }
    instance = Instance(graph_of(network_of(suppliers, {}, customers, lanes)))
    cost = Finisher(Incumbent(instance)).finish(instance.graph.site_must_open, np.zeros(0), 100)
    assert cost == pytest.approx(by_highs(instance).cost)


@pytest.mark.parametrize("rule", [None, "direct"])
def test_routing_on_the_lanes_that_prices_ask_for_is_as_cheap_as_on_all(rule, monkeypatch):
    graph = graph_of(planned(4, 12, 60, levels=[{"within": 20, "share": 0.6}, {"within": 30, "share": 0.85}]))
    arguments = Instance(graph, 12, rule), ~graph.site_closed, np.ones(len(graph.tail), bool)
    expected = total_cost(graph, routing.route_validly(*arguments))
    assert expected > total_cost(graph, route(graph, *arguments[1:])) * 1.0001
    monkeypatch.setattr("hubweave.design.product_flows.joint.FEW_COLUMNS", 0)
    assert total_cost(graph, routing.route_validly(*arguments)) == pytest.approx(expected, rel=1e-7)


def test_with_no_time_the_flows_are_still_the_cheapest_on_the_sites():
    network = planned(5, 30, 200)
    design = design_basic(network, time_limit=1e-6)
    hubs = [hub.model_copy(update={"status": "open"}) for hub in network.hubs if hub.id in design.open_hubs]
    assert design.cost == pytest.approx(least_cost(network.model_copy(update={"hubs": tuple(hubs)})))
    assert 0 < design.bound < design.cost


def test_a_proven_design_is_the_same_whatever_the_time_limit_and_the_hints():
    network = planned(6, 20, 60)
    first = design_basic(network, 5, 60, hub_rule="none")
    second = design_basic(
        network, 5, 600, hub_rule="none", hints=[design_basic(network, 6, 60, hub_rule="none")]
    )
    assert first.status == "optimal"
    assert (first.lanes, first.bound) == (second.lanes, second.bound)
