"""A service's answer to SIGTERM and SIGINT."""

import asyncio
import math
import signal
import time


class Stop:
    """Once it is asked for, no job is taken. Once it is due, those in hand are handed back.

    SIGTERM leaves them `drain_seconds` to finish. SIGINT, or a second SIGTERM, does not wait.
    """

    def __init__(self, drain_seconds: float) -> None:
        self._due_at = math.inf
        for number, seconds in ((signal.SIGTERM, drain_seconds), (signal.SIGINT, 0)):
            asyncio.get_running_loop().add_signal_handler(number, self._ask, seconds)

    def _ask(self, seconds: float) -> None:
        self._due_at = time.monotonic() + (0 if self.is_asked else seconds)

    @property
    def is_asked(self) -> bool:
        return self._due_at < math.inf

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due_at
