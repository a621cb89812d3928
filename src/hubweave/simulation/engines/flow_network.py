"""A design as a flow network in which each element is one arc."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Ints
from hubweave.simulation.elements import CUSTOMER, Elements

Index = NDArray[np.uint32]  # unsigned, so that compiled code need not look for negative indices
SOURCE, SINK = 0, 1


class FlowNetwork(NamedTuple):
    """Each arc has two slots, forward and back. Node v's slots are those from first[v] up to first[v + 1]."""

    first: Index
    target: Index  # the node that a slot leads to
    twin: Index  # the slot that undoes it
    slot: Index  # each element's forward slot
    drain: Index  # a customer node's slot to the sink; 0 for other nodes
    entry: Index  # the node where flow enters each node of the graph
    exit: Index  # and where it leaves; the two differ at open hubs
    full: Floats
    kind: Ints
    total_demand: float


def arcs_of(elements: Elements) -> tuple[Ints, Ints, Ints, Ints]:
    """Each element's tail and head; and where flow enters and leaves each node of the graph, or the sink."""
    graph, start, end = elements.graph, elements.start, elements.end
    is_node = start == end
    is_hub = is_node & (start >= graph.first_hub) & (start < graph.first_customer)
    width = np.zeros(len(graph.ids), dtype=np.int64)
    width[start[is_node]] = 1 + is_hub[is_node]
    leave = SINK + np.cumsum(width)
    enter = leave - (width == 2)

    tail = np.where(is_hub, enter[start], leave[start])
    head = np.where(is_hub, leave[end], enter[end])
    tail[is_node & (start < graph.first_hub)] = SOURCE
    head[elements.kind == CUSTOMER] = SINK
    return tail, head, np.where(width > 0, enter, SINK), np.where(width > 0, leave, SINK)


def flow_network(elements: Elements) -> FlowNetwork:
    """The residual graph of a design's sites and listed lanes."""
    return network_of_arcs(*arcs_of(elements), elements.full, elements.kind, elements.graph.total_demand)


def network_of_arcs(
    tail: Ints, head: Ints, enter: Ints, leave: Ints, full: Floats, kind: Ints, total_demand: float
) -> FlowNetwork:
    arcs, nodes, is_customer = len(tail), int(max(tail.max(), head.max())) + 1, kind == CUSTOMER
    origin = np.concatenate([tail, head])
    order = np.argsort(origin, kind="stable")
    position = np.argsort(order)
    drain = np.zeros(nodes, dtype=np.uint32)
    drain[tail[is_customer]] = position[:arcs][is_customer]
    return FlowNetwork(
        first=np.searchsorted(origin[order], np.arange(nodes + 1)).astype(np.uint32),
        target=np.concatenate([head, tail])[order].astype(np.uint32),
        twin=position[(order + arcs) % (2 * arcs)].astype(np.uint32),
        slot=position[:arcs].astype(np.uint32),
        drain=drain,
        entry=enter.astype(np.uint32),
        exit=leave.astype(np.uint32),
        full=full,
        kind=kind,
        total_demand=total_demand,
    )
