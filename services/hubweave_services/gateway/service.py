"""Runs the gateway in this process until SIGTERM or SIGINT."""

import asyncio
import logging
import socket
import time

import uvicorn

from hubweave_services.gateway.app import make_app
from hubweave_services.gateway.children import Children
from hubweave_services.gateway.readings import Readings
from hubweave_services.gateway.runs import Runs
from hubweave_services.gateway.settings import MAX_RUNNING, READING_BYTES, READING_SECONDS, GatewaySettings
from hubweave_services.gateway.studies import Studies
from hubweave_services.gateway.workbench import Workbench
from hubweave_services.runtime.monitoring import Monitor
from hubweave_services.runtime.settings import BusSettings

MOST_READERS = 4
STOP_SECONDS = 3  # for requests in hand

log = logging.getLogger(__name__)


def serve(
    settings: GatewaySettings,
    token: str,
    listener: socket.socket,
    bus: BusSettings | None,
    *,
    private: bool = False,
    metrics: tuple[str, int] | None = None,
) -> None:
    """It is ready without the bus: studies can be edited meanwhile, and runs wait."""
    monitor = Monitor("gateway")
    if metrics:
        monitor.serve(*metrics)

    async def run() -> None:
        studies, workers = Studies(settings.studies), Children("computing", MAX_RUNNING)
        readers = Children("reading", MOST_READERS, seconds=READING_SECONDS, memory=READING_BYTES)
        runs = Runs(readers, workers, bus, private, monitor.registry)
        app = make_app(
            Workbench(studies, readers, workers, Readings(readers), runs), monitor, token, settings.host_names
        )
        configuration = uvicorn.Config(
            app,
            interface="asgi3",
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,  # an address may hold the token
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=120,  # longer than clients and proxies keep a connection, so that none is cut in use
            timeout_graceful_shutdown=STOP_SECONDS,
        )
        server = uvicorn.Server(configuration)
        monitor.is_ready = lambda: server.started and not server.should_exit
        serving = asyncio.create_task(server.serve([listener]))
        runs.resume(studies)
        log.info("ready, on port %d", listener.getsockname()[1])
        try:
            asyncio.get_running_loop().call_later(1, readers.warm_up)  # once the page has loaded
            while not (await asyncio.wait([serving], timeout=1))[0]:
                monitor.last_turn = time.monotonic()
            serving.result()
        finally:
            readers.close()
            workers.close()

    asyncio.run(run())
