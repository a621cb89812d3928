"""`hubweave run` with its private server."""

import csv
import json
import os
import pty
import resource
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest

from hubweave import read_results, run_campaign
from hubweave.cores import usable_cores
from hubweave_cli.nats_server import find_nats_server, reserve_port
from tests.services.campaigns import ONE_TRIAL, numbers, small_campaign
from tests.services.forking import Forked
from tests.services.platform import (
    Platform,
    Process,
    clean_environment,
    forked_hubweave,
    hubweave,
    is_listening,
    wait_for,
)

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


def launch(errors, *arguments):
    """The command, going on in the background, with its standard error in a file or a terminal."""
    environment = clean_environment(HUBWEAVE_BATCH_BYTES="200000", HUBWEAVE_ACK_WAIT="2", TERM="xterm")
    with Path(os.devnull).open("w") as stdout, Path(errors).open("w") as stderr:
        return Forked(arguments, environment, stdout, stderr)


def start(campaign_file, out, errors, *flags):
    """A run that has stored some of its batches, and all its processes."""
    run = launch(errors, "run", campaign_file, "--out", out, *flags)

    def stored_bytes():
        with suppress(OSError):
            return sum(
                path.stat().st_size for path in out.glob(".hubweave/store/**/HUBWEAVE_DATA/msgs/*.blk")
            )
        return 0

    wait_for(lambda: stored_bytes() > 500_000, "stored runs", seconds=200)
    return run, psutil.Process(run.pid).children(recursive=True)


def titled(text, processes):
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            found += [process] * (text in " ".join(process.cmdline()))
    return found


