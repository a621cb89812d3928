"""`hubweave run` with its private server."""

import csv
import json
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pyarrow.parquet as pq
import pytest

from hubweave import read_results, run_campaign
from hubweave_cli.nats_server import free_port
from tests.services.campaigns import numbers, small_campaign
from tests.services.platform import HUBWEAVE, Platform, clean_environment, hubweave, wait_for

CAMPAIGN = small_campaign(runs=40_000)


@pytest.fixture(scope="module")
def campaign_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "campaign.json"
    path.write_text(CAMPAIGN.model_dump_json())
    return path


@pytest.fixture(scope="module")
def finished(campaign_file, tmp_path_factory):
    out = tmp_path_factory.mktemp("with a space") / "results"
    return out, hubweave("run", campaign_file, "--out", out, "--workers", 1)


def numbers_in(folder):
    return numbers(read_results(folder), pq.read_table(folder / "runs.parquet"))


def start(campaign_file, out, *flags):
    """A run that has stored some of its batches, and all its processes."""
    command = [*HUBWEAVE, "run", str(campaign_file), "--out", str(out), *flags]
    environment = clean_environment(HUBWEAVE_BATCH_BYTES="100000", HUBWEAVE_ACK_WAIT="2")
    run = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)

    def stored_bytes():
        with suppress(OSError):
            return sum(
                path.stat().st_size for path in out.glob(".hubweave/store/**/HUBWEAVE_DATA/msgs/*.blk")
            )
        return 0

    wait_for(lambda: stored_bytes() > 500_000, "stored runs", seconds=200)
    return run, run.children(recursive=True)


