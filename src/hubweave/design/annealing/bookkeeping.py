"""Trying, pricing, keeping and undoing changes of flow."""

from typing import Any

import numpy as np

from hubweave.design.annealing.state import DIRECT, NO_RULE, RELAXED, State
from hubweave.kernels import inlined, inner


@inlined
def random_share(state: State) -> float:
    """Uniform on [0, 1), from a linear congruential generator's high bits."""
    state.tally.random = state.tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(state.tally.random >> np.uint64(11)) * 2.0**-53)


@inlined
def random_below(state: State, count: int) -> Any:
    return np.uint32(random_share(state) * count)


@inlined
def add_flow(state: State, index: int, amount: float) -> None:
    """Add to the move under trial."""
    edge, tally = state.edges[index], state.tally
    edge.change += amount
    if not edge.touched:
        edge.touched, state.lists[np.uint32(tally.touched_edges)].touched_edge = 1, index
        tally.touched_edges += 1


@inlined
def _edge_cost(edge: Any, flow: float, dust: float) -> float:
    if flow > dust:
        return float(edge.fixed + edge.unit * flow)
    return float(edge.back_fixed - edge.back_unit * flow) if flow < -dust else 0.0


@inlined
def _hub_terms(tally: Any, hub: Any, shipped: float, dealt: float) -> tuple[int, float]:
    """Whether the hub is open, and its penalty for passing its capacity or breaking the hub rule."""
    if shipped <= tally.dust and not hub.must_open:
        return 0, 0.0
    penalty = 0.0
    if shipped > hub.capacity + tally.dust:
        penalty += tally.overload * tally.scale * (0.2 + (shipped - hub.capacity) / tally.load)
    if tally.rule != NO_RULE and (dealt if tally.rule == DIRECT else shipped) < tally.container - tally.dust:
        penalty += tally.breach
    return 1, penalty


@inlined
def _count_penalty(tally: Any, count: int) -> float:
    """Without a hub rule, idle hubs make up a count that is too low."""
    excess = count - tally.wanted_hubs
    is_wrong = tally.wanted_hubs >= 0 and (excess > 0 or tally.rule != NO_RULE)
    return float(tally.miscount * abs(excess)) if is_wrong else 0.0


@inlined
def _note(state: State, index: int, shipped: float, dealt: float) -> None:
    node, tally = state.nodes[index], state.tally
    if node.is_hub:
        if not node.touched:
            node.touched, state.lists[np.uint32(tally.touched_nodes)].touched_node = 1, index
            node.more_shipped = node.more_dealt = 0.0
            tally.touched_nodes += 1
        node.more_shipped += shipped
        node.more_dealt += dealt


@inner
def price(state: State) -> tuple[float, float]:
    """What the move under trial adds to the cost, and to the penalties. Notes a hub that it overloads."""
    edges, nodes, _, lists, tally = state
    cost, penalty, count, dust = 0.0, 0.0, tally.open, tally.dust
    tally.touched_nodes, tally.worst_hub = 0, -1
    tally.work += 4 + tally.touched_edges
    for place in range(tally.touched_edges):
        edge = edges[lists[place].touched_edge]
        old, new = edge.flow, edge.flow + edge.change
        if new > edge.capacity + dust or -new > edge.back_capacity + dust:
            cost = np.inf
        cost += _edge_cost(edge, new, dust) - _edge_cost(edge, old, dust)
        dealt = edge.change * edge.direct
        _note(state, edge.start, max(new, 0.0) - max(old, 0.0), dealt)
        _note(state, edge.end, max(-new, 0.0) - max(-old, 0.0), dealt)
    for place in range(tally.touched_nodes):
        hub = nodes[lists[place].touched_node]
        hub.touched = 0
        was_open, before = _hub_terms(tally, hub, hub.shipped, hub.dealt)
        is_open, after = _hub_terms(tally, hub, hub.shipped + hub.more_shipped, hub.dealt + hub.more_dealt)
        cost += hub.fixed * (is_open - was_open)
        count += is_open - was_open
        penalty += after - before
        if after > before:
            tally.worst_hub = lists[place].touched_node
    return cost, penalty + _count_penalty(tally, count) - _count_penalty(tally, tally.open)


@inlined
def discard(state: State) -> None:
    for place in range(state.tally.touched_edges):
        edge = state.edges[state.lists[place].touched_edge]
        edge.change, edge.touched = 0.0, 0
    state.tally.touched_edges = 0


