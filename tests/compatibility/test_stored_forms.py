"""Each `format-N` folder was written by `hubweave run` in that format. Never write one again: add the next."""

import csv
import shutil
from pathlib import Path

import pyarrow.parquet
import pytest

from hubweave import case_network, read_campaign, read_results, simulate
from tests.services.platform import hubweave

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
    runs = pyarrow.parquet.read_table(folder / "runs.parquet").to_pylist()
    for design in read_results(folder).designs:
        for disruption in campaign.disruptions:
            then = [
                r["resilience"]
                for r in runs
                if (r["design"], r["disruption"]) == (design.id, disruption.name)
            ]
            # In format 1, idle lanes drew failures away.
            among = "all" if folder.name == "format-1" and design.variant != "basic" else "working"
            network = case_network(campaign, design.network, design.case)
            now = simulate(network, design, disruption, campaign.runs, campaign.seed, count_among=among)
            assert now.resilience == pytest.approx(sum(then) / len(then), abs=1e-12)
