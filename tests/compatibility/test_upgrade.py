"""Upgrades from release 1, which is taken from the history, installed by pip and compiled once for all of them."""

import json
import re
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

import psutil
import pyarrow.parquet as pq
import pytest

from hubweave import __version__, read_campaign, read_results, run_campaign
from hubweave_proto.subjects import ROLES
from hubweave_services.aggregator.succession import LOOKS
from tests.compatibility.installation import RELEASE_1, Installation, source_of
from tests.deploy.tools import ROOT
from tests.services.campaigns import numbers
from tests.services.cluster_faults import stalled
from tests.services.platform import Platform, wait_for

pytestmark = pytest.mark.timeout(1800)

ACK_WAIT = 2
LONG_ENOUGH_TO_TAKE_OVER = (LOOKS + 2) * ACK_WAIT * 0.6
WRITE_CAMPAIGN = """
from hubweave import Campaign
from hubweave.network.generate import random_network
network = random_network(2, 3, 3, seed=1, name="small")
campaign = Campaign(networks=[network], runs=3000, design={"hubs": [2, 3], "time_limit": 60})
open("campaign.json", "w").write(campaign.model_dump_json(exclude_defaults=True))
"""


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    """With its source, a campaign file, and its results of that campaign in `results`."""
    old = Installation(tmp_path_factory.mktemp("release-1")).create()
    old.pip_install(source_of(RELEASE_1, old.folder / "source"))
    old.hubweave("warm-up")
    old.run("-c", WRITE_CAMPAIGN)
    old.hubweave("run", "campaign.json", "--workers", "1")
    return old


@cache
def afresh(old):
    """What this release makes of the campaign."""
    return run_campaign(read_campaign(old.folder / "campaign.json")[0])


def assert_wholly_new(old, results):
    assert numbers(results, None) == numbers(afresh(old), None)
    assert results.versions["hubweave"] == __version__


@pytest.fixture(scope="module")
def bus(old, tmp_path_factory):
    """Release 1's four services, which each test stalls or joins with new ones as it needs."""
    with Platform(tmp_path_factory.mktemp("bus"), ack_wait=ACK_WAIT, batch_bytes=30_000) as platform:
        platform.environment = old.environment(platform.environment)
        platform.old = {role: platform.add(role, command=old.command) for role in ROLES}
        yield platform.wait_until_ready()


@contextmanager
def new_services(bus):
    with ExitStack() as stack:
        for role in ROLES:
            stack.callback(bus.remove, bus.add(role))
        yield bus.wait_until_ready()


def old_command(old, bus, *arguments, check=True):
    return old.hubweave(*arguments, environment=bus.environment, check=check)


def old_submit(old, bus):
    return old_command(old, bus, "submit", "campaign.json").stdout.strip()


def complaints(services):
    lines = [line for service in services for line in service.log.read_text().splitlines()]
    return [line for line in lines if '"level": "info"' not in line]


def test_a_new_campaign_waits_for_new_workers_and_old_ones_never_touch_it(old, bus):
    campaign_id = bus.submit(afresh(old).campaign)
    bus.old["aggregator"].restart(
        signal.SIGTERM
    )  # which sets the streams that it knows back to its own settings
    wait_for(lambda: bus.old["aggregator"].log.read_text().count("ready, on") == 2, "the old aggregator")
    time.sleep(ACK_WAIT)
    assert (bus.status(campaign_id).state, bus.count("design", campaign_id)) == ("running", 0)
    with new_services(bus):
        assert_wholly_new(old, bus.results(campaign_id)[0])
    assert complaints(bus.old.values()) == []
    assert not any(campaign_id in service.log.read_text() for service in bus.old.values())


def test_old_workers_finish_their_campaign_beside_new_ones_however_long_a_solve_takes(old, bus, tmp_path):
    (solver,) = psutil.Process(bus.old["design"].popen.pid).children()
    with new_services(bus):
        solver.suspend()
        try:
            campaign_id = old_submit(old, bus)
            time.sleep(LONG_ENOUGH_TO_TAKE_OVER)
        finally:
            solver.resume()
        results, runs = bus.results(campaign_id)
    then = read_results(old.folder / "results")
    assert (results.versions["hubweave"], results.rows, results.curves) == ("0.1.0", then.rows, then.curves)
    written = pq.read_table(old.folder / "results/runs.parquet")
    assert runs.select(written.column_names).to_pydict() == written.to_pydict()
    assert campaign_id in bus.hubweave("status").stdout
    fetched = bus.hubweave("results", campaign_id, "--out", tmp_path)
    assert (fetched.returncode, "Hubweave 0.1.0 computed these results" in fetched.stderr) == (0, True)


