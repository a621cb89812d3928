"""A network whose lanes are left implicit must behave as it does with all of them held."""

import numpy as np
import pytest

from hubweave import InputError, Network, design_basic, hyperconnect
from hubweave.design.location import levels
from hubweave.graph import lanes
from hubweave.graph.building import graph_of
from hubweave.graph.feasibility import require_feasible
from hubweave.graph.solution import graph_and_solution, graph_around, to_solution, total_cost
from hubweave.graph.subgraphs import among, lane_count
from tests.design.generated import KINDS, least_cost, planned


@pytest.fixture
def implicit(monkeypatch):
    """Gives a network's twin, whose graph does without the rule's lanes. The network's own graph comes first."""

    def twin(network):
        graph_of(network)
        monkeypatch.setattr(lanes, "MOST_PAIRS_HELD", 0)
        copy = network.model_copy()
        assert graph_of(copy).implicit
        return copy

    return twin


@pytest.mark.parametrize("kind", KINDS)
def test_the_same_lanes_are_made(kind, implicit):
    network = planned(1, **KINDS[kind])
    held, lazy = graph_of(network), graph_of(implicit(network))
    made = among(lazy, ~lazy.site_closed)
    assert lane_count(lazy) == len(held.tail) > len(lazy.tail)
    for column in ("tail", "head", "lane_unit_cost", "lane_fixed_cost", "lane_distance", "lane_capacity"):
        assert getattr(made, column) == pytest.approx(getattr(held, column))


def test_lengths_on_the_globe_are_the_same(implicit):
    places = [
        {"lat": lat, "lon": lon} for lat, lon in ((0, 179.9), (0.1, -179.9), (-89, 3), (52, 0), (52, 0))
    ]
    network = Network(
        hubs_are_sources=True,
        hubs=[{"id": f"h{i}", **place} for i, place in enumerate(places)],
        customers=[{"id": f"c{i}", "demand": 1, **place} for i, place in enumerate(places)],
        lane_rule={"unit_cost_per_distance": 1, "circuity": 1.2, "distance_unit": "miles"},
    )
    held, lazy = graph_of(network), graph_of(implicit(network))
    assert among(lazy, ~lazy.site_closed).lane_distance == pytest.approx(held.lane_distance, nan_ok=True)


@pytest.mark.parametrize("kind", KINDS)
def test_designs_cost_the_same(kind, implicit):
    network = planned(2, 6, 14, **KINDS[kind])
    twin = implicit(network)
    cheapest = design_basic(twin, time_limit=60, gap=0)
    assert (cheapest.status, cheapest.cost) == ("optimal", pytest.approx(least_cost(network)))
    more = design_basic(twin, cheapest.hub_count + 1, 60, gap=0, cheapest=cheapest, hints=[cheapest])
    assert more.cost == pytest.approx(least_cost(network, more.hub_count, "direct"))
    linked = hyperconnect(twin, cheapest)
    assert not linked.solved or linked.cost >= cheapest.cost
    assert linked.solved or kind == "short lanes"


def test_a_design_is_laid_out_alike(implicit):
    network = planned(3)
    design, twin = design_basic(network), implicit(network)
    (held, solution), (lazy, same) = graph_and_solution(network, design), graph_and_solution(twin, design)
    assert held.lane_names(solution.lanes | True) == lazy.lane_names(same.lanes | True)
    assert (solution.flow == same.flow).all()
    assert len(graph_and_solution(twin, design, spare_lanes=False)[0].tail) == len(design.lanes)
    around = graph_around(twin, [design])
    assert total_cost(around, to_solution(around, design)) == pytest.approx(design.cost)


@pytest.mark.parametrize("kind", ["plain", "sizes", "direct", "bands", "short lanes", "service level"])
def test_merged_customers_give_a_good_design_and_a_bound_for_the_true_ones(kind, implicit, monkeypatch):
    network = planned(2, 16, 120, **KINDS[kind])
    best = design_basic(network, time_limit=60, gap=0.01)
    assert best.solved
    for name, value in {
        "MOST_LANES": 0,
        "FEWEST_GROUPS": 60,
        "ROUGH_GROUPS": 15,
        "ROUGH_GROUPS_EACH": 1,
    }.items():
        monkeypatch.setattr(levels, name, value)
    design = design_basic(implicit(network), time_limit=20, gap=0.05)
    assert design.bound <= best.cost
    assert design.cost <= 1.06 * best.cost
    assert design.bound >= 0.85 * best.cost


def complaint(network):
    try:
        require_feasible(network)
    except InputError as error:
        return [problem.cause for problem in error.problems]
    return []


def test_feasibility_is_judged_alike(implicit, monkeypatch):
    verdicts = []
    for seed in range(40):
        monkeypatch.setattr(lanes, "MOST_PAIRS_HELD", np.inf)
        network = planned(seed, 3 + seed % 9, 25, rule={"max_distance": 35 + seed}, single=seed % 4 == 0)
        held, lazy = complaint(network), complaint(implicit(network))
        assert bool(held) == bool(lazy)
        assert [cause for cause in held if "nothing reaches" in cause][:1] == [
            cause for cause in lazy if "nothing reaches" in cause
        ][:1]
        verdicts.append(bool(held))
    assert 5 < sum(verdicts) < 35


def test_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(lanes, "MAX_PAIRS", 100)
    with pytest.raises(InputError, match="210 pairs of places to measure, and the limit is 100"):
        graph_of(planned(0))
