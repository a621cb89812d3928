import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from hubweave import Disruption, simulate
from hubweave.graph.building import graph_of
from hubweave.graph.geometry import distance, distance_to_segment
from hubweave.graph.solution import to_solution
from hubweave.model.campaign import Simulation
from hubweave.model.distributions import Distribution
from hubweave.simulation.trial import Trial
from tests.builders import design_using, network_of

HUBS = {f"h{i}": {"capacity": 4, "x": 10 * i, "y": 5, "failure_probability": i / 10} for i in range(5)}
HUBS["h4"]["recovery_time"] = 2.5
NETWORK = network_of(
    {"s": {"supply": 9, "x": 0, "y": 0}},
    HUBS,
    {"c": {"demand": 9, "x": 40, "y": 10}},
    " ".join(f"s-{hub} {hub}-c" for hub in HUBS),
)


def sampled(disruption, runs, network=NETWORK, lanes=None, **simulation):
    """For each run, {element: (loss, recovery time)}."""
    solution = to_solution(graph_of(network), design_using(network, lanes))
    trial = Trial(
        graph_of(network, simulation.get("units", "continuous")),
        replace(solution, flows=np.zeros((0, 1))),  # so that no run is drawn given a failure
        Disruption(**disruption),
        Simulation(**{"reroute": "active", "count_among": "all"} | simulation),
    )
    batch, names = trial.sampler.sample(0, runs), ["-".join(name) for name in trial.elements.names]
    events = [
        (names[e], (loss, time))
        for e, loss, time in zip(batch.element, batch.loss, batch.recovery_time, strict=True)
    ]
    return [dict(events[batch.offsets[run] : batch.offsets[run + 1]]) for run in range(runs)]


@pytest.mark.parametrize(
    ("given_as", "law"),
    [
        ({"uniform": {"low": 2, "high": 5}}, stats.uniform(2, 3)),
        (
            {"lognormal": {"mean": 5, "sd": 2}},
            stats.lognorm(math.sqrt(math.log(1.16)), scale=5 / math.sqrt(1.16)),
        ),
        ({"triangular": {"low": 1, "mode": 2, "high": 5}}, stats.triang(0.25, 1, 4)),
        ({"beta": {"alpha": 2, "beta": 5, "high": 3}}, stats.beta(2, 5, 0, 3)),
        ({"weibull": {"shape": 1.5, "scale": 4}}, stats.weibull_min(1.5, scale=4)),
    ],
)
def test_quantiles_match_scipy(given_as, law):
    shares = np.linspace(0.001, 0.999, 50)
    np.testing.assert_allclose(Distribution(**given_as).quantile(shares), law.ppf(shares), rtol=1e-9)


@pytest.mark.parametrize("constant", [3, {"constant": 3}, {"constant": {"value": 3}}])
def test_a_constant(constant):
    runs = sampled({"target": "hubs", "recovery_time": constant}, 20)
    assert {time for run in runs for _, time in run.values()} == {3}


def test_the_papers_defaults():
    runs = sampled({"target": "hubs"}, 20_000)
    assert stats.chisquare([Counter(map(len, runs))[count] for count in range(1, 6)]).pvalue > 0.001
    assert stats.chisquare(list(Counter(hub for run in runs for hub in run).values())).pvalue > 0.001
    loss, time = np.array([event for run in runs for event in run.values()]).T
    assert stats.kstest(loss, "uniform").pvalue > 0.001
    assert (time.mean(), time.std()) == pytest.approx((5, 2), abs=0.04)
    assert abs(np.corrcoef(loss, time)[0, 1]) < 0.015


def test_with_containers_at_least_one_is_lost():
    runs = sampled({"target": "hubs"}, 3_000, units="containers")
    assert (
        stats.kstest([4 * loss for run in runs for loss, _ in run.values()], stats.uniform(1, 3).cdf).pvalue
        > 0.001
    )


def test_listed_counts_and_a_count_above_the_elements():
    assert set(map(len, sampled({"target": "hubs", "count": [0, 2, 99]}, 100))) == {0, 2, 5}


def test_each_kind_draws_its_own_count():
    for run in sampled({"target": ["hubs", "lanes"], "count": 2}, 30):
        assert sorted("-" in name for name in run) == [False, False, True, True]


