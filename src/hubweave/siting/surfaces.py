"""The plane and the globe, with the same few operations, so that one search serves both.

A point is a row of an array: (x, y) on the plane, and a unit vector on the globe, which thus has neither a date line
nor poles. Lengths on the globe are angles. The straight chord between two points grows with their distance, so trees
and matrices of chords find the nearest points on both.
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hubweave.arrays import Floats, Ints
from hubweave.graph.geometry import on_sphere

MOST_WITHOUT_TREE = 40  # sites, up to which measuring to all of them is quicker than building a tree


def norms(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i->...", vectors, vectors)))


class Plane:
    def points(self, coordinates: Floats) -> Floats:
        return coordinates

    def coordinates(self, points: Floats) -> Floats:
        return points

    def length(self, chord: Floats) -> Floats:
        return chord

    def chord(self, length: float) -> float:
        return length

    def towards(self, start: Floats, end: Floats) -> Floats:
        """The step from start to end: its direction at the start, with the length of the way."""
        return end - start

    def moved(self, start: Floats, step: Floats) -> Floats:
        return start + step

    def leftwards(self, start: Floats, step: Floats) -> Floats:
        """The step turned by a right angle."""
        return np.stack([-step[:, 1], step[:, 0]], axis=1)

    def other_leg(self, hypotenuse: float, leg: Floats) -> Floats:
        """Of a right triangle; 0 where there is none."""
        return np.asarray(np.sqrt(np.maximum(hypotenuse**2 - leg**2, 0)))

    def distances(self, some: Floats, others: Floats) -> Floats:
        """A row for each of the first, and a column for each of the others."""
        return self.length(cdist(some, others))

    def nearest(self, points: Floats, sites: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest site, and its distance."""
        if len(sites) > MOST_WITHOUT_TREE:
            chord, site = KDTree(sites).query(points)
            return site, self.length(chord)
        squares = cdist(points, sites, "sqeuclidean")
        site = squares.argmin(axis=1)
        return site, self.length(np.sqrt(squares[np.arange(len(points)), site]))

    def circle_centres(self, start: Floats, end: Floats, radius: float) -> Floats:
        """For each pair, the centre on its left of a circle through both; the midpoint where they are too far apart."""
        middle = self.moved(start, self.towards(start, end) / 2)
        half = self.towards(middle, end)
        length = norms(half)
        height = np.divide(self.other_leg(radius, length), length, out=0 * length, where=length > 0)
        return self.moved(middle, self.leftwards(middle, half) * height[:, None])


class Globe(Plane):
    def points(self, coordinates: Floats) -> Floats:
        """Rounded, so that a pole or a place on the date line is one point however it is written."""
        return on_sphere(coordinates).round(15) + 0.0

    def coordinates(self, points: Floats) -> Floats:
        x, y, z = points.T
        return np.stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))], axis=1)

    def length(self, chord: Floats) -> Floats:
        return np.asarray(2 * np.arcsin(np.minimum(chord / 2, 1)))

    def chord(self, length: float) -> float:
        return float(2 * np.sin(min(length, np.pi) / 2))

    def towards(self, start: Floats, end: Floats) -> Floats:
        chord = end - start
        level = chord - start * np.einsum("...i,...i->...", chord, start)[..., None]
        return np.asarray(level * (self.length(norms(chord)) / np.maximum(norms(level), 1e-300))[..., None])

    def moved(self, start: Floats, step: Floats) -> Floats:
        angle = norms(step)[..., None]
        end = start * np.cos(angle) + step * np.sinc(angle / np.pi)
        return np.where(angle > 0, end / norms(end)[..., None], start)

    def leftwards(self, start: Floats, step: Floats) -> Floats:
        return np.cross(start, step)

    def other_leg(self, hypotenuse: float, leg: Floats) -> Floats:
        """By the haversine form of cos c = cos a cos b, which stays exact for small triangles."""
        haversine = (np.sin(min(hypotenuse, np.pi) / 2) ** 2 - np.sin(leg / 2) ** 2) / np.cos(leg)
        return np.asarray(2 * np.arcsin(np.sqrt(haversine.clip(0, 1))))
