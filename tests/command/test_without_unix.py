"""The planner's commands, with Python's Unix-only modules and signals taken away. This is not Windows itself."""

import json
import signal
import subprocess
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from hubweave import read_results
from tests.services.campaigns import ONE_TRIAL, numbers, small_campaign
from tests.services.platform import HUBWEAVE, clean_environment, forked_hubweave, hubweave

WITHOUT_UNIX = clean_environment(
    PYTHONPATH=str(Path(__file__).with_name("without_unix")),
    PYTHONWARNDEFAULTENCODING="1",
    PYTHONIOENCODING="cp1252",
)


def command(*arguments, status=0, encoding="cp1252", **variables):
    done = hubweave(*arguments, environment=WITHOUT_UNIX | variables, encoding=encoding)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    return done


def test_the_example_is_written_checked_run_reported_and_replayed(tmp_path):
    campaign, out = tmp_path / "demo/campaign.yaml", tmp_path / "out"
    command("example", campaign.parent, "--large")
    command("check", campaign)
    run = command(
        "run", campaign, "--out", out, "--hubs", "optimal", "--time-limit", 0.5, "--disrupt", "hubs"
    )
    assert "in one process" in run.stderr
    (out / "report.html").unlink()
    command("report", out)
    assert "Poznań" in (out / "report.html").read_text(encoding="utf-8")
    row = read_results(out).rows[0]
    assert json.loads(command("replay", out, row.design, "hubs", "--json").stdout)["run"] == row.worst_run


def test_the_results_are_those_of_the_services(tmp_path):
    (path := tmp_path / "campaign.json").write_text(
        small_campaign(runs="auto", precision=0.01).model_dump_json()
    )
    folders = tmp_path / "alone", tmp_path / "served"
    command("run", path, "--out", folders[0])
    assert forked_hubweave("run", path, "--out", folders[1], "--workers", 1).returncode == 0
    alone, served = (numbers(read_results(one), pq.read_table(one / "runs.parquet")) for one in folders)
    assert alone == served
    assert {path.name for path in folders[0].iterdir()} == {path.name for path in folders[1].iterdir()}


@pytest.mark.slow
def test_a_workbook_that_is_opened_during_a_run_loses_neither_the_old_results_nor_the_new(tmp_path):
    (path := tmp_path / "campaign.json").write_text(small_campaign(runs=5, **ONE_TRIAL).model_dump_json())
    out = tmp_path / "out"
    command("run", path, "--out", out)
    old = {file: file.read_bytes() for file in out.iterdir()}
    for arguments in (["run", path, "--out", out, "--runs", 7, "--overwrite"], ["report", out]):
        before = set(out.iterdir())
        said = command(*arguments, status=1, OPEN_IN_EXCEL=str(out / "results.xlsx")).stderr
        (new,) = set(out.iterdir()) - before
        assert f"the old files stay in {out} and the new ones are in {new}." in said
        assert {file: file.read_bytes() for file in old} == old
        assert (new / "report.html").exists()
    (runs,) = out.glob("new-*/runs.parquet")
    assert read_results(runs.parent).rows[0].runs == pq.read_table(runs).num_rows == 7


def test_a_folder_is_locked_and_ctrl_c_leaves_it_free(tmp_path):
    (path := tmp_path / "campaign.json").write_text(small_campaign(runs=10**8, **ONE_TRIAL).model_dump_json())
    arguments = ["run", path, "--out", tmp_path / "out"]
    with subprocess.Popen(
        [*HUBWEAVE, *arguments], env=WITHOUT_UNIX, stderr=subprocess.PIPE, text=True
    ) as first:
        try:
            assert "in one process" in first.stderr.readline()
            assert "another hubweave command" in command(*arguments, status=2).stderr
        finally:
            first.send_signal(signal.SIGINT)
        assert "Traceback" not in first.stderr.read()
    assert list((tmp_path / "out").iterdir()) == []


def test_a_service_says_that_it_needs_unix():
    assert "Linux or macOS" in command("serve", "design", status=1).stderr
