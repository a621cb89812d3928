"""Simulated annealing over the moves."""

import numpy as np

from hubweave.design.annealing.bookkeeping import (
    commit,
    discard,
    price,
    random_below,
    random_share,
    restore,
    save,
)
from hubweave.design.annealing.moves import change_hubs, random_neighbour, random_node, rebalance, relink
from hubweave.design.annealing.state import State
from hubweave.kernels import in_place, inner

TRIES = 3  # prices of one move: as proposed, and after each mending
HUB_MOVES = 0.22  # the share of plain moves that change hubs
JUMP_WORK = 0.42  # the share of the work that goes to jumps
JUMP_LOSS = 0.7  # the most that a jump may lose at first, in lanes' costs, for each lane at a hub
JUMP_MOVES, JUMP_HEAT = 12, 0.35  # moves for each lane at a changed hub, and their share of the temperature


@inner
def _settle(state: State, proposed: bool, temperature: float) -> None:
    """Keep the move under trial or drop it. One that fails only by overloading a hub is first mended."""
    tally = state.tally
    if proposed:
        allowed = -temperature * np.log(1 - random_share(state))
        for _ in range(TRIES):
            cost, penalty = price(state)
            if cost + penalty < allowed:
                commit(state)
                return
            if cost >= allowed or tally.worst_hub < 0:
                break
            hub = state.nodes[tally.worst_hub]
            excess = max(hub.shipped + hub.more_shipped - hub.capacity, 0.0)
            if tally.spare and random_share(state) < 0.5:
                mended = rebalance(state, excess)
            else:
                mended = relink(state, random_neighbour(state, np.uint32(tally.worst_hub)), 0.0)
            if not mended:
                break
    discard(state)


@inner
def _reroute(state: State, node: int, temperature: float) -> None:
    if random_share(state) < 0.1:
        _settle(state, rebalance(state, 0.0), temperature)
    else:
        _settle(state, relink(state, node, 0.0), temperature)


@inner
def _jump(state: State, temperature: float) -> None:
    """Change hubs at a loss, let the lanes around them adapt, and only then judge the change."""
    tally, before = state.tally, state.tally.cost + state.tally.penalty
    cost, penalty = price(state) if change_hubs(state) else (np.inf, 0.0)
    if cost > JUMP_LOSS * tally.scale * (4 + tally.tree / tally.open) or penalty > tally.miscount / 2:
        discard(state)
        return
    save(state)
    hubs = tally.touched_nodes
    size = 0
    for place in range(hubs):
        state.lists[place].focus = state.lists[place].touched_node
        size += state.nodes[state.lists[place].focus].degree
    commit(state)
    for _ in range(JUMP_MOVES * size):
        node = state.lists[random_below(state, hubs)].focus
        choice = random_share(state)
        node = (
            random_node(state) if choice < 0.3 else random_neighbour(state, node) if choice < 0.85 else node
        )
        _reroute(state, node, temperature * JUMP_HEAT)
    if tally.cost + tally.penalty - before > -temperature * np.log(1 - random_share(state)):
        restore(state)


@inner
def _adapt_penalties(state: State) -> None:
    """Raise a penalty that is being paid and lower one that is not, to stay near the edge of feasibility."""
    tally, overloaded, breached = state.tally, False, False
    for place in range(tally.open):
        hub = state.nodes[state.lists[place].open_hub]
        overloaded |= hub.shipped > hub.capacity + tally.dust
        breached |= hub.dealt < tally.container - tally.dust
    breached &= tally.penalty > 0
    tally.overload = min(max(tally.overload * (1.1 if overloaded else 0.88), 0.1), 1e4)
    tally.breach = min(max(tally.breach * (1.1 if breached else 0.88), 0.1 * tally.scale), tally.miscount / 8)
    commit(state)


@in_place("annealing")
def anneal(state: State, work: int, stages: int, hot: float, cold: float) -> None:
    """Go on from the saved flow while cooling."""
    tally = state.tally
    tally.work, jumping = 0, 0
    restore(state)
    for stage in range(1, stages + 1):
        temperature = hot * (cold / hot) ** (stage / stages)
        _adapt_penalties(state)
        while tally.work < work * stage // stages:
            tally.work += 2
            if jumping < JUMP_WORK * tally.work:
                start = tally.work
                _jump(state, temperature)
                jumping += tally.work - start + 2
            elif random_share(state) < HUB_MOVES:
                _settle(state, change_hubs(state), temperature)
            else:
                _reroute(state, random_node(state), temperature)
    save(state)
