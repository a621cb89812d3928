"""Running statistics in flat memory. Fed in run order, they give the same bits however the runs are batched."""

import math

import numpy as np

from hubweave.arrays import Floats

BLOCK = 16_384
FEW_SEEN = 10  # runs that stand out, below which an interval allows for what no run has shown
NO_DIFFERENCE = 1e-12  # two runs closer than this differ only by rounding


class Moments:
    """Mean and deviation, merged over blocks of a fixed size (Chan's update)."""

    def __init__(self) -> None:
        self._merged = (0, 0.0, 0.0)  # count, mean, sum of squared deviations
        self._rest = np.empty(0)
        # The sums of cubes and fourth powers, from the first value.
        self._origin = math.nan
        self._powers = np.zeros(2)

    def add(self, values: Floats) -> None:
        self._rest = np.concatenate([self._rest, values])
        if math.isnan(self._origin) and len(values):
            self._origin = float(values[0])
        while len(self._rest) >= BLOCK:
            self._powers = self._powers_with(self._rest[:BLOCK])
            self._merged, self._rest = self._with(self._rest[:BLOCK]), self._rest[BLOCK:]

    def _with(self, block: Floats) -> tuple[int, float, float]:
        count, mean, squares = self._merged
        if not len(block):
            return count, mean, squares
        block_mean = float(block[0] + (block - block[0]).mean())  # exact where all values are equal
        total, shift = count + len(block), block_mean - mean
        squares += float(np.square(block - block_mean).sum()) + shift**2 * count * len(block) / total
        return total, mean + shift * (len(block) / total), squares

    def _powers_with(self, block: Floats) -> Floats:
        offset = block - self._origin
        cubes = offset * offset * offset
        return np.asarray(self._powers + np.array([cubes.sum(), (cubes * offset).sum()]))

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

    def margins(self, lowest: float, highest: float) -> tuple[float, float]:
        """How far the mean's 95% interval reaches below it and above it, of values within these limits.

        It is Student's, stretched on the side of any skew (Cornish-Fisher). Where few values stand out from the rest,
        it also allows for values at the limits that are too rare to have been seen. It needs two values.
        """
        count, mean, squares = self._with(self._rest)
        half_width, skew, seen = student(count) * self.deviation / math.sqrt(count), 0.0, 0.0
        if self.deviation > NO_DIFFERENCE * (highest - lowest):
            shift, variance = mean - self._origin, squares / count
            cubes, fourths = self._powers_with(self._rest) / count
            third = cubes - 3 * shift * variance - shift**3
            fourth = fourths - 4 * shift * third - 6 * shift**2 * variance - shift**4
            skew, seen = 1.45 * third / squares, count * variance**2 / max(fourth, variance**2)
        rare = unseen_share(count) if seen < FEW_SEEN else 0.0
        below = max(half_width + max(-skew, 0), rare * (mean - lowest))
        above = max(half_width + max(skew, 0), rare * (highest - mean))
        return float(np.clip(mean - lowest, 0, below)), float(np.clip(highest - mean, 0, above))


def student(count: int) -> float:
    """The standard errors in half of a 95% interval."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975))


def unseen_share(runs: int) -> float:
    """With 95% confidence, what so many runs have not shown is rarer than this: about 3 / runs."""
    return -math.expm1(math.log(0.05) / runs)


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
