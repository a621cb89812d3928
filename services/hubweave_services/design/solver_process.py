"""The solver runs in a child process, so that heartbeats go on and a cancel or an overrun can end it."""

import asyncio
import atexit
import multiprocessing
import traceback
from collections.abc import Mapping, Sequence
from multiprocessing.connection import Connection
from typing import Any

from setproctitle import setproctitle

from hubweave.errors import HubweaveError, InputError
from hubweave.model.campaign import Settings
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome
from hubweave.running.regret import Rival
from hubweave_services.runtime.logs import log_as_json
from hubweave_services.runtime.processes import kill_children, start_child

OVERRUN_FACTOR, OVERRUN_SECONDS = 2, 180  # generous: the child may have code to compile first
WEAK_POINT_SECONDS = 1e-4  # for each site, customer and product: weak points have no time limit of their own


class SolverProcess:
    def __init__(self) -> None:
        self._start()
        atexit.register(self._kill)

    def _start(self) -> None:
        self._pipe, far_end = multiprocessing.Pipe()
        self._child = start_child(_answer_requests, far_end)
        self._is_warm = False
        far_end.close()

    @property
    def pid(self) -> int | None:
        return self._child.pid

    def _kill(self) -> None:
        kill_children(self._child)

    async def ready(self) -> dict[str, str]:
        """Wait until the child can solve; returns the versions of what it solves with."""
        if not self._child.is_alive():
            self._start()
        if not self._is_warm:
            self._versions: dict[str, str] = await self._exchange(None)
            self._is_warm = True
        return self._versions

    async def solve(
        self,
        settings: Settings,
        network: Network,
        task: DesignTask,
        done: Mapping[str, Outcome],
        rivals: Sequence[Rival] = (),
    ) -> Outcome:
        reinforce = settings.design.reinforce
        limit = max(settings.design.time_limit, (reinforce and reinforce.time_limit) or 0)
        size = len(network.sites) * len(network.customers) * max(1, len(network.products))
        allowed = OVERRUN_FACTOR * limit * max(1, len(rivals)) + OVERRUN_SECONDS + WEAK_POINT_SECONDS * size
        try:
            async with asyncio.timeout(allowed):
                answer: Outcome | HubweaveError = await self._exchange(
                    (settings, network, task, done, rivals)
                )
        except TimeoutError:
            raise HubweaveError("the solver ran far past its time limit") from None
        if isinstance(answer, HubweaveError):
            raise answer
        return answer

    async def _exchange(self, request: Any) -> Any:
        def exchange(pipe: "Connection[Any, Any]") -> Any:
            pipe.send(request)
            return pipe.recv()

        try:
            return await asyncio.to_thread(exchange, self._pipe)
        except (EOFError, OSError):
            self._kill()
            raise HubweaveError(f"the solver's process died (exit code {self._child.exitcode})") from None
        except asyncio.CancelledError:
            self._kill()
            raise


def _answer_requests(pipe: "Connection[Any, Any]") -> None:
    """The child's life. None asks for the versions, and a failure is answered with its error."""
    setproctitle("hubweave solver")
    log_as_json("design", "info")
    from hubweave.output.folder import versions
    from hubweave.running.solving import solve_task

    while True:
        try:
            request = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(versions() if request is None else solve_task(*request))
        except InputError as error:
            pipe.send(error)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            pipe.send(HubweaveError(f"{type(error).__name__} in {place.name}: {error}"))
