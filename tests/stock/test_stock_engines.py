"""Runs with stock: the engines against each other, and against an independent programme."""

import numpy as np
import pytest

import hubweave
from hubweave import Disruption, Horizon
from hubweave.model.campaign import Simulation
from hubweave.simulation import spare_lanes
from hubweave.simulation.engines import slices
from hubweave.simulation.measures.batch import MEASURES
from hubweave.simulation.sampling.recovery import SHAPES
from hubweave.simulation.trial import Trial
from tests.builders import design_using
from tests.simulation.kinds import KINDS, cheapest_flows, planners_network
from tests.stock.oracle import case, least_loss, stocked

LONG = Horizon(max_recovery_time=365)


def batch_of(network, design, strike, runs, first=0, **settings):
    trial = Trial.of(network, design, strike, Simulation(**settings))
    return trial.evaluate(trial.sampler.sample(first, runs))


def assert_alike(one, other, slack=1e-6):
    for name in ("resilience", "unmet_demand", "time_to_recover", "lowest_service", "curves"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=slack, abs=slack), name
    assert one.stock_sum / 2**32 == pytest.approx(other.stock_sum / 2**32, abs=1e-5)


@pytest.mark.parametrize("recovery", SHAPES)
def test_the_engines_agree_under_every_kind_of_disruption(recovery):
    lost = 0
    for number, kind in enumerate(KINDS):
        seed = number + 20 * SHAPES[recovery]
        given = *case(seed, times=0.4), Disruption(**kind, recovery=recovery), 3
        settings = {
            "horizon": LONG if seed % 4 == 1 else Horizon(),
            "reroute_delay": 1.5 * (seed % 5 in (1, 2)),
        }
        by_flow, by_lp = (batch_of(*given, engine=engine, **settings) for engine in ("flow", "lp"))
        assert_alike(by_flow, by_lp)
        lost += np.count_nonzero(by_flow.unmet_demand)
    assert lost >= 12


@pytest.mark.parametrize("seed", range(12))
def test_the_least_is_lost_and_as_late_as_it_can_be(seed):
    """The area above the curve up to any time is the least that could be lost by then."""
    (network, design), rng, delay = case(seed), np.random.default_rng(seed), 2 * (seed % 2)
    parts = [*({"hub": one.id} for one in network.hubs), *({"supplier": one.id} for one in network.suppliers)]
    parts += [{"lane": lane.name} for lane in design.lanes]
    events = [
        part | {"recovery_time": rng.uniform(1, 9)} for part in rng.choice(parts, min(4, len(parts)), False)
    ]
    outages = {next(iter(event.values())): event["recovery_time"] for event in events}
    fine = Horizon(max_recovery_time=10, periods=250)
    result = hubweave.simulate(
        network, design, Disruption(events=events, recovery="step"), horizon=fine, reroute_delay=delay
    )
    assert result.unmet_demand == pytest.approx(least_loss(network, design, outages, 10, delay), abs=1e-7)
    daily = sum(one.demand for one in network.customers) / network.span
    short = 1 - np.array(result.curve.mean)
    for point in (50, 100, 175):
        error = 0.04 * daily * np.abs(np.diff(short[: point + 1])).sum() + 1e-7
        expected = least_loss(network, design, outages, 0.04 * point, delay)
        assert 0.04 * daily * short[:point].sum() == pytest.approx(expected, abs=error)


@pytest.mark.parametrize("recovery", ["linear", "exponential"])
def test_far_finer_slices_give_nearly_always_the_same_loss(recovery, monkeypatch):
    def losses():
        strikes = [Disruption(**KINDS[seed % 9], recovery=recovery) for seed in range(18)]
        return np.concatenate(
            [batch_of(*case(seed), one, 40).unmet_demand for seed, one in enumerate(strikes)]
        )

    usual = losses()
    monkeypatch.setitem(slices.PIECES, False, 120)
    fine = losses()
    assert np.count_nonzero(fine) > 200
    assert np.isclose(usual, fine, rtol=1e-7).mean() > 0.97
    assert usual == pytest.approx(fine, abs=2e-3 * fine.max())


@pytest.mark.parametrize("number", [0, 1, 2, 4, 5, 6, 7, 8])
def test_more_stock_never_hurts(number):
    strike = Disruption(**KINDS[number], recovery=list(SHAPES)[number % 3])
    none, some, more = (batch_of(*case(number + 1, times=times), strike, 60) for times in (0, 0.3, 1))
    for worse, better in ((none, some), (some, more)):
        assert (better.curves >= worse.curves - 1e-9).all()
        assert (better.unmet_demand <= worse.unmet_demand + 1e-9).all()
    assert more.unmet_demand.sum() < none.unmet_demand.sum()


