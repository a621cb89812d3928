"""Maximum flows by searching back from the customers who are short.

It looks only at the lanes that it needs, so it suits designs with many reserve lanes, and many solves in a row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Floats2D, Ints
from hubweave.kernels import in_place, inlined
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.engines.flow_network import SINK, SOURCE, Index, arcs_of
from hubweave.simulation.engines.kernel import DUST
from hubweave.simulation.sampling.draws import Keys
from hubweave.simulation.sampling.keys import lane_keys
from hubweave.simulation.sampling.unlisted import Shutdowns, in_space, is_shut

FRESH, OPEN, ON_PATH, DEAD = range(4)  # what a round of searches knows of a node


class ResidualGraph(NamedTuple):
    """Node v's slots are those from first[v] up to first[v + 1]. Each holds a residual capacity *into* v."""

    first: Index
    split: Index  # where a site's slots to customers begin
    other: Index
    twin: Index
    slot: Index  # each element's, at its head; its flow is the twin's residual capacity
    tail: Index  # each element's nodes
    head: Index
    key: Keys  # of an unlisted lane that may fail, else 0; empty if there is none
    points: Floats2D  # of the nodes, in space
    empty: Floats  # the residual capacity with no flow and nothing disrupted
    residual: Floats
    mark: NDArray[np.uint8]  # once no more flow fits, DEAD is the sink's side of a minimum cut
    feed: Index  # the slot by which sites alone lead to each node from the source, plus 1; or 0
    cursor: Index
    path: Index
    touched: Index  # how many slots have changed, and then those slots, as far as there is space
    first_customer: int
    dust: float


