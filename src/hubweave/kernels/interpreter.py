"""Runs a kernel as plain Python, a few hundred times more slowly, for work too small to be worth compiling."""

import ctypes
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from hubweave.kernels.routine import Routine
from hubweave.kernels.signature import Array, Bundle, Scalar, arrays_in, mapped


class GivenUpError(Exception):
    """The call needs machine code. Its arguments are as they were."""


_call = threading.local()


def interpret(routine: Routine, signature: Bundle, seconds: float, *arguments: Any) -> Any:
    """Gives up after so many seconds, or where Python raises an error and machine code would go on with inf or nan."""
    originals = [(array, array.copy()) for array in arrays_in(arguments)]
    _call.deadline = time.monotonic() + seconds
    try:
        with np.errstate(all="ignore"):
            return _plain(_function(routine)(*mapped(signature, arguments, _quick_to_read)))
    except (TimeoutError, ArithmeticError, ValueError) as error:
        for array, original in originals:
            array[...] = original
        raise GivenUpError from error


@cache
def _function(routine: Routine) -> Callable[..., Any]:
    return routine.linked(_function, range=_watchful_range)


def _watchful_range(*bounds: int) -> range:
    """Every long computation begins many loops, so that is where to look at the time."""
    if time.monotonic() > _call.deadline:
        raise TimeoutError
    return range(*bounds)


def _quick_to_read(kind: Scalar | Array, value: Any) -> Any:
    """Records become C structures on the same memory, whose fields are attributes, as they are for Numba."""
    if not kind.dtype.names:
        return value.item() if kind.dtype.kind in "bi" and isinstance(kind, Scalar) else value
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
