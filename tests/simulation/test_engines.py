"""The kernel against the LP, and the identities that hold for every design."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubweave
from hubweave import Disruption, Horizon
from hubweave.graph.building import graph_of
from hubweave.graph.solution import to_solution
from hubweave.model.campaign import Simulation
from hubweave.simulation.trial import Trial
from tests.builders import design_using, network_of, tangled_networks
from tests.simulation.kinds import KINDS, served


def trial_of(network, disruption, **simulation):
    solution = to_solution(graph_of(network), design_using(network))
    return Trial(
        graph_of(network, simulation.get("units", "continuous")),
        solution,
        disruption,
        Simulation(**simulation),
    )


@settings(max_examples=100)
@given(
    tangled_networks(),
    st.sampled_from(KINDS),
    st.sampled_from(["linear", "step", "exponential"]),
    st.sampled_from(["continuous", "containers"]),
)
def test_engines_agree_at_every_time_point(network, kind, recovery, units):
    flow, lp = (
        trial_of(network, Disruption(**kind, recovery=recovery), units=units, engine=e)
        for e in ("flow", "lp")
    )
    scenarios = flow.sampler.sample(0, 6)
    np.testing.assert_allclose(served(flow, scenarios), served(lp, scenarios), rtol=0, atol=1e-9)
    one, other = flow.evaluate(scenarios), lp.evaluate(scenarios)
    close = 0.02 if units == "containers" else 1e-4 if recovery == "exponential" else 1e-6
    np.testing.assert_allclose(one.unmet_demand, other.unmet_demand, rtol=close, atol=1e-7)
    np.testing.assert_allclose(one.time_to_recover, other.time_to_recover, atol=1e-6)


def test_engines_agree_on_paths_too_long_to_remember():
    hubs = [f"h{i}" for i in range(30)]
    lanes = " ".join(f"{a}-{b}" for a, b in zip(["s", *hubs], [*hubs, "c"], strict=True)) + " h3-d h0-h20"
    network = network_of({"s": 10}, dict.fromkeys(hubs, 12), {"c": 7, "d": 3}, lanes)
    strike = Disruption(target=["hubs", "lanes"], count=[1, 2])
    flow, lp = (
        hubweave.simulate(network, design_using(network), strike, 40, engine=e) for e in ("flow", "lp")
    )
    np.testing.assert_allclose(flow.run_resilience, lp.run_resilience, rtol=0, atol=1e-9)


@pytest.mark.parametrize("scale", [1e-6, 1e9])
@pytest.mark.parametrize("engine", ["flow", "lp"])
def test_the_unit_of_quantity_does_not_matter(scale, engine):
    def resilience(factor):
        supply, capacity, demand = (
            {k: v * factor for k, v in d.items()}
            for d in ({"s": 3, "t": 4}, {"a": 5, "b": 4}, {"c": 6, "d": 1})
        )
        network = network_of(supply, capacity, demand, "s-a t-a t-b a-b a-c b-c b-d")
        return hubweave.simulate(
            network, design_using(network), Disruption(target="hubs"), 30, engine=engine
        ).run_resilience

    np.testing.assert_allclose(resilience(scale), resilience(1), rtol=0, atol=1e-9)


@settings(max_examples=25)
@given(tangled_networks(), st.sampled_from(KINDS), st.sampled_from(["flow", "lp"]), st.integers(1, 11))
def test_a_run_has_the_same_bits_in_any_batch(network, kind, engine, split):
    def runs(first, end):
        trial = trial_of(network, Disruption(**kind), engine=engine)
        return [value for batch in trial.run(first, end) for value in batch.resilience.tolist()]

    assert runs(0, split) + runs(split, 12) == runs(0, 12)


@pytest.fixture(scope="module")
def pair():
    """Two halves that B keeps apart. H joins them, and then the small hub's supplier has a way round it."""
    prices = {"s-a": 1, "t-b": 1, "u-b": 1, "a-c": 1, "b-d": 1, "s-b": 5, "b-c": 5, "t-a": 50, "a-d": 50}
    hubs = {"a": {"capacity": 12}, "b": {"capacity": 80, "unit_cost": 1}}
    lanes = {lane: {"fixed_cost": price} for lane, price in prices.items()}
    network = network_of({"s": 10, "t": 20, "u": 40}, hubs, {"c": 10, "d": 60}, lanes)
    basic = hubweave.design_basic(network)
    linked = hubweave.hyperconnect(network, basic)
    assert len(linked.lanes) > len(basic.lanes)
    return network, basic, linked


def test_with_suppliers_failing_service_is_the_supply_left_for_any_design(pair):
    network, basic, linked = pair
    supply, strike = {one.id: one.supply for one in network.suppliers}, Disruption(target="suppliers")
    for number in range(20):
        run = hubweave.replay(network, basic, strike, number)
        lost = [
            sum(supply[f.id] * f.loss * max(0, 1 - t / f.recovery_time) for f in run.failures)
            for t in run.times
        ]
        assert run.service == pytest.approx(1 - np.array(lost) / sum(supply.values()), abs=1e-12)
    gain = hubweave.compare(*(hubweave.simulate(network, design, strike) for design in (linked, basic)))
    assert (gain.gain, gain.is_shown) == (0, False)


def test_with_hubs_failing_h_is_never_worse_than_its_b(pair):
    network, *designs = pair
    basic, linked = (
        hubweave.simulate(network, design, Disruption(target="hubs"), 3_000) for design in designs
    )
    assert (linked.run_resilience >= basic.run_resilience - 1e-12).all()
    assert (linked.run_resilience > basic.run_resilience + 1e-6).any()


def test_three_failing_suppliers_give_the_papers_figure(pair):
    network, basic, _ = pair
    result = hubweave.simulate(network, basic, Disruption(target="suppliers"), 100_000)
    assert result.resilience == pytest.approx(0.882, abs=0.001)


def test_a_replayed_run_is_the_simulated_one(pair):
    network, basic, _ = pair
    options = {"seed": 7, "horizon": Horizon(periods=5)}
    result = hubweave.simulate(network, basic, Disruption(target="lanes"), 2_000, **options)
    worst = hubweave.replay(network, basic, Disruption(target="lanes"), result.worst_run, **options)
    assert worst.resilience == result.run_resilience.min()
