"""Upgrades from each release, which is taken from the history and installed by pip."""

import json
import re
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest

from hubweave import __version__, read_campaign, read_results, run_campaign
from hubweave_proto import streams
from hubweave_proto.facts import Submitted
from hubweave_proto.message import EARLIER_FORMATS
from hubweave_proto.subjects import ROLES
from hubweave_services.aggregator.succession import LOOKS
from hubweave_services.runtime.store import Store, find_store
from tests.compatibility.installation import RELEASES, Installation
from tests.services.campaigns import numbers
from tests.services.cluster_faults import stalled
from tests.services.platform import Platform, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

ACK_WAIT = 2
LONG_ENOUGH_TO_TAKE_OVER = (LOOKS + 2) * ACK_WAIT * 0.6
CAMPAIGN = {
    "networks": json.loads((Path(__file__).parent / "format-1/campaign.json").read_bytes())["networks"],
    "runs": 100,
    "design": {
        "hubs": [2],
        "gap": 0.9,
        "time_limit": 600,
    },  # The gap spares uncompiled releases their search.
}
NEVER_FINISH = """
import asyncio
from hubweave_cli import main, running
running.show_progress = lambda *_: asyncio.Event().wait()
main.main()
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Gives a release with a campaign file, and its results of that campaign in `results`."""

    @cache
    def install(release):
        old = Installation(tmp_path_factory.mktemp(release.version)).install(release)
        (old.folder / "campaign.json").write_text(json.dumps(CAMPAIGN))
        old.hubweave("run", "campaign.json", "--workers", "1")
        return old

    return install


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.version)
def old(request, installed):
    return installed(request.param)


@cache
def afresh(old):
    """What this release makes of the campaign."""
    return run_campaign(read_campaign(old.folder / "campaign.json")[0])


def assert_wholly_new(old, results):
    assert numbers(results, None) == numbers(afresh(old), None)
    assert results.versions["hubweave"] == __version__


def platform_for(old, folder):
    """Its scenario queue holds a small part of the campaign."""
    platform = Platform(folder, ack_wait=ACK_WAIT, scenario_queue=2)
    platform.environment = old.environment(platform.environment)
    return platform


@pytest.fixture(scope="module")
def bus(old, tmp_path_factory):
    """The old release's four services, which each test stalls or joins with new ones as it needs."""
    with platform_for(old, tmp_path_factory.mktemp("bus")) as platform:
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


def old_submit(old, bus, *options):
    return old_command(old, bus, "submit", "campaign.json", *options).stdout.strip()


def has_accepted(old, bus, campaign_id):
    return bus.on_bus(lambda bus: Store(bus, campaign_id, old.release.format).has(Submitted.kind))


def assert_told_to_upgrade(old, bus, campaign_id, out):
    refused = old_command(old, bus, "results", campaign_id, "--out", out, check=False)
    advice = f"Upgrade Hubweave, and run `hubweave results {campaign_id}`"
    assert (refused.returncode, advice in refused.stderr) == (1, True), refused.stderr


def complaints(services):
    lines = [line for service in services for line in service.log.read_text().splitlines()]
    return [line for line in lines if '"level": "info"' not in line]


def test_every_earlier_format_has_a_release_to_upgrade_from():
    assert {release.format for release in RELEASES} == set(EARLIER_FORMATS)


def test_a_new_campaign_waits_for_new_workers_and_old_ones_never_touch_it(old, bus):
    campaign_id = bus.submit(afresh(old).campaign)
    bus.old["aggregator"].restart(signal.SIGTERM)  # It sets the streams that it knows back to its settings.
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
    assert (results.versions, results.rows, results.curves) == (then.versions, then.rows, then.curves)
    written = pq.read_table(old.folder / "results/runs.parquet")
    assert runs.select(written.column_names).to_pydict() == written.to_pydict()
    assert campaign_id in bus.hubweave("status").stdout
    fetched = bus.hubweave("results", campaign_id, "--out", tmp_path)
    note = f"Hubweave {old.release.version} computed these results"
    assert (fetched.returncode, note in fetched.stderr) == (0, True)