def test_seed_and_name_address_the_numbers():
    usual = sampled({"target": "hubs"}, 5)
    assert usual == sampled({"target": "hubs", "name": "hubs"}, 5)
    assert sampled({"target": "hubs"}, 5, seed=2) != usual != sampled({"target": "hubs", "name": "other"}, 5)


def test_elements_fail_by_their_own_figures():
    runs = sampled({"target": "hubs", "probability": "network"}, 20_000)
    shares = [np.mean([hub in run for run in runs]) for hub in HUBS]
    assert shares == pytest.approx([0, 0.1, 0.2, 0.3, 0.4], abs=0.01)
    assert {run["h4"][1] for run in runs if "h4" in run} == {2.5}


@pytest.mark.parametrize("disruption", [{"target": "lanes", "probability": 0.3}, {"region": {"radius": 4}}])
def test_designs_of_different_sizes_face_the_same_events(disruption):
    graph = graph_of(NETWORK)
    fewer = np.ones(len(graph.tail), bool)
    fewer[graph.find_lanes([("s", "h1"), ("h3", "c")])] = False
    large, small = sampled(disruption, 200), sampled(disruption, 200, lanes=fewer)
    assert small != large
    assert small == [{name: run[name] for name in run.keys() - {"s-h1", "h3-c"}} for run in large]


@pytest.mark.parametrize(
    ("centre", "struck"),
    [({"at": "h4"}, {"h4", "s-h4", "h4-c"}), ({"x": 0, "y": 2.5}, {"s-h0"}), ({"x": 99, "y": 99}, set())],
)
def test_a_region_strikes_nodes_within_it_and_lanes_through_it(centre, struck):
    assert [set(run) for run in sampled({"region": {"radius": 1, **centre}}, 2)] == [struck, struck]


def test_a_random_region_is_spread_over_the_networks_box():
    storm = Disruption(region={"radius": 3}, target="hubs", loss=1, recovery_time=99, recovery="step")
    only_h2 = np.isin(np.arange(10), graph_of(NETWORK).find_lanes([("s", "h2"), ("h2", "c")]))
    result = simulate(NETWORK, design_using(NETWORK, only_h2), storm, 20_000, reroute="active")
    assert 1 - result.resilience / (4 / 9) == pytest.approx(math.pi * 9 / 400, abs=0.006)


def test_a_random_region_stays_near_a_network_that_spans_the_date_line():
    sites = [{"lat": -17, "lon": lon} for lon in (178, 179.5, -179)]
    network = network_of(
        {"s": {"supply": 1, **sites[0]}}, {"h": sites[1]}, {"c": {"demand": 1, **sites[2]}}, "s-h h-c"
    )
    assert all("h" in run for run in sampled({"region": {"radius": 200}}, 50, network))


@given(st.lists(st.floats(-60, 60), min_size=6, max_size=6))
def test_distance_to_a_great_circle_arc_matches_a_fine_walk_along_it(numbers):
    point, start, end = np.array(numbers).reshape(3, 2)
    lon, lat = np.radians([start, end]).T
    ends = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    x, y, z = np.linspace(ends[0], ends[1], 20_000).T
    walk = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    assert distance_to_segment(point, start, end, True) == pytest.approx(
        distance(point, walk, True).min(), abs=1.5
    )


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({}, "give a target"),
        ({"target": "hubs", "count": 1, "probability": 0.1}, "only one of"),
        ({"target": "hubs", "loss": {"uniform": {"high": 40}}}, "share of capacity"),
        ({"target": "hubs", "loss": {"uniform": {"low": 0.6, "high": 0.5}}}, "must not be above high"),
        ({"target": "hubs", "surge": 1}, "needs customers"),
        ({"target": "hubs", "events": [{"hub": "h", "recovery_time": 1}]}, "takes no target"),
        ({"events": [{"hub": "h", "recovery_time": 1}] * 2}, "only once"),
        ({"region": {"radius": 1, "x": 1}}, "give the centre"),
    ],
)
def test_contradictions_are_refused(fields, complaint):
    with pytest.raises(ValidationError, match=complaint):
        Disruption(**fields)