@inner
def commit(state: State) -> None:
    """Make the move under trial, and keep the result if it is feasible and the best yet."""
    edges, _, _, lists, tally = state
    for place in range(tally.touched_edges):
        edge = edges[lists[place].touched_edge]
        edge.flow += edge.change
        if not edge.listed:
            edge.listed, lists[tally.active].active = 1, lists[place].touched_edge
            tally.active += 1
    discard(state)
    _recount(state)
    _grow_tree(state)
    tally.work += 4 + tally.active
    if tally.penalty == 0 and tally.cost < tally.best:
        tally.best, tally.kept = tally.cost, tally.active
        for place in range(tally.active):
            entry = lists[place]
            entry.best_edge, entry.best_flow = entry.active, edges[entry.active].flow


@inlined
def _recount(state: State) -> None:
    """Work out the lists, the cost and the penalties afresh, so that no rounding error builds up."""
    edges, nodes, _, lists, tally = state
    for place in range(tally.active):
        edge = edges[lists[place].active]
        for node in (nodes[edge.start], nodes[edge.end]):
            node.shipped, node.dealt, node.depth, node.first_end, node.degree = 0.0, 0.0, 0, 0, 0
    for supplier in range(tally.first_hub):
        nodes[supplier].depth = 0
    count, cost = 0, 0.0
    for place in range(tally.active):
        index = lists[place].active
        edge = edges[index]
        if abs(edge.flow) <= tally.dust:
            edge.flow, edge.listed = 0.0, 0
            continue
        lists[np.uint32(count)].active = index
        count += 1
        cost += _edge_cost(edge, edge.flow, 0.0)
        _attach(state, np.uint32(2 * count - 1), index, edge.start, edge.end, edge.flow)
        _attach(state, np.uint32(2 * count), index, edge.end, edge.start, -edge.flow)
    tally.active, tally.open, tally.penalty = count, 0, 0.0
    for index in range(tally.first_hub, tally.first_hub + tally.hubs):
        hub = nodes[np.uint32(index)]
        is_open, penalty = _hub_terms(tally, hub, hub.shipped, hub.dealt)
        lists[np.uint32(tally.open)].open_hub = index
        tally.open += is_open
        tally.penalty += penalty
        cost += hub.fixed * is_open
    tally.cost = cost
    tally.penalty += _count_penalty(tally, tally.open)
    if tally.rule == RELAXED:
        for place in range(count):
            edge = edges[lists[place].active]
            start, end = nodes[edge.start], nodes[edge.end]
            if start.is_hub and end.is_hub and start.dealt + end.dealt < tally.container - tally.dust:
                tally.penalty += tally.breach


@inlined
def _attach(state: State, slot: Any, index: int, here: int, there: int, outflow: float) -> None:
    node, end = state.nodes[here], state.lists[slot]
    end.end_edge, end.end_node, end.next_end, node.first_end = index, there, node.first_end, slot
    node.degree += 1
    node.shipped += max(outflow, 0.0)
    node.dealt += abs(outflow) * state.edges[index].direct


@inlined
def _grow_tree(state: State) -> None:
    """Span the edges with flow. A supplier with nothing to spare hangs from the root only if it must."""
    edges, nodes, _, lists, tally = state
    nodes[tally.root].depth, lists[0].tree_node, tally.tree, tally.spare = 1, tally.root, 1, 0
    done, suppliers = 1, tally.first_hub
    for feed in range(1, suppliers + 1):
        if edges[feed].flow < edges[feed].capacity - tally.dust:
            _hang(state, feed - 1, tally.root, feed)
    supplier: Any = np.int64(random_below(state, suppliers))
    for _ in range(suppliers + 1):
        while done < tally.tree:
            here = lists[np.uint32(done)].tree_node
            done += 1
            slot = nodes[here].first_end
            while slot:
                end = lists[slot]
                slot = end.next_end
                if not nodes[end.end_node].depth:
                    _hang(state, end.end_node, here, end.end_edge)
                elif here < end.end_node < tally.root and end.end_edge != nodes[here].link:
                    lists[np.uint32(tally.spare)].spare_edge = end.end_edge
                    tally.spare += 1
        supplier = supplier + 1 if supplier + 1 < suppliers else 0
        if not nodes[supplier].depth:
            _hang(state, supplier, tally.root, supplier + 1)


@inlined
def _hang(state: State, index: int, parent: int, link: int) -> None:
    node = state.nodes[index]
    node.parent, node.link, node.depth = parent, link, state.nodes[parent].depth + 1
    state.lists[np.uint32(state.tally.tree)].tree_node = index
    state.tally.tree += 1


@inlined
def save(state: State) -> None:
    state.tally.saved = state.tally.active
    for place in range(state.tally.active):
        entry = state.lists[place]
        entry.saved_edge, entry.saved_flow = entry.active, state.edges[entry.active].flow


@inner
def restore(state: State) -> None:
    for place in range(state.tally.active):
        state.edges[state.lists[place].active].flow = 0.0
    for place in range(state.tally.saved):
        add_flow(state, state.lists[place].saved_edge, state.lists[place].saved_flow)
    commit(state)