def search_of(elements: Elements, lanes_fail: bool = False, stocked: Ints | None = None) -> ResidualGraph:
    """The source's last slots lead to the `stocked` nodes of the graph, and have no residual capacity."""
    graph, unlisted, merged_into = elements.graph, elements.unlisted, elements.merged_into
    tail, head, enter, leave = arcs_of(elements)
    customers = np.flatnonzero(elements.kind == CUSTOMER)
    full, stands_for = elements.full.copy(), np.arange(len(elements))
    stands_for[customers] = customers[merged_into[graph.first_customer :] - graph.first_customer]
    full[customers] = np.bincount(stands_for[customers] - customers[0], graph.demand, len(customers))
    kept = merged_into[elements.end] == elements.end
    # Customers come last, so the merged ones can be left out by numbering the nodes anew.
    first_customer = int(enter[graph.first_customer])
    number = (np.cumsum(np.append(np.ones(first_customer), kept[customers])) - 1).astype(np.uint32)
    fed = enter[:0] if stocked is None else enter[stocked]
    tail = number[np.concatenate([tail[kept], leave[unlisted.tail], np.full_like(fed, SOURCE)])]
    head = number[np.concatenate([head[kept], enter[unlisted.head], fed])]
    arcs, nodes, listed = len(tail), int(number[-1]) + 1, int(kept.sum())

    rank = np.append(2 * head, 2 * tail + (head >= first_customer)).astype(np.uint32)
    order = np.argsort(rank, kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(rank, minlength=2 * nodes))).astype(np.uint32)
    position = np.empty(2 * arcs, dtype=np.uint32)
    position[order] = np.arange(2 * arcs, dtype=np.uint32)
    lanes_end = arcs - len(fed)
    empty, key = np.zeros(2 * arcs), np.zeros(2 * arcs * (lanes_fail and lanes_end > listed), dtype=np.uint64)
    empty[position[:lanes_end]] = np.append(full[kept], unlisted.capacity)
    points = np.zeros((nodes, 3))
    if len(key):
        key[position[listed:lanes_end]] = lane_keys(graph, unlisted.tail, unlisted.head, unlisted.mode)
        present = elements.start[elements.start == elements.end]
        points[enter[present]] = points[leave[present]] = in_space(graph.positions[present], graph.geographic)
    slot = np.zeros(len(elements), dtype=np.uint32)
    slot[kept] = position[:listed]
    feed, cursor, path = np.zeros((3, nodes + first_customer), dtype=np.uint32)
    other, twin = np.append(tail, head)[order], np.roll(position, arcs)[order]
    return ResidualGraph(
        first=starts[::2].copy(),
        split=starts[1::2].copy(),
        other=other,
        twin=twin,
        slot=slot[stands_for],
        tail=other[slot[stands_for]],
        head=other[twin[slot[stands_for]]],
        key=key,
        points=points,
        empty=empty,
        residual=empty.copy(),
        mark=np.zeros(nodes, dtype=np.uint8),
        feed=feed,
        cursor=cursor,
        path=path,
        touched=np.zeros(1 + arcs // 8, dtype=np.uint32),
        first_customer=first_customer,
        dust=DUST * graph.total_demand,
    )


@inlined
def touch(search: ResidualGraph, slot: int) -> None:
    if search.touched[0] < len(search.touched):
        search.touched[0] += 1
        if search.touched[0] < len(search.touched):
            search.touched[search.touched[0]] = slot


@in_place("weak points")
def clear(search: ResidualGraph) -> None:
    """Back to no flow and nothing disrupted."""
    residual, empty, touched = search.residual, search.empty, search.touched
    if touched[0] < len(touched):
        for place in range(1, touched[0] + 1):
            slot, twin = touched[place], search.twin[touched[place]]
            residual[slot], residual[twin] = empty[slot], empty[twin]
    else:
        for slot in range(len(residual)):
            residual[slot] = empty[slot]
    touched[0] = 0


@inlined
def _is_open(
    search: ResidualGraph, shutdowns: Shutdowns, run: int, time: float, slot: int, node: int
) -> bool:
    if search.residual[slot] <= search.dust:
        return False
    if len(search.key) == 0 or search.key[slot] == 0:
        return True
    return not is_shut(shutdowns, run, time, search.key[slot], search.points, node, search.other[slot])


@inlined
def _feed(search: ResidualGraph, shutdowns: Shutdowns, run: int, time: float) -> None:
    """Find the sites that can get more from the source without taking a customer from another."""
    feed, queue = search.feed, search.path
    for node in range(search.first_customer):
        feed[node] = 0
    feed[SOURCE], queue[0], done, size = 1, SOURCE, np.uint32(0), np.uint32(1)
    while done < size:
        node, done = queue[done], np.uint32(done + 1)
        for slot in range(search.first[node], search.split[node]):
            other, twin = search.other[slot], search.twin[slot]
            if not feed[other] and _is_open(search, shutdowns, run, time, twin, other):
                feed[other], queue[size], size = twin + 1, other, np.uint32(size + 1)


@inlined
def _trace(
    search: ResidualGraph, shutdowns: Shutdowns, run: int, time: float, outlet: int, deep: bool
) -> int:
    """Put into `path` a way back from the customer to a fed site, and return its length; 0 if there is none."""
    first, other, mark, feed, path = search.first, search.other, search.mark, search.feed, search.path
    path[0], length = outlet, 1
    while length:
        node = other[path[length - 1]]
        if feed[node]:
            return length
        if mark[node] == FRESH:
            for slot in range(first[node], first[node + 1] if node >= search.first_customer else 0):
                if feed[other[slot]] and _is_open(search, shutdowns, run, time, slot, node):
                    path[length] = slot
                    return length + 1
            search.cursor[node] = first[node]
            if not deep:
                return 0
        mark[node], slot = ON_PATH, search.cursor[node]
        while slot < first[node + 1] and not (
            search.residual[slot] > search.dust
            and mark[other[slot]] < ON_PATH
            and _is_open(search, shutdowns, run, time, slot, node)
        ):
            slot = np.uint32(slot + 1)  # type: ignore[assignment]
        search.cursor[node] = slot
        if slot < first[node + 1]:
            path[length], length = slot, length + 1
        else:
            mark[node], length = DEAD, length - 1
    return 0


@inlined
def _push(search: ResidualGraph, length: int) -> float:
    """Along the path, and on from its end to the source."""
    residual, other, path, amount = search.residual, search.other, search.path, np.inf
    for place in range(length):
        if search.mark[other[path[place]]] == ON_PATH:
            search.mark[other[path[place]]] = OPEN
    whole, node = length, other[path[length - 1]]
    while node != SOURCE:
        path[whole] = search.feed[node] - 1
        whole, node = whole + 1, other[path[whole]]
    for place in range(whole):
        amount = min(amount, residual[path[place]])
    if amount <= search.dust:
        return 0.0
    for place in range(whole):
        residual[path[place]] -= amount
        residual[search.twin[path[place]]] += amount
        touch(search, path[place])
    return float(amount)


@in_place("weak points")
def fill(
    search: ResidualGraph, shutdowns: Shutdowns, run: int, time: float, wanted: float, deep: bool
) -> float:
    """Add flow until there is `wanted` more or no way is left; return what was added.

    Unless `deep`, the first round moves no customer from one site to another, which keeps paths short.
    """
    added, mark = 0.0, search.mark
    _feed(search, shutdowns, run, time)
    while True:
        for node in range(len(mark)):
            mark[node] = FRESH
        mark[SINK], pushed = DEAD, False
        for outlet in range(search.first[SINK], search.first[SINK + 1]):
            while search.residual[outlet] > search.dust and mark[search.other[outlet]] != DEAD:
                length = _trace(search, shutdowns, run, time, outlet, deep)
                if length == 0:
                    break
                amount = _push(search, length)
                if amount == 0:
                    _feed(search, shutdowns, run, time)
                added, pushed = added + amount, pushed or amount > 0
                if added >= wanted:
                    return added
        if deep and not pushed:
            return added
        deep = True
