"""Whatever dies on the way, a campaign completes with the numbers of an undisturbed one."""

import signal
from collections import Counter
from contextlib import contextmanager, suppress

import pytest

from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES
from tests.services.campaigns import numbers, small_campaign
from tests.services.platform import Platform, wait_for

pytestmark = pytest.mark.slow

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


@contextmanager
def under_way(platform):
    """A campaign with batches behind it, and held there for the while by a frozen evaluator."""
    campaign_id, evaluator = platform.submit(CAMPAIGN), platform.service("evaluator").popen
    wait_for(lambda: platform.count("kpi", campaign_id), "a first batch")
    evaluator.send_signal(signal.SIGSTOP)
    try:
        assert platform.status(campaign_id).state == "running"
        yield campaign_id
    finally:
        evaluator.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("role", ROLES)
def test_kill_9_in_mid_job(platform, undisturbed, role):
    with platform.faulty(role, "die") as doomed:
        campaign_id = platform.submit(CAMPAIGN)
        assert doomed.popen.wait(100) == -signal.SIGKILL
    assert_unharmed(platform, campaign_id, undisturbed)


def test_kill_9_of_the_server(platform, undisturbed):
    with under_way(platform) as campaign_id:
        platform.servers[0].restart()
    assert_unharmed(platform, campaign_id, undisturbed)


def test_sigterm_of_every_service(platform, undisturbed):
    with under_way(platform) as campaign_id:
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
    with platform.faulty("generator", "stutter"):
        campaign_id = platform.submit(CAMPAIGN)
        assert_unharmed(platform, campaign_id, undisturbed)
    batches = [
        event.body for event in platform.events(campaign_id) if event.subject.startswith("hubweave.kpi.")
    ]
    assert len(batches) == len(set(batches))


def test_a_full_scenario_queue(platform, undisturbed):
    with platform.paused("evaluator"):
        campaign_id = platform.submit(CAMPAIGN)
        wait_for(lambda: platform.backlog("evaluator") == QUEUE, "a full queue")
        wait_for(
            lambda: platform.count("design", campaign_id) == len(undisturbed[0]), "designs, in spite of it"
        )
    assert_unharmed(platform, campaign_id, undisturbed)


def test_jobs_that_the_bus_has_lost_are_queued_again(platform, undisturbed):
    async def lose_jobs(bus):
        for role in ("design", "generator", "evaluator"):
            await bus.purge(streams.queue_stream(role), subjects.queue(role, campaign_id))

    with platform.paused("generator"):
        campaign_id = platform.submit(CAMPAIGN)
        wait_for(lambda: platform.count("design", campaign_id), "a design")
        platform.on_bus(lose_jobs)
    assert_unharmed(platform, campaign_id, undisturbed)


def strand_jobs(platform, role):
    """Leaves the role's jobs in their stream, never to be delivered again, as a killed server can."""
    stream = streams.queue_stream(role)

    async def allow_deliveries(bus, most):
        info = await bus.jetstream.consumer_info(stream, role)
        await bus.jetstream.add_consumer(stream, info.config.evolve(max_deliver=most))

    async def strand(bus):
        await allow_deliveries(bus, 1)
        queue = await bus.jetstream.pull_subscribe_bind(role, stream)
        with suppress(TimeoutError):
            while True:
                await (await queue.fetch(1, timeout=0.5))[0].nak()
        await allow_deliveries(bus, -1)
        return await bus.subjects(stream, subjects.queue(role, "*"))

    assert platform.on_bus(strand)
    assert platform.backlog(role) == 0


@pytest.mark.parametrize("role", ["design", "generator"])
def test_jobs_that_the_bus_keeps_but_never_delivers_are_queued_again(platform, undisturbed, role):
    with platform.paused("aggregator"), platform.paused(role):
        campaign_id = platform.submit(CAMPAIGN)
        if role == "generator":
            wait_for(lambda: platform.backlog("design") == 0, "the designs, which queue its jobs")
        strand_jobs(platform, role)
    assert_unharmed(platform, campaign_id, undisturbed)


def test_a_scenario_queue_full_of_batches_that_are_never_delivered(platform, undisturbed):
    with platform.paused("aggregator"):
        with platform.paused("evaluator"):
            campaign_id = platform.submit(CAMPAIGN)
            wait_for(lambda: platform.backlog("evaluator") == QUEUE, "a full queue")
            with platform.paused("generator"):
                strand_jobs(platform, "evaluator")
        wait_for(lambda: platform.count("kpi", campaign_id), "a batch, without an aggregator's help")
    assert_unharmed(platform, campaign_id, undisturbed)


def test_two_copies_of_every_service(platform, undisturbed):
    copies = [platform.add(role) for role in ROLES]
    assert_unharmed(platform, platform.wait_until_ready().submit(CAMPAIGN), undisturbed)
    for copy in copies:
        platform.remove(copy)


def test_evaluators_that_come_and_go(platform, undisturbed):
    with under_way(platform) as campaign_id:
        for how in (signal.SIGTERM, signal.SIGKILL):
            evaluated, newcomer = platform.count("kpi", campaign_id), platform.add("evaluator")
            wait_for(lambda before=evaluated: platform.count("kpi", campaign_id) > before, "its first batch")
            platform.remove(newcomer, how)
    assert_unharmed(platform, campaign_id, undisturbed)


def test_losing_the_leader_of_a_three_node_cluster(tmp_path, undisturbed):
    with Platform(tmp_path, servers=3, batch_bytes=30_000) as cluster:
        with under_way(cluster.add_all()) as campaign_id:
            leader = cluster.on_bus(lambda bus: bus.jetstream.stream_info(streams.FACTS)).cluster.leader
            next(server for server in cluster.servers if server.name == leader).stop()
        assert_unharmed(cluster, campaign_id, undisturbed)
