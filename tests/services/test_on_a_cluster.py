"""What autoscalers, uninstalling and large deployments do to the services."""

import asyncio
import signal

import psutil
import pytest

from hubweave_cli.nats_server import reserve_port
from hubweave_proto import streams, subjects
from hubweave_proto.message import EARLIER_FORMATS
from hubweave_services.aggregator.succession import _is_needed
from tests.deploy.deployment import get
from tests.services.campaigns import ONE_TRIAL, small_campaign
from tests.services.platform import Platform, wait_for

pytestmark = pytest.mark.slow

PAGE = 100_000  # subjects in one answer of JetStream's


def test_a_list_of_subjects_is_read_past_its_first_page(tmp_path):
    async def count(bus):
        await bus.jetstream.add_stream(name="MANY", subjects=["many.*"], storage="memory")
        for number in range(PAGE + 5):
            if number % 2_000 == 4:  # the last one too
                await bus.publish(f"many.{number}", b"")
            else:
                await bus.client.publish(f"many.{number}")
        return len(await bus.subjects("MANY", "many.*"))

    with Platform(tmp_path) as platform:
        assert platform.on_bus(count) == PAGE + 5


def test_an_earlier_releases_pool_is_missed_only_once_it_has_a_job(tmp_path):
    format = EARLIER_FORMATS[-1]

    async def needs(bus):
        stream, queue = streams.queue_stream("evaluator", format), subjects.queue("evaluator", "c", format)
        await bus.jetstream.add_stream(name=stream, subjects=[queue])
        await bus.jetstream.add_consumer(stream, durable_name="evaluator")
        assert not await _is_needed(bus, format, "evaluator")
        assert await _is_needed(bus, format, "aggregator")
        await bus.publish(queue, b"")
        while not await _is_needed(bus, format, "evaluator"):
            await asyncio.sleep(0.05)

    with Platform(tmp_path) as platform:
        platform.on_bus(needs, seconds=60)


def test_a_draining_worker_leaves_once_its_bus_is_gone(tmp_path):
    with Platform(tmp_path, ack_wait=0.5, drain_seconds=86_400) as platform:
        worker = platform.add("design", "--metrics-port", port := reserve_port())
        platform.wait_until_ready()
        (solver,) = psutil.Process(worker.popen.pid).children()
        solver.suspend()
        platform.submit(small_campaign(**ONE_TRIAL))
        wait_for(lambda: "solving{" in (get(f"http://127.0.0.1:{port}/metrics") or ""), "the solve")
        platform.servers[0].stop()
        worker.popen.send_signal(signal.SIGTERM)
        assert worker.popen.wait(120) == 0
        assert "the bus has been gone" in worker.log.read_text()
