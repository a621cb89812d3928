"""Service curves worked out by hand, on both engines."""

import math

import pytest

import hubweave
from hubweave import Disruption, Horizon
from tests.builders import design_using, network_of

HORIZON = Horizon(max_recovery_time=4, periods=4)
CHAIN = network_of({"s": 100}, {"h": 200}, {"c": 100}, "s-h h-c")
TWO_WAYS = network_of(
    {"s": 130},
    {"a": None, "b": 30},
    {"c": 60, "d": 40},
    {"s-a": {}, "s-b": {}, "a-c": {"capacity": 80}, "a-d": {}, "b-c": {}},
)
DECAYED = [1 - (math.exp(-3 * t / 4) - math.exp(-3)) / (1 - math.exp(-3)) for t in range(5)]

CASES = {
    "a supplier recovers linearly (19)": (
        CHAIN,
        [{"supplier": "s", "loss": 0.8, "recovery_time": 2}],
        {},
        [0.2, 0.6, 1, 1, 1],
    ),
    "spare capacity absorbs part of a loss (18)": (
        CHAIN,
        [{"hub": "h", "recovery_time": 4}],
        {},
        [0, 0.5, 1, 1, 1],
    ),
    "a loss within the spare capacity is not felt": (
        CHAIN,
        [{"hub": "h", "loss": 0.5, "recovery_time": 9}],
        {},
        [1] * 5,
    ),
    "a lane is shut while t < γ": (CHAIN, [{"lane": ["h", "c"], "recovery_time": 2}], {}, [0, 0, 1, 1, 1]),
    "and a little longer": (CHAIN, [{"lane": ["h", "c"], "recovery_time": 2.01}], {}, [0, 0, 0, 1, 1]),
    "no recovery time, no effect": (CHAIN, [{"hub": "h", "recovery_time": 0}], {}, [1] * 5),
    "step": (
        CHAIN,
        [{"supplier": "s", "loss": 0.3, "recovery_time": 3}],
        {"recovery": "step"},
        [0.7, 0.7, 0.7, 1, 1],
    ),
    "exponential": (CHAIN, [{"supplier": "s", "recovery_time": 4}], {"recovery": "exponential"}, DECAYED),
    "the tighter of two binds": (
        CHAIN,
        [{"supplier": "s", "loss": 0.4, "recovery_time": 4}, {"hub": "h", "recovery_time": 4}],
        {},
        [0, 0.5, 0.8, 0.9, 1],
    ),
    "flow is rerouted": (TWO_WAYS, [{"lane": ["a", "c"], "recovery_time": 1}], {}, [0.7, 1, 1, 1, 1]),
    "an unlimited hub counts as total demand": (
        TWO_WAYS,
        [{"hub": "a", "recovery_time": 4}],
        {},
        [0.3, 0.55, 0.8, 1, 1],
    ),
    "a lane with a capacity loses part": (
        TWO_WAYS,
        [{"lane": ["a", "c"], "loss": 0.9, "recovery_time": 4}],
        {},
        [0.78, 0.96, 1, 1, 1],
    ),
    "a surge dies down": (
        TWO_WAYS,
        [{"customer": "d", "surge": 2, "recovery_time": 4}],
        {},
        [130 / 180, 130 / 160, 130 / 140, 1, 1],
    ),
}


@pytest.mark.parametrize("engine", ["flow", "lp"])
@pytest.mark.parametrize("case", CASES)
def test_service_curve(case, engine):
    network, events, options, expected = CASES[case]
    run = hubweave.replay(
        network,
        design_using(network),
        Disruption(events=events, **options),
        0,
        engine=engine,
        horizon=HORIZON,
    )
    assert run.service == pytest.approx(expected, abs=1e-12)


def test_measures_of_a_what_if():
    strike = Disruption(events=[{"supplier": "s", "loss": 0.8, "recovery_time": 2}])
    result = hubweave.simulate(CHAIN, design_using(CHAIN), strike, horizon=HORIZON)
    assert result.resilience == pytest.approx((0.4 + 0.8 + 1 + 1) / 4)
    assert (result.runs, result.risk) == (1, 0)
    assert result.resilience_low == result.resilience == result.resilience_high
    assert (result.lowest_service, result.unmet_demand) == pytest.approx((0.2, 60 + 20))
    assert (result.time_to_recover, result.recovered_share) == (2, 1)


def test_the_default_horizon_has_eleven_points():
    strike = Disruption(events=[{"lane": ["s", "h"], "recovery_time": 2.1}])
    run = hubweave.replay(CHAIN, design_using(CHAIN), strike, 0)
    assert run.service == (0, 0, 0, *[1] * 8)
    assert run.resilience == pytest.approx(0.75)


def test_a_run_that_never_recovers_counts_the_whole_horizon():
    result = hubweave.simulate(
        CHAIN, design_using(CHAIN), Disruption(events=[{"lane": ["s", "h"], "recovery_time": 99}])
    )
    assert (result.resilience, result.time_to_recover, result.recovered_share) == (0, 7, 0)


def test_whole_containers_round_capacity_down():
    network = network_of({"s": 10}, {"h": 10.9}, {"c": 10}, "s-h h-c")
    strike = Disruption(events=[{"hub": "h", "recovery_time": 4}])
    run = hubweave.replay(network, design_using(network), strike, 0, units="containers", horizon=HORIZON)
    assert run.service == (0, 0.2, 0.5, 0.7, 1)


def test_an_event_on_an_unused_hub_does_nothing_and_on_an_unknown_one_is_an_error():
    network = network_of(
        {"s": 1}, {"a": {"fixed_cost": 1}, "b": {"fixed_cost": 9}}, {"c": 1}, "s-a s-b a-c b-c"
    )
    design = hubweave.design_basic(network)
    events = [{"hub": "b", "recovery_time": 5}, {"lane": ["b", "c"], "recovery_time": 5}]
    assert hubweave.simulate(network, design, Disruption(events=events)).resilience == 1
    with pytest.raises(hubweave.InputError, match="nowhere"):
        hubweave.simulate(network, design, Disruption(events=[{"hub": "nowhere", "recovery_time": 5}]))


def test_a_design_of_another_network_is_refused():
    with pytest.raises(hubweave.InputError, match="has no hub"):
        hubweave.simulate(CHAIN, design_using(TWO_WAYS), Disruption(target="hubs"))


@pytest.mark.parametrize("periods", [7, 12, 30])
def test_the_unit_of_time_does_not_matter(periods):
    def resilience(back, unit):
        cut = Disruption(events=[{"lane": ["h", "c"], "recovery_time": back / unit}])
        horizon = Horizon(max_recovery_time=periods / unit, periods=periods)
        return hubweave.simulate(CHAIN, design_using(CHAIN), cut, horizon=horizon).resilience

    for back in range(1, periods + 1):
        assert [resilience(back, unit) for unit in (1, 10, 1000)] == pytest.approx(
            [1 - (back - 0.5) / periods] * 3
        )
