"""Runs a kernel as plain Python, a few hundred times more slowly, for work too small to be worth compiling."""

import ctypes
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from hubweave.kernels.routine import Routine
from hubweave.kernels.signature import Array, Bundle, Scalar, arrays_in, mapped


class GivenUpError(Exception):
    """The call needs machine code. Its arguments are as they were."""


_call, _needs_numpy = threading.local(), set[Routine]()
# Casts that only spare machine code a check.
_NUMPY = SimpleNamespace(**vars(np) | {"uint32": int, "int64": int})


def interpret(routine: Routine, signature: Bundle, seconds: float, *arguments: Any) -> Any:
    """Gives up after so many seconds, or where Python raises an error and machine code would go on with inf or nan.

    Arrays are first passed as memoryviews, whose items are Python's own numbers and several times quicker to work
    with. A kernel that slices one, or divides by zero, starts again with NumPy's.
    """
    originals = [(array, array.copy()) for array in arrays_in(arguments)]
    _call.deadline = time.monotonic() + seconds
    while True:
        is_viewed = routine not in _needs_numpy
        try:
            with np.errstate(all="ignore"):
                return _plain(
                    _function(routine)(*mapped(signature, arguments, partial(_quick_to_read, is_viewed)))
                )
        except Exception as error:
            for array, original in originals:
                array[...] = original
            if isinstance(error, TimeoutError) or not is_viewed:
                raise GivenUpError from error
            _needs_numpy.add(routine)


@cache
def _function(routine: Routine) -> Callable[..., Any]:
    return routine.linked(_function, range=_watchful_range, np=_NUMPY)


def _watchful_range(*bounds: int) -> range:
    """Every long computation begins many loops, so that is where to look at the time."""
    if time.monotonic() > _call.deadline:
        raise TimeoutError
    return range(*bounds)


def _quick_to_read(is_viewed: bool, kind: Scalar | Array, value: Any) -> Any:
    """Records become C structures on the same memory, whose fields are attributes, as they are for Numba."""
    if kind.dtype in (np.uint64, np.float32):  # which wrap round, or round, as Python's numbers do not
        return value
    if not kind.dtype.names:
        if isinstance(kind, Scalar):
            return value.item() if is_viewed or kind.dtype.kind != "f" else value
        return value.data if is_viewed else value
    record = _structure(kind.dtype)
    return (record * len(value) if isinstance(kind, Array) else record).from_buffer(np.asarray(value))


@cache
def _structure(dtype: np.dtype[Any]) -> Any:
    fields = [(name, np.ctypeslib.as_ctypes_type(dtype[name])) for name in dtype.names or ()]
    return type("Record", (ctypes.Structure,), {"_fields_": fields})


def _plain(answer: Any) -> Any:
    """With Python's numbers in place of NumPy's, as machine code returns them."""
    if isinstance(answer, tuple):
        return tuple.__new__(type(answer), map(_plain, answer))
    return answer.item() if isinstance(answer, np.generic) else answer
