"""Quick ways to give every supplier a path to every customer. They prove nothing."""

import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.paths import hub_reach, reach, unlinked_pairs
from hubweave.graph.product_paths import wanted_links

MOST_PRUNED = 1_000  # past this many, lanes that cost nothing are left in


def link(graph: Graph, lanes: Flags, allowed: Flags, cost: Floats) -> Flags | None:
    """Add, again and again, the allowed lane that links most pairs for its cost. None if some cannot be."""
    if unlinked_pairs(graph, lanes | allowed).any():
        return None
    price = cost + 1e-9 * (cost.max(initial=0) or 1.0)
    for carrying, pairs in wanted_links(graph):
        pairs &= reach(graph, (lanes | allowed) & carrying)[:, graph.first_customer :] & unlinked_pairs(
            graph, lanes
        )
        lanes = lanes | _link_pairs(graph, lanes & carrying, allowed & carrying, price, pairs)
    return lanes


def _link_pairs(graph: Graph, lanes: Flags, allowed: Flags, price: Floats, pairs: Flags) -> Flags:
    while True:
        reached = reach(graph, lanes)
        unlinked = ~reached[:, graph.first_customer :] & pairs
        if not unlinked.any():
            return lanes
        merit = _pairs_linked_by_each(graph, lanes, reached, unlinked) * allowed / price
        if merit.any():
            lanes[np.argmax(merit)] = True
        else:
            supplier, customer = np.argwhere(unlinked)[0]
            usable, length = lanes | allowed, np.where(lanes, price.min(), price)
            lanes |= _shortest_path(graph, usable, length, supplier, graph.first_customer + customer)


def link_freely(graph: Graph, lanes: Flags) -> Flags | None:
    """With a few short lanes into hubs that cost nothing to keep; None if those do not link all pairs."""
    length = np.where(np.isnan(graph.lane_distance), graph.lane_unit_cost, graph.lane_distance)
    return link_alike(graph, lanes, (graph.lane_fixed_cost == 0) & ~graph.to_customer, length)


def link_alike(graph: Graph, lanes: Flags, allowed: Flags, cost: Floats) -> Flags | None:
    """As `link`, then pruned. Customers that have the same lanes and the same choice are linked as one."""
    marks = np.random.default_rng(0).random((2, graph.first_customer, len(graph.modes)))[
        :, graph.tail, graph.lane_mode
    ]
    mark = np.where(lanes, marks[0], allowed * marks[1] * (1 + cost / (cost.max(initial=0) or 1.0)))
    kinds = np.bincount(graph.head, mark, len(graph.ids))[graph.first_customer :].astype(np.float64)
    _, first, kind = np.unique(_with_wants(graph, kinds, mark), return_index=True, return_inverse=True)
    like = np.append(np.arange(graph.first_customer), graph.first_customer + first[kind])
    nodes = like == np.arange(len(like))
    part, kept = graph.within(nodes), nodes[graph.head]
    if (found := link(part, lanes[kept], allowed[kept], cost[kept])) is None:
        return None
    linked = np.zeros(len(lanes) + 1, np.bool_)  # the last is for a lane that has no like
    linked[:-1][kept] = prune(part, found, lanes[kept])
    return np.asarray(lanes | linked[graph.lanes_between(graph.tail, like[graph.head], graph.lane_mode)])


def _with_wants(graph: Graph, kinds: Floats, mark: Floats) -> Floats:
    """Customers are alike only if they need the same links, and their lanes carry the same products."""
    random = np.random.default_rng(1)
    for carrying, pairs in wanted_links(graph):
        ways = np.bincount(graph.head, mark * carrying, len(graph.ids))[graph.first_customer :]
        kinds = kinds + random.random() * ways + (pairs * random.random((len(pairs), 1))).sum(axis=0)
    return kinds


def _pairs_linked_by_each(graph: Graph, lanes: Flags, reached: Flags, unlinked: Flags) -> Floats:
    hubs = slice(graph.first_hub, graph.first_customer)
    by_head = np.hstack([unlinked * 1.0 @ hub_reach(graph, lanes).T, unlinked])
    by_both = np.vstack([by_head, reached[:, hubs].T @ by_head])
    return np.asarray(by_both[graph.tail, graph.head - graph.first_hub], dtype=np.float64)


def _shortest_path(graph: Graph, usable: Flags, length: Floats, start: int, end: int) -> Flags:
    lanes, size = np.flatnonzero(usable), len(graph.ids)
    lanes = lanes[np.argsort(length[lanes], kind="stable")]
    pairs, first = np.unique(graph.tail[lanes] * size + graph.head[lanes], return_index=True)
    lanes = lanes[first]  # the shortest of each pair's modes
    matrix = sparse.csr_array((length[lanes], (graph.tail[lanes], graph.head[lanes])), (size, size))
    before = sparse.csgraph.dijkstra(matrix, indices=start, return_predecessors=True)[1]
    nodes = [end]
    while nodes[-1] != start:
        nodes.append(before[nodes[-1]])
    path = np.zeros(len(usable), dtype=np.bool_)
    path[lanes[np.searchsorted(pairs, np.array(nodes[1:]) * size + nodes[:-1])]] = True
    return path


def prune(graph: Graph, lanes: Flags, kept: Flags) -> Flags:
    """Without the lanes that no pair needs, other than the kept ones. The dearest go first."""
    lanes, extra = lanes.copy(), np.flatnonzero(lanes & ~kept)
    if len(extra) > MOST_PRUNED:
        extra = extra[graph.lane_fixed_cost[extra] > 0]
    for lane in extra[np.argsort(-graph.lane_fixed_cost[extra], kind="stable")]:
        lanes[lane] = False
        lanes[lane] = unlinked_pairs(graph, lanes).any()
    return lanes
