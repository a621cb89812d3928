"""Child processes for all work on users' data, so that none can stall the gateway or use up its memory."""

import asyncio
import os
import pickle
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hubweave.errors import HubweaveError, InputError, Problem

LENGTH = struct.Struct("!Q")  # goes before each pickled message
MOST_IDLE = 2
_SMALLER = "Make its tables smaller, or use the `hubweave` command, which has no such limit."


class Children:
    """Each does one task at a time, and is kept for the next, since loading the library takes a second."""

    def __init__(self, most: int, *, seconds: float | None = None, memory: int = 0) -> None:
        self._places, self._seconds, self._memory = asyncio.Semaphore(most), seconds, memory
        self._idle: list[asyncio.subprocess.Process] = []

    async def warm_up(self) -> None:
        """Start one ahead of need. It loads the library while it waits."""
        if not self._idle:
            self._idle.append(await self._start())

    async def call(self, task: str, *arguments: Any, on_progress: Callable[[Any], None] | None = None) -> Any:
        """`task` is a function in `tasks`, as `module.function`. Cancelling the call kills the child."""
        async with self._places:
            self._idle = [child for child in self._idle if child.returncode is None]
            child, is_sound = self._idle.pop() if self._idle else await self._start(), False
            try:
                async with asyncio.timeout(self._seconds):
                    kind, value = await _exchange(child, (task, arguments), on_progress)
                is_sound = kind != "exhausted"
            except TimeoutError:
                cause = f"reading it takes more than {self._seconds:g} s, which is the limit"
                raise InputError(Problem("The study", cause, _SMALLER)) from None
            except (asyncio.IncompleteReadError, ConnectionError):
                cause = "the process that worked on it died, most likely for lack of memory"
                raise HubweaveError(
                    str(Problem("The study", cause, "Try again, or make it smaller."))
                ) from None
            finally:
                if is_sound and len(self._idle) < MOST_IDLE:
                    self._idle.append(child)
                else:
                    await _end(child)
        if kind == "exhausted":
            limit = f"{self._memory / 10**9:g} GB, which is the limit" if self._memory else "there is"
            raise InputError(Problem("The study", f"it needs more memory than {limit}", _SMALLER))
        if kind == "error":
            raise value
        return value

    async def close(self) -> None:
        while self._idle:
            await _end(self._idle.pop())

    async def _start(self) -> asyncio.subprocess.Process:
        command = [sys.executable, "-P", "-m", "hubweave_services.gateway.tasks", str(self._memory)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        pipe = asyncio.subprocess.PIPE
        return await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe, env=environment)


async def _exchange(
    child: asyncio.subprocess.Process, request: Any, on_progress: Callable[[Any], None] | None
) -> tuple[str, Any]:
    assert child.stdin and child.stdout
    child.stdin.write(pickle.dumps(request))
    await child.stdin.drain()
    while True:
        (length,) = LENGTH.unpack(await child.stdout.readexactly(LENGTH.size))
        kind, value = pickle.loads(await child.stdout.readexactly(length))
        if kind != "progress":
            return kind, value
        if on_progress:
            on_progress(value)


async def _end(child: asyncio.subprocess.Process) -> None:
    with suppress(ProcessLookupError):
        child.kill()
    await child.wait()