@pytest.mark.parametrize("units", ["continuous", "containers"])
def test_a_trace_of_stock_changes_next_to_nothing(units):
    for seed, kind in enumerate(KINDS[:9]):
        none, trace = (batch_of(*case(seed, times=t), Disruption(**kind), 20, units=units) for t in (0, 1e-7))
        assert trace.unmet_demand == pytest.approx(
            none.unmet_demand, rel=1e-2 if units == "containers" else 1e-3, abs=1e-5
        )


def test_a_stock_of_0_gives_the_same_bits_as_none():
    network = planners_network(1)
    empty = stocked(network, 1, times=0).model_copy(update={"span": 1})
    for kind in KINDS:
        one, other = (
            batch_of(each, cheapest_flows(each), Disruption(**kind), 30) for each in (network, empty)
        )
        assert all(
            getattr(one, name).tobytes() == getattr(other, name).tobytes() for name in (*MEASURES, "curves")
        )


def test_a_run_does_not_depend_on_its_batch():
    given = *case(1), Disruption(**KINDS[6])
    whole, parts = batch_of(*given, 30), [batch_of(*given, 10, first) for first in (0, 10, 20)]
    for name in MEASURES:
        assert (
            np.concatenate([getattr(part, name) for part in parts]).tobytes()
            == getattr(whole, name).tobytes()
        )
    assert (sum(part.stock_sum for part in parts) == whole.stock_sum).all()


@pytest.mark.parametrize("delay", [0, 1])
@pytest.mark.parametrize(
    "kind", [KINDS[0], KINDS[1], KINDS[3] | {"surge": 1.5}, KINDS[2] | {"recovery_time": 4}]
)
def test_merged_customers_and_unlisted_lanes_change_nothing(kind, delay, monkeypatch):
    network = stocked(planners_network(4, customers=12), 4, times=0.5)
    covered = [
        one.model_copy(update={"stock": 0, "days_of_cover": n % 2 * 0.5})
        for n, one in enumerate(network.customers)
    ]
    network = network.model_copy(update={"customers": covered})
    given = network, cheapest_flows(network), Disruption(**kind), 40
    listed = batch_of(*given, reroute_delay=delay)
    monkeypatch.setattr(spare_lanes, "MOST_LISTED", 0)
    assert listed.unmet_demand.any()
    if kind["target"] == "lanes":  # the unlisted lanes' returns do not end slices
        assert batch_of(*given, reroute_delay=delay).unmet_demand == pytest.approx(
            listed.unmet_demand, abs=0.02
        )
    else:
        assert_alike(batch_of(*given, reroute_delay=delay), listed)


@pytest.mark.parametrize("seed", range(10))
def test_times_to_survive_and_losses_are_those_of_the_programme(seed):
    (network, design), delay, reroute = (
        case(seed, share=0.85),
        0.8 * (seed % 2),
        ["free", "active"][seed % 4 == 2],
    )
    if seed % 3:
        timed = {
            kind: [one.model_copy(update={"recovery_time": 3}) for one in getattr(network, kind)]
            for kind in ("hubs", "lanes")
        }
        network = network.model_copy(update=timed)
    for outage in hubweave.weak_points(network, design, reroute=reroute, reroute_delay=delay).singles:
        name = outage.elements[0].name

        def loss(time, name=name):
            return (
                least_loss(network, design, {name if len(name) > 1 else name[0]: time}, time, delay, reroute)
                if time
                else 0
            )

        if (time := outage.time_to_survive) is None:
            assert loss(1000) < 1e-7
        else:
            assert loss(time) < 1e-8 < loss(time + 1e-4)
        if outage.recovery_time is not None:
            assert outage.unmet_demand == pytest.approx(loss(outage.recovery_time), abs=1e-7)


def test_a_delay_too_long_to_matter_leaves_only_the_working_lanes():
    network = planners_network(2)
    design, strike = cheapest_flows(network), Disruption(target=["hubs", "suppliers", "customers"])
    waiting, active = (
        batch_of(network, design, strike, 50, **rule)
        for rule in ({"reroute_delay": 99}, {"reroute": "active"})
    )
    assert_alike(waiting, active)
    assert (
        waiting.unmet_demand.sum() > batch_of(network, design_using(network), strike, 50).unmet_demand.sum()
    )
