"""Stock in the answer, the files, the page and the terminal."""

import csv
from functools import cache

import pytest

import hubweave
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import views
from hubweave.output.sheets import sheets
from hubweave.simulation.replay import replay_from
from hubweave_cli.tables import show_run
from hubweave_proto.arrays import pack_runs, unpack_runs
from tests.builders import network_of
from tests.report.test_page import assert_sound, column


@cache
def results_of(recovery_time=20, stock=40):
    """Ten a day pass through one hub, and the customer has two days of cover."""
    network = network_of(
        {"Rotterdam": {"supply": 3650, "recovery_time": recovery_time}},
        {"Lille": {"stock": stock, "holding_cost": 2}},
        {"Paris": {"demand": 3650, "days_of_cover": 2 if stock else 0}},
        "Rotterdam-Lille Lille-Paris",
        span=365,
    )
    strike = {"name": "strike", "events": [{"supplier": "Rotterdam", "recovery_time": 8}], "recovery": "step"}
    campaign = hubweave.Campaign(
        networks=[network],
        design={"variants": ["basic"], "hubs": "optimal"},
        disruptions=[strike],
        horizon={"max_recovery_time": 10, "periods": 10},
        shortage_cost=50,
    )
    return hubweave.run_campaign(campaign)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (
            (20, 40),
            "Without Rotterdam you last 6 days, and it takes 20 days to recover. "
            "That loses 140 units, at a cost of 7,000.",
        ),
        (
            (1, 0),
            "Without Rotterdam you run short at once, and it takes 1 day to recover. "
            "That loses 10 units, at a cost of 500.",
        ),
        (
            (5, 40),
            "You outlast every part's recovery, where its time is given. "
            "Without Rotterdam you last 6 days, and it takes 5 days to recover, the closest call.",
        ),
        (
            (None, 40),
            "Without Lille you last 2 days, and no other part leaves less time. "
            "Give it a `recovery_time` to see if that is enough.",
        ),
        ((None, 0), None),
    ],
)
def test_the_answer_says_it_as_a_planner_would(given, said):
    assert findings_by_topic(views(results_of(*given))[0]).get("Time to survive") == said


def test_the_files_have_stock_and_times_to_survive(tmp_path):
    hubweave.write_results(results_of(), tmp_path)
    rows = {
        row["element"]: row
        for row in csv.DictReader((tmp_path / "criticality.csv").read_text("utf-8").splitlines())
    }
    wanted = ("time_to_survive", "recovery_time", "exposed", "unmet_demand", "unmet_demand_cost")
    assert [rows["Rotterdam"][name] for name in wanted] == ["6.0", "20.0", "true", "140.0", "7000.0"]
    assert [rows["Lille"][name] for name in wanted] == ["2.0", "", "", "", ""]
    stored = hubweave.read_results(tmp_path)
    book = {
        sheet.name: [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows]
        for sheet in sheets(stored)
    }
    held = [(row["node"], row["stock"], row["days_of_cover"], row["holding_cost"]) for row in book["Stock"]]
    assert held == [("Lille", 40, 4, 80), ("Paris", 20, 2, 0)]
    assert (book["Weak points"][0]["time_to_survive"], book["Summary"][0]["holding_cost"]) == (6, 80)


def test_a_batch_keeps_its_stock_on_the_bus():
    batches = []
    hubweave.run_campaign(results_of().campaign, on_batch=lambda *given: batches.append(given[-1]))
    assert unpack_runs(0, pack_runs(batches[0])).stock_sum[[0, 3, 6]] / 2**32 == pytest.approx(
        [1, 0.5, 0], abs=1e-5
    )


def test_replay_shows_stock_running_down(capsys):
    show_run(replay_from(results_of(), "network-basic-1", "strike"))
    lines = [line.split()[:3] for line in capsys.readouterr().out.splitlines()]
    assert ["3.00", "30", "100.0%"] in lines
    assert ["6.00", "0", "0.0%"] in lines
    assert ["Stock", "runs", "out"] in lines


def test_the_page_plots_survival_and_stock(open_report):
    page = open_report(results_of())
    assert page.locator("#survival .plot .mark.exposed title").all_text_contents() == [
        "Supplier Rotterdam: survives 6, recovers in 20"
    ]
    assert column(page, "#survival", "Survives") == ["6", "2", "2", "6"]
    assert column(page, "#stock", "Cover (days)") == ["4", "2"]
    assert page.locator("#recovery .plot .line.stock").count() == 1
    assert_sound(page)
