"""Which suppliers have a path to which customers."""

import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.product_paths import wanted_links


def reach(graph: Graph, lanes: Flags) -> Flags:
    """For each supplier and each node, whether these lanes lead from the one to the other."""
    starts = np.eye(len(graph.ids), graph.first_hub, dtype=np.bool_)
    return _spread(starts, graph.tail[lanes], graph.head[lanes]).T


def hub_reach(graph: Graph, lanes: Flags) -> Flags:
    """For each hub and each customer, whether these lanes lead from the one to the other."""
    starts = np.eye(len(graph.ids), len(graph.hub_capacity), -graph.first_hub, dtype=np.bool_)
    return _spread(starts, graph.tail[lanes], graph.head[lanes])[graph.first_customer :].T


def _spread(reached: Flags, tail: Ints, head: Ints) -> Flags:
    step, count = sparse.csr_array((np.ones(len(tail), dtype=np.bool_), (head, tail)), (len(reached),) * 2), 0
    while count < (count := int(np.count_nonzero(reached))):
        reached |= step @ reached
    return reached


def unlinked_pairs(graph: Graph, lanes: Flags) -> Flags:
    """For each supplier and each customer, whether they need a path and have none."""
    wanted, linked = np.zeros((2, graph.first_hub, len(graph.demand)), np.bool_)
    for carrying, pairs in wanted_links(graph):
        wanted |= pairs
        linked |= pairs & reach(graph, lanes & carrying)[:, graph.first_customer :]
    return np.asarray(wanted & ~linked)
