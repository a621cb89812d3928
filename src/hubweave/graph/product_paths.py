"""Which suppliers hyperconnection links to which customers, and by which lanes."""

from collections.abc import Iterator

import numpy as np

from hubweave.arrays import Flags
from hubweave.graph.graph import Graph


def wanted_links(graph: Graph) -> Iterator[tuple[Flags, Flags]]:
    """For each set of products that the same lanes can carry: those lanes, and by supplier and customer whether
    the one makes any of them that the other wants. A path for any one such product links a pair.

    With one product it is all lanes and all pairs. A closed or stand-in supplier needs no link.
    """
    linkable = ~graph.site_closed[: graph.first_hub] & (not graph.hubs_are_sources)
    on_lanes, at_sites, wants = graph.products.lanes.limit > 0, graph.site_limits() > 0, graph.demands > 0
    wants |= len(graph.products) == 1
    makes = at_sites[: graph.first_hub] & linkable[:, None]
    at_sites[: graph.first_hub] = True
    groups: dict[bytes, list[int]] = {}
    for product, ways in enumerate(np.vstack([on_lanes, at_sites]).T):
        groups.setdefault(ways.tobytes(), []).append(product)
    for own in groups.values():
        lanes = on_lanes[graph.lane_row, own[0]] & at_sites[graph.tail, own[0]]
        yield lanes, makes[:, own].astype(np.float32) @ wants[:, own].T.astype(np.float32) > 0
