"""Running statistics in flat memory. Fed in run order, they give the same bits however the runs are batched."""

import math

import numpy as np

from hubweave.arrays import Floats

BLOCK = 16_384
NO_DIFFERENCE = 1e-12  # two runs closer than this differ only by rounding


class Moments:
    """Mean and deviation, merged over blocks of a fixed size (Chan's update)."""

    def __init__(self) -> None:
        self._merged = (0, 0.0, 0.0)  # count, mean, sum of squared deviations
        self._rest = np.empty(0)

    def add(self, values: Floats) -> None:
        self._rest = np.concatenate([self._rest, values])
        while len(self._rest) >= BLOCK:
            self._merged, self._rest = self._with(self._rest[:BLOCK]), self._rest[BLOCK:]

    def _with(self, block: Floats) -> tuple[int, float, float]:
        count, mean, squares = self._merged
        if not len(block):
            return count, mean, squares
        block_mean = float(block[0] + (block - block[0]).mean())  # exact where all values are equal
        total, shift = count + len(block), block_mean - mean
        squares += float(np.square(block - block_mean).sum()) + shift**2 * count * len(block) / total
        return total, mean + shift * (len(block) / total), squares

    @property
    def count(self) -> int:
        return self._merged[0] + len(self._rest)

    @property
    def mean(self) -> float:
        return self._with(self._rest)[1]

    @property
    def deviation(self) -> float:
        """The sample standard deviation; 0 for a single value."""
        count, _, squares = self._with(self._rest)
        return math.sqrt(squares / max(count - 1, 1))

    @property
    def half_width(self) -> float:
        """Of Student's 95% interval for the mean; needs two values."""
        from scipy.special import stdtrit

        return float(stdtrit(self.count - 1, 0.975)) * self.deviation / math.sqrt(self.count)

    def interval(self, lowest: float, exact: bool) -> tuple[float, float] | tuple[None, None]:
        """Kept within [lowest, 1]. One run gives an interval only where nothing is random (`exact`)."""
        if self.count < 2 and not exact:
            return None, None
        mean, half_width = self.mean, 0.0 if exact else self.half_width
        return max(mean - half_width, lowest), min(mean + half_width, 1.0)


class LowerTail:
    """The mean of the lowest `size` values."""

    def __init__(self, size: int) -> None:
        self._size, self._held, self._ceiling = size, 0, math.inf
        self._parts: list[Floats] = []

    def add(self, values: Floats) -> None:
        self._parts.append(values[values < self._ceiling])
        self._held += len(self._parts[-1])
        if self._held > 2 * self._size:
            lowest = np.partition(np.concatenate(self._parts), self._size - 1)[: self._size].copy()
            self._parts, self._held, self._ceiling = [lowest], self._size, lowest[-1]

    @property
    def mean(self) -> float:
        lowest = np.sort(np.concatenate(self._parts))[: self._size]
        return float(lowest[0] + (lowest - lowest[0]).mean())


class PairedDifference:
    """One design's resilience less another's, run by run, over the runs that both have."""

    def __init__(self) -> None:
        self.moments = Moments()
        self._own, self._other = np.empty(0), np.empty(0)

    @property
    def awaits_other(self) -> bool:
        return len(self._own) > 0

    def add(self, own: Floats | None = None, other: Floats | None = None) -> None:
        if own is not None:
            self._own = np.concatenate([self._own, own])
        if other is not None:
            self._other = np.concatenate([self._other, other])
        paired = min(len(self._own), len(self._other))
        difference = self._own[:paired] - self._other[:paired]
        self.moments.add(np.where(np.abs(difference) < NO_DIFFERENCE, 0, difference))
        self._own, self._other = self._own[paired:], self._other[paired:]
