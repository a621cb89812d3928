"""Runs through the gateway: their results, and that none is lost."""

import signal

import pytest

from hubweave_services.runtime.store import Store
from tests.command.test_without_unix import WITHOUT_UNIX
from tests.services.platform import Platform, forked_hubweave, wait_for
from tests.workbench.gateway import ENDLESS, TABLES, Gateway

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def commands_summary(gateway, tmp_path_factory):
    gateway.api.study("same")
    out = tmp_path_factory.mktemp("command")
    assert forked_hubweave("run", gateway.folder / "same/campaign.yaml", "--out", out).returncode == 0
    return figures((out / "summary.csv").read_text())


def figures(summary):
    """But for how long the designs took."""
    rows = [line.split(",") for line in summary.splitlines()]
    assert len(rows) > 1
    return [
        [cell for cell, header in zip(row, rows[0], strict=True) if "seconds" not in header] for row in rows
    ]


def test_a_run_has_the_commands_results_and_goes_stale_with_a_change(api, commands_summary):
    study = api.study("same")
    run = api.start(study)
    api.study("same", {"customers.csv": "id,x,y,demand\nAsh,0,0,31\nBeech,10,0,50\n"})
    ended = api.ended(run)
    assert (ended["state"], ended["stale"], len(ended["designs"])) == ("completed", True, 1)
    assert figures(api.get(f"{run}/files/summary.csv").text) == commands_summary
    assert (
        api.get(f"{run}/files/report.html")
        .headers["content-security-policy"]
        .startswith("sandbox allow-scripts")
    )
    api.study("same")
    assert not api.get(run).json()["stale"]


def test_a_study_with_problems_is_not_run(api):
    study = api.study("unfit", TABLES | {"customers.csv": "id,x,y,demand\nAsh,0,0,lots\n"})
    refused = api.post(f"{study}/runs")
    assert (refused.status_code, "customers.csv, row 2" in refused.json()["problems"][0]) == (422, True)
    assert api.get(f"{study}/runs").json() == []


def test_a_run_resumes_after_the_whole_command_is_killed(tmp_path, commands_summary):
    with Gateway(tmp_path) as own:
        endless = own.api.start(own.api.study("endless", TABLES | {"campaign.yaml": ENDLESS}))
        wait_for(lambda: own.api.get(endless).json()["designs"], "a design")
        run = own.api.start(own.api.study("same"))
        own.stop(signal.SIGKILL)
        own.start()
        wait_for(lambda: own.api.get(endless).json()["designs"], "the design again")
        assert own.api.post(f"{endless}/cancel").json()["state"] == "cancelled"
        assert own.api.ended(run)["state"] == "completed"
        assert figures(own.api.get(f"{run}/files/summary.csv").text) == commands_summary
        second = forked_hubweave("web", own.folder, "--port", 0, "--no-browser")
        assert (second.returncode, "another workbench" in second.stderr) == (2, True)


def test_on_a_shared_bus_a_run_waits_for_workers_and_tells_why_it_failed(tmp_path):
    with Platform(tmp_path) as bus, Gateway(tmp_path, "--nats", bus.url) as own:
        runs = [own.api.start(own.api.study("shared")) for _ in range(2)]
        wait_for(lambda: all(own.api.get(run).json()["step"] == "waiting" for run in runs), "the submissions")
        failing, cancelled = (run.rpartition("/")[2] for run in runs)
        bus.on_bus(lambda connected: Store(connected, failing).end("failed", "the disk is full"))
        ended = own.api.ended(runs[0])
        assert (ended["state"], ended["reason"]) == ("failed", "the disk is full")
        own.api.delete("/studies/shared").raise_for_status()
        wait_for(lambda: bus.status(cancelled).state == "cancelled", "the bus to hear of it")


def test_without_unix_a_child_computes(tmp_path, commands_summary):
    with Gateway(tmp_path, environment=WITHOUT_UNIX) as own:
        run = own.api.start(own.api.study("same"))
        assert own.api.ended(run)["state"] == "completed", own.log.read_text()
        assert figures(own.api.get(f"{run}/files/summary.csv").text) == commands_summary
        assert not (own.folder / ".workbench/bus").exists()