def test_a_campaign_whose_old_evaluator_goes_halfway_is_computed_wholly_anew(old, bus):
    campaign_id = old_submit(old, bus)
    wait_for(lambda: bus.count("kpi", campaign_id), "release 1's first batch")
    with stalled(bus.old["evaluator"]), new_services(bus):
        assert bus.status(campaign_id).state == "running"
        results, runs = bus.results(campaign_id)
    assert_wholly_new(old, results)
    assert any("took it over" in note for note in results.notes)

    events = [(one.subject.split(".")[1], json.loads(one.body)) for one in bus.events(campaign_id)]
    assert (events[0][1]["state"], "from the start" in events[1][1]["reason"], events[-1][1]["state"]) == (
        "accepted",
        True,
        "completed",
    )
    summaries = {(e["design"], e["disruption"]): e["resilience"] for kind, e in events if kind == "summary"}
    assert summaries == {(row.design, row.disruption): row.resilience for row in results.rows}
    assert sum(event["runs"] for kind, event in events if kind == "kpi") == runs.num_rows


def test_old_commands_work_with_new_services_alone_or_say_why_not(old, bus, tmp_path):
    with stalled(*bus.old.values()), new_services(bus):
        with bus.paused("design"):
            cancelled, campaign_id = old_submit(old, bus), old_submit(old, bus)
            wait_for(lambda: bus.backlog("design") == 4, "the jobs of two campaigns that were taken over")
            old_command(old, bus, "cancel", cancelled)
            wait_for(
                lambda: bus.status(cancelled).state == "cancelled", "the new services to heed the cancel"
            )
        assert "completed" in old_command(old, bus, "watch", campaign_id).stdout
        refused = old_command(old, bus, "results", campaign_id, "--out", tmp_path, check=False)
    assert (
        refused.returncode,
        f"Upgrade Hubweave, and run `hubweave results {campaign_id}`" in refused.stderr,
    ) == (1, True)
    assert bus.hubweave("results", campaign_id, "--out", tmp_path).returncode == 0
    assert_wholly_new(old, read_results(tmp_path))


def interrupt_a_run(old, out):
    command = [*old.command, "run", "campaign.json", "--out", out, "--workers", "1"]
    environment = old.environment() | {"HUBWEAVE_BATCH_BYTES": "3000"}
    run = subprocess.Popen(command, cwd=old.folder, env=environment, stderr=subprocess.DEVNULL)

    def has_stored_runs():
        with suppress(OSError):
            return any(
                b".runs." in block.read_bytes() for block in out.glob(".hubweave/**/HUBWEAVE_DATA/msgs/*.blk")
            )
        return False

    try:
        wait_for(has_stored_runs, "stored runs")
    finally:
        run.send_signal(signal.SIGINT)
    assert run.wait(60) != 0


@pytest.fixture(scope="module")
def upgraded(old, tmp_path_factory):
    """A copy of release 1's installation, with an interrupted run and the example, after `pip install` over it."""
    new = Installation(tmp_path_factory.mktemp("upgraded") / "home")
    shutil.copytree(old.folder, new.folder, symlinks=True)
    interrupt_a_run(new, new.folder / "interrupted")
    new.hubweave("example", "example")
    new.pip_install(ROOT)
    assert list(new.packages.glob("hubweave/**/*.nbi")), "pip is known to leave release 1's kernels behind"
    assert new.hubweave("--version").stdout.split() == ["hubweave", __version__]
    return new


def test_after_pip_install_an_interrupted_run_ends_with_the_numbers_of_a_fresh_installation(old, upgraded):
    resumed = upgraded.hubweave("run", "campaign.json", "--out", "interrupted", "--workers", "1")
    assert "resuming campaign" in resumed.stderr
    assert_wholly_new(old, read_results(upgraded.folder / "interrupted"))


def test_after_pip_install_old_results_are_kept_and_shown_as_old(old, upgraded):
    again = upgraded.hubweave("run", "campaign.json")
    assert "Hubweave 0.1.0 computed these results" in again.stderr
    upgraded.hubweave("report", "results")
    for name in ("summary.csv", "runs.parquet", "campaign.json"):
        assert (upgraded.folder / "results" / name).read_bytes() == (
            old.folder / "results" / name
        ).read_bytes()


def test_after_pip_install_the_programs_in_the_old_manual_still_run(upgraded):
    manual = (upgraded.folder / "source/docs/python.md").read_text(encoding="utf-8")
    programs = re.findall(r"```python\n(.*?)```", manual, flags=re.DOTALL)
    assert len(programs) == 3
    upgraded.run("-c", "\n".join(programs), cwd=upgraded.folder / "example")
