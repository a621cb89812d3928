"""Makes machine code callable. This file and `compiler` hold all that rests on Numba's private calls."""

import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite
import numba
import numpy as np
from numba.core import config, types
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from hubweave.kernels.signature import Array, Kind, Scalar

if TYPE_CHECKING:
    from hubweave.kernels.kernel import Kernel

rtsys.initialize(cpu_target.target_context)  # all that loading needs of Numba's slow start


@cache
def compiler_version() -> object:
    own = Path(__file__).with_name("compiler.py").read_bytes()
    return sys.version, numba.__version__, llvmlite.__version__, np.__version__, own


def target() -> object:
    """The processor, and the settings that change the code for it."""
    settings = [repr(getattr(config, name)) for name in ("BOUNDSCHECK", "OPT")]
    return cpu_target.target_context.codegen().magic_tuple(), settings


def argument_types(kernel: "Kernel") -> tuple[Any, ...]:
    return tuple(map(_numba_type, kernel.signature.parts))


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, Scalar):
        return numba.from_dtype(kind.dtype)
    if isinstance(kind, Array):
        return types.Array(numba.from_dtype(kind.dtype), kind.axes, "C")
    return types.BaseTuple.from_types([_numba_type(part) for part in kind.parts], kind.make)


def loaded(kernel: "Kernel", code: bytes) -> Callable[..., Any]:
    """From what `compiler` made. It refuses arguments of other kinds with a TypeError."""
    dispatcher = numba.njit(kernel.function)
    dispatcher.add_overload(CompileResult._rebuild(cpu_target.target_context, *pickle.loads(code)))
    dispatcher.disable_compile()
    return dispatcher  # type: ignore[no-any-return]