def assert_all_gone(processes):
    def is_gone(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(lambda: all(map(is_gone, processes)), "every process to end", seconds=30)


def test_it_prints_the_results_and_writes_the_promised_files(finished):
    out, run = finished
    assert run.returncode == 0, run.stderr
    rows = list(csv.DictReader((out / "summary.csv").open()))
    assert f"{float(rows[0]['resilience']):.3f}" in run.stdout
    assert "completed: 4 of 4 designs, 480,000 of 480,000 runs" in run.stderr
    assert "\x1b" not in run.stdout + run.stderr
    assert sorted(path.name for path in out.iterdir()) == [
        *("analysis.json", "campaign.json", "criticality.csv", "decisions.json", "designs.json"),
        *("report.html", "results.xlsx", "runs.parquet", "summary.csv", "worst_pairs.csv"),
    ]
    designs = json.loads((out / "designs.json").read_text())
    assert (designs["format"], set(designs["designs"][0]["lanes"][0])) == (
        3,
        {"from", "to", "flow", "flows", "mode"},
    )
    stored = json.loads((out / "campaign.json").read_text())
    assert stored["disruptions"][0]["recovery_time"] == {"lognormal": {"mean": 5, "sd": 2}}
    assert {"hubweave", "highspy"} <= set(stored["provenance"]["versions"])
    assert read_results(out).rows == run_campaign(CAMPAIGN).rows


def test_the_same_command_again_changes_nothing_and_another_campaign_is_refused(finished, campaign_file):
    out, first = finished
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    again = forked_hubweave("run", out / "campaign.json", "--out", out)
    assert (again.returncode, again.stdout) == (0, first.stdout)
    other = forked_hubweave("run", campaign_file, "--out", out, "--seed", 2)
    assert (other.returncode, "different campaign" in other.stderr, "--overwrite" in other.stderr) == (
        2,
        True,
        True,
    )
    alike_to_release_1 = CAMPAIGN.model_copy(update={"horizon": {"exact": not CAMPAIGN.horizon.exact}})
    (path := out.parent / "alike.json").write_text(alike_to_release_1.model_dump_json())
    assert "different campaign" in forked_hubweave("run", path, "--out", out).stderr
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


def test_json_prints_the_decisions_and_explain_the_further_findings(finished, campaign_file):
    out, run = finished
    printed = hubweave("run", campaign_file, "--out", out, "--json").stdout
    assert json.loads(printed) == json.loads((out / "decisions.json").read_bytes())
    assert "Weakest point:" in hubweave("run", campaign_file, "--out", out, "--explain").stdout
    assert "Weakest point:" not in run.stdout


def test_results_are_known_again_where_only_a_case_has_stock(tmp_path):
    study = Path(__file__).parents[1] / "results/answers/stock-lowers-resilience/c.yaml"
    first, again = (hubweave("run", study, "--out", tmp_path / "out", "--workers", 1) for _ in range(2))
    assert first.stdout == again.stdout
    assert "holds this campaign's results already" in again.stderr
    assert read_results(tmp_path / "out").campaign.horizon.exact


def test_other_peoples_files_are_replaced_only_when_asked(campaign_file, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    (tmp_path / "notes.txt").write_text("mine too")
    assert forked_hubweave("run", campaign_file, "--out", tmp_path).returncode == 2
    assert forked_hubweave("run", campaign_file, "--out", tmp_path / "notes.txt").returncode == 2
    assert (tmp_path / "summary.csv").read_text() == "mine"
    assert (
        forked_hubweave(
            "run", campaign_file, "--out", tmp_path, "--runs", 5, "--engine", "lp", "--overwrite"
        ).returncode
        == 0
    )
    assert (read_results(tmp_path).rows[0].runs, (tmp_path / "notes.txt").read_text()) == (5, "mine too")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=lambda how: how.name)
@pytest.mark.slow
def test_after_an_interruption_nothing_is_left_and_the_same_command_resumes(
    finished, campaign_file, tmp_path, how
):
    out, errors = tmp_path / "out", tmp_path / "errors.txt"
    run, processes = start(campaign_file, out, errors, "--workers", 1)
    (server,) = [process for process in processes if process.name() == "nats-server"]
    (address,) = {link.laddr for link in server.net_connections()}
    token = server.environ()["HUBWEAVE_NATS_TOKEN"]
    assert address.ip == "127.0.0.1"
    assert not any(token in " ".join(process.cmdline()) for process in processes)
    run.send_signal(how)
    assert run.wait(60) != 0
    assert_all_gone(processes)
    assert "Traceback" not in errors.read_text()
    assert not any(token.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())

    other = forked_hubweave("run", campaign_file, "--out", out, "--seed", 2)
    assert "interrupted run of a different" in other.stderr
    elsewhere = forked_hubweave("run", campaign_file, "--out", out, "--nats", f"127.0.0.1:{reserve_port()}")
    assert (elsewhere.returncode, "interrupted on its private server" in elsewhere.stderr) == (2, True)
    resumed = forked_hubweave("run", campaign_file, "--out", out, "--workers", 3)
    assert (resumed.returncode, "resuming campaign" in resumed.stderr) == (0, True)
    assert numbers_in(out) == numbers_in(finished[0])


def test_there_are_workers_for_each_core_and_the_private_server_wants_its_token(tmp_path):
    (path := tmp_path / "campaign.json").write_text(small_campaign(runs=10**8, **ONE_TRIAL).model_dump_json())
    run, _ = start(path, tmp_path / "out", tmp_path / "errors.txt")

    def copies(name):
        return titled(name, psutil.Process(run.pid).children(recursive=True))

    try:
        for role in ("design", "evaluator"):
            wait_for(lambda role=role: len(copies(f"serve {role}")) == usable_cores(), f"{role} workers")
        (address,) = {link.laddr for link in copies("nats.conf")[0].net_connections()}
        stranger = forked_hubweave("status", "--nats", f"nats://127.0.0.1:{address.port}")
        assert (stranger.returncode, "refused the credentials" in stranger.stderr) == (1, True)
    finally:
        run.kill()


def test_a_terminal_gets_progress_bars(campaign_file, tmp_path):
    screen, terminal = pty.openpty()
    run = launch(os.ttyname(terminal), "run", campaign_file, "--out", tmp_path, "--runs", 10, "--workers", 1)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # how Linux says that the last writer has gone
        while more := os.read(screen, 10_000):
            shown += more
    os.close(screen)
    assert run.wait(60) == 0, shown
    assert all(part in shown.decode() for part in ("Designs", "━", "120 of 120"))
    assert b"progress:" not in shown


@pytest.mark.slow
def test_processes_that_die_are_replaced(finished, campaign_file, tmp_path):
    run, processes = start(campaign_file, tmp_path / "out", tmp_path / "errors.txt", "--workers", 1)
    for title in ("nats.conf", "serve evaluator"):
        (victim,) = titled(title, processes)
        victim.kill()
    assert run.wait(200) == 0
    assert_all_gone(processes)
    assert numbers_in(tmp_path / "out") == numbers_in(finished[0])


@pytest.mark.slow
def test_on_a_deployment_it_starts_nothing_and_resumes(finished, campaign_file, tmp_path):
    with Platform(tmp_path / "bus") as platform:
        arguments = ["run", str(campaign_file), "--out", str(tmp_path / "out"), "--nats", platform.url]
        run = launch(errors := tmp_path / "errors.txt", *arguments)
        wait_for(lambda: "No service has taken" in errors.read_text(), "a word on the wait")
        assert psutil.Process(run.pid).children() == []
        second = forked_hubweave(*arguments)
        assert (second.returncode, "another hubweave command" in second.stderr) == (2, True)
        run.terminate()
        run.wait(30)
        assert platform.add_all().hubweave(*arguments).returncode == 0
        assert len(json.loads(platform.hubweave("status", "--json").stdout)) == 1
    assert numbers_in(tmp_path / "out") == numbers_in(finished[0])


@pytest.mark.slow
def test_a_run_that_was_cancelled_meanwhile_starts_afresh(campaign_file, tmp_path):
    with Platform(tmp_path / "bus") as platform:
        arguments = ["run", campaign_file, "--out", tmp_path / "out", "--runs", 5, "--nats", platform.url]
        run = launch(errors := tmp_path / "errors.txt", *arguments)
        wait_for(lambda: "No service has taken" in errors.read_text(), "the submission")
        run.terminate()
        run.wait(30)
        platform.cancel(json.loads((tmp_path / "out/.hubweave/unfinished.json").read_text())["campaign"])
        assert platform.add_all().hubweave(*arguments).returncode == 0


@pytest.mark.slow
def test_a_store_that_cannot_be_written_is_named_and_the_run_resumes(finished, campaign_file, tmp_path):
    arguments = "run", campaign_file, "--out", tmp_path, "--workers", 1
    cramped = hubweave(*arguments, preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, [2**21] * 2))
    assert (cramped.returncode, "file too large. Put that right" in cramped.stderr) == (1, True), (
        cramped.stderr
    )
    assert "resuming campaign" in forked_hubweave(*arguments).stderr
    assert numbers_in(tmp_path) == numbers_in(finished[0])


