"""Lanes that cost nothing to keep, and the short cuts that large designs take with them."""

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Horizon
from hubweave.graph.building import graph_of
from hubweave.model.campaign import Simulation
from hubweave.simulation import spare_lanes
from hubweave.simulation.sampling.draws import key_of
from hubweave.simulation.sampling.keys import lane_keys
from hubweave.simulation.trial import Trial
from tests.builders import network_of
from tests.simulation.kinds import KINDS, cheapest_flows, planners_network, served

LANE_EVENT = {"events": [{"hub": "h0", "recovery_time": 3}, {"lane": ["h1", "c0"], "recovery_time": 5}]}


def test_compiled_keys_are_hashlibs():
    far = 'ü"' * 90
    network = network_of(
        {"s": 1}, {far: 1, "h" * 109: 1}, {"c": 1}, f"s-{far} s-{far}-rail s-{'h' * 109} {far}-c"
    )
    graph = graph_of(network)
    names = graph.lane_names(np.arange(4))
    assert lane_keys(graph, graph.tail, graph.head, graph.lane_mode).tolist() == [
        key_of("element", *n) for n in names
    ]
    nodes = np.arange(4)
    assert lane_keys(graph, nodes, nodes, 0 * nodes).tolist() == [key_of("element", one) for one in graph.ids]


@pytest.mark.parametrize("kind", [*KINDS, LANE_EVENT, {"region": {"radius": 900}}])
def test_unlisted_lanes_and_merged_customers_change_nothing(kind, monkeypatch):
    degrees = kind.get("region", {}).get("radius") == 900
    for seed, recovery in enumerate(("linear", "step", "exponential")):
        network = planners_network(seed, 4, 25, reach=0.7, limited=0.1, degrees=degrees)
        arguments = network, cheapest_flows(network), Disruption(**kind, recovery=recovery), Simulation()
        listed = Trial.of(*arguments)
        with monkeypatch.context() as patch:
            patch.setattr(spare_lanes, "MOST_LISTED", 0)
            unlisted = Trial.of(*arguments)
        assert len(unlisted.elements) < len(listed.elements)
        (one,), (other,) = listed.run(0, 30), unlisted.run(0, 30)
        np.testing.assert_allclose(other.curves, one.curves, atol=1e-9)
        np.testing.assert_allclose(other.unmet_demand, one.unmet_demand, rtol=2e-3, atol=1e-6)
        np.testing.assert_allclose(other.time_to_recover, one.time_to_recover, atol=2e-3)


@pytest.mark.parametrize(
    "kind",
    [
        {"target": "lanes", "probability": 0.85},
        {"target": "lanes", "probability": 0.85, "recovery_time": 3},
        {"target": ["hubs", "lanes"]},
        {"target": "customers"},
    ],
)
def test_the_strides_of_a_large_design_keep_the_mean_within_1_percent(kind):
    network = planners_network(1, 5, 400, spare=1.02)
    design, strike = cheapest_flows(network), Disruption(**kind)
    trial = Trial.of(
        network, design, strike, Simulation(horizon=Horizon(max_recovery_time=20, periods=1_000))
    )
    assert len(trial.elements.unlisted.tail)
    service, demand = served(trial, trial.sampler.sample(0, 16))
    result = hubweave.simulate(network, design, strike, 16, horizon=Horizon(max_recovery_time=20))
    assert result.unmet_demand == pytest.approx(
        np.trapezoid((1 - service) * demand, dx=0.02).mean(), rel=0.01
    )
    assert result.time_to_recover == pytest.approx((service < 1).sum(axis=1).mean() * 0.02 - 0.01, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_free_lanes_never_make_a_run_worse(kind):
    network = planners_network(3, 4, 8)
    design = cheapest_flows(network)
    free, active = (
        hubweave.simulate(network, design, Disruption(**kind), 100, reroute=r) for r in ("free", "active")
    )
    assert free.run_weight == active.run_weight
    assert (free.run_resilience >= active.run_resilience - 1e-12).all()


def test_a_lane_with_a_fixed_cost_or_at_a_closed_hub_is_no_reserve():
    hubs = {"a": {"status": "open"}, "b": {"status": "open", "unit_cost": 1}, "k": {"fixed_cost": 50}}
    lanes = {lane: {} for lane in ("s-a", "s-b", "s-k", "a-c", "a-d", "b-c", "k-d")} | {
        "b-d": {"fixed_cost": 1}
    }
    network = network_of({"s": 10}, hubs, {"c": 3, "d": 7}, lanes)
    design, fire = hubweave.design_basic(network), Disruption(events=[{"hub": "a", "recovery_time": 9}])
    for engine in ("flow", "lp"):
        assert hubweave.replay(network, design, fire, 0, engine=engine).service[0] == pytest.approx(0.3)
