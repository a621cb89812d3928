"""Where a regional event falls, and what it reaches."""

from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.geometry import distance, distance_to_segment
from hubweave.model.disruption import Region
from hubweave.simulation.elements import Elements
from hubweave.simulation.sampling import draws

MOST_PAIRS = 500_000  # of a cell and an element, in finding where an event can matter
FINEST = 2.0**-20  # of the box's sides
QUARTERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])


class Regions:
    """A random centre is spread evenly, by area, over the smallest box that holds all the network's nodes."""

    def __init__(self, elements: Elements, region: Region, targeted: Flags) -> None:
        self._elements, self._targeted = elements, targeted
        self._graph = graph = elements.graph
        self.radius = region.radius * graph.unit_length
        self._centre: Floats | None = None
        if region.at is not None:
            self._centre = graph.positions[[graph.node_index[region.at]]]
        elif region.x is not None or region.lon is not None:
            self._centre = np.array([[region.lon, region.lat] if graph.geographic else [region.x, region.y]])

    def chance(self) -> float:
        """An upper bound on the chance that a part at risk is struck."""
        if self._centre is not None:
            return float(self._reaches(self._centre, self.radius, self._at_risk).any())
        corners, side = self._cells
        return len(corners) * side**2

    def centres(self, run_keys: draws.Keys, given_harm: bool) -> Floats:
        if self._centre is not None:
            return self._centre
        shares = np.stack([draws.draw_named(run_keys, "centre", axis) for axis in "xy"], axis=1)
        if given_harm:
            corners, side = self._cells
            cell = (draws.draw_named(run_keys, "centre", "cell") * len(corners)).astype(np.int64)
            shares = corners[cell] + side * shares
        return self._in_box(shares)

    def struck(self, centres: Floats) -> Flags:
        """Of the targeted elements: nodes in the circle, and lanes that pass through it."""
        return self._reaches(centres, self.radius, self._targeted)

    @property
    def _at_risk(self) -> Flags:
        return self._targeted & self._elements.at_risk

    def _reaches(self, centres: Floats, radius: Floats | float, chosen: Flags) -> Flags:
        graph, elements = self._graph, self._elements
        start, end = (graph.positions[nodes[chosen]] for nodes in (elements.start, elements.end))
        return distance_to_segment(centres[:, None, :], start, end, graph.geographic) <= radius

    @cached_property
    def _cells(self) -> tuple[Floats, float]:
        """Squares of the box, by corner and side, outside which a centre is too far from every part at risk."""
        corners, side, spread = np.zeros((1, 2)), 1.0, np.full((1, 1), np.inf)
        while (
            side > FINEST
            and spread.max(initial=0) > self.radius / 4
            and 4 * len(corners) * self._at_risk.sum() <= MOST_PAIRS
        ):
            side /= 2
            corners = (corners[:, None, :] + side * QUARTERS).reshape(-1, 2)
            middles = self._in_box(corners + side / 2)
            ends = (self._in_box(corners + side * quarter) for quarter in QUARTERS)
            spread = np.max([distance(middles, end, self._graph.geographic) for end in ends], axis=0)[:, None]
            corners = corners[self._reaches(middles, self.radius + spread, self._at_risk).any(axis=1)]
        return corners, side

    def _in_box(self, shares: Floats) -> Floats:
        graph = self._graph
        points = graph.positions[~np.isnan(graph.positions[:, 0])]
        if graph.geographic:
            if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1e-9:  # the network spans the date line
                points[:, 0] %= 360
            points[:, 1] = np.sin(np.radians(points[:, 1]))
        spread = points.min(axis=0) + shares * np.ptp(points, axis=0)
        if graph.geographic:
            spread[:, 1] = np.degrees(np.arcsin(np.clip(spread[:, 1], -1, 1)))
        return np.asarray(spread)