def test_a_server_too_small_for_the_streams_is_named(campaign_file, tmp_path):
    with Platform(tmp_path, data_max_bytes=2**60) as platform:
        refused = platform.hubweave("submit", campaign_file)
    assert (refused.returncode, "Lower HUBWEAVE_DATA_MAX_BYTES" in refused.stderr) == (1, True)


def test_report_and_replay(finished):
    out, _ = finished
    page = (out / "report.html").read_bytes()
    (out / "report.html").unlink()
    assert forked_hubweave("report", out).returncode == 0
    assert (out / "report.html").read_bytes() == page
    row, runs = (
        read_results(out).rows[2],
        pq.read_table(out / "runs.parquet", filters=[("disruption", "=", "lanes")]),
    )
    worst = json.loads(forked_hubweave("replay", out, row.design, "lanes", "--json").stdout)
    assert (worst["resilience"], len(worst["failures"])) == tuple(
        runs[c][row.worst_run].as_py() for c in ("resilience", "failures")
    )
    shown = (
        forked_hubweave("replay", out, row.design, "lanes", 7).stdout.partition("resilience ")[2].split()[0]
    )
    assert float(shown) == pytest.approx(runs["resilience"][7].as_py(), abs=5e-4)
    misspelt = forked_hubweave("replay", out, row.design, "lane")
    assert (misspelt.returncode, "lanes" in misspelt.stderr) == (2, True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("networks: [", "YAML"), ("networks: [a.json]\nrunz: 5", "runz"), ("networks: [b.json]", "b.json")],
)
def test_bad_input_is_named_before_anything_starts(tmp_path, text, cause):
    (tmp_path / "a.json").write_text(CAMPAIGN.networks[0].model_dump_json())
    (tmp_path / "campaign.yaml").write_text(text)
    run = forked_hubweave("run", tmp_path / "campaign.yaml", "--out", tmp_path / "out")
    assert (run.returncode, run.stdout, (tmp_path / "out").exists()) == (2, "", False)
    assert cause in run.stderr
    assert "Traceback" not in run.stderr


def test_a_server_without_jetstream_is_named(tmp_path):
    port = reserve_port()
    command = [find_nats_server(), "-a", "127.0.0.1", "-p", str(port)]
    server = Process("nats", command, clean_environment(), tmp_path / "nats.log")
    try:
        wait_for(lambda: is_listening(port), "nats-server")
        asked = forked_hubweave("status", "--nats", f"nats://127.0.0.1:{port}")
    finally:
        server.stop()
    assert (asked.returncode, "with JetStream on" in asked.stderr) == (1, True)


def test_a_bus_that_is_down_is_named_without_its_password():
    port = reserve_port()
    down = forked_hubweave("status", "--nats", f"nats://me:hunter2@127.0.0.1:{port}")
    assert (down.returncode, down.stderr.count("\n")) == (1, 1)
    assert f"127.0.0.1:{port}" in down.stderr
    assert "hunter2" not in down.stderr


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("import hubweave, hubweave_cli.main", {"numpy", "pydantic", "nats"}),
        (
            "import hubweave_services.evaluator.service, hubweave.running.solving, hubweave.simulation.engines.lp",
            {"pyomo", "numba"},
        ),
        ("import hubweave_services.aggregator.service, hubweave_services.client", {"pyomo", "numba"}),
    ],
)
def test_heavy_packages_load_only_where_they_are_used(code, heavy):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert not heavy & set(loaded.split())


def test_a_colon_in_the_folders_name_is_no_uri(campaign_file, tmp_path):
    out = "results-2026-12-20T05:50"
    done = hubweave("run", campaign_file, "--out", out, "--runs", 5, "--workers", 1, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert pq.read_table(tmp_path / out / "runs.parquet").num_rows
    assert hubweave("report", out, cwd=tmp_path).returncode == 0
