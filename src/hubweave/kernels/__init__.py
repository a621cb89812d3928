"""Kernels: numerical loops, written in Python, that Numba compiles once there is enough work for them.

A kernel that Python calls has one signature, which its annotations state, and belongs to a named *group*: those
that a piece of work needs together. `docs/development.md` has the rules for writing one.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol, TypeVar, cast

from hubweave.kernels.kernel import Kernel
from hubweave.kernels.routine import Routine

Function = TypeVar("Function", bound=Callable[..., Any])


class Decorator(Protocol):
    def __call__(self, function: Function, /) -> Function: ...


def compiled(group: str) -> Decorator:
    """Declare a kernel that Python calls. Compiled, it releases the GIL, so that heartbeats go on."""
    return cast(Decorator, partial(Kernel, group=group, allocates=True))


def in_place(group: str) -> Decorator:
    """As `compiled`, for a kernel that makes no arrays. It counts no references, which makes calls far cheaper."""
    return cast(Decorator, partial(Kernel, group=group))


def inner(function: Function) -> Function:
    """Declare a routine that only kernels call, and that makes no arrays."""
    return cast(Function, Routine(function))


def inlined(function: Function) -> Function:
    """As `inner`, for a small step that is copied into its callers."""
    return cast(Function, Routine(function, is_inlined=True))


def allocating(function: Function) -> Function:
    """As `inner`, for a routine that makes arrays."""
    return cast(Function, Routine(function, allocates=True))
