"""Lists of customers, and an independent measure of a study's sites."""

import numpy as np

from hubweave import Customer, Hub, Network
from hubweave.graph.geometry import distance

QUICK = 0.1  # as a time limit: a hundred looks at the tests' clock


def listed(points, demand=None, *, globe=False, hubs=(), **fields):
    """Points are (x, y), or (lon, lat) on the globe. Each hub is a point with its fields."""

    def at(point):
        return dict(zip(("lon", "lat") if globe else ("x", "y"), map(float, point), strict=True))

    demand = [1] * len(points) if demand is None else demand
    return Network(
        customers=[Customer(id=f"c{i}", demand=demand[i], **at(point)) for i, point in enumerate(points)],
        hubs=[Hub(id=f"h{i}", **at(point), **own) for i, (point, own) in enumerate(hubs)],
        hubs_are_sources=True,
        **fields,
    )


def lengths(points, sites, globe=False):
    """A row for each point, and a column for each site."""
    return distance(np.array(points, float)[:, None], np.array(sites, float)[None], globe)


def positions(placement):
    return [site.position for site in placement.sites]
