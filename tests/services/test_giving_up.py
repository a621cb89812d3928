"""A job that cannot be done fails its own campaign, with the reason, and no other."""

import signal
from functools import partial

import pytest

import hubweave
from hubweave_cli.nats_server import reserve_port
from hubweave_proto import subjects
from hubweave_proto.subjects import ROLES
from tests.deploy.deployment import get
from tests.services.campaigns import ONE_TRIAL, small_campaign
from tests.services.faults import CURSED_SEED
from tests.services.platform import Platform, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with Platform(
        tmp_path_factory.mktemp("giving-up"), max_tries=2, batch_bytes=100_000, scenario_queue=8
    ) as platform:
        for role in ROLES:
            platform.add(role, fault="awkward" if role == "design" else None)
        yield platform.wait_until_ready()


def test_a_design_that_keeps_failing_is_given_up_and_the_rest_is_delivered(platform):
    results, _ = platform.results(platform.submit(small_campaign(CURSED_SEED, disruptions=[])))
    assert results.state == "failed"
    assert "small-basic-3 was given up after 2 tries" in results.reason
    assert "the solver broke" in results.reason
    assert [design.status for design in results.designs] == ["optimal", "optimal", "no_solution"]


def test_a_refusal_is_final_and_plain(platform):
    results, _ = platform.results(platform.submit(small_campaign(CURSED_SEED + 3, **ONE_TRIAL)))
    assert results.state == "failed"
    assert results.reason.endswith("was refused: products: there are too many. Pick some.")


def test_a_long_solve_shows_in_the_metrics_until_it_ends(platform):
    port = reserve_port()
    with platform.paused("design"):
        worker = platform.add("design", "--metrics-port", port, fault="awkward")
        try:
            campaign_id = platform.submit(small_campaign(CURSED_SEED + 1, **ONE_TRIAL))

            def shows_the_solve():
                metrics = get(f"http://127.0.0.1:{port}/metrics")
                return metrics and f'hubweave_solving{{campaign="{campaign_id}"}} 1' in metrics

            wait_for(shows_the_solve, "the solve to show")
            platform.cancel(campaign_id)
            wait_for(lambda: shows_the_solve() is False, "the solve to go")
        finally:
            platform.remove(worker)


@pytest.mark.parametrize("role", ROLES)
def test_a_job_that_kills_its_worker_is_given_up_and_other_campaigns_go_on(platform, role):
    cursed, innocent = (small_campaign(seed, runs=9, **ONE_TRIAL) for seed in (CURSED_SEED, 1))
    deaths = []
    with platform.faulty(role, "cursed") as worker:
        campaign_ids = [platform.submit(cursed), platform.submit(innocent)]

        def both_have_ended():
            if not worker.is_alive:
                deaths.append(worker.popen.returncode)
                worker.start()
            return "running" not in {platform.status(one).state for one in campaign_ids}

        wait_for(both_have_ended, "both campaigns to end")
    (failed, _), (unharmed, _) = map(platform.results, campaign_ids)
    assert (failed.state, unharmed.state, set(deaths)) == ("failed", "completed", {-signal.SIGKILL})
    assert f"{role} job" in failed.reason
    assert "its worker died" in failed.reason
    if role in ("generator", "evaluator"):
        assert (failed.rows[0].resilience, failed.rows[0].cost > 0) == (None, True)
    assert platform.hubweave("watch", campaign_ids[0]).returncode == 1


@pytest.mark.parametrize("role", ROLES)
def test_a_malformed_message_fails_its_campaign_alone(platform, role):
    doomed = platform.submit(small_campaign(runs=10**8, **ONE_TRIAL))
    wait_for(lambda: platform.count("design", doomed), "a design")
    innocent = platform.submit(small_campaign(runs=5_000, **ONE_TRIAL))
    with platform.paused("generator"):  # or it would keep the scenario queue full
        for campaign_id in (doomed, "nobody"):
            subject = subjects.queue(role, campaign_id)
            wait_for(partial(_is_queued, platform, subject, b"\xff{not json"), "room in the queue")
    results, _ = platform.results(doomed)
    assert (results.state, f"malformed message for the {role}" in results.reason) == ("failed", True)
    assert platform.results(innocent)[0].state == "completed"


def _is_queued(platform, subject, body):
    try:
        platform.on_bus(lambda bus: bus.publish(subject, body))
    except hubweave.HubweaveError:
        return False
    return True
