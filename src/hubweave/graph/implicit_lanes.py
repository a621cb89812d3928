"""Lanes that a rule makes and that are too many to hold. They are measured in blocks, when they are needed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.geometry import EARTH_RADIUS_KM, on_sphere
from hubweave.graph.lanes import Places, costs_by_rule
from hubweave.model.lane_rule import Leg, Rates

BLOCK = 100_000  # pairs measured at once: few enough to stay in the processor's cache


class Block(NamedTuple):
    """The lanes from some sites, in columns, to some nodes, in rows. Where there is none, its length is inf."""

    tails: Ints
    heads: Ints
    length: Floats
    rates: Rates

    @property
    def unit_cost(self) -> Floats:
        exists = np.isfinite(self.length)
        if exists.all():
            return costs_by_rule(self.rates, self.length)[1]
        return np.where(exists, costs_by_rule(self.rates, np.where(exists, self.length, 0))[1], np.inf)

    def least(self, score: Floats, count: int) -> tuple[Ints, Ints]:
        """The tails and heads of each node's lanes of lowest score."""
        exists = np.isfinite(self.length)
        if count < len(self.tails):
            ranked = np.argpartition(np.where(exists, score, np.inf), count - 1, axis=1)
            np.put_along_axis(exists, ranked[:, count:], False, axis=1)
        columns, rows = np.nonzero(exists.T)
        return self.tails[columns], self.heads[rows]


@dataclass(frozen=True, eq=False)
class ImplicitLanes:
    """Whole legs of the lane rule. Their lanes have no fixed cost, capacity or mode."""

    places: Places
    legs: dict[Leg, Rates]

    def blocks(self, tails: Flags, heads: Flags) -> Iterator[Block]:
        """Every lane from these sites to these nodes."""
        for leg, rates in self.legs.items():
            starts, ends = self.ends(leg, tails, heads)
            rows = max(1, BLOCK // max(len(starts), 1))
            for first in range(0, len(ends) if len(starts) else 0, rows):
                some = ends[first : first + rows]
                yield Block(starts, some, self._lengths(starts[None, :], some[:, None], leg), rates)

    def ends(self, leg: Leg, tails: Flags, heads: Flags) -> tuple[Ints, Ints]:
        """Those of these sites and nodes that the leg joins."""
        starts, ends = self._ranges(leg)
        return (
            starts.start + np.flatnonzero(tails[starts.start : starts.stop]),
            ends.start + np.flatnonzero(heads[ends.start : ends.stop]),
        )

    def measure(self, tail: Ints, head: Ints) -> tuple[Floats, Floats]:
        """The length and unit cost of each lane. Both are inf where the rule makes none."""
        length, cost = np.full(len(tail), np.inf), np.full(len(tail), np.inf)
        for leg, rates in self.legs.items():
            own = self._on(leg, tail, head)
            length[own] = self._lengths(tail[own], head[own], leg)
            own &= np.isfinite(length)
            cost[own] = costs_by_rule(rates, length[own])[1]
        return length, cost

    def emissions_per_distance(self, tail: Ints, head: Ints) -> Floats:
        rate = np.zeros(len(tail))
        for leg, rates in self.legs.items():
            rate[self._on(leg, tail, head)] = rates.emissions_per_distance
        return rate

    def _on(self, leg: Leg, tail: Ints, head: Ints) -> Flags:
        starts, ends = self._ranges(leg)
        return (tail >= starts.start) & (tail < starts.stop) & (head >= ends.start) & (head < ends.stop)

    def _ranges(self, leg: Leg) -> tuple[range, range]:
        starts, ends = self.places.ends(leg)
        return range(max(starts.start, int(not self.places.ids[0])), starts.stop), ends

    @cached_property
    def _axes(self) -> Floats:
        positions = self.places.positions
        return np.ascontiguousarray((on_sphere(positions) / 2 if self.places.geographic else positions).T)

    def _lengths(self, tail: Ints, head: Ints, leg: Leg) -> Floats:
        """On the globe by way of the chord, which needs no sines."""
        rates, length = self.legs[leg], np.zeros(np.broadcast_shapes(tail.shape, head.shape))
        for axis in self._axes:
            step = axis[tail] - axis[head]
            length += np.square(step, out=step)
        np.sqrt(length, out=length)
        if self.places.geographic:
            np.arcsin(np.minimum(length, 1, out=length), out=length)
            length *= 2 * EARTH_RADIUS_KM
        length *= rates.circuity / self.places.unit_length
        if rates.longest < np.inf:
            length[length > rates.longest] = np.inf
        if leg == "transfer":
            length[tail == head] = np.inf
        return length
