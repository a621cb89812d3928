"""The ways in which a design could fall into parts that exchange nothing."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.instance import Instance

Partition = tuple[tuple[int, ...], ...]  # each part's suppliers and customers, as nodes in ascending order

MOST_OF_A_KIND = 16  # suppliers, or customers: every subset of them is added up
MOST_PARTITIONS = 400
MOST_WITH_SPARE_SUPPLY = 4  # parts with slack say little, so each one's case costs more than it gains


def partitions(instance: Instance) -> list[Partition] | None:
    """Every division of suppliers and customers in which each part's supply covers its demand.

    The undivided one is first. None if there are too many to list.
    """
    graph = instance.graph
    suppliers, customers = np.flatnonzero(instance.supply), np.flatnonzero(graph.demand)
    nodes = [*suppliers.tolist(), *(customers + graph.first_customer).tolist()]
    if len(suppliers) == 1:
        return [(tuple(nodes),)]
    if max(len(suppliers), len(customers)) > MOST_OF_A_KIND:
        return None
    parts = _possible_parts(instance.supply[suppliers], graph.demand[customers])
    if parts is None:
        return None
    balanced = instance.supply.sum() <= graph.total_demand * (1 + 1e-9)
    most = MOST_PARTITIONS if balanced else MOST_WITH_SPARE_SUPPLY
    found = list(islice(_divisions((1 << len(nodes)) - 1, parts), most + 1))
    if len(found) > most:
        return None
    return [
        tuple(tuple(node for bit, node in enumerate(nodes) if part >> bit & 1) for part in division)
        for division in sorted(found, key=len)
    ]


def _subset_sums(amounts: Floats) -> Floats:
    sums = np.zeros(1)
    for amount in amounts:
        sums = np.append(sums, sums + amount)
    return sums


def _possible_parts(supply: Floats, demand: Floats) -> list[int] | None:
    """As bit sets, the parts whose surplus is between nothing and all the spare supply."""
    slack = 1e-9 * demand.sum()
    offered, needed = _subset_sums(supply), _subset_sums(demand)
    order = np.argsort(needed, kind="stable")
    first = np.searchsorted(needed[order], offered - (supply.sum() - demand.sum()) - slack)
    last = np.searchsorted(needed[order], offered + slack, side="right")
    if (last - first).sum() > 2 * MOST_PARTITIONS + 2:
        return None
    return [
        suppliers | customers << len(supply)
        for suppliers in np.flatnonzero(last > first).tolist()
        for customers in order[first[suppliers] : last[suppliers]].tolist()
        if suppliers
    ]


def _divisions(rest: int, parts: list[int]) -> Iterator[tuple[int, ...]]:
    if not rest:
        yield ()
    fitting = [part for part in parts if part & rest == part]
    for part in fitting:
        if part & rest & -rest:
            yield from ((part, *others) for others in _divisions(rest ^ part, fitting))
