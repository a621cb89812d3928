"""Child processes that never outlive their parent, and how many cores there are for them."""

import asyncio
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from multiprocessing.process import BaseProcess
from typing import Any

PR_SET_PDEATHSIG = 1


def has_unix_processes() -> bool:
    """Whether there are the process groups and signals that services and their children rely on."""
    has_groups = all(hasattr(os, name) for name in ("fork", "killpg", "setpgid"))
    return has_groups and hasattr(signal, "SIGKILL") and find_spec("fcntl") is not None


def start_child(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    """In a process group of its own, out of a terminal's Ctrl-C. Call it from the main thread.

    Forking hands the child everything that is imported and compiled already, but is only safe on Linux and
    before there are threads or an event loop.
    """
    can_fork = sys.platform == "linux" and threading.active_count() == 1 and not asyncio._get_running_loop()
    context = multiprocessing.get_context("fork") if can_fork else multiprocessing.get_context("spawn")
    child = context.Process(target=_child_main, args=(os.getpid(), target, arguments))
    child.start()
    return child


def kill_children(*children: BaseProcess) -> None:
    """And whatever they have started."""
    for child in children:
        if child.pid is not None and child.is_alive():
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.kill()
    for child in children:
        child.join()


def die_with_parent() -> None:
    """On Linux the kernel sees to it, even if the parent is killed."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def _child_main(parent: int, target: Callable[..., None], arguments: tuple[Any, ...]) -> None:
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    die_with_parent()
    if sys.platform != "linux":
        threading.Thread(target=_watch_parent, daemon=True).start()
    if os.getppid() == parent:
        target(*arguments)


def _watch_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
    os.killpg(0, signal.SIGKILL)
