"""Rare events are measured, and intervals and verdicts claim no more than the runs show."""

import numpy as np
import pytest

import hubweave
from hubweave import Campaign, Disruption
from hubweave.model.campaign import Simulation
from hubweave.running.ranking import rank
from hubweave.running.rows import summary_row
from hubweave.simulation.api import run_trial
from hubweave.simulation.measures.tally import Tally
from hubweave.simulation.trial import Trial
from hubweave_proto.arrays import pack_runs, unpack_runs
from tests.builders import network_of

SEEDS = range(200)


def town(second_cost=1_500):
    hubs = {"a": {"fixed_cost": 1_000, "x": 3, "y": 3}, "b": {"fixed_cost": second_cost, "x": 7, "y": 7}}
    ends = {"s": {"supply": 100, "x": 0, "y": 0}}, {"c": {"demand": 100, "x": 10, "y": 10}}
    network = network_of(ends[0], hubs, ends[1], "s-a s-b a-c b-c")
    return network, [hubweave.design_basic(network, count, hub_rule="none") for count in (1, 2)]


def fire(**how):
    """An outage loses 300 on average."""
    return Disruption(
        target="hubs", loss=1, recovery="step", recovery_time={"uniform": {"high": 6}}, rate=1, **how
    )


@pytest.mark.parametrize(
    ("how", "chance"),
    [
        ({"probability": 1e-4}, 1e-4),
        ({"count": [1] + [0] * 999}, 1e-3),
        ({"region": {"radius": 0.05}}, np.pi / 40_000),
    ],
)
def test_500_runs_measure_a_rare_event(how, chance):
    network, (one, _) = town()
    result = hubweave.simulate(network, one, fire(**how))
    assert result.unmet_demand == pytest.approx(300 * chance, rel=0.15)
    assert result.resilience_low < result.resilience < result.resilience_high < 1
    assert 1 - result.worst_5_percent == pytest.approx(20 * (1 - result.resilience))
    assert result.time_to_recover == pytest.approx(result.unmet_demand / 100)


def test_runs_given_a_failure_have_the_right_law():
    chances = {"a": 0.05, "b": 0.3}
    hubs = {hub: {"capacity": 1, "failure_probability": chance} for hub, chance in chances.items()}
    network = network_of({"s": 2}, hubs, {"c": 2}, "s-a s-b a-c b-c")
    trial = Trial.of(
        network,
        hubweave.design_basic(network),
        Disruption(target="hubs", probability="network"),
        Simulation(),
    )
    runs, weight = trial.sampler.sample(0, 100_000), trial.sampler.weight
    assert weight == pytest.approx(1 - 0.95 * 0.7)
    assert weight * np.bincount(runs.element)[1:] / runs.runs == pytest.approx([0.05, 0.3], rel=0.02)
    assert weight * np.bincount(np.diff(runs.offsets)) / runs.runs == pytest.approx(
        [0, weight - 0.015, 0.015], rel=0.04
    )


def test_an_interval_has_no_width_only_where_nothing_can_fail():
    network, (_, two) = town()
    unseen, impossible = (hubweave.simulate(network, two, fire(probability=p)) for p in (1e-5, 0))
    assert unseen.resilience_low < unseen.resilience == 1
    assert unseen.unmet_demand_high > 300 * 1e-10 > unseen.unmet_demand
    assert (impossible.resilience_low, impossible.unmet_demand_high, impossible.run_weight) == (1, 0, 0)


def ranked(network, designs, seed, chance, price):
    strike = fire(probability=chance)
    campaign = Campaign(networks=[network], seed=seed, runs=300, shortage_cost=price, disruptions=[strike])
    results = [run_trial(network, design, strike, campaign) for design in designs]
    rows = [
        summary_row(campaign, design, strike, result) for design, result in zip(designs, results, strict=True)
    ]
    return rank(
        campaign,
        network.name,
        rows,
        {(r.design, "hubs"): x.shortages for r, x in zip(rows, results, strict=True)},
    )


@pytest.mark.parametrize("chance", [1e-4, 0.02])
def test_total_costs_are_covered_and_a_tie_is_seldom_called(chance):
    """Both hubs are out together for 2 on average, and the second costs just what it saves."""
    price = 10 / chance
    truth = 1_000 + price * chance * 300
    network, designs = town(price * (chance * 300 - chance**2 * 200))
    found = [ranked(network, designs, seed, chance, price) for seed in SEEDS]
    covered = np.mean(
        [
            [r.expected_total_cost_low <= truth <= r.expected_total_cost_high for r in rows]
            for rows, _ in found
        ],
        axis=0,
    )
    assert covered[0] == pytest.approx(0.95, abs=0.04)
    assert covered[1] >= 0.92
    assert np.mean([verdict.best_buy is not None for _, verdict in found]) <= 0.09
    assert all(len(verdict.contenders) == 2 * (verdict.best_buy is None) for _, verdict in found)


def test_paired_runs_tell_apart_designs_whose_own_intervals_overlap():
    network, (one, _) = town()
    dearer = one.model_copy(update={"id": "dearer", "cost": one.cost + 100})
    (first, second, _), verdict = ranked(
        network, [one, dearer, one.model_copy(update={"id": "twin"})], 1, 0.01, 1_000
    )
    assert first.expected_total_cost_high > second.expected_total_cost_low
    assert verdict.best_buy == one.id


def test_auto_heeds_the_expected_total_cost():
    network, (one, _) = town()
    plain, priced = (
        hubweave.simulate(network, one, fire(probability=1e-4), "auto", precision=0.01, shortage_cost=price)
        for price in (None, 1e5)
    )
    assert plain.runs == 500 < priced.runs
    width = 1e5 * (priced.unmet_demand_high - priced.unmet_demand) / (one.cost + 1e5 * priced.unmet_demand)
    assert 0.008 < width <= 0.01


def test_figures_do_not_depend_on_batches_or_on_being_stored():
    network, (_, two) = town()
    strike = fire(probability=0.2)
    trial, tally, run = Trial.of(network, two, strike, Simulation()), Tally(strike, 500), 0
    while run < 500:
        batch = trial.evaluate(trial.next_batch(run, 500, 900))
        tally.add(unpack_runs(run, pack_runs(batch)))
        run += batch.runs
    whole = hubweave.simulate(network, two, strike)
    assert vars(tally.figures()).items() <= vars(whole).items()
    assert (tally.curve(two.id), tally.shortages()) == (whole.curve, whole.shortages)
