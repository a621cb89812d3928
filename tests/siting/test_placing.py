"""The sites that `greenfield` finds, against geometry and brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubweave import InputError, LaneRule, greenfield
from hubweave.siting import api, median
from hubweave.siting.problem import Weber
from hubweave.siting.surfaces import Plane
from tests.shared_data import SHARED, needs_shared
from tests.siting.studies import QUICK, lengths, listed, positions

CUSTOMERS = st.lists(
    st.tuples(st.integers(-9, 9), st.integers(-9, 9), st.integers(1, 9)), min_size=4, max_size=8
).map(np.array)


def placed(network, count=(), **question):
    return greenfield(network, count, **{"time_limit": QUICK} | question).placements[-1]


@settings(max_examples=10)
@given(CUSTOMERS, st.booleans())
def test_sites_at_customers_are_the_best_and_sites_anywhere_no_worse(rows, globe):
    points, demand = rows[:, :2] * 10 + 0.0, rows[:, 2]
    points[:, 0] *= 2  # as far as the date line and the poles
    network, apart = listed(points, demand.tolist(), globe=globe), lengths(points, points, globe)
    best = min(demand @ apart[:, pair].min(axis=1) for pair in combinations(range(len(rows)), 2))
    among = placed(network, 2, at="customers", time_limit=1)
    assert among.proven
    assert among.demand_distance == pytest.approx(best, abs=1e-6)
    anywhere = placed(network, 2, time_limit=0.3)
    assert anywhere.demand_distance <= best * (1 + 1e-6) + 1e-6
    measured = demand @ lengths(points, positions(anywhere), globe).min(axis=1)
    assert anywhere.demand_distance == pytest.approx(measured, abs=1e-6)
    assert sum(site.demand for site in anywhere.sites) == demand.sum()


@settings(max_examples=8)
@given(CUSTOMERS, st.sampled_from([2.5, 5, 7]), st.sampled_from([1e-12, 0.7, 1]))
def test_the_fewest_sites_at_customers_are_those_of_brute_force(rows, within, share):
    points, demand = rows[:, :2], rows[:, 2]
    network, covers = listed(points, demand.tolist()), lengths(points, points) <= within
    fewest = next(
        count
        for count in range(1, len(rows) + 1)
        for sites in combinations(range(len(rows)), count)
        if demand @ covers[:, sites].any(axis=1) >= share * demand.sum() - 1e-9
    )
    among = placed(network, within=within, share=share, at="customers")
    assert (among.count, among.proven) == (fewest, True)
    anywhere = placed(network, within=within, share=share)
    assert anywhere.count <= fewest
    near = lengths(points, positions(anywhere)).min(axis=1) <= within * (1 + 1e-8)
    assert anywhere.share_within == pytest.approx(demand @ near / demand.sum())
    assert anywhere.share_within >= share - 1e-9


def test_one_site_covers_three_customers_that_lie_just_on_its_circle():
    found = placed(listed([(5, 0), (-3, 4), (-3, -4), (40, 0)]), within=5)
    assert (found.count, found.proven, found.share_within) == (2, True, 1)


def test_one_site_for_a_triangle_is_its_fermat_point_and_is_not_called_proven():
    found = placed(listed([(0, 0), (2, 0), (1, 3)]), 1, time_limit=1)
    assert positions(found) == [pytest.approx((1, 3**-0.5), abs=1e-4)]
    assert (found.proven, found.bound) == (False, None)


def test_a_site_may_stand_on_the_date_line_and_is_reported_to_be_at_sea():
    (site,) = placed(
        listed([(179, 30), (-179, 30), (179, 32), (-179, 32)], globe=True), 1, time_limit=1
    ).sites
    assert (abs(site.position[0]), site.position[1]) == pytest.approx((180, 31), abs=0.02)
    assert site.water == "the sea"


@pytest.mark.parametrize("pole", [90, -90])
def test_a_ring_round_a_pole_is_served_from_the_pole(pole):
    ring = [(lon, pole * 8 / 9) for lon in range(-180, 180, 60)]
    found = placed(listed(ring, globe=True), 1, time_limit=1)
    assert positions(found)[0][1] == pytest.approx(pole, abs=0.01)


def test_one_place_written_in_several_ways_needs_one_site():
    points = [(180, 10), (-180, 10), (0, 90), (77, 90), (2, 48), (2, 48)]
    study = greenfield(listed(points, globe=True), [3, 4, 9], time_limit=QUICK)
    (found,) = study.placements
    assert (found.count, found.demand_distance, found.proven) == (3, 0, True)
    assert "takes the place of 4 and 9" in study.caveats[-1]


@pytest.mark.parametrize("globe", [False, True])
@pytest.mark.parametrize("weight", [4.001, 1e12])
def test_a_customer_that_outweighs_all_others_gets_the_site(globe, weight):
    points = [(2.35, 48.86), (9, 45), (9, 46), (9, 47), (10, 46)]
    assert positions(placed(listed(points, [weight, 1, 1, 1, 1], globe=globe), 1, time_limit=1)) == [
        points[0]
    ]


def test_a_customer_without_demand_draws_no_site_and_sets_no_longest_distance():
    found = placed(listed([(0, 0), (1, 0), (500, 0)], [2, 1, 0]), 1)
    assert (positions(found), found.longest_distance) == ([(0, 0)], 1)


def test_open_hubs_stay_and_current_ones_are_the_baseline():
    hubs = [((0, 1), {"status": "open"}), ((50, 0), {"current": True}), ((100, 0), {"capacity": 5})]
    network = listed([(0, 0), (100, 0)], [5, 1], hubs=hubs)
    study = greenfield(network, [1, 2], time_limit=QUICK)
    assert [positions(one) for one in study.placements] == [[(0, 1)], [(0, 1), (100, 0)]]
    assert [site.is_new for site in study.placements[1].sites] == [False, True]
    assert study.today.demand_distance == 300
    assert "without regard to 1 candidate hub or capacities" in study.caveats[0]
    assert positions(placed(network, within=1, share=0.8)) == [(0, 1)]


def test_distances_are_in_the_unit_of_the_rule_and_include_its_circuity():
    points = [(0, 0), (0, 1)]
    ruled = listed(points, [2, 1], globe=True, lane_rule=LaneRule(distance_unit="miles", circuity=1.5))
    assert placed(ruled, 1).longest_distance == pytest.approx(1.5 * 69.093, abs=0.01)
    assert [placed(ruled, within=miles).count for miles in (51, 52)] == [2, 1]
    assert placed(listed(points, globe=True), 1, distance_unit="miles").demand_distance == pytest.approx(
        69.093, abs=0.01
    )
    with pytest.raises(InputError, match="distance_unit: the network's `lane_rule` is in miles"):
        greenfield(ruled, 1, distance_unit="km")


def test_more_sites_never_do_worse_and_the_order_of_rows_does_not_matter(monkeypatch):
    monkeypatch.setattr(median, "SEARCH_POINTS", 50)  # so that customers are merged
    points = np.random.default_rng(1).uniform(0, 100, (150, 2))
    one, other = (greenfield(listed(rows), [2, 3, 4], time_limit=0.2) for rows in (points, points[::-1]))
    costs = [found.demand_distance for found in one.placements]
    assert costs == sorted(costs, reverse=True)
    assert list(map(positions, one.placements)) == list(map(positions, other.placements))


@given(CUSTOMERS, st.integers(1, 8))
def test_merging_points_keeps_their_weight_and_centre(rows, most):
    whole = Weber.of(Plane(), rows[:, :2] + 0.0, rows[:, 2], np.zeros((0, 2)), None)
    merged = whole.aggregated(most)
    assert len(merged.points) == min(most, len(whole.points))
    assert merged.weights @ merged.points == pytest.approx(whole.weights @ whole.points)


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({}, "count: is missing"),
        ({"count": 3, "within": 5}, "count: cannot go with a distance"),
        ({"count": 3, "share": 0.5}, "share: needs a distance"),
        ({"within": 5, "share": 90}, "share: .*at most 1"),
        ({"count": 301}, "at most 300"),
        ({"count": 1}, "1 is fewer than the 2 hubs that have `status: open`"),
        ({"count": 3, "at": "towns"}, "a plane has no towns"),
        ({"count": 3, "country": "FR"}, "country: is a setting for reading a file"),
        ({"within": 0.1}, "with 3 sites, which is the limit"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(monkeypatch, question, message):
    monkeypatch.setattr(api, "MAX_GREENFIELD_SITES", 3)
    hubs = [((x, 9), {"status": "open"}) for x in (0, 1)]
    with pytest.raises(InputError, match=message):
        greenfield(listed([(x, 0) for x in range(20)], hubs=hubs), **question)


@needs_shared
def test_the_depots_of_the_worked_case():
    path = SHARED / "data/cases/greenfield-depots/customer_demand.csv"
    assert placed(path, 3, time_limit=2).demand_distance <= 28_580_209
    among = placed(path, 3, at="customers", time_limit=10)
    assert (round(among.demand_distance), among.proven) == (28_702_766, True)
