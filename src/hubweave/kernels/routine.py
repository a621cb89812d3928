"""A function of the compiled code, and what it refers to."""

import dis
from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, FunctionType
from typing import Any


class Routine:
    def __init__(self, function: Any, *, allocates: bool = False, is_inlined: bool = False) -> None:
        self.function: FunctionType = function
        self.allocates, self.is_inlined = allocates, is_inlined
        self.name = f"{function.__module__}.{function.__name__}"

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    @cached_property
    def globals(self) -> dict[str, Any]:
        """The constants, modules, classes and routines that it reads, by name."""
        namespace = self.function.__globals__
        return {name: namespace[name] for name in _globals_read(self.function.__code__) if name in namespace}

    @cached_property
    def reached(self) -> list["Routine"]:
        """Itself, and every routine that it calls, directly or not."""
        found = [self]
        for routine in found:  # grows on the way
            called = (value for value in routine.globals.values() if isinstance(value, Routine))
            found += [other for other in called if other not in found]
        return found

    def linked(self, callee: Callable[["Routine"], Any], **builtins: Any) -> FunctionType:
        """A copy of the function, which calls `callee(routine)` in place of each routine."""
        function = self.function
        namespace = {
            name: callee(value) if isinstance(value, Routine) else value
            for name, value in self.globals.items()
        }
        namespace |= {"__name__": function.__module__, **builtins}
        return FunctionType(function.__code__, namespace, function.__name__, function.__defaults__)


def _globals_read(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_read(constant)
