"""The rectangle that a network is drawn in, and where its nodes lie within it."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.design import Design
from hubweave.model.network import Network

WIDTH = 1000
MARGIN = 0.09  # on each side, as a share of the nodes' extent
FLATTEST, TALLEST = 0.6, 1.0  # height over width
MERCATOR_LIMIT = 85.0
SMALLEST_MAP_DEGREES = 0.2


@dataclass(frozen=True)
class Frame:
    """Takes the plane to a drawing WIDTH wide, with y running down."""

    left: float
    top: float
    span: float  # the width, in the plane's units
    height: int

    @classmethod
    def around(cls, points: Floats, least_span: float = 0) -> "Frame":
        low, high = points.min(axis=0), points.max(axis=0)
        width, height = (high - low) * (1 + 2 * MARGIN)
        span = max(width, height / TALLEST, least_span) or 1.0
        height = max(height, span * FLATTEST)
        x, y = (low + high) / 2
        return cls(x - span / 2, y + height / 2, span, round(WIDTH * height / span))

    def place(self, points: Floats) -> Floats:
        return np.asarray((points - (self.left, self.top)) * (WIDTH, -WIDTH) / self.span)


def mercator(lon_lat: Floats) -> Floats:
    """Both axes in degrees of longitude."""
    latitude = np.radians(np.clip(lon_lat[:, 1], -MERCATOR_LIMIT, MERCATOR_LIMIT))
    return np.column_stack([lon_lat[:, 0], np.degrees(np.arcsinh(np.tan(latitude)))])


def map_points(lon_lat: Floats) -> Floats:
    """Projected, with the globe cut where no node is near, so that a Pacific network stays in one piece."""
    ordered = np.sort(lon_lat[:, 0])
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    points = mercator(lon_lat)
    points[points[:, 0] < ordered[gaps.argmax()], 0] += 360
    return points


def coordinates(network: Network) -> tuple[Floats | None, bool]:
    """Each node's (lon, lat) or (x, y), and whether they are geographic. None unless every node has them."""
    geographic = any(node.lat is not None for node in network.nodes)
    pairs = [(node.lon, node.lat) if geographic else (node.x, node.y) for node in network.nodes]
    points = np.array(pairs, dtype=np.float64)
    return (None if np.isnan(points).any() else points), geographic


def layered(network: Network, design: Design | None) -> tuple[Floats, int]:
    """Suppliers, hubs and customers in columns, and the drawing's height.

    The design's open hubs are spread evenly among the closed ones. Suppliers and customers stand level with
    the hubs that it joins them to, so few lanes cross.
    """
    open_hubs = design.open_hubs if design else ()
    is_open = set(open_hubs)
    groups = open_hubs, [hub.id for hub in network.hubs if hub.id not in is_open]
    hub_rank = {hub: (rank + 0.5) / len(group) for group in groups for rank, hub in enumerate(group)}
    joined = {hub: [rank] for hub, rank in hub_rank.items()}
    for lane in design.lanes if design else ():
        for node, hub in ((lane.origin, lane.destination), (lane.destination, lane.origin)):
            if hub in hub_rank and node not in hub_rank:
                joined.setdefault(node, []).append(hub_rank[hub])
    suppliers = {one.id: (rank + 0.5) / len(network.suppliers) for rank, one in enumerate(network.suppliers)}
    for lane in design.lanes if design else ():  # a customer that is served directly follows its supplier
        if lane.origin in suppliers and lane.destination not in hub_rank:
            level = joined.setdefault(lane.origin, [suppliers[lane.origin]])
            joined.setdefault(lane.destination, []).append(level[0])
    layers = [layer for layer in (network.suppliers, network.hubs, network.customers) if layer]
    height = int(np.clip(32 * max(map(len, layers)), WIDTH * FLATTEST, WIDTH * TALLEST))
    places = {}
    for x, layer in zip(np.linspace(0.2 * WIDTH, 0.78 * WIDTH, len(layers)), layers, strict=True):
        ids = sorted((node.id for node in layer), key=lambda node: fmean(joined.get(node, [0])))
        for rank, node in enumerate(ids):
            places[node] = (x, height * (0.03 + 0.94 * (rank + 0.5) / len(ids)))
    return np.array([places[node.id] for node in network.nodes]), height
