"""Other people's NATS: clusters, accounts with limits, and servers that are too old or too small."""

import asyncio
import json
import re
import subprocess

import pytest
from nats.js.errors import APIError

from hubweave_proto import streams, subjects
from hubweave_services import client
from hubweave_services.runtime.provisioning import provision
from hubweave_services.runtime.refusals import RefusedError, StreamFullError, refusal
from tests.deploy.tools import tool
from tests.services.campaigns import ONE_TRIAL, small_campaign
from tests.services.cluster_faults import leader_and_followers, stalled
from tests.services.platform import Platform

CAMPAIGN = small_campaign(runs=3_000, **ONE_TRIAL)
ACCOUNT = """
accounts {{ TENANT {{ users: [{{user: tenant, password: word}}], {} }} }}
no_auth_user: tenant
"""


@pytest.fixture(scope="module")
def campaign_file(tmp_path_factory):
    (path := tmp_path_factory.mktemp("input") / "campaign.json").write_text(CAMPAIGN.model_dump_json())
    return path


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Platform(tmp_path_factory.mktemp("cluster"), servers=3) as platform:
        platform.on_bus(provision)
        yield platform


def campaigns(platform):
    return {status["campaign"] for status in json.loads(platform.hubweave("status", "--json").stdout)}


@pytest.mark.slow
def test_a_publish_outlasts_followers_that_stall_past_its_first_try(cluster):
    leader, *followers = leader_and_followers(cluster, streams.JOBS)
    subject = subjects.queue("design", "stalled")

    async def publish(bus):
        with stalled(*(cluster.servers[place] for place in followers)):
            publishing = asyncio.create_task(bus.publish(subject, b"{}", message_id="once"))
            await asyncio.sleep(5.5)
        await publishing
        return await bus.subjects(streams.JOBS, subject)

    assert cluster.on_bus(publish, url=cluster.url.split(",")[leader]) == {subject: 1}


def test_a_submission_that_was_cut_short_is_finished_by_the_same_command(cluster, campaign_file):
    async def refuse_jobs(bus, most):
        config = (await bus.call(lambda: bus.jetstream.stream_info(streams.JOBS))).config
        await bus.call(lambda: bus.jetstream.update_stream(config.evolve(max_msg_size=most)))

    before = campaigns(cluster)
    cluster.on_bus(lambda bus: refuse_jobs(bus, 10))
    failed = cluster.hubweave("submit", campaign_file)
    cluster.on_bus(lambda bus: refuse_jobs(bus, -1))
    campaign_id = cluster.hubweave("submit", campaign_file).stdout.strip()
    assert (failed.returncode, f"submission of campaign {campaign_id}" in failed.stderr) == (1, True)
    assert campaigns(cluster) - before == {campaign_id}
    assert cluster.on_bus(lambda bus: bus.subjects(streams.JOBS, subjects.queue("design", campaign_id)))
    assert cluster.hubweave("submit", campaign_file).stdout.strip() != campaign_id


def test_a_key_makes_one_campaign_even_of_submissions_at_the_same_moment(cluster, campaign_file):
    async def claim_together(bus):
        return set(await asyncio.gather(*(client.claim_id(bus, CAMPAIGN, "nightly") for _ in range(5))))

    def submit(*flags):
        return cluster.hubweave("submit", campaign_file, *flags).stdout.strip()

    (claimed,) = cluster.on_bus(claim_together)
    assert submit("--key", "nightly") == submit("--key", "nightly") == claimed
    assert len({claimed, submit("--key", "weekly"), submit("--key", "nightly", "--seed", 2)}) == 3


def test_a_cluster_too_small_for_the_streams_is_named(campaign_file, tmp_path):
    with Platform(tmp_path, servers=3, data_max_bytes=2**60) as platform:
        refused = platform.hubweave("submit", campaign_file)
    assert (refused.returncode, "Lower HUBWEAVE_DATA_MAX_BYTES" in refused.stderr) == (1, True), (
        refused.stderr
    )


def test_it_runs_on_an_account_with_limits_with_no_settings(tmp_path):
    limits = (
        "max_file: 200MB, max_streams: 5, max_consumers: 4, max_bytes_required: true, max_ack_pending: 20"
    )
    configuration = ACCOUNT.format(
        f"jetstream {{ {limits}, disk_max_stream_bytes: 64MB }}, limits {{ max_payload: 64KB }}"
    )
    configuration += "jetstream { limits { duplicate_window: 30s, max_request_batch: 1 } }"
    with Platform(tmp_path, configuration=configuration, data_max_bytes=None) as platform:
        results, runs = platform.add_all().results(platform.submit(CAMPAIGN), seconds=90)
    assert (results.state, runs.num_rows) == ("completed", 3_000), results.reason


@pytest.mark.parametrize(
    ("account", "settings", "advice"),
    [
        ("jetstream { max_streams: 2 }", {}, "needs 5 streams"),
        ("jetstream { max_consumers: 1 }", {}, "max_consumers"),
        ("jetstream { max_bytes_required: true }", {"data_max_bytes": 0}, "above 0"),
        ("jetstream { disk_max_stream_bytes: 1MB }", {"data_max_bytes": 2**30}, "within the account's limit"),
        ("jetstream { max_file: 100MB }", {"data_max_bytes": 2**30}, "Lower HUBWEAVE_DATA_MAX_BYTES"),
        ("jetstream: enabled", {"replicas": 3}, "HUBWEAVE_REPLICAS"),
        ("jetstream: disabled", {}, "Turn JetStream on for this user's account"),
    ],
)
@pytest.mark.slow
def test_a_limit_that_cannot_be_met_is_named_with_its_remedy(
    campaign_file, tmp_path, account, settings, advice
):
    with Platform(tmp_path, configuration=ACCOUNT.format(account), **settings) as platform:
        refused = platform.hubweave("submit", campaign_file)
    assert (refused.returncode, refused.stderr.count("\n"), advice in refused.stderr) == (1, 1, True), (
        refused.stderr
    )


def test_a_server_that_is_too_old_is_named(campaign_file, tmp_path):
    program = tool("debian-nats-server")
    version = re.search(r"(\d+)\.(\d+)", subprocess.check_output([program, "--version"], text=True))
    if tuple(map(int, version.groups())) >= (2, 10):
        pytest.skip("this Debian's nats-server is new enough")
    with Platform(tmp_path, program=program) as platform:
        refused = platform.hubweave("submit", campaign_file)
    assert (refused.returncode, "needs 2.10 or later" in refused.stderr) == (1, True), refused.stderr


@pytest.mark.parametrize(
    ("status", "code", "description", "kind"),
    [
        (500, 10009, "JetStream cluster can not handle request", type(None)),
        (500, 10118, "stream is offline", type(None)),
        (400, 10005, "no suitable peers for placement, peer offline", type(None)),
        (503, 10077, "raft: not leader", type(None)),
        (429, 10167, "too many requests", type(None)),
        (503, 10077, "maximum bytes exceeded", StreamFullError),
        (400, 10002, "resource limits exceeded for account", StreamFullError),
        (400, 10005, "no suitable peers for placement", RefusedError),
        (400, 10065, "subjects overlap with an existing stream", RefusedError),
    ],
)
def test_errors_that_are_hard_to_bring_about_are_sorted(status, code, description, kind):
    assert type(refusal(APIError(status, description, code), "nats://bus")) is kind
