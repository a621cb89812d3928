"""Whatever dies on the way, a campaign completes with the numbers of an undisturbed one."""

import signal
from collections import Counter

import pytest

from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES
from hubweave_services.runtime.provisioning import backlog
from tests.services.campaigns import numbers, small_campaign
from tests.services.faulty import with_fault
from tests.services.platform import Platform, wait_for

CAMPAIGN = small_campaign(runs=3_000)
QUEUE = 4


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    with Platform(tmp_path_factory.mktemp("faults"), batch_bytes=30_000, scenario_queue=QUEUE) as platform:
        yield platform.add_all().wait_until_ready()


@pytest.fixture(scope="module")
def undisturbed(platform):
    return numbers(*platform.results(platform.submit(CAMPAIGN)))


def assert_unharmed(platform, campaign_id, undisturbed):
    assert numbers(*platform.results(campaign_id)) == undisturbed
    events = Counter(event.subject for event in platform.events(campaign_id))
    once = [count for subject, count in events.items() if subject.split(".")[1] in ("design", "summary")]
    assert once == [1] * (len(undisturbed[0]) + len(undisturbed[1]))


def under_way(platform):
    campaign_id = platform.submit(CAMPAIGN)
    wait_for(lambda: platform.count("kpi", campaign_id), "a first batch")
    return campaign_id


@pytest.mark.parametrize("role", ROLES)
def test_kill_9_in_mid_job(platform, undisturbed, role):
    platform.service(role).stop(signal.SIGTERM)
    doomed, campaign_id = platform.add(role, command=with_fault("die")), platform.submit(CAMPAIGN)
    assert doomed.popen.wait(100) == -signal.SIGKILL
    platform.services.remove(doomed)
    platform.service(role).start()
    assert_unharmed(platform, campaign_id, undisturbed)


def test_kill_9_of_the_server(platform, undisturbed):
    campaign_id = under_way(platform)
    platform.servers[0].restart()
    assert_unharmed(platform, campaign_id, undisturbed)


def test_sigterm_of_every_service(platform, undisturbed):
    campaign_id = under_way(platform)
    for service in platform.services:
        service.popen.terminate()
    assert [service.popen.wait(30) for service in platform.services] == [0] * len(ROLES)

    async def in_hand(bus):
        infos = [await bus.jetstream.consumer_info(streams.JOBS, role) for role in ("design", "generator")]
        return sum(info.num_ack_pending for info in infos)

    assert platform.on_bus(in_hand) == 0
    for service in platform.services:
        service.start()
    assert_unharmed(platform, campaign_id, undisturbed)


def test_duplicated_and_reordered_batches(platform, undisturbed):
    platform.service("generator").stop(signal.SIGTERM)
    stuttering, campaign_id = (
        platform.add("generator", command=with_fault("stutter")),
        platform.submit(CAMPAIGN),
    )
    assert_unharmed(platform, campaign_id, undisturbed)
    batches = [
        event.body for event in platform.events(campaign_id) if event.subject.startswith("hubweave.kpi.")
    ]
    assert len(batches) == len(set(batches))
    stuttering.stop(signal.SIGTERM)
    platform.services.remove(stuttering)
    platform.service("generator").start()


def test_a_full_scenario_queue_and_then_lost_jobs(platform, undisturbed):
    platform.service("evaluator").stop(signal.SIGTERM)
    campaign_id = platform.submit(CAMPAIGN)
    wait_for(lambda: platform.on_bus(lambda bus: backlog(bus, "evaluator")) == QUEUE, "a full queue")
    wait_for(lambda: platform.count("design", campaign_id) == len(undisturbed[0]), "designs, in spite of it")
    platform.service("evaluator").start()
    assert_unharmed(platform, campaign_id, undisturbed)

    campaign_id = under_way(platform)
    for role in ("design", "generator", "evaluator"):
        platform.on_bus(
            lambda bus, role=role: bus.purge(streams.queue_stream(role), subjects.queue(role, campaign_id))
        )
    assert_unharmed(platform, campaign_id, undisturbed)


def test_two_copies_of_every_service_and_evaluators_that_come_and_go(platform, undisturbed):
    copies = [platform.add(role) for role in (*ROLES, "evaluator")]
    platform.wait_until_ready()
    assert_unharmed(platform, platform.submit(CAMPAIGN), undisturbed)
    campaign_id = under_way(platform)
    copies[-1].restart(signal.SIGTERM)
    copies[2].stop()
    assert_unharmed(platform, campaign_id, undisturbed)
    for copy in copies:
        copy.stop()
        platform.services.remove(copy)


def test_losing_the_leader_of_a_three_node_cluster(tmp_path, undisturbed):
    with Platform(tmp_path, servers=3, batch_bytes=60_000) as cluster:
        campaign_id = under_way(cluster.add_all())
        leader = cluster.on_bus(lambda bus: bus.jetstream.stream_info(streams.FACTS)).cluster.leader
        assert cluster.status(campaign_id).state == "running"
        next(server for server in cluster.servers if server.name == leader).stop()
        assert_unharmed(cluster, campaign_id, undisturbed)
