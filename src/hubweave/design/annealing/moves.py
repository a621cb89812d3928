"""Moves. Each adds a circulation to the move under trial, so every node stays in balance."""

from typing import Any

import numpy as np

from hubweave.design.annealing.bookkeeping import add_flow, random_below, random_share
from hubweave.design.annealing.state import NO_RULE, State
from hubweave.kernels import inlined, inner

ODD_AMOUNTS = 0.3  # the share of pushes that aim at a limit, not at emptying an edge
SWAPS, REPLACEMENTS = 0.2, 0.55  # shares of the changes of hubs; the others only open or only close one
DETOURS = 0.55  # the share of openings that are detours


@inlined
def _edge_to(state: State, node: int, hub: int) -> Any:
    return state.edge_at[node, np.uint32(hub - state.tally.first_hub)]


@inlined
def _extend(state: State, edge: int, origin: int) -> None:
    """Add to the cycle an edge that it takes from this node."""
    entry = state.lists[np.uint32(state.tally.cycle)]
    entry.cycle_edge, entry.cycle_sign = edge, 1.0 if state.edges[edge].start == origin else -1.0
    state.tally.cycle += 1


@inner
def _trace(state: State, origin: int, target: int) -> None:
    """Add to the cycle the tree's path between two nodes."""
    while origin != target:
        here, there = state.nodes[origin], state.nodes[target]
        if here.depth > there.depth:
            _extend(state, here.link, origin)
            origin = here.parent
        else:
            _extend(state, there.link, there.parent)
            target = there.parent


@inlined
def _push(state: State, amount: float) -> None:
    for place in range(state.tally.cycle):
        add_flow(state, state.lists[place].cycle_edge, state.lists[place].cycle_sign * amount)


@inner
def _push_some(state: State, wanted: float) -> bool:
    """Push round the cycle an amount at which something changes: mostly, one that empties an edge."""
    edges, _, _, lists, tally = state
    low, high = -np.inf, np.inf
    tally.work += 4 + tally.cycle
    for place in range(tally.cycle):
        edge = edges[lists[place].cycle_edge]
        flow = edge.flow + edge.change
        ahead, behind = edge.capacity - flow, edge.back_capacity + flow
        if lists[place].cycle_sign < 0:
            ahead, behind = behind, ahead
        low, high = max(low, -behind), min(high, ahead)
    if high - low <= tally.dust:
        return False
    amount, best = 0.0, -1.0
    if wanted == 0 and random_share(state) < ODD_AMOUNTS:
        wanted = _odd_amount(state, max(high, -low))
    if wanted == 0:
        for place in range(tally.cycle):
            edge = edges[lists[place].cycle_edge]
            emptying = -lists[place].cycle_sign * (edge.flow + edge.change)
            if emptying != 0 and low <= emptying <= high:
                merit = (edge.fixed + 0.1 * tally.scale) * random_share(state)
                if merit > best:
                    amount, best = emptying, merit
    if best < 0:
        ahead = high > tally.dust and (low >= -tally.dust or random_share(state) < 0.5)
        wanted = wanted or np.inf
        amount = min(high, wanted) if ahead else max(low, -wanted)
    if not tally.dust < abs(amount) < np.inf:
        return False
    _push(state, amount)
    return True


@inlined
def _odd_amount(state: State, most: float) -> float:
    """An amount that fills a hub of the cycle, or leaves just one container, or fills an edge."""
    tally, choice = state.tally, random_share(state)
    if tally.rule != NO_RULE and choice < 0.3:
        return float(tally.container if choice < 0.15 else max(most - tally.container, 0.0))
    edge = state.edges[state.lists[random_below(state, tally.cycle)].cycle_edge]
    hub = state.nodes[edge.start if state.nodes[edge.start].is_hub else edge.end]
    return float(abs(hub.capacity - hub.shipped)) if hub.is_hub else np.inf


@inlined
def _length(state: State, node: int, hub: int) -> float:
    """How dear the edge is for a load like the node's. A missing edge is dearest."""
    index = _edge_to(state, node, hub)
    edge = state.edges[index]
    load = state.nodes[node].dealt
    return (
        float(max(edge.fixed + edge.unit * load, edge.back_fixed + edge.back_unit * load))
        if index
        else np.inf
    )


@inner
def _near_hub(state: State, node: int, among_open: bool, draws: int) -> Any:
    """The nearest of a few random hubs, other than those that the node hangs from. Else the node itself."""
    tally, best, shortest = state.tally, node, np.inf
    tally.work += draws
    for _ in range(draws):
        if among_open:
            hub = state.lists[random_below(state, tally.open)].open_hub
        else:
            hub = np.uint32(tally.first_hub + random_below(state, tally.hubs))
        length = _length(state, node, hub)
        if length < shortest and (hub != state.nodes[node].parent or not state.nodes[node].depth):
            best, shortest = hub, length
    return best


@inlined
def _draws(state: State, choices: int) -> int:
    return 1 + int(random_below(state, 1 + int(choices**0.5)))


@inlined
def random_node(state: State) -> Any:
    return state.lists[np.uint32(1 + random_below(state, state.tally.tree - 1))].tree_node


@inlined
def random_neighbour(state: State, node: Any) -> Any:
    slot = state.nodes[node].first_end
    for _ in range(random_below(state, state.nodes[node].degree)):
        slot = state.lists[slot].next_end
    return state.lists[slot].end_node if slot and state.lists[slot].end_node != state.tally.root else node


