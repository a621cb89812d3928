"""Chooses how a kernel runs: as stored machine code, as plain Python, or as machine code that it waits for."""

import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

from hubweave import clock
from hubweave.kernels import cache
from hubweave.kernels.interpreter import GivenUpError, interpret
from hubweave.kernels.routine import Routine
from hubweave.kernels.signature import Bundle, arrays_in, call_conforming, signature_of

# A process interprets for about as long as compiling would take, so that neither choice can cost twice the other.
PATIENCE = 8.0  # seconds, for all kernels together
LEAST_PATIENCE = 0.5  # for each kernel, after that: one with little to do is never compiled
MOST_INTERPRETED = 2_000_000  # bytes of arguments

KERNELS: list["Kernel"] = []  # of the modules that have been imported


class Kernel(Routine):
    def __init__(self, function: Any, group: str, *, allocates: bool = False) -> None:
        super().__init__(function, allocates=allocates)
        self.group, self.interpreted_seconds = group, 0.0
        self.machine_code: Callable[..., Any] | None = None
        KERNELS.append(self)

    @cached_property
    def signature(self) -> Bundle:
        return signature_of(self.function)

    def __call__(self, *arguments: Any) -> Any:
        if self.machine_code is None:
            with clock.paused():
                if self.interpreted_seconds or not self.load():
                    with suppress(GivenUpError):
                        return self._interpret(arguments)
                    self._compile()
            assert self.machine_code is not None
        try:
            return self.machine_code(*arguments)
        except TypeError:  # before it ran: an argument is of another kind
            return call_conforming(self.machine_code, self.signature, arguments)

    def load(self, fresh: Mapping["Kernel", bytes] = {}) -> bool:
        """Take up machine code that is fresh or stored, if there is some for it and the kernels that it calls."""
        with suppress(Exception):  # whatever Numba's private calls raise, once they have changed
            if self.machine_code is None and (code := fresh.get(self) or cache.stored(self)):
                from hubweave.kernels.machine_code import loaded

                if all(one.load(fresh) for one in self.reached[1:] if isinstance(one, Kernel)):
                    self.machine_code = loaded(self, code)
        return self.machine_code is not None

    def _interpret(self, arguments: tuple[Any, ...]) -> Any:
        spent = sum(kernel.interpreted_seconds for kernel in KERNELS)
        seconds, began = max(PATIENCE - spent, LEAST_PATIENCE - self.interpreted_seconds), time.monotonic()
        if seconds <= 0 or sum(array.nbytes for array in arrays_in(arguments)) > MOST_INTERPRETED:
            raise GivenUpError
        try:
            return call_conforming(
                partial(interpret, self, self.signature, seconds), self.signature, arguments
            )
        finally:
            self.interpreted_seconds += time.monotonic() - began

    def _compile(self) -> None:
        """With its group, and with the kernels that have been kept busy, since the work is evidently long."""
        from hubweave.kernels.building import build

        busy = LEAST_PATIENCE / 5
        build(
            [one for one in KERNELS if one.group == self.group or one.interpreted_seconds > busy], self.group
        )
