import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import hubweave
from hubweave import Disruption
from hubweave.simulation.measures.statistics import BLOCK, LowerTail, Moments, PairedDifference
from tests.builders import design_using, network_of

VALUES = np.random.default_rng(1).beta(5, 1, 2 * BLOCK + 77)
cuts = st.lists(st.integers(0, len(VALUES)), max_size=8).map(sorted)

# One of the lanes is shut for a time uniform on 0 to 7, so the mean is known exactly.
SINGLE = network_of({"s": 1}, {"h": 1}, {"c": 1}, "s-h h-c")
SPARE = network_of({"s": 1}, {"h": 1, "k": 1}, {"c": 1}, "s-h h-c s-k k-c")
SHUT = Disruption(target="lanes", probability=0.2, recovery_time={"uniform": {"high": 7}})
WAY_OPEN = (1 - 0.2 * np.linspace(1, 0, 11)) ** 2
SINGLE_MEAN, SPARE_MEAN = np.trapezoid(WAY_OPEN) / 10, np.trapezoid(1 - (1 - WAY_OPEN) ** 2) / 10


def fed(statistic, parts):
    for part in parts:
        statistic.add(part)
    return statistic


@given(cuts)
def test_moments_match_numpy_and_do_not_depend_on_batching(places):
    whole, pieces = fed(Moments(), [VALUES]), fed(Moments(), np.split(VALUES, places))
    assert (pieces.mean, pieces.deviation) == (whole.mean, whole.deviation)
    assert pieces.margins(0, 1) == whole.margins(0, 1)
    assert (whole.mean, whole.deviation) == pytest.approx((VALUES.mean(), VALUES.std(ddof=1)), rel=1e-13)


def test_the_interval_is_students_where_many_runs_differ_without_skew():
    even = np.linspace(0.4, 0.6, 40)
    _, half_width = stats.t.interval(0.95, 39, 0, stats.sem(even))
    assert fed(Moments(), [even]).margins(0, 1) == pytest.approx((half_width, half_width))
    assert hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, 1).resilience_low is None


def test_equal_values_have_no_risk_at_all():
    moments = fed(Moments(), [np.full(3 * BLOCK + 5, 0.1)])
    assert (moments.mean, moments.deviation) == (0.1, 0)


@given(cuts, st.integers(1, 3_000))
def test_the_lower_tail(places, size):
    values = VALUES.round(2)
    mean = fed(LowerTail(size), np.split(values, places)).mean
    assert mean == fed(LowerTail(size), [values]).mean == pytest.approx(np.sort(values)[:size].mean())


def test_differences_pair_up_across_unlike_batches():
    paired = PairedDifference()
    paired.add(own=VALUES[:10])
    paired.add(other=VALUES[100:103])
    paired.add(own=VALUES[10:30], other=VALUES[103:125])
    assert (paired.moments.count, paired.moments.mean) == (
        25,
        pytest.approx((VALUES[:25] - VALUES[100:125]).mean()),
    )


def test_the_worst_5_percent_and_the_curve():
    result = hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, 30_001)
    assert result.run_weight == pytest.approx(1 - 0.8**2)
    assert result.worst_5_percent == pytest.approx(
        np.sort(result.run_resilience)[: math.ceil(30_001 / 20 / 0.36)].mean()
    )
    assert result.curve.mean == pytest.approx(WAY_OPEN, abs=0.01)
    assert np.trapezoid(result.curve.mean) / 10 == pytest.approx(result.resilience)
    assert (result.curve.low[0], result.curve.high[0], result.curve.low[-1]) == (0, 1, 1)


@pytest.mark.parametrize("options", [{"runs": 300}, {"runs": "auto", "precision": 0.012}])
def test_intervals_cover_a_known_mean_about_95_times_in_100(options):
    designs, covered, gains_covered = {network: design_using(network) for network in (SPARE, SINGLE)}, [], []
    for seed in range(250):
        spare, single = (hubweave.simulate(*pair, SHUT, seed=seed, **options) for pair in designs.items())
        gain = hubweave.compare(spare, single)
        covered.append(single.resilience_low <= SINGLE_MEAN <= single.resilience_high)
        gains_covered.append(gain.gain_low <= SPARE_MEAN - SINGLE_MEAN <= gain.gain_high)
    assert (np.mean(covered), np.mean(gains_covered)) == pytest.approx((0.95, 0.95), abs=0.03)


def test_auto_stops_soon_after_the_interval_is_narrow_enough():
    result = hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, "auto", precision=0.002)
    assert 0.0017 < result.resilience_high - result.resilience <= 0.002
    assert result.resilience == hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, result.runs).resilience
    assert (
        hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, "auto", precision=1e-9, max_runs=900).runs
        == 900
    )


def test_auto_is_not_fooled_by_a_rare_event():
    rare = Disruption(target="lanes", probability=0.0003)
    assert hubweave.simulate(SINGLE, design_using(SINGLE), rare, "auto", precision=0.0002).resilience < 1


def test_results_under_different_events_are_not_compared():
    one, other = (hubweave.simulate(SINGLE, design_using(SINGLE), SHUT, seed=seed) for seed in (1, 2))
    with pytest.raises(hubweave.InputError, match="differ in their seed"):
        hubweave.compare(one, other)
