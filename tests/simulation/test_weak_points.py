from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import hubweave
from hubweave import Disruption, Horizon
from hubweave.graph.building import graph_of
from hubweave.graph.flows import route
from hubweave.graph.solution import graph_and_solution, total_cost
from hubweave.simulation.outages import Outages
from hubweave.simulation.spare_lanes import usable_lanes
from tests.builders import design_using, network_of, tangled_networks
from tests.simulation.kinds import cheapest_flows, planners_network


def test_only_customers_that_nothing_reaches_are_named():
    network = network_of(
        {"s": 60, "t": 40}, {"a": 100, "b": 70}, {"c": 50, "d": 50}, "s-a t-a t-b a-c a-d b-d"
    )
    found = hubweave.weak_points(network, design_using(network))
    singles = {outage.elements[0].label: (outage.service, outage.cut_off) for outage in found.singles}
    assert singles == {
        "s": (0.4, ()),  # both go short, in a way that is not unique
        "t": (0.6, ()),
        "a": (0.4, ("c",)),
        "b": (1, ()),
        "s → a": (0.4, ()),
        "t → a": (1, ()),
        "t → b": (1, ()),
        "a → c": (0.5, ("c",)),
        "a → d": (0.9, ()),
        "b → d": (1, ()),
    }
    assert [outage.service for outage in found.singles] == sorted(service for service, _ in singles.values())
    assert (found.pairs[0].service, found.pairs[0].cut_off) == (0, ("c", "d"))


@settings(max_examples=5)
@given(tangled_networks())
def test_the_worst_pairs_are_those_of_trying_every_pair(network):
    design = design_using(network)
    found = hubweave.weak_points(network, design, pairs=5)

    def service(*elements):
        events = [{e.kind: [e.id, e.to] if e.to else e.id, "recovery_time": 1} for e in elements]
        return hubweave.replay(
            network, design, Disruption(events=events), 0, horizon=Horizon(periods=1)
        ).service[0]

    elements = [outage.elements[0] for outage in found.singles]
    assert len(elements) == len(network.suppliers) + len(network.hubs) + len(network.lanes)
    assert [outage.service for outage in found.singles] == pytest.approx(
        list(map(service, elements)), abs=1e-9
    )
    every_pair = sorted(service(*pair) for pair in combinations(elements, 2))
    assert [outage.service for outage in found.pairs] == pytest.approx(every_pair[:5], abs=1e-9)


@pytest.mark.parametrize("reroute", ["free", "active"])
@pytest.mark.parametrize(("seed", "spare", "reach"), [(0, 1.05, 1), (1, 2.5, 1), (2, 1.6, 0.5), (3, 9, 0.5)])
def test_merging_alike_customers_finds_what_solving_for_each_does(seed, spare, reach, reroute):
    network = planners_network(seed, 3, 40, spare=spare, reach=reach, limited=0.05)
    design = cheapest_flows(network)
    graph, solution = graph_and_solution(network, design)
    apart = Outages(graph, solution, usable_lanes(graph, solution, reroute), kept_apart=99)
    parts = {name: part for part, name in enumerate(apart.elements.names) if name[0][0] != "c"}
    found = hubweave.weak_points(network, design, pairs=3, reroute=reroute)
    assert len(found.singles) == 5 + len(design.lanes)
    for outage in found.singles + found.pairs:
        out = [parts[element.name] for element in outage.elements]
        assert outage.service == pytest.approx(apart.service(*out), abs=1e-9)
        assert set(outage.cut_off) == set(apart.cut_off(*out))
    every_pair = sorted(apart.service(*pair) for pair in combinations(parts.values(), 2))
    for wanted in (3, 25):
        pairs = hubweave.weak_points(network, design, pairs=wanted, reroute=reroute).pairs
        assert [outage.service for outage in pairs] == pytest.approx(every_pair[:wanted], abs=1e-9)


@pytest.mark.parametrize(("seed", "customers", "limited"), [(0, 9, 0), (1, 12, 0.2), (2, 150, 0), (3, 60, 0)])
def test_extra_cost_is_what_closing_the_site_adds_to_the_cheapest_flows(seed, customers, limited):
    network = planners_network(seed, 8, customers, spare=1.1, reach=0.8, limited=limited)
    network = network.model_copy(
        update={"suppliers": [network.suppliers[0].model_copy(update={"supply": None}), network.suppliers[1]]}
    )
    assert_extra_costs(network)


@pytest.mark.parametrize("seed", [105, 109, 141, 158])
def test_extra_cost_is_found_though_costs_tie_and_a_crumb_of_demand_is_split_off(seed):
    rng, hubs = np.random.default_rng(seed), "abcd"
    customers = {f"c{i}": {"demand": 10 * rng.choice([1, 2, 3]) + rng.choice([0, 1e-9])} for i in range(3)}
    capacities = {hub: {"capacity": 30 + rng.choice([0, 1e-9])} for hub in hubs}
    ways = [f"s-{hub}" for hub in hubs] + [f"{hub}-{customer}" for hub in hubs for customer in customers]
    lanes = {way: {"unit_cost": rng.integers(1, 8) / 10} for way in ways}
    assert_extra_costs(network_of({"s": {}}, capacities, customers, lanes))


def assert_extra_costs(network):
    design, graph = cheapest_flows(network), graph_of(network)
    found = {
        outage.elements[0].label: outage.extra_cost
        for outage in hubweave.weak_points(network, design).singles
    }
    for site, name in enumerate(graph.ids[: graph.first_customer]):
        without = route(graph, np.arange(graph.first_customer) != site, np.ones(len(graph.tail), bool))
        assert found.pop(name) == (
            without and pytest.approx(total_cost(graph, without) - design.cost, abs=1e-6)
        )
    assert set(found.values()) == {None}
