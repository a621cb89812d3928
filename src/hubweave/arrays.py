"""Array types, and the decorators for compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def compiler(*, cache: bool = False, **options: Any) -> Callable[[Function], Function]:
    """A decorator like `numba.njit(**options)`. Never use Numba's own `cache`: it misses changes in other files."""

    def decorate(function: Function) -> Function:
        import numba

        from hubweave.kernels.cache import KernelCache

        kernel = numba.njit(error_model="numpy", **options)(function)
        if cache and kernel is not function:  # it is the same under NUMBA_DISABLE_JIT
            kernel._cache = KernelCache(kernel)
        return cast(Function, kernel)

    return decorate


def compiled(function: Function) -> Function:
    """Compile with Numba: cached on disk, and free of the GIL so that heartbeats go on."""
    return compiler(cache=True, nogil=True)(function)


def in_place(function: Function) -> Function:
    """As `compiled`, for a kernel that makes no arrays. It counts no references, which makes calls far cheaper."""
    return compiler(cache=True, nogil=True, _nrt=False)(function)


def inner(function: Function) -> Function:
    """As `in_place`, for one that only other kernels call. It compiles faster."""
    return compiler(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def inlined(function: Function) -> Function:
    """As `inner`, for a small step that is copied into its callers."""
    return compiler(_nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)(function)
