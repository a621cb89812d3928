"""Machine code on disk: a file for each kernel, named by a digest of all that went into it.

Numba's own cache sees only a kernel's own source file, and must be able to write to be read. Looking for files
imports no Numba, so a process with nothing compiled never loads it.
"""

import hashlib
import inspect
import logging
import os
import stat
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from hubweave.kernels.digest import code_digest, digest

if TYPE_CHECKING:
    from hubweave.kernels.kernel import Kernel

CHECKSUM_BYTES = 32

log = logging.getLogger(__name__)


def folders() -> list[Path]:
    """All are read. The first that can be written gets what is new."""
    here, setting = Path(__file__).absolute().parent, os.environ.get
    own, chosen = f"kernels-{digest(str(here))}", setting("NUMBA_CACHE_DIR")
    users = setting("XDG_CACHE_HOME") or setting("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [*([Path(chosen, own)] if chosen else []), here / "__pycache__", Path(users, "hubweave", own)]


def stored(kernel: "Kernel") -> bytes | None:
    """A file that is damaged, or that another user could have written, counts as absent."""
    for folder in folders():
        if any(folder.glob(f"{_stem(kernel)}.*.nbc")):
            with suppress(OSError, ImportError):
                return _read(folder / _file_name(kernel), kernel)
    return None


def is_empty() -> bool:
    return not any(any(folder.glob(f"*.{sys.implementation.cache_tag}.*.nbc")) for folder in folders())


def save(kernel: "Kernel", code: bytes) -> None:
    for folder in folders():
        with suppress(OSError):
            _write(folder / _file_name(kernel), hashlib.sha256(code).digest() + code)
            for path in folder.glob(f"{_stem(kernel)}.*.nbc"):
                if not path.name.startswith(f"{_stem(kernel)}.{_code_digest(kernel)}."):
                    path.unlink(missing_ok=True)
            return
    _say_uncached()


def _stem(kernel: "Kernel") -> str:
    return f"{kernel.name}.{sys.implementation.cache_tag}"


@cache
def _code_digest(kernel: "Kernel") -> str:
    from hubweave.kernels.machine_code import compiler_version

    return digest(code_digest(kernel, kernel.signature), compiler_version())


def _file_name(kernel: "Kernel") -> str:
    from hubweave.kernels.machine_code import target

    return f"{_stem(kernel)}.{_code_digest(kernel)}.{digest(target())}.nbc"


def _read(path: Path, kernel: "Kernel") -> bytes:
    with path.open("rb") as file:
        status, checksum, code = os.fstat(file.fileno()), file.read(CHECKSUM_BYTES), file.read()
    if hasattr(os, "geteuid"):  # whoever owns the source can run code here in any case
        trusted = 0, os.geteuid(), Path(inspect.getfile(kernel.function)).stat().st_uid
        if status.st_uid not in trusted or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
            raise PermissionError(f"others can write {path}")
    if hashlib.sha256(code).digest() != checksum:
        raise OSError(f"{path} is damaged")
    return code


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex[:16]}.partial")
    try:
        partial.touch(0o644)
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@cache
def _say_uncached() -> None:
    log.warning(
        "There is nowhere to keep compiled code, so it is compiled again at every start. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )
