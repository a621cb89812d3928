"""The network simplex method, for cheapest flows."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.kernels import in_place, inner


class Basis(NamedTuple):
    """A flow and a spanning tree that hangs from an extra root node.

    Arc `arcs + v` is node v's artificial arc to or from the root. `state` is 1 for an arc that is empty and
    off the tree, -1 for one that is full, and 0 on the tree.
    """

    tail: Ints
    head: Ints
    capacity: Floats
    cost: Floats
    flow: Floats
    state: Floats
    parent: Ints
    link: Ints  # the arc to the parent
    depth: Ints
    child: Ints  # the first one, or -1
    after: Ints  # the next sibling, or -1
    before: Ints
    price: Floats  # an arc on the tree costs price[head] - price[tail]


def start_basis(tail: Ints, head: Ints, capacity: Floats, excess: Floats) -> Basis:
    """All of each node's excess, or its need, travels on its artificial arc."""
    nodes, arcs = len(excess), len(tail)
    each, gives = np.arange(nodes), excess >= 0
    return Basis(
        tail=np.append(tail, np.where(gives, each, nodes)),
        head=np.append(head, np.where(gives, nodes, each)),
        capacity=np.append(capacity, np.full(nodes, np.inf)),
        cost=np.zeros(arcs + nodes),
        flow=np.append(np.zeros(arcs), np.abs(excess)),
        state=np.append(np.ones(arcs), np.zeros(nodes)),
        parent=np.append(np.full(nodes, nodes), -1),
        link=np.append(arcs + each, -1),
        depth=np.append(np.ones(nodes, dtype=np.int64), 0),
        child=np.append(np.full(nodes, -1), 0),
        after=np.append(each[1:], [-1, -1]),
        before=np.append(each - 1, -1),
        price=np.zeros(nodes + 1),
    )


def minimise(basis: Basis, cost: Floats) -> float:
    """Make the flow the cheapest at these costs, none negative. Returns what could not be placed."""
    nodes = len(basis.parent)
    is_sink = np.bincount(basis.tail, minlength=nodes) == 0
    is_sink[-1] = False
    _pivot_to_optimum(basis, 1e-14 * set_costs(basis, cost), is_sink, np.arange(nodes), np.zeros(nodes))
    return float(basis.flow[len(cost) :].sum()) / 2


def set_costs(basis: Basis, cost: Floats) -> float:
    """Returns a cost that no path exceeds."""
    arcs, nodes = len(cost), len(basis.parent)
    dearest = np.zeros(nodes)
    np.maximum.at(dearest, basis.head[:arcs], cost)
    longest_path = float(dearest.sum()) or 1.0
    basis.cost[:arcs], basis.cost[arcs:] = cost, 2 * longest_path
    reprice(basis, nodes - 1)
    return longest_path


@in_place("network simplex")
def reprice(basis: Basis, top: int) -> None:
    """Set depths and prices from `top` down."""
    tail, _, _, cost, _, _, parent, link, depth, child, after, _, price = basis
    node = top
    while True:
        above = parent[node]
        if above >= 0:
            arc = link[node]
            depth[node] = depth[above] + 1
            price[node] = price[above] + (cost[arc] if tail[arc] == above else -cost[arc])
        if child[node] >= 0:
            node = child[node]
            continue
        while node != top and after[node] < 0:
            node = parent[node]
        if node == top:
            return
        node = after[node]


@inner
def unlist(basis: Basis, node: int) -> None:
    """Take a node off its parent's list of children."""
    after, before = basis.after, basis.before
    if before[node] >= 0:
        after[before[node]] = after[node]
    else:
        basis.child[basis.parent[node]] = after[node]
    if after[node] >= 0:
        before[after[node]] = before[node]


@inner
def enlist(basis: Basis, node: int) -> None:
    first = basis.child[basis.parent[node]]
    basis.before[node], basis.after[node], basis.child[basis.parent[node]] = -1, first, node
    if first >= 0:
        basis.before[first] = node


@inner
def _rehang(basis: Basis, node: int, above: int, arc: int, last: int) -> None:
    """Hang `node` from `above` by `arc`, turning over its line of parents as far as `last`."""
    parent, link = basis.parent, basis.link
    while True:
        old_above, old_arc = parent[node], link[node]
        unlist(basis, node)
        parent[node], link[node] = above, arc
        enlist(basis, node)
        if node == last:
            return
        node, above, arc = old_above, node, old_arc


@inner
def pivot(basis: Basis, entering: int) -> int:
    """Push round the arc's cycle. The last arc to block leaves, which rules out cycling; it is returned."""
    tail, head, capacity, _, flow, state, parent, link, depth, _, _, _, _ = basis
    sign = state[entering]
    start, end = (tail[entering], head[entering]) if sign > 0 else (head[entering], tail[entering])
    down, up, residual_down, residual_up, block_down, block_up = start, end, np.inf, np.inf, -1, -1
    while down != up:
        if depth[down] > depth[up]:
            arc = link[down]
            residual = capacity[arc] - flow[arc] if head[arc] == down else flow[arc]
            if residual < residual_down:
                residual_down, block_down = residual, down
            down = parent[down]
        else:
            arc = link[up]
            residual = capacity[arc] - flow[arc] if tail[arc] == up else flow[arc]
            if residual <= residual_up:
                residual_up, block_up = residual, up
            up = parent[up]
    amount = max(min(residual_down, residual_up, capacity[entering]), 0.0)
    flow[entering] += sign * amount
    for node, way in ((start, -amount), (end, amount)):
        while node != up:
            flow[link[node]] += way if tail[link[node]] == node else -way
            node = parent[node]
    if residual_up <= min(residual_down, capacity[entering]):
        node, above, last = end, start, block_up
    elif residual_down < capacity[entering]:
        node, above, last = start, end, block_down
    else:
        state[entering] = -sign
        return entering
    leaving = link[last]
    fills = (tail[leaving] == last) == (node == end)
    flow[leaving], state[leaving], state[entering] = (capacity[leaving], -1, 0) if fills else (0.0, 1, 0)
    _rehang(basis, node, above, entering, last)
    reprice(basis, node)
    return int(leaving)


@in_place("network simplex")
def _pivot_to_optimum(basis: Basis, tolerance: float, is_sink: Flags, anchor: Ints, offset: Floats) -> None:
    """Enter the best arc of each block of arcs, until none gains.

    Most sinks are leaves. Meanwhile those are off their parents' lists, and priced as an offset from an anchor, so
    that a pivot's work does not grow with their number.
    """
    tail, head, cost, state, price = basis.tail, basis.head, basis.cost, basis.state, basis.price
    for node in range(len(price)):
        _tuck_away(basis, node, is_sink, anchor, offset)
    arcs = len(tail)
    block, first, idle = int(np.sqrt(arcs)) + 10, 0, 0
    while idle < arcs:
        best, entering, stop = -tolerance, -1, min(first + block, arcs)
        for arc in range(np.uint64(first), np.uint64(stop)):
            start, end = np.uint64(tail[arc]), np.uint64(head[arc])
            gain = state[arc] * (cost[arc] + price[start] - (price[np.uint64(anchor[end])] + offset[end]))
            if gain < best:
                best, entering = gain, int(np.int64(arc))
        idle += stop - first
        first = stop % arcs
        if entering >= 0:
            _bring_back(basis, head[entering], anchor, offset)
            for changed in (pivot(basis, entering), entering):
                _tuck_away(basis, head[changed], is_sink, anchor, offset)
            idle = 0
    for node in range(len(price)):
        _bring_back(basis, node, anchor, offset)


@inner
def _tuck_away(basis: Basis, node: int, is_sink: Flags, anchor: Ints, offset: Floats) -> None:
    if is_sink[node] and basis.child[node] < 0 and anchor[node] == node:
        unlist(basis, node)
        anchor[node], offset[node] = basis.parent[node], basis.cost[basis.link[node]]


@inner
def _bring_back(basis: Basis, node: int, anchor: Ints, offset: Floats) -> None:
    above = anchor[node]
    if above != node:
        enlist(basis, node)
        basis.price[node], basis.depth[node] = basis.price[above] + offset[node], basis.depth[above] + 1
        anchor[node], offset[node] = node, 0.0