@inner
def relink(state: State, node: int, wanted: float) -> bool:
    """Join the node to another open hub, and push round the cycle that this makes."""
    hub = _near_hub(state, node, True, _draws(state, state.tally.open))
    if hub == node or not state.nodes[hub].depth or not state.nodes[node].depth:
        return False
    if state.nodes[hub].parent == node:
        return False
    state.tally.cycle = 0
    _extend(state, _edge_to(state, node, hub), node)
    _trace(state, hub, node)
    return _push_some(state, wanted)


@inner
def rebalance(state: State, wanted: float) -> bool:
    """Push round a cycle of edges that all have flow already."""
    tally = state.tally
    if tally.spare and (not tally.has_spare_supply or random_share(state) < 0.5):
        index = state.lists[random_below(state, tally.spare)].spare_edge
    elif tally.has_spare_supply:
        index = np.uint32(1 + random_below(state, tally.first_hub))
    else:
        return False
    edge = state.edges[index]
    if state.nodes[edge.end].link == index:
        return False
    tally.cycle = 0
    _extend(state, index, edge.start)
    _trace(state, edge.end, edge.start)
    return _push_some(state, wanted)


@inner
def detour(state: State, hub: int) -> bool:
    """Send flow between two nodes by way of a hub."""
    first = second = hub
    for turn in range(2):
        best, shortest = hub, np.inf
        for _ in range(1 + _draws(state, state.tally.tree)):
            node = random_node(state)
            length = state.edges[_edge_to(state, node, hub)].fixed
            if _edge_to(state, node, hub) and node != first and length < shortest:
                best, shortest = node, length
        first, second = (best, hub) if turn == 0 else (first, best)
        if turn == 0 and best != hub and random_share(state) < 0.5:
            second = random_neighbour(state, first)
            break
    if first == second or hub in (first, second):
        return False
    state.tally.cycle = 0
    _extend(state, _edge_to(state, first, hub), first)
    _extend(state, _edge_to(state, second, hub), hub)
    _trace(state, second, first)
    return _push_some(state, 0.0)


@inlined
def _send(state: State, index: int, origin: int, amount: float) -> None:
    add_flow(state, index, amount if state.edges[index].start == origin else -amount)


@inner
def hand_over(state: State, giver: int, taker: int, only_nearer: bool) -> bool:
    """Move a hub's edges to another hub: all, or those that get shorter. Returns False if one cannot move.

    An edge between the two makes up the difference.
    """
    slot, moved = state.nodes[giver].first_end, 0.0
    state.tally.work += state.nodes[giver].degree
    while slot:
        end = state.lists[slot]
        slot, node, edge = end.next_end, end.end_node, state.edges[end.end_edge]
        if node == taker or (only_nearer and _length(state, node, taker) >= _length(state, node, giver)):
            continue
        if not _edge_to(state, node, taker):
            return False
        outflow = edge.flow if edge.start == giver else -edge.flow
        _send(state, end.end_edge, giver, -outflow)
        _send(state, _edge_to(state, node, taker), taker, outflow)
        moved += outflow
    if abs(moved) > state.tally.dust:
        _send(state, _edge_to(state, giver, taker), giver, moved)
    return True


@inner
def close_hub(state: State, hub: int) -> bool:
    """Merge a hub into a neighbour, or into a near open hub."""
    taker = random_neighbour(state, hub)
    if not state.nodes[taker].is_hub or random_share(state) < 0.3:
        taker = _near_hub(state, hub, True, _draws(state, state.tally.open))
    return taker != hub and hand_over(state, hub, taker, False)


@inner
def open_hub(state: State, hub: int) -> bool:
    """Put a closed hub to use: on a detour, or by splitting a near open hub."""
    if random_share(state) < DETOURS:
        return detour(state, hub)
    giver = _near_hub(state, hub, True, 1 + _draws(state, state.tally.open))
    return giver != hub and hand_over(state, giver, hub, True)


@inner
def swap_hubs(state: State, hub: int) -> bool:
    """Give a hub's place to a near one; if that is open, the two change places."""
    other = _near_hub(state, hub, False, _draws(state, state.tally.hubs))
    if other == hub or not hand_over(state, hub, other, False):
        return False
    return not state.nodes[other].depth or hand_over(state, other, hub, False)


@inlined
def unused_hub(state: State) -> Any:
    """A random hub without flow, or the root if a few draws find none."""
    for _ in range(8):
        hub = np.uint32(state.tally.first_hub + random_below(state, state.tally.hubs))
        if not state.nodes[hub].depth:
            return hub
    return np.uint32(state.tally.root)


@inner
def change_hubs(state: State) -> bool:
    """Swap, open or close a hub. Where their number is set and met, one opens as another closes."""
    tally, choice = state.tally, random_share(state)
    hub = state.lists[random_below(state, tally.open)].open_hub
    if choice < SWAPS:
        return swap_hubs(state, hub)
    fresh = unused_hub(state)
    if fresh == tally.root:
        return detour(state, hub)
    if choice < SWAPS + REPLACEMENTS or tally.open == tally.wanted_hubs:
        return close_hub(state, hub) and open_hub(state, fresh)
    return open_hub(state, fresh) if random_share(state) < 0.5 else close_hub(state, hub)
