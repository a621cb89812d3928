import csv
import json

import pytest

import hubweave
from hubweave import Campaign
from hubweave.input.generate import random_network
from hubweave.model.campaign import DesignSettings
from hubweave.running.plan import planned_tasks
from tests.builders import network_of

# Alone, the cheap hub costs 10 + 2 + 3 + 100 × (0.5 + 0.1); the other one adds 30 + 4 + 4, and by (15)
# handles half a unit, which it both receives and ships.
NETWORK = network_of(
    {"s": 100},
    {
        "=cheap": {"capacity": 125, "fixed_cost": 10, "unit_cost": 0.5},
        "dear": {"capacity": 125, "fixed_cost": 30, "unit_cost": 0.6},
    },
    {"c": 100},
    {
        "s-=cheap": {"fixed_cost": 2, "unit_cost": 0.1, "distance": 7},
        "=cheap-c": {"fixed_cost": 3, "distance": 5},
        "s-dear": {"fixed_cost": 4, "unit_cost": 0.1, "distance": 1},
        "dear-c": {"fixed_cost": 4, "distance": 1},
    },
    name="@home",
)
STRIKE = {
    "name": "strike",
    "events": [{"hub": "=cheap", "recovery_time": 99}],
    "recovery": "step",
    "rate": 0.1,
}


def run(**settings):
    design = {"variants": ["basic"], "hubs": [1, 2, 3]}
    return hubweave.run_campaign(
        Campaign(**{"networks": [NETWORK], "design": design, "disruptions": [STRIKE]} | settings)
    )


@pytest.fixture(scope="module")
def results():
    return run(shortage_cost=1)


def test_kpis_of_a_design(results):
    row = results.rows[0]
    assert (row.hub_fixed_cost, row.hub_handling_cost, row.lane_fixed_cost, row.lane_transport_cost) == (
        10,
        50,
        5,
        10,
    )
    assert (row.cost, row.lane_count, row.hub_utilisation, row.container_distance) == (75, 2, 0.8, 1200)


def test_an_impossible_hub_count_has_a_row_with_its_reason_and_the_campaign_goes_on(results):
    assert [row.status for row in results.rows] == ["optimal", "optimal", "infeasible"]
    assert (results.state, results.rows[2].cost, results.rows[2].efficient) == ("completed", None, None)
    assert results.rows[2].reason


def test_a_network_left_without_any_design_fails_the_campaign():
    found = run(design={"hubs": [3]})
    assert found.state == "failed"
    assert "no design was found for @home" in found.reason


def test_expected_total_cost_picks_the_design(results):
    assert [row.expected_total_cost for row in results.rows] == pytest.approx([75 + 0.1 * 700, 113.05, None])
    assert results.verdicts[0].lowest_expected_total_cost == results.rows[1].design
    assert run(shortage_cost=0.5).verdicts[0].lowest_expected_total_cost == results.rows[0].design


def test_a_dearer_design_is_efficient_only_if_it_is_more_resilient():
    found = run(disruptions=[STRIKE, {"target": "suppliers"}])
    assert [(row.disruption, row.efficient) for row in found.rows[:4]] == [
        ("strike", True),
        ("suppliers", True),
        ("strike", True),
        ("suppliers", False),
    ]


def test_the_sweep_and_the_papers_table():
    network = random_network(2, 4, 3, seed=2)
    found = hubweave.run_campaign(
        Campaign(networks=[network], design={"hubs": "all"}, disruptions=[{"target": "lanes"}])
    )
    basic, linked = found.rows[::2], found.rows[1::2]
    assert [row.hub_count for row in basic] == list(range(basic[0].hub_count, 5))
    assert [row.hub_rule for row in basic] == [None] + ["direct"] * (len(basic) - 1)
    assert [row.parent for row in linked] == [row.design for row in basic]
    assert [h.gain for h in linked] == pytest.approx(
        [h.resilience - b.resilience for b, h in zip(basic, linked, strict=True)]
    )
    (table,) = hubweave.paper_table(found)
    assert table.basic.resilience == pytest.approx(sum(row.resilience for row in basic) / len(basic))
    assert table.gap("optimal_cost") == pytest.approx(linked[0].cost / basic[0].cost - 1)


def test_auto_goes_five_hubs_past_the_cheapest():
    network = random_network(1, 12, 2, seed=1)
    settings = DesignSettings(variants=["basic"], hubs="optimal")
    cheapest = hubweave.run_campaign(Campaign(networks=[network], design=settings, disruptions=[])).designs[0]
    (task,) = planned_tasks(Campaign(networks=[network], design=settings), network, {})
    done = {task.key: hubweave.running.plan.Outcome(task=task, designs=[cheapest])}
    counts = [
        task.hub_count
        for task in planned_tasks(Campaign(networks=[network], design={"variants": ["basic"]}), network, done)
    ]
    assert counts == [None, *range(cheapest.hub_count + 1, cheapest.hub_count + 6)]


def test_results_open_again_whole_and_names_stay_text(results, tmp_path):
    hubweave.write_results(results, tmp_path)
    again = hubweave.read_results(tmp_path)
    for part in ("campaign", "designs", "rows", "curves", "weak_points", "verdicts"):
        assert getattr(again, part) == getattr(results, part)
    assert again.summary.column("network").to_pylist() == ["@home"] * 3
    assert again.summary.column("hub_count").to_pylist() == [1, 2, 3]
    for name in ("summary.csv", "criticality.csv", "worst_pairs.csv"):
        cells = [cell for row in csv.reader((tmp_path / name).open(encoding="utf-8")) for cell in row]
        assert "'@home" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]


def test_a_later_format_and_a_damaged_file_are_refused_with_a_remedy(results, tmp_path):
    hubweave.write_results(results, tmp_path)
    designs = tmp_path / "designs.json"
    designs.write_text(json.dumps(json.loads(designs.read_text()) | {"format": 99}))
    with pytest.raises(hubweave.InputError, match="Upgrade Hubweave"):
        hubweave.read_results(tmp_path)
    designs.write_text("{")
    with pytest.raises(hubweave.InputError, match="damaged"):
        hubweave.read_results(tmp_path)
