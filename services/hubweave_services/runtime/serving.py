"""Runs one service in this process until SIGTERM or SIGINT."""

import asyncio
import logging
import time
from importlib import import_module
from typing import Any

from setproctitle import setproctitle

from hubweave.errors import HubweaveError
from hubweave_proto.subjects import Role
from hubweave_services.runtime.bus import Bus, open_bus, raise_if_cancelled
from hubweave_services.runtime.connection import BusError
from hubweave_services.runtime.logs import log_as_json
from hubweave_services.runtime.monitoring import Monitor
from hubweave_services.runtime.processes import has_unix_processes
from hubweave_services.runtime.provisioning import provision
from hubweave_services.runtime.queues import backlog
from hubweave_services.runtime.service import Service
from hubweave_services.runtime.settings import BusSettings
from hubweave_services.runtime.stopping import Stop
from hubweave_services.runtime.worker import Worker

STOP_SECONDS = 5  # the most that stopping takes once it is due, even with the bus down
LEASES_WITHOUT_BUS = 6  # for so long a draining worker waits for a bus that may only be restarting
PROVISION_EVERY = 10  # seconds between looks for a bus that has lost its streams

log = logging.getLogger(__name__)


def service_type(role: Role) -> type[Service[Any]]:
    service: type[Service[Any]] = import_module(f"hubweave_services.{role}.service").SERVICE
    return service


def serve(role: Role, settings: BusSettings, metrics_port: int | None = None) -> None:
    if not has_unix_processes():
        raise HubweaveError(
            "the services need Linux or macOS. On Windows, run them in containers or under WSL."
        )
    setproctitle(f"hubweave serve {role}")
    log_as_json(role, settings.log_level)
    monitor = Monitor(role)
    service = service_type(role)(monitor.registry)
    if metrics_port is not None:
        monitor.serve(settings.metrics_host, metrics_port)
    asyncio.run(_until_stopped(service, settings, monitor))
    log.info("stopped")


async def _until_stopped(service: Service[Any], settings: BusSettings, monitor: Monitor) -> None:
    stop = Stop(settings.drain_seconds)
    running = asyncio.create_task(_run(service, settings, monitor, stop))
    had_bus_at = time.monotonic()
    while not (running.done() or stop.is_due or (stop.is_asked and not monitor.jobs_in_hand)):
        monitor.last_turn = now = time.monotonic()
        if monitor.has_bus() or not stop.is_asked:
            had_bus_at = now
        elif now - had_bus_at > LEASES_WITHOUT_BUS * settings.ack_wait:
            log.warning("left the job in hand: the bus has been gone for %.0f s", now - had_bus_at)
            return
        await asyncio.wait([running], timeout=0.25)
    await asyncio.wait([running], timeout=STOP_SECONDS if monitor.has_started else 0)
    if running.done():
        running.result()


async def _run(service: Service[Any], settings: BusSettings, monitor: Monitor, stop: Stop) -> None:
    async with open_bus(settings, f"hubweave-{service.role}", patient=True) as bus:
        await provision(bus, update=service.role == "aggregator")
        await service.prepare(bus)
        monitor.has_started = True
        monitor.has_bus = lambda: bus.client.is_connected
        monitor.is_ready = lambda: monitor.has_bus() and not stop.is_asked
        log.info("ready, on %s", settings.address)
        working = asyncio.create_task(Worker(bus, service, monitor, stop).run())
        chores = [
            asyncio.create_task(_keep_provisioned(bus, service.role)),
            asyncio.create_task(_tend(bus, service)),
        ]
        try:
            for finished in (await asyncio.wait([working, *chores], return_when=asyncio.FIRST_COMPLETED))[0]:
                finished.result()
        finally:
            for chore in chores:
                chore.cancel()


async def _keep_provisioned(bus: Bus, role: Role) -> None:
    """Raises once the connection is closed for good, so that the process ends and is started afresh."""
    while True:
        await asyncio.sleep(PROVISION_EVERY)
        if await backlog(bus, role) is None:
            await provision(bus)


async def _tend(bus: Bus, service: Service[Any]) -> None:
    while True:
        raise_if_cancelled()
        try:
            await service.tend(bus)
        except Exception as error:
            log.log(logging.ERROR, "housekeeping failed: %s", error, exc_info=not isinstance(error, BusError))
        await asyncio.sleep(1)
