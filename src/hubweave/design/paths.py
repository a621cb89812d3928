"""Which suppliers have a path to which customers."""

import numpy as np

from hubweave.arrays import Flags
from hubweave.network.graph import Graph


def reach(graph: Graph, lanes: Flags) -> Flags:
    """For each supplier and each node, whether these lanes lead from the one to the other."""
    reached = np.eye(len(graph.ids), graph.first_hub, dtype=np.bool_)
    tail, head, count = graph.tail[lanes], graph.head[lanes], 0
    while count < (count := int(reached.sum())):
        np.logical_or.at(reached, head, reached[tail])
    return reached.T


def unlinked_pairs(graph: Graph, lanes: Flags) -> Flags:
    """For each supplier and each customer, whether there is no path."""
    return ~reach(graph, lanes)[:, graph.first_customer :]
