"""An instance's lanes, held or implicit, as the few columns that the choice of sites depends on."""

from collections.abc import Iterable, Iterator
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.graph.graph import Graph
from hubweave.graph.implicit_lanes import Block


class Lanes(NamedTuple):
    tail: Ints
    head: Ints
    cost: Floats  # for each unit, with the fixed cost spread over a full load
    capacity: Floats
    # By lane and service level: the share of its flow that misses the level.
    far: Annotated[NDArray[np.float32], 2]

    def only(self, chosen: Flags | Ints) -> "Lanes":
        return Lanes._make(column[chosen] for column in self)


def joined(parts: Iterable[Lanes]) -> Lanes:
    return Lanes(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


def last_lanes(instance: Instance) -> Iterator[Lanes]:
    """In parts, of which there is at least one."""
    graph, nowhere = instance.graph, np.zeros(instance.graph.first_customer, np.bool_)
    needed = instance.on_nodes(0, 0, graph.demand)[graph.head]
    fits = ~instance.single_sourced | (instance.lane_limit >= needed * (1 - 1e-9))
    yield _held(instance, graph.to_customer & fits)
    for block in _blocks(graph, ~graph.site_closed, np.append(nowhere, graph.demand > 0)):
        yield _made(graph, block)


def trunk_lanes(instance: Instance) -> Lanes:
    """The lanes into hubs. Those between hubs are left out if none of them ever pays."""
    graph = instance.graph
    suppliers = ~graph.site_closed & (np.arange(graph.first_customer) < graph.first_hub)
    hubs = ~graph.site_closed & ~suppliers
    into_hubs = np.append(hubs, np.zeros(len(graph.demand), np.bool_))

    def leaving(sites: Flags) -> Iterator[Lanes]:
        yield _held(instance, sites[graph.tail] & ~graph.to_customer)
        yield from (_made(graph, block) for block in _blocks(graph, sites, into_hubs))

    inbound = joined(leaving(suppliers))
    return joined([inbound, *leaving(hubs)]) if _may_pay(graph, inbound, leaving(hubs)) else inbound


def _may_pay(graph: Graph, inbound: Lanes, transfers: Iterable[Lanes]) -> bool:
    """Whether some supplier reaches a hub more cheaply through another than by an unlimited lane of its own."""
    cheapest, unlimited = np.full((2, graph.first_hub, graph.first_customer), np.inf)
    np.minimum.at(cheapest, (inbound.tail, inbound.head), inbound.cost)
    free = inbound.only(np.isinf(inbound.capacity))
    np.minimum.at(unlimited, (free.tail, free.head), free.cost)
    for lanes in transfers:
        cost = lanes.cost + graph.site_unit_cost[lanes.tail]
        for through, straight in zip(cheapest, unlimited, strict=True):
            if (through[lanes.tail] + cost < straight[lanes.head] * (1 - 1e-12)).any():
                return True
    return False


def _blocks(graph: Graph, tails: Flags, heads: Flags) -> Iterable[Block]:
    return graph.implicit.blocks(tails, heads) if graph.implicit else ()


def _held(instance: Instance, chosen: Flags) -> Lanes:
    graph = instance.graph
    chosen = chosen & (instance.lane_limit > 0)
    if graph.implicit:
        chosen &= np.isinf(graph.implicit.measure(graph.tail, graph.head)[0])
    fixed = np.where(graph.lane_must_open, 0, graph.lane_fixed_cost)[chosen]
    return Lanes(
        graph.tail[chosen],
        graph.head[chosen],
        graph.lane_unit_cost[chosen] + fixed / instance.lane_limit[chosen],
        graph.lane_capacity[chosen],
        _far(graph, graph.head[chosen], graph.lane_distance[chosen]),
    )


def _made(graph: Graph, block: Block) -> Lanes:
    tail, head = np.tile(block.tails, len(block.heads)), np.repeat(block.heads, len(block.tails))
    cost = block.unit_cost.ravel()
    lanes = Lanes(tail, head, cost, np.full(len(tail), np.inf), _far(graph, head, block.length.ravel()))
    return lanes if block.length.max() < np.inf else lanes.only(np.isfinite(cost))


def _far(graph: Graph, head: Ints, length: Floats) -> NDArray[np.float32]:
    far = np.empty((len(head), len(graph.service_levels)), np.float32)
    for column, level in enumerate(graph.service_levels):
        far[:, column] = (head >= graph.first_customer) & ~(length <= level.within)
    return far
