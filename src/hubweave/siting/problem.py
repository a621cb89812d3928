"""The multi-source Weber problem as arrays: weighted points, the sites that stay, and where new ones may go."""

import heapq
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.spatial import KDTree

from hubweave.arrays import Floats, Ints
from hubweave.siting.surfaces import Plane, norms


@dataclass(frozen=True)
class Weber:
    """An array of sites always starts with the kept ones."""

    surface: Plane
    points: Floats  # distinct
    weights: Floats  # positive, and adding up to 1
    kept: Floats
    places: Any  # a KDTree of the only places for new sites; None if they may go anywhere

    @classmethod
    def of(cls, surface: Plane, points: Floats, demand: Floats, kept: Floats, places: Floats | None) -> Self:
        """Customers at one place become one point. Sorting them makes the result independent of the rows' order."""
        distinct, point = np.unique(points[demand > 0], axis=0, return_inverse=True)
        weights = np.bincount(point, demand[demand > 0])
        tree = None if places is None else KDTree(_worth_trying(np.unique(places, axis=0), distinct))
        return cls(surface, distinct, weights / weights.sum(), kept, tree)

    def cost(self, sites: Floats) -> float:
        """The mean distance from demand to its nearest site."""
        return float(self.weights @ self.distances(sites))

    def distances(self, sites: Floats) -> Floats:
        """From each point to its nearest site; infinite if there is none."""
        return (
            self.surface.nearest(self.points, sites)[1] if len(sites) else np.full(len(self.points), np.inf)
        )

    def allowed(self, wanted: Floats) -> Floats:
        """The nearest place to each at which a site may stand."""
        return wanted if self.places is None else np.asarray(self.places.data[self.places.query(wanted)[1]])

    @cached_property
    def homes(self) -> Floats:
        """For each point, the best place for a site of its own."""
        return self.allowed(self.points)

    @cached_property
    def least(self) -> Floats:
        """For each point, the distance to its home, which no new site can beat."""
        return self.surface.length(norms(self.points - self.homes))

    @cached_property
    def ideal(self) -> Floats:
        """The sites with which every point is as near to one as it can be. More would serve nobody."""
        gaining = self.distances(self.kept) > self.least * (1 + 1e-9)
        return np.vstack([self.kept, np.unique(self.homes[gaining], axis=0)])

    def aggregated(self, most: int) -> Self:
        """With neighbouring points merged at their centre of gravity, until at most so many are left."""
        if len(self.points) <= most:
            return self
        groups = _bisected(self.points, self.weights, most)
        weights = np.array([self.weights[group].sum() for group in groups])
        first = self.points[[group[0] for group in groups]]
        steps = [
            self.weights[group] @ self.surface.towards(start, self.points[group])
            for group, start in zip(groups, first, strict=True)
        ]
        return replace(self, points=self.surface.moved(first, steps / weights[:, None]), weights=weights)


def _worth_trying(places: Floats, points: Floats) -> Floats:
    """A place that is further from all points than the most central place is from any can never beat that one."""
    central = places[norms(places - points.mean(axis=0)).argmin()]
    return np.asarray(places[KDTree(points).query(places)[0] <= norms(points - central).max() * (1 + 1e-9)])


def _bisected(points: Floats, weights: Floats, count: int) -> list[Ints]:
    """The group whose demand is most spread out is cut across its longest axis, until there are so many."""

    def entry(group: Ints) -> tuple[float, int, Ints, int]:
        offsets = points[group] - weights[group] @ points[group] / weights[group].sum()
        spread = -float(weights[group] @ norms(offsets)) if len(group) > 1 else 1.0
        return spread, int(group[0]), group, int(np.ptp(offsets, axis=0).argmax())

    heap = [entry(np.arange(len(points)))]
    while len(heap) < count:
        _, _, group, axis = heapq.heappop(heap)
        along = points[group, axis]
        below = along < (along.min() + along.max()) / 2
        below[along.argmin()], below[len(along) - 1 - along[::-1].argmax()] = True, False
        heapq.heappush(heap, entry(group[below]))
        heapq.heappush(heap, entry(group[~below]))
    return [group for _, _, group, _ in heap]