def assert_all_gone(processes):
    def is_gone(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(lambda: all(map(is_gone, processes)), "every process to end", seconds=10)


def test_it_prints_the_results_and_writes_the_promised_files(finished):
    out, run = finished
    assert run.returncode == 0, run.stderr
    rows = list(csv.DictReader((out / "summary.csv").open()))
    assert f"{float(rows[0]['resilience']):.4f} ({float(rows[0]['risk']):.4f})" in run.stdout
    assert "completed: 4 of 4 designs, 480,000 of 480,000 runs" in run.stderr
    assert "\x1b" not in run.stdout + run.stderr
    assert sorted(path.name for path in out.iterdir()) == [
        *("analysis.json", "campaign.json", "criticality.csv", "designs.json", "report.html"),
        *("results.xlsx", "runs.parquet", "summary.csv", "worst_pairs.csv"),
    ]
    designs = json.loads((out / "designs.json").read_text())
    assert (designs["format"], set(designs["designs"][0]["lanes"][0])) == (1, {"from", "to", "flow"})
    stored = json.loads((out / "campaign.json").read_text())
    assert stored["disruptions"][0]["recovery_time"] == {"lognormal": {"mean": 5, "sd": 2}}
    assert {"hubweave", "highspy"} <= set(stored["provenance"]["versions"])
    assert read_results(out).rows == run_campaign(CAMPAIGN).rows


def test_the_same_command_again_changes_nothing_and_another_campaign_is_refused(finished, campaign_file):
    out, first = finished
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    again = hubweave("run", out / "campaign.json", "--out", out)
    assert (again.returncode, again.stdout) == (0, first.stdout)
    other = hubweave("run", campaign_file, "--out", out, "--seed", 2)
    assert (other.returncode, "different campaign" in other.stderr, "--overwrite" in other.stderr) == (
        2,
        True,
        True,
    )
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


def test_other_peoples_files_are_replaced_only_when_asked(campaign_file, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    (tmp_path / "notes.txt").write_text("mine too")
    assert hubweave("run", campaign_file, "--out", tmp_path).returncode == 2
    assert hubweave("run", campaign_file, "--out", tmp_path / "notes.txt").returncode == 2
    assert (tmp_path / "summary.csv").read_text() == "mine"
    assert (
        hubweave(
            "run", campaign_file, "--out", tmp_path, "--runs", 5, "--engine", "lp", "--overwrite"
        ).returncode
        == 0
    )
    assert (read_results(tmp_path).rows[0].runs, (tmp_path / "notes.txt").read_text()) == (5, "mine too")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=lambda how: how.name)
def test_after_an_interruption_nothing_is_left_and_the_same_command_resumes(
    finished, campaign_file, tmp_path, how
):
    run, processes = start(campaign_file, tmp_path, "--workers", "1")
    (server,) = [process for process in processes if process.name() == "nats-server"]
    assert {link.laddr.ip for link in server.net_connections()} == {"127.0.0.1"}
    token = server.environ()["HUBWEAVE_NATS_TOKEN"]
    assert not any(token in " ".join(process.cmdline()) for process in processes)
    run.send_signal(how)
    assert run.wait(30) != 0
    assert_all_gone(processes)
    assert "Traceback" not in run.stderr.read()
    assert not any(token.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())

    assert (
        "interrupted run of a different"
        in hubweave("run", campaign_file, "--out", tmp_path, "--seed", 2).stderr
    )
    resumed = hubweave("run", campaign_file, "--out", tmp_path, "--workers", 3)
    assert (resumed.returncode, "resuming campaign" in resumed.stderr) == (0, True)
    assert numbers_in(tmp_path) == numbers_in(finished[0])


def test_processes_that_die_are_replaced(finished, campaign_file, tmp_path):
    run, processes = start(campaign_file, tmp_path, "--workers", "1")
    for process in processes:
        if process.name() == "nats-server" or "evaluator" in " ".join(process.cmdline()):
            process.kill()
    assert run.wait(200) == 0
    assert_all_gone(processes)
    assert numbers_in(tmp_path) == numbers_in(finished[0])


def test_on_a_deployment_it_starts_nothing_and_resumes(finished, campaign_file, tmp_path):
    with Platform(tmp_path / "bus") as platform:
        arguments = ["run", str(campaign_file), "--out", str(tmp_path / "out"), "--nats", platform.url]
        run = psutil.Popen(
            [*HUBWEAVE, *arguments], env=clean_environment(), stderr=subprocess.PIPE, text=True
        )
        assert "accepted" in run.stderr.readline()
        assert run.children() == []
        second = hubweave(*arguments)
        assert (second.returncode, "another hubweave command" in second.stderr) == (2, True)
        run.terminate()
        run.wait(30)
        assert platform.add_all().hubweave(*arguments).returncode == 0
        assert len(json.loads(platform.hubweave("status", "--json").stdout)) == 1
    assert numbers_in(tmp_path / "out") == numbers_in(finished[0])


def test_report_and_replay(finished):
    out, _ = finished
    page = (out / "report.html").read_bytes()
    (out / "report.html").unlink()
    assert hubweave("report", out).returncode == 0
    assert (out / "report.html").read_bytes() == page
    row, runs = (
        read_results(out).rows[2],
        pq.read_table(out / "runs.parquet", filters=[("disruption", "=", "lanes")]),
    )
    worst = json.loads(hubweave("replay", out, row.design, "lanes", "--json").stdout)
    assert (worst["resilience"], len(worst["failures"])) == tuple(
        runs[c][row.worst_run].as_py() for c in ("resilience", "failures")
    )
    assert f"{runs['resilience'][7].as_py():.4f}" in hubweave("replay", out, row.design, "lanes", 7).stdout
    misspelt = hubweave("replay", out, row.design, "lane")
    assert (misspelt.returncode, "lanes" in misspelt.stderr) == (2, True)


def test_a_bus_that_is_down_is_named_without_its_password():
    port = free_port()
    down = hubweave("status", "--nats", f"nats://me:hunter2@127.0.0.1:{port}")
    assert (down.returncode, down.stderr.count("\n")) == (1, 1)
    assert f"127.0.0.1:{port}" in down.stderr
    assert "hunter2" not in down.stderr


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import hubweave, hubweave_cli.main", {"numpy", "pydantic", "nats"}),
        (
            "import hubweave_services.evaluator.service as s, hubweave.resilience.lp; s.warm_up_evaluation()",
            {"pyomo"},
        ),
        ("import hubweave_services.aggregator.service, hubweave_services.client", {"pyomo", "numba"}),
    ],
)
def test_heavy_packages_load_only_where_they_are_used(code, heavy):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert not heavy & set(loaded.split())
