"""A private NATS server and the four services, as child processes that end with this one."""

import asyncio
import gc
import json
import os
import time
from collections.abc import Callable, Coroutine
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import SecretStr

from hubweave.errors import HubweaveError
from hubweave.kernels import cache as kernel_cache
from hubweave_cli.nats_server import PrivateServer
from hubweave_cli.progress import tell
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.processes import kill_children, start_child
from hubweave_services.runtime.provisioning import reclaim_jobs
from hubweave_services.runtime.serving import serve, service_type
from hubweave_services.runtime.settings import BusSettings

SERVER_START_SECONDS = 120  # it reads its whole store first
MOST_RESTARTS, RESTART_WINDOW = 20, 60  # of one process, within so many seconds
SHARED_MODULES = ("hubweave.running.solving", "hubweave.simulation.engines.commodity", "scipy.special")

Answer = TypeVar("Answer")


class _Child:
    def __init__(self, name: str, work: Callable[[], None], log: Path) -> None:
        self.name, self._start = name, partial(start_child, _logged, work, log)
        self._restarts: list[float] = []
        self.process: BaseProcess = self._start()

    def revive(self) -> bool:
        """Start it again if it has died. False if it keeps dying."""
        if not self.process.is_alive():
            now = time.monotonic()
            self._restarts = [then for then in self._restarts if now - then < RESTART_WINDOW] + [now]
            if len(self._restarts) > MOST_RESTARTS:
                return False
            self.process = self._start()
        return True


def _logged(work: Callable[[], None], log: Path) -> None:
    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    work()


class LocalPlatform:
    def __init__(self, folder: Path, settings: BusSettings, workers: int) -> None:
        self.log = folder / "services.log"
        self._server, self._workers = PrivateServer(folder, settings.nats_server), workers
        # An earlier run's lines are old news.
        self._log_read = self.log.stat().st_size if self.log.exists() else 0
        self._children: list[_Child] = []
        access = dict.fromkeys(name for name in BusSettings.model_fields if name.startswith("nats_"))
        private = {
            "nats_url": SecretStr(f"nats://127.0.0.1:{self._server.port}"),
            "nats_token": SecretStr(self._server.token),
            "replicas": 1,
            "retention_days": 36_500,  # an interrupted run waits for as long as its folder is kept
            "events_max_bytes": 0,
            "data_max_bytes": 0,
        }
        self.settings = settings.model_copy(update=access | private)

    def __enter__(self) -> Self:
        try:
            self._start_server()
            asyncio.run(self._reclaim_jobs())
            self._start_services()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        """The services hold no state, so they are killed. The server gets to close its store."""
        kill_children(*(child.process for child in self._children[1:]))
        for server in self._children[:1]:
            server.process.terminate()
            server.process.join(10)
            kill_children(server.process)

    def _start_server(self) -> None:
        self._children.append(server := _Child("nats-server", self._server.run, self.log))
        deadline = time.monotonic() + SERVER_START_SECONDS
        while not self._server.is_listening():
            if not server.process.is_alive() or time.monotonic() > deadline:
                raise HubweaveError(f"the private NATS server did not start. See {self.log}")
            time.sleep(0.01)

    async def _reclaim_jobs(self) -> None:
        async with open_bus(self.settings, "hubweave") as bus:
            await reclaim_jobs(bus)

    def _start_services(self) -> None:
        """Code is loaded here once, and inherited by each child."""
        for role in ROLES:
            service_type(role)
        for module in SHARED_MODULES + ("hubweave.kernels.machine_code",) * (not kernel_cache.is_empty()):
            import_module(module)
        gc.freeze()  # so that the children's collectors neither scan nor copy what they inherit
        workers = self._workers
        sizes: dict[Role, int] = {"design": workers, "generator": 1 + workers // 4, "evaluator": workers}
        for role in ROLES:
            for _ in range(sizes.get(role, 1)):
                self._children.append(_Child(role, partial(serve, role, self.settings), self.log))

    def _log_news(self) -> str:
        """The whole lines that have been logged since the last call."""
        with self.log.open("rb") as file:
            file.seek(self._log_read)
            lines = file.read().rpartition(b"\n")[0]
        self._log_read += len(lines)
        return lines.decode(errors="replace")

    async def supervise(self, work: Coroutine[Any, Any, Answer]) -> Answer:
        """Await the work, and meanwhile show what is being compiled, and start again any process that dies."""
        task = asyncio.create_task(work)
        try:
            while not (await asyncio.wait([task], timeout=0.25))[0]:
                news = self._log_news()
                for line in news.splitlines():
                    if '"topic": "compiling"' in line:
                        with suppress(ValueError):  # the server wrote into the line
                            tell(json.loads(line)["message"])
                if fault := self._server.storage_fault(news):
                    remedy = "Put that right, and the same command resumes the run."
                    raise HubweaveError(f"cannot store the work in {self.log.parent}: {fault}. {remedy}")
                for child in self._children:
                    if not child.revive():
                        raise HubweaveError(f"the {child.name} process keeps dying. See {self.log}")
            return task.result()
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)
