"""A digest of all that goes into a kernel's machine code.

Numba copies in every routine that is called and freezes every global that is read, from whichever file. The digest
follows the same references through the loaded code, so it changes exactly when the machine code would.
"""

import hashlib
from functools import cache
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from hubweave.kernels.routine import Routine

PLAIN = (type(None), type(...), int, float, complex, str, bytes, slice, np.generic, np.dtype)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def code_digest(routine: Routine, signature: object) -> str:
    return digest([_own_digest(reached) for reached in routine.reached], _described(signature))


@cache
def _own_digest(routine: Routine) -> str:
    function, options = routine.function, (routine.name, routine.allocates, routine.is_inlined)
    attributes = [
        getattr(value, name, None)
        for value in routine.globals.values()
        if isinstance(value, ModuleType) and value.__name__ not in ("math", "numpy")
        for name in function.__code__.co_names
    ]
    used = function.__code__, function.__defaults__, list(routine.globals.items()), attributes
    return digest(options, _described(used))


def _described(value: Any) -> object:
    """The value in a form whose `repr` is whole, and the same in every process."""
    match value:
        case Routine():
            return value.name
        case CodeType():
            return _described((value.co_code, value.co_argcount, value.co_names, value.co_consts))
        case tuple() | list():
            return getattr(value, "_fields", None), [_described(item) for item in value]
        case frozenset():
            return sorted(repr(_described(item)) for item in value)
        case np.ndarray():
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        case ModuleType():
            return value.__name__
        case type():
            return value.__module__, value.__qualname__, getattr(value, "_fields", None)
    if isinstance(value, PLAIN):
        return repr(value)
    raise TypeError(f"a kernel cannot use {value!r}")
