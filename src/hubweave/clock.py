"""The clock that time limits go by. It stands still while a thread waits for the compiler, or does without it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def now() -> float:
    """In seconds. Only the readings of one thread can be compared."""
    return time.monotonic() - _pauses.seconds


def seconds_until(deadline: float) -> float:
    """For a library that keeps time by itself."""
    return max(deadline - now(), 0.0)


@contextmanager
def paused() -> Iterator[None]:
    reading = now()
    try:
        yield
    finally:
        _pauses.seconds = time.monotonic() - reading
