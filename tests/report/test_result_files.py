"""Format 2 of the result files, and the way to it from format 1."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pyarrow.parquet
import pytest

from hubweave.output import csv_files
from hubweave.output.answer.findings import findings
from hubweave.output.folder import read_results, write_results
from hubweave.output.report.page import render_report
from hubweave.simulation.replay import replay_from
from tests.report import cases

FORMAT_1 = Path(__file__).parents[1] / "compatibility" / "format-1"


def records(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_results_are_written_in_format_3_and_read_back_whole(tmp_path):
    results = cases.every_feature()
    write_results(results, tmp_path)
    formats = [
        json.loads(path.read_bytes())["format"] for path in tmp_path.glob("*json") if path.stem != "campaign"
    ]
    formats += [int(records(path)[0]["format"]) for path in tmp_path.glob("*.csv")]
    assert formats == [3] * 7
    assert replace(read_results(tmp_path), folder=None, versions={}) == results
    outages = [row for row in records(tmp_path / "criticality.csv") if row["design"] == "mixed-basic-1"]
    modes = {row["element"]: row["mode"] for row in outages if row["to"] == "alder"}
    assert modes == {"mill → alder (rail)": "rail", "mill → alder (road)": "road"}


def test_a_list_too_long_for_a_cell_ends_at_a_whole_name(tmp_path, monkeypatch):
    monkeypatch.setattr("hubweave.spreadsheets.LONGEST_LIST", 7)
    csv_files.write_csv_files(cases.plain(), tmp_path)
    worst = records(tmp_path / "criticality.csv")[0]
    assert (worst["cut_off_count"], worst["cut_off"]) == ("2", "ann; …")


def test_format_1_gains_its_suppliers_and_keeps_every_value():
    results = read_results(FORMAT_1)
    suppliers = tuple(supplier.id for supplier in results.campaign.networks[0].suppliers)
    assert {design.open_suppliers for design in results.designs} == {suppliers}
    stored = json.loads((FORMAT_1 / "analysis.json").read_bytes())["rows"]
    assert [row.model_dump(include=set(old)) for row, old in zip(results.rows, stored, strict=True)] == stored


def test_format_1_is_reported_under_the_rules_that_made_it_and_keeps_them_when_written_again(tmp_path):
    results = read_results(FORMAT_1)
    assert "`reroute: active`" in " ".join(findings(results, results.campaign.networks[0].name))
    assert "count_among: all" in render_report(results)
    write_results(results, tmp_path)
    assert replace(read_results(tmp_path), folder=FORMAT_1) == results


def test_format_1_replays_its_own_runs():
    results = read_results(FORMAT_1)
    for run in pyarrow.parquet.read_table(FORMAT_1 / "runs.parquet").to_pylist()[::7]:
        again = replay_from(results, run["design"], run["disruption"], run["run"])
        assert again.resilience == pytest.approx(run["resilience"], abs=1e-12)
