"""Compiles kernels on all cores, in child processes, and logs how far that has come."""

import logging
import os
import pickle
import pkgutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from functools import cache as remembered
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from filelock import FileLock

from hubweave.cores import usable_cores
from hubweave.errors import HubweaveError
from hubweave.kernels import cache
from hubweave.kernels.kernel import KERNELS, Kernel
from hubweave.kernels.routine import Routine

MOST_COMPILERS = 8  # each takes some 400 MB

log = logging.getLogger("hubweave.kernels")


def build_all() -> None:
    """Compile every kernel of the library that is not stored yet."""
    for module in pkgutil.walk_packages([str(Path(__file__).parents[1])], "hubweave."):
        if module.name != _Compiler.MODULE:
            import_module(module.name)
    if failure := _failure_to_build(KERNELS, "everything"):
        raise HubweaveError(f"the numerical code could not be compiled ({failure})")


def build(kernels: Sequence[Kernel], purpose: str) -> None:
    """Give these kernels machine code, by Numba's usual way if the compiler fails."""
    if failure := _failure_to_build(kernels, purpose):
        log.warning("Compiled code cannot be kept, so each start compiles it again (%s).", failure)
        for kernel in kernels:
            kernel.machine_code = kernel.machine_code or _compiled_here(kernel)


def _failure_to_build(kernels: Sequence[Kernel], purpose: str) -> str | None:
    wanted = dict.fromkeys(one for kernel in kernels for one in kernel.reached if isinstance(one, Kernel))
    with _alone(purpose):
        try:
            missing = [kernel for kernel in wanted if not (kernel.machine_code or cache.stored(kernel))]
            code = dict(_compiled(missing, purpose))
            return next((f"{kernel.name} does not load" for kernel in wanted if not kernel.load(code)), None)
        except (OSError, ImportError, AttributeError) as error:
            return str(error)


@contextmanager
def _alone(purpose: str) -> Iterator[None]:
    """Another process that wants the same kernels waits, and then finds them stored."""
    with ExitStack() as stack:
        for folder in cache.folders():
            with suppress(OSError, NotImplementedError):
                stack.enter_context(FileLock(folder / f"{purpose}.lock"))
                break
        yield


def _compiled(kernels: list[Kernel], purpose: str) -> Iterator[tuple[Kernel, bytes]]:
    """The largest go first, so that the cores finish together."""
    if not kernels:
        return
    count, idle = min(len(kernels), usable_cores(), MOST_COMPILERS), SimpleQueue[_Compiler]()

    def compile_one(kernel: Kernel) -> tuple[Kernel, bytes]:
        compiler = idle.get()
        try:
            return kernel, compiler.machine_code(kernel)
        finally:
            idle.put(compiler)

    progress = "Compiling the code for %s, which happens once: %d of %d"
    log.info(progress, purpose, 0, len(kernels))
    with ThreadPoolExecutor(count) as threads, ExitStack() as compilers:
        for _ in range(count):
            idle.put(compiler := _Compiler())
            compilers.callback(compiler.end)
        jobs = [threads.submit(compile_one, kernel) for kernel in sorted(kernels, key=_size, reverse=True)]
        for done, job in enumerate(as_completed(jobs), 1):
            cache.save(*job.result())
            log.info(progress, purpose, done, len(kernels))
            yield job.result()


def _size(kernel: Kernel) -> int:
    return sum(len(routine.function.__code__.co_code) for routine in kernel.reached)


class _Compiler:
    MODULE = "hubweave.kernels.compiler"

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", self.MODULE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )

    def machine_code(self, kernel: Kernel) -> bytes:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(f"{kernel.name}\n".encode())
            self._process.stdin.flush()
            return bytes(pickle.load(self._process.stdout))
        except (OSError, EOFError):
            self._errors.seek(0)
            said = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise ChildProcessError(f"{kernel.name}: {said or 'the compiler was stopped'}") from None

    def end(self) -> None:
        with suppress(OSError), self._errors, self._process:
            self._process.kill()


@remembered
def _compiled_here(routine: Routine) -> Callable[..., Any]:
    """By Numba's public calls alone, at its first call: slow, and not stored."""
    import numba

    return numba.njit(error_model="numpy", nogil=True)(routine.linked(_compiled_here))  # type: ignore[no-any-return]
