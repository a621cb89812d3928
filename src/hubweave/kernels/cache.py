"""Takes the place of Numba's cache, which sees only a kernel's own file and must be able to write to be read."""

import inspect
import logging
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.misc.appdirs import user_cache_dir

from hubweave.kernels.digest import argument_layout, code_digest, digest

log = logging.getLogger(__name__)


class KernelCache(NullCache):
    """A file for each kernel, digest of its code, and signature. There is no index for processes to race for."""

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel
        self._source = Path(inspect.getfile(kernel.py_func)).absolute()
        name = kernel.py_func.__qualname__.replace("<locals>.", "")
        self._stem = f"{self._source.stem}.{name}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders():
            with suppress(OSError, EOFError, pickle.UnpicklingError):  # absent, or cut short by a crash
                stored = pickle.loads((folder / name).read_bytes())
                _trace("loaded", folder / name)
                return CompileResult._rebuild(target_context, *stored)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which mean nothing to another process
            return
        name, data = self._file_name(sig, cres.codegen), serialize.dumps(cres._reduce())
        for folder in self._folders():
            with suppress(OSError):
                _write(folder / name, data)
                _trace("saved", folder / name)
                self._remove_outdated(folder)
                return
        _say_uncached()

    def _file_name(self, sig: Any, codegen: Any) -> str:
        arguments = [argument_layout(kind) for kind in getattr(sig, "args", sig)]
        variant = digest(arguments, codegen.magic_tuple(), _setting("BOUNDSCHECK"), _setting("OPT"))
        return f"{self._stem}.{code_digest(self._kernel)}.{variant}.nbc"

    def _folders(self) -> list[Path]:
        """All are read. The first that can be written gets what is new."""
        own = f"{self._source.parent.name}-{digest(str(self._source.parent))}"
        chosen = _setting("CACHE_DIR")
        return [
            *([Path(chosen, own)] if chosen else []),
            self._source.parent / "__pycache__",
            Path(user_cache_dir("hubweave", appauthor=False), own),
        ]

    def _remove_outdated(self, folder: Path) -> None:
        current = f"{self._stem}.{code_digest(self._kernel)}."
        for path in folder.glob(f"{self._stem}.*.nbc"):
            if not path.name.startswith(current):
                with suppress(OSError):
                    path.unlink()


def _setting(name: str) -> Any:
    """As given by the variable NUMBA_`name`."""
    return getattr(config, name)


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex[:16]}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _trace(what: str, path: Path) -> None:
    if _setting("DEBUG_CACHE"):
        print(f"[cache] data {what}: {path}")


@cache
def _say_uncached() -> None:
    log.warning(
        "There is nowhere to keep compiled code, so it is compiled in memory, at every start. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )
