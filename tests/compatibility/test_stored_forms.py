"""Each `format-N` folder was written by `hubweave run` in that format. Never write one again: add the next."""

import csv
import json
import shutil
from pathlib import Path

import pyarrow.parquet
import pytest

from hubweave import case_network, read_campaign, read_results, run_campaign, simulate
from tests.services.platform import hubweave

FORMAT_1 = Path(__file__).with_name("format-1")
stored = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("format-*")), ids=lambda f: f.name
)


@stored
def test_stored_results_open_whole_and_give_a_report(folder, tmp_path):
    results = read_results(folder)
    with (folder / "summary.csv").open(encoding="utf-8") as file:
        written = [(row["design"], float(row["resilience"])) for row in csv.DictReader(file)]
    assert [(row.design, row.resilience) for row in results.rows] == written
    assert {design.variant for design in results.designs} >= {"basic", "hyperconnected", "reinforced"}
    assert len(results.weak_points) == len(results.designs)
    copy = shutil.copytree(folder, tmp_path / "copy")
    assert hubweave("report", copy).returncode == 0
    last = [design for design in results.designs if design.case == "base"][-1]
    assert last.id in (copy / "report.html").read_text(encoding="utf-8")


@stored
def test_a_stored_campaign_and_its_designs_give_the_stored_runs(folder):
    campaign, _ = read_campaign(folder / "campaign.json")
    rules = campaign.model_dump(include={"reroute", "count_among"})
    runs = pyarrow.parquet.read_table(folder / "runs.parquet").to_pylist()
    for design in read_results(folder).designs:
        for disruption in campaign.disruptions:
            then = [
                r["resilience"]
                for r in runs
                if (r["design"], r["disruption"]) == (design.id, disruption.name)
            ]
            network = case_network(campaign, design.network, design.case)
            now = simulate(network, design, disruption, campaign.runs, campaign.seed, **rules)
            assert now.resilience == pytest.approx(sum(then) / len(then), abs=1e-12)


def test_a_campaign_of_format_1_runs_again_under_the_rules_that_made_its_figures():
    campaign, notes = read_campaign(FORMAT_1 / "campaign.json")
    assert "`reroute: active` and `count_among: all`" in notes[0]
    design = campaign.design.model_copy(update={"reinforce": None, "time_limit": 200})
    now = run_campaign(campaign.model_copy(update={"design": design})).rows
    then = [row for row in read_results(FORMAT_1).rows if row.variant != "reinforced"]
    figures = {"design", "cost", "resilience", "risk", "worst_5_percent", "lowest_service", "gain"}
    for new, old in zip(now, then, strict=True):
        assert new.model_dump(include=figures) == pytest.approx(old.model_dump(include=figures), abs=1e-9)


def test_a_folder_of_format_1_knows_its_own_campaign(tmp_path):
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    assert hubweave("report", copy).returncode == 0  # which makes it whole
    assert "results already" in hubweave("run", copy / "campaign.json", "--out", copy).stderr


@pytest.mark.parametrize(
    ("change", "rules"),
    [({"reroute": "free"}, ("free", "all")), ({"provenance": None}, ("free", "working"))],
    ids=["named", "written by hand"],
)
def test_only_rules_that_a_stored_campaign_leaves_unnamed_are_the_old_ones(tmp_path, change, rules):
    data = json.loads((FORMAT_1 / "campaign.json").read_bytes()) | change
    (tmp_path / "campaign.json").write_text(json.dumps({key: value for key, value in data.items() if value}))
    campaign, _ = read_campaign(tmp_path / "campaign.json")
    assert (campaign.reroute, campaign.count_among) == rules
