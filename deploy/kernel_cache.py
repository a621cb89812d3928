"""Lets Numba use the kernels that were compiled into the image. By itself it ignores a read-only cache."""

import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

KERNELS = Path(sys.prefix, "kernels")


class WritableCopy(UserProvidedCacheLocator):
    """NUMBA_CACHE_DIR, filled from the image at first use, so that a kernel the image lacks can be added."""

    def ensure_cache_path(self) -> None:
        copy = Path(self.get_cache_path())  # type: ignore[no-untyped-call]
        if not copy.exists() and (original := KERNELS / copy.name).exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=copy.parent) as scratch:
                whole = shutil.copytree(original, Path(scratch, copy.name))
                with suppress(OSError):  # another process was quicker
                    whole.rename(copy)
        super().ensure_cache_path()  # type: ignore[no-untyped-call]


class BuiltIn(UserProvidedCacheLocator):
    """The image's own folder, for a container that can write nowhere."""

    def get_cache_path(self) -> str:
        return str(KERNELS / Path(super().get_cache_path()).name)  # type: ignore[no-untyped-call]

    def ensure_cache_path(self) -> None:
        """There is nothing to create."""
