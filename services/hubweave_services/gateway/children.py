"""Child processes for all work on users' data, so that none can stall the gateway or use up its memory."""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from hubweave.errors import HubweaveError, InputError, Problem

MOST_IDLE = 2
_SMALLER = "Make its tables smaller, or use the `hubweave` command, which has no such limit."

Child = subprocess.Popen[bytes]


class Children:
    """Each does one task at a time, and is kept for the next, since loading the library takes a second.

    `first` is the module of `tasks` that a child loads at its start.
    """

    def __init__(self, first: str, most: int, *, seconds: float | None = None, memory: int = 0) -> None:
        self._places, self._threads = asyncio.Semaphore(most), ThreadPoolExecutor(2 * most)
        self._first, self._seconds, self._memory = first, seconds, memory
        self._idle: list[Child] = []

    def warm_up(self) -> None:
        """Start one ahead of need."""
        if not self._idle:
            self._idle.append(self._start())

    async def call(
        self, task: str, *arguments: Any, on_progress: Callable[[Any], None] = lambda _: None
    ) -> Any:
        """`task` is a function in `tasks`, as `module.function`. Cancelling the call kills the child."""
        async with self._places:
            self._idle = [child for child in self._idle if child.poll() is None]
            child, is_sound = self._idle.pop() if self._idle else self._start(), False
            exchange = self._threads.submit(_exchange, child, (task, arguments), on_progress)
            try:
                async with asyncio.timeout(self._seconds):
                    kind, value = await asyncio.wrap_future(exchange)
                is_sound = kind != "exhausted"
            except TimeoutError:
                cause = f"reading it takes more than {self._seconds:g} s, which is the limit"
                raise InputError(Problem("The study", cause, _SMALLER)) from None
            except (EOFError, OSError, pickle.UnpicklingError):
                cause = "the process that worked on it died, most likely for lack of memory"
                raise HubweaveError(
                    str(Problem("The study", cause, "Try again, or make it smaller."))
                ) from None
            finally:
                if is_sound and len(self._idle) < MOST_IDLE:
                    self._idle.append(child)
                else:
                    child.terminate()
                    self._threads.submit(_end, child)
        if kind == "exhausted":
            limit = f"{self._memory / 10**9:g} GB, which is the limit" if self._memory else "there is"
            raise InputError(Problem("The study", f"it needs more memory than {limit}", _SMALLER))
        if kind == "error":
            raise value
        return value

    def close(self) -> None:
        while self._idle:
            _end(self._idle.pop())

    def _start(self) -> Child:
        """In the event loop's thread: on Linux a child dies with the thread that started it."""
        command = [
            sys.executable,
            "-P",
            "-m",
            "hubweave_services.gateway.tasks",
            self._first,
            str(self._memory),
        ]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def _exchange(child: Child, request: Any, on_progress: Callable[[Any], None]) -> tuple[str, Any]:
    assert child.stdin and child.stdout
    child.stdin.write(pickle.dumps(request))
    child.stdin.flush()
    while True:
        kind, value = pickle.load(child.stdout)
        if kind != "progress":
            return kind, value
        on_progress(value)


def _end(child: Child) -> None:
    with suppress(OSError), child:  # which closes its pipes, and waits for it
        child.terminate()