def test_a_campaign_whose_old_generator_goes_halfway_is_computed_wholly_anew(old, bus):
    with ExitStack() as stack:
        with stalled(bus.old["evaluator"]):
            campaign_id = old_submit(old, bus)
            queue = streams.queue_stream("evaluator", old.release.format)
            wait_for(lambda: bus.on_bus(lambda bus: bus.subjects(queue, ">")), "the first batch")
            stack.enter_context(stalled(bus.old["generator"]))
        wait_for(lambda: bus.count("kpi", campaign_id), "the first batch's figures")
        stack.enter_context(new_services(bus))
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
            wait_for(lambda: bus.backlog("design") == 2, "the jobs of two campaigns that were taken over")
            old_command(old, bus, "cancel", cancelled)
            wait_for(
                lambda: bus.status(cancelled).state == "cancelled", "the new services to heed the cancel"
            )
        assert "completed" in old_command(old, bus, "watch", campaign_id).stdout
        assert_told_to_upgrade(old, bus, campaign_id, tmp_path)
    assert bus.hubweave("results", campaign_id, "--out", tmp_path).returncode == 0
    assert_wholly_new(old, read_results(tmp_path))


def test_a_campaign_passes_through_every_release_and_each_hears_of_its_end(installed, tmp_path):
    first, second = map(installed, RELEASES[:2])
    with platform_for(first, tmp_path) as bus:
        between = {role: bus.add(role, command=second.command) for role in ROLES}
        (solver,) = psutil.Process(bus.wait_until_ready().service("design").popen.pid).children()
        solver.suspend()
        with new_services(bus):
            campaign_id = old_submit(first, bus)
            wait_for(lambda: has_accepted(second, bus, campaign_id), "the second release to take it over")
            time.sleep(LONG_ENOUGH_TO_TAKE_OVER)
            assert bus.on_bus(lambda bus: find_store(bus, campaign_id)).format == second.release.format
            bus.remove(between["design"], signal.SIGKILL)
            assert_wholly_new(first, bus.results(campaign_id)[0])
        for old in (first, second):
            assert_told_to_upgrade(old, bus, campaign_id, tmp_path / old.release.version)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.version)  # 0.1.0 has no keys
def test_a_key_finds_the_campaign_that_an_old_command_submitted(installed, release, tmp_path):
    with platform_for(old := installed(release), tmp_path) as bus:
        campaign_id = old_submit(old, bus, "--key", "nightly")
        again = bus.hubweave("submit", old.folder / "campaign.json", "--key", "nightly")
        assert (again.stdout.strip(), bus.backlog("design")) == (campaign_id, 0)


def interrupt_a_run(old, out):
    command = [old.python, "-c", NEVER_FINISH, "run", "campaign.json", "--out", out, "--workers", "1"]
    run = subprocess.Popen(command, cwd=old.folder, env=old.environment(), stderr=subprocess.DEVNULL)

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
    """A copy of the old installation, with an interrupted run and the example, after `pip install` over it."""
    new = Installation(tmp_path_factory.mktemp("upgraded") / "home")
    shutil.copytree(old.folder, new.folder, symlinks=True)
    interrupt_a_run(new, new.folder / "interrupted")
    new.hubweave("example", "example")
    new.upgrade()
    assert new.hubweave("--version").stdout.split() == ["hubweave", __version__]
    return new


def test_after_pip_install_an_interrupted_run_ends_with_the_numbers_of_a_fresh_installation(old, upgraded):
    resumed = upgraded.hubweave("run", "campaign.json", "--out", "interrupted", "--workers", "1")
    assert "resuming campaign" in resumed.stderr
    assert_wholly_new(old, read_results(upgraded.folder / "interrupted"))


def test_after_pip_install_old_results_are_kept_and_shown_as_old(old, upgraded):
    again = upgraded.hubweave("run", "campaign.json")
    assert f"Hubweave {old.release.version} computed these results" in again.stderr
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
