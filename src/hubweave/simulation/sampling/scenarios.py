"""A batch of sampled runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints

BYTES_PER_RUN, BYTES_PER_EVENT = 4, 20


class Scenarios(NamedTuple):
    """Run `first_run + i` has the events from `offsets[i]` up to `offsets[i + 1]`."""

    first_run: int
    offsets: Ints
    element: NDArray[np.int32]
    loss: Floats  # a share of full capacity; for a customer, the surge as a share of its demand
    recovery_time: Floats

    @property
    def runs(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Ints:
        """The bytes that the first run takes in a message, the first two, and so on."""
        return BYTES_PER_RUN * np.arange(1, self.runs + 1) + BYTES_PER_EVENT * self.offsets[1:]

    def only(self, events: Flags) -> "Scenarios":
        offsets = np.append(0, np.cumsum(events))[self.offsets]
        return Scenarios(
            self.first_run, offsets, self.element[events], self.loss[events], self.recovery_time[events]
        )

    def head(self, runs: int) -> "Scenarios":
        events = slice(self.offsets[runs])
        return Scenarios(
            self.first_run,
            self.offsets[: runs + 1],
            self.element[events],
            self.loss[events],
            self.recovery_time[events],
        )
