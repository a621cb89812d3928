"""Unmet demand and the time to recover, against sums worked by hand and against a very fine grid."""

import math

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Horizon
from hubweave.model.campaign import Simulation
from hubweave.simulation.sampling.recovery import SHAPES, capacities
from hubweave.simulation.trial import Trial
from tests.builders import design_using, network_of, tangled_network
from tests.simulation.kinds import KINDS, cheapest_flows, planners_network, served

CHAIN = network_of({"s": 100}, {"h": 200}, {"c": 100}, "s-h h-c")
HORIZONS = [
    Horizon(),
    Horizon(periods=1),
    Horizon(max_recovery_time=365),
    Horizon(max_recovery_time=365, periods=10),
]
BOTH = [{"supplier": "s", "loss": 0.4, "recovery_time": 4}, {"hub": "h", "recovery_time": 4}]
CASES = {  # events, recovery, unmet demand, time to recover
    "a lane": ([{"lane": ["h", "c"], "recovery_time": 1}], "linear", 100, 1),
    "spare capacity": ([{"hub": "h", "recovery_time": 5}], "linear", 125, 2.5),
    "the bottleneck moves at 1.5": (BOTH, "linear", 1.5 * 62.5 + 2.5 * 12.5, 4),
    "steps": ([BOTH[0], {"hub": "h", "recovery_time": 0.3}], "step", 30 + 3.7 * 40, 4),
    "a curve": ([{"supplier": "s", "recovery_time": 3}], "exponential", 100 - 300 / math.expm1(3), 3),
    "a surge": ([{"customer": "c", "surge": 1, "recovery_time": 2}], "linear", 100, 2),
}


@pytest.mark.parametrize("engine", ["flow", "lp"])
@pytest.mark.parametrize("case", CASES)
def test_a_what_if_on_any_horizon(case, engine):
    events, recovery, unmet, time = CASES[case]
    for horizon in HORIZONS:
        strike = Disruption(events=events, recovery=recovery)
        result = hubweave.simulate(CHAIN, design_using(CHAIN), strike, horizon=horizon, engine=engine)
        assert (result.unmet_demand, result.time_to_recover) == pytest.approx((unmet, time), rel=1e-8)
        if horizon.exact:
            lost = 2 * (1 - math.log(2)) if case == "a surge" else unmet / 100
            assert 1 - result.resilience == pytest.approx(lost / 365, rel=1e-8)
            shown = np.trapezoid(1 - np.array(result.curve.mean), horizon.times)
            assert shown == pytest.approx(lost, rel=0.2)


@pytest.mark.parametrize("size", [10, 10**4, 10**9])
def test_whole_containers_come_back_one_by_one(size):
    network = network_of({"s": size}, {"h": size}, {"c": size}, "s-h h-c")
    strike = Disruption(events=[{"hub": "h", "recovery_time": 4}])
    result = hubweave.simulate(network, design_using(network), strike, units="containers")
    assert (result.unmet_demand, result.time_to_recover) == pytest.approx((2 * (size + 1), 4), rel=1e-4)


def test_only_a_new_horizon_without_periods_is_exact():
    assert [horizon.exact for horizon in HORIZONS] == [False, False, True, False]
    assert {horizon.periods for horizon in HORIZONS[::2]} == {10}
    assert [Horizon.model_validate_json(horizon.model_dump_json()) for horizon in HORIZONS] == HORIZONS
    assert HORIZONS[2].model_copy(update={"periods": 10}) == HORIZONS[3]
    assert Horizon().model_copy(update={"max_recovery_time": 365}) == HORIZONS[2]


@pytest.mark.parametrize("units", ["continuous", "containers"])
@pytest.mark.parametrize("recovery", SHAPES)
def test_each_run_lies_between_the_sums_on_a_fine_grid(recovery, units):
    fine, found, on_grid = Horizon(periods=1_000), [], []
    for seed in range(60):
        network = tangled_network(seed, seed % 5 == 0) if seed % 2 else planners_network(seed, spare=2)
        design = design_using(network) if seed % 2 else cheapest_flows(network)
        strike = Disruption(**KINDS[seed % 9], recovery=recovery)
        trial = Trial.of(network, design, strike, Simulation(horizon=fine, units=units))
        scenarios = trial.sampler.sample(0, 8)
        (service, demand), batch = served(trial, scenarios), trial.evaluate(scenarios)
        short = (1 - service) * demand
        slack = 1e-6 + (0.02 if units == "containers" else 1e-6) * batch.unmet_demand
        assert (batch.unmet_demand >= short[:, 1:].sum(axis=1) * 0.007 - slack).all()
        assert (batch.unmet_demand <= short[:, :-1].sum(axis=1) * 0.007 + slack).all()
        assert batch.time_to_recover == pytest.approx((service < 1).sum(axis=1) * 0.007 - 0.0035, abs=0.00351)
        found.append(batch.unmet_demand.sum())
        on_grid.append(np.trapezoid(short, dx=0.007).sum())
    assert sum(found) == pytest.approx(sum(on_grid), rel=1e-3)


def test_levels_follow_the_recovery_curve():
    trial = Trial.of(CHAIN, design_using(CHAIN), Disruption(events=BOTH), Simulation())
    elements, times = trial.elements, np.array([0.0, 2, 4])
    levels = capacities(
        trial.sampler.sample(0, 1), elements.kind, elements.full, 100.0, times, SHAPES["linear"], False
    )
    assert levels.tolist() == [[60, 80, 100], [0, 100, 200]]
