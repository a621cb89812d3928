"""Digests of what Numba puts into a kernel's machine code.

Numba copies in every kernel that is called and freezes every global that is read, from whichever file. These
digests follow the same references through the loaded code, so they change exactly when the machine code would.
"""

import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite  # type: ignore[import-untyped]
import numba
import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher

VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
COVERED_BY_VERSIONS = {*sys.stdlib_module_names, "numba", "llvmlite", "numpy"}
PLAIN = (type(None), type(...), int, float, complex, str, bytes, np.generic)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def code_digest(kernel: Dispatcher) -> str:
    """Of the kernel, of everything that it reaches, and of the compiler's versions."""
    reached: list[object] = [kernel]
    parts = []
    for function in reached:  # grows on the way
        own, called = _read(function)
        reached += [other for other in called if other not in reached]
        parts.append((own, [reached.index(other) for other in called]))
    return digest(VERSIONS, parts)


def argument_layout(kind: Any) -> object:
    """A Numba type's name leaves out a named tuple's fields, whose order the machine code relies on."""
    if isinstance(kind, types.Dispatcher):
        return code_digest(kind.dispatcher)
    if hasattr(kind, "types"):  # a tuple
        return _describe(getattr(kind, "instance_class", None), []), [
            argument_layout(one) for one in kind.types
        ]
    return str(kind)


@cache
def _read(kernel: Dispatcher | FunctionType) -> tuple[str, list[object]]:
    """One function's own digest, and the functions that it calls."""
    function: Any = getattr(kernel, "py_func", kernel)
    called: list[object] = []
    used = (
        function.__module__,
        function.__qualname__,
        function.__code__,
        function.__defaults__,
        getattr(kernel, "targetoptions", None),
        [(name, str(kind)) for name, kind in getattr(kernel, "locals", {}).items()],
        [cell.cell_contents for cell in function.__closure__ or ()],
        list(_globals_read(function.__code__, function.__globals__)),
    )
    return digest(_describe(used, called)), called


def _globals_read(code: CodeType, namespace: dict[str, Any]) -> Iterator[object]:
    value = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            yield (value := namespace.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            yield (value := getattr(value, step.argval, None))
        elif step.opname != "EXTENDED_ARG":
            value = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant, namespace)


def _describe(value: Any, called: list[object]) -> object:
    """The value in a form whose `repr` is whole, and the same in every process."""
    match value:
        case Dispatcher():
            called.append(value)
            return "kernel"
        case CodeType():
            code = (
                value.co_code,
                value.co_argcount,
                value.co_names,
                value.co_consts,
                value.co_exceptiontable,
            )
            return _describe(code, called)
        case tuple() | list():
            return getattr(value, "_fields", None), [_describe(item, called) for item in value]
        case dict():
            return _describe(sorted(value.items()), called)
        case frozenset():
            return sorted(repr(_describe(item, called)) for item in value)
        case np.ndarray():
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        case np.dtype() | types.Type():
            return str(value)
        case ModuleType():
            return value.__name__
        case type() if issubclass(value, Enum):
            return repr(list(value))
        case type() if hasattr(value, "_fields"):
            defaults = _describe(getattr(value, "_field_defaults", None), called)
            return value.__module__, value.__qualname__, value._fields, defaults
    if isinstance(value, PLAIN):
        return repr(value)
    return _extension(getattr(value, "_defn", value), called)


def _extension(value: Any, called: list[object]) -> object:
    """A library's function by its name; an intrinsic, overload or class of ours by its module's whole source."""
    module = getattr(value, "__module__", None) or type(value).__module__
    name, source = getattr(value, "__name__", type(value).__name__), None
    if module.partition(".")[0] not in COVERED_BY_VERSIONS:
        if isinstance(value, FunctionType):
            called.append(value)
        with suppress(KeyError, OSError, TypeError):
            source = inspect.getsource(sys.modules[module])
    return module, name, source
