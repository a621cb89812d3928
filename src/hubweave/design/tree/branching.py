"""Which variable to branch on: hubs before lanes, and then by what branching on each has gained so far."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.formulation.program import HUB


class Branch(NamedTuple):
    column: int
    value: int
    distance: float  # from the value in the parent's relaxation


def fractional(values: Floats) -> Flags:
    return (values > 1e-6) & (values < 1 - 1e-6)


class Brancher:
    def __init__(self, cost: Floats) -> None:
        """Until it is tried, a variable is taken to gain half its cost. Later columns share a last entry."""
        prior = np.append(cost, cost.max(initial=0))
        self._gain, self._tries = np.tile(prior / 4, (2, 1)), np.full((2, len(prior)), 0.5)
        self._floor = 1e-6 * (float(prior.mean()) or 1.0)

    def learn(self, branch: Branch | None, gain: float) -> None:
        if branch and gain < np.inf and branch.column < self._gain.shape[1] - 1:
            self._gain[branch.value, branch.column] += max(gain, 0.0) / max(branch.distance, 0.1)
            self._tries[branch.value, branch.column] += 1

    def choose(self, columns: Ints, kind: Ints, values: Floats, free: Flags) -> int:
        """A free variable's place. Hubs are all fixed first, for the rest of the program is then much smaller."""
        split = fractional(values) & free
        hubs = free & (kind == HUB)
        if hubs.any() and not (split & hubs).any():
            return int(np.argmax(np.where(hubs, values, -1)))
        if not split.any():  # rounding went wrong: flow trickles through a lane that is all but off
            return int(np.argmax(np.where(free, np.minimum(values, 1 - values), -1)))
        places = np.flatnonzero(split & (kind == kind[split].max()))
        known = np.minimum(columns[places], self._gain.shape[1] - 1)
        down, up = self._gain[:, known] / self._tries[:, known] + self._floor
        return int(
            places[
                np.argmax(down * np.maximum(values[places], 0.1) * up * np.maximum(1 - values[places], 0.1))
            ]
        )
