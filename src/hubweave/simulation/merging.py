"""Customers that a large design may treat as one."""

import numpy as np

from hubweave.arrays import Flags, Ints
from hubweave.graph.graph import Graph
from hubweave.simulation.elements import limit
from hubweave.simulation.sampling.draws import Keys


def merge_alike(graph: Graph, usable: Flags, apart: Keys | None = None) -> Ints:
    """For each node, the first customer that unlimited lanes join to just the same sites; or else the node.

    Customers with different marks in `apart` are not alike.
    """
    last = np.flatnonzero(usable & graph.to_customer)
    marks = np.random.default_rng(0).integers(2**64, size=len(graph.ids), dtype=np.uint64)
    signature = np.zeros(len(marks), dtype=np.uint64) if apart is None else apart.copy()
    np.add.at(signature, graph.head[last], marks[graph.tail[last]])
    is_limited = np.isfinite(limit(graph.lane_capacity[last], graph)) | graph.lanes_with_own_limits()[last]
    limited = graph.head[last[is_limited]]
    signature[limited] += marks[limited]
    _, first, group = np.unique(signature[graph.first_customer :], return_index=True, return_inverse=True)
    return np.append(np.arange(graph.first_customer), graph.first_customer + first[group])
