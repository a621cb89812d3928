"""The failures of reserve lanes that are too many to list. They are drawn when a search meets the lane."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Floats2D
from hubweave.graph.geometry import EARTH_RADIUS_KM
from hubweave.kernels import inlined
from hubweave.model.distributions import Distribution
from hubweave.simulation.sampling.draws import CHOICE, RECOVERY_TIME, Keys, draw

KNOTS = 16_384


class Shutdowns(NamedTuple):
    """For each run of a batch. A lane that fails is shut until its recovery time."""

    run_keys: Keys
    chance: Floats
    recovery_times: Floats  # at evenly spaced quantiles
    centres: Floats2D  # in space; none unless lanes fail only within a region
    reach: float  # the region's radius, as `_passes` takes it
    geographic: bool


def no_shutdowns(runs: int) -> Shutdowns:
    return Shutdowns(np.zeros(runs, np.uint64), np.zeros(runs), np.zeros(2), np.zeros((0, 3)), 0.0, False)


@lru_cache(16)
def quantiles(law: Distribution) -> Floats:
    return np.minimum(law.quantile(np.linspace(0, 1, KNOTS + 1).clip(0.1 / KNOTS, 1 - 0.1 / KNOTS)), 1e300)


def in_space(points: Floats, geographic: bool) -> Floats:
    """On the plane z = 0, or on the unit sphere."""
    if not geographic:
        return np.column_stack([points, np.zeros(len(points))])
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def reach_of(radius: float, geographic: bool) -> float:
    """The square of the straight distance through space."""
    return (2 * math.sin(min(radius / EARTH_RADIUS_KM, math.pi) / 2) if geographic else radius) ** 2


@inlined
def back_at(shutdowns: Shutdowns, run: int, key: np.uint64) -> float:
    place = draw(shutdowns.run_keys[run], key, RECOVERY_TIME) * KNOTS
    knot, times = int(place), shutdowns.recovery_times
    return float(times[knot] + (place - knot) * (times[knot + 1] - times[knot]))


@inlined
def is_shut(
    shutdowns: Shutdowns, run: int, time: float, key: np.uint64, points: Floats, one: int, other: int
) -> bool:
    """`one` and `other` are the lane's ends among the points."""
    if draw(shutdowns.run_keys[run], key, CHOICE) >= shutdowns.chance[run]:
        return False
    if len(shutdowns.centres) and not _passes(shutdowns, run, points, one, other):
        return False
    return time < back_at(shutdowns, run, key)


@inlined
def _passes(shutdowns: Shutdowns, run: int, points: Floats, one: int, other: int) -> bool:
    """As `distance_to_segment` has it, from the squares of the sides of a triangle with the centre."""
    to_one = to_other = length = 0.0
    for axis in range(3):
        centre = shutdowns.centres[run, axis]
        to_one += (centre - points[one, axis]) ** 2
        to_other += (centre - points[other, axis]) ** 2
        length += (points[one, axis] - points[other, axis]) ** 2
    if min(to_one, to_other) <= shutdowns.reach:
        return True
    bend = 0.5 * shutdowns.geographic
    if (
        length + to_one - to_other <= bend * length * to_one
        or length + to_other - to_one <= bend * length * to_other
    ):
        return False
    area = 4 * length * to_one - (length + to_one - to_other) ** 2 - 2 * bend * length * to_one * to_other
    across = area / (4 * length * (1 - bend * length / 2))  # squared; on the sphere, of its sine
    return bool(shutdowns.reach * bend >= 1 or across <= shutdowns.reach * (1 - bend * shutdowns.reach / 2))
