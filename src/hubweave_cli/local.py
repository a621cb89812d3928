"""A private NATS server and the four services, as child processes that end with this one."""

import asyncio
import gc
import os
import time
from collections.abc import Callable, Coroutine
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import SecretStr

from hubweave.errors import HubweaveError
from hubweave_cli.nats_server import PrivateServer
from hubweave_cli.progress import notice_if_slow
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.processes import kill_child, start_child
from hubweave_services.runtime.provisioning import reclaim_jobs
from hubweave_services.runtime.serving import serve, service_type
from hubweave_services.runtime.settings import BusSettings

SERVER_START_SECONDS = 120  # it reads its whole store first
MOST_RESTARTS, RESTART_WINDOW = 20, 60  # of one process, within so many seconds
COMPILING = "Compiling the numerical code. This happens once, and takes a minute or two."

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
        self._server, self._workers = PrivateServer(folder, self.log, settings.nats_server), workers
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
        for child in self._children[1:]:
            kill_child(child.process)
        for server in self._children[:1]:
            server.process.terminate()
            server.process.join(10)
            kill_child(server.process)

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
        """Code is loaded here once and inherited by each child, the solver's only by the design workers."""
        from hubweave.simulation.warmup import warm_up_evaluation, warm_up_sampling

        with notice_if_slow(COMPILING):
            for role in ROLES:
                service_type(role)
            warm_up_sampling()
            warm_up_evaluation()
        self._start_pools({"generator": 1 + self._workers // 4, "evaluator": self._workers, "aggregator": 1})
        with notice_if_slow(COMPILING):
            from hubweave.design.warmup import warm_up

            warm_up()
        self._start_pools({"design": self._workers})

    def _start_pools(self, sizes: dict[Role, int]) -> None:
        gc.freeze()  # so that the children's collectors neither scan nor copy what they inherit
        for role, size in sizes.items():
            for _ in range(size):
                self._children.append(_Child(role, partial(serve, role, self.settings), self.log))

    async def supervise(self, work: Coroutine[Any, Any, Answer]) -> Answer:
        """Await the work, and meanwhile start again any process that dies."""
        task = asyncio.create_task(work)
        try:
            while not (await asyncio.wait([task], timeout=0.25))[0]:
                if fault := self._server.storage_fault():
                    remedy = "Put that right, and the same command resumes the run."
                    raise HubweaveError(f"cannot store the work in {self.log.parent}: {fault}. {remedy}")
                for child in self._children:
                    if not child.revive():
                        raise HubweaveError(f"the {child.name} process keeps dying. See {self.log}")
            return task.result()
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)
