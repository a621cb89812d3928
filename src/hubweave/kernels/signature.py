"""A kernel's one signature, read from its annotations."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np


class Scalar(NamedTuple):
    """A number, a flag or one record."""

    dtype: np.dtype[Any]


class Array(NamedTuple):
    """An array that is contiguous and can be written."""

    dtype: np.dtype[Any]
    axes: int


class Bundle(NamedTuple):
    """A tuple or a named tuple."""

    make: Any  # its class
    parts: tuple["Kind", ...]

    def of(self, values: Iterable[Any]) -> tuple[Any, ...]:
        return tuple.__new__(self.make, values)


Kind = Scalar | Array | Bundle


def signature_of(function: Callable[..., Any]) -> Bundle:
    return _bundle(tuple, (hint for name, hint in function.__annotations__.items() if name != "return"))


def _bundle(make: type, hints: Iterable[Any]) -> Bundle:
    return Bundle(make, tuple(map(_kind, hints)))


def _kind(hint: Any) -> Kind:
    """`Annotated` adds an array's number of axes, or the dtype of records."""
    hint, stated = get_args(hint) if get_origin(hint) is Annotated else (hint, 1)
    if hasattr(hint, "_fields"):
        return _bundle(hint, hint.__annotations__.values())
    if get_origin(hint) is tuple:
        return _bundle(tuple, get_args(hint))
    if not get_args(hint):
        return Scalar(stated if isinstance(stated, np.dtype) else np.dtype(hint))
    if isinstance(stated, np.dtype):
        return Array(stated, 1)
    while get_args(hint):  # down to the type of the items, however NumPy spells `NDArray`
        hint = get_args(hint)[-1]
    return Array(np.dtype(hint), stated)


def mapped(kind: Kind, value: Any, change: Callable[[Any, Any], Any]) -> Any:
    """The value, with `change(kind, value)` in place of each scalar and array in it."""
    if isinstance(kind, Bundle):
        return kind.of(mapped(part, item, change) for part, item in zip(kind.parts, value, strict=True))
    return change(kind, value)


def arrays_in(value: tuple[Any, ...]) -> Iterator[Any]:
    """All that a kernel can write to, a lone record as an array of no axes."""
    for item in value:
        if isinstance(item, tuple):
            yield from arrays_in(item)
        elif isinstance(item, np.ndarray | np.void):
            yield np.asarray(item)


def call_conforming(function: Callable[..., Any], signature: Bundle, arguments: tuple[Any, ...]) -> Any:
    """Call with arguments of just the signature's kinds. What is written to a converted array is copied back."""
    converted = []

    def conform(kind: Scalar | Array, value: Any) -> Any:
        if isinstance(kind, Scalar):
            return value if kind.dtype.names else kind.dtype.type(value)
        if value.ndim != kind.axes or not np.can_cast(value.dtype, kind.dtype, "same_kind"):
            raise TypeError(f"a kernel takes {kind}, and is given {Array(value.dtype, value.ndim)}")
        if value.dtype == kind.dtype and value.flags.carray:
            return value
        converted.append((value, np.array(value, kind.dtype, order="C")))
        return converted[-1][1]

    answer = function(*mapped(signature, arguments, conform))
    for given, copy in converted:
        if given.flags.writeable:
            given[...] = copy
    return answer
