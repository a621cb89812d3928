"""What one more lane, or one fewer, would do to service, read off the residual graphs of sampled moments."""

import numpy as np

from hubweave.arrays import Floats, compiled
from hubweave.simulation.elements import CUSTOMER, HUB, LANE
from hubweave.simulation.engines.flow_network import SINK, SOURCE, FlowNetwork, Index
from hubweave.simulation.engines.kernel import DUST, FULL_SERVICE, Workspace, augment
from hubweave.simulation.sampling.scenarios import Scenarios

DIRECT, THROUGH_HUB, HELPS = range(3)  # the layers of the gains
LOSS_RUNS = 500  # losses cost several times as much as gains, so they are taken from about so many runs


@compiled
def margins(
    network: FlowNetwork,
    work: Workspace,
    scenarios: Scenarios,
    levels: Floats,
    tails: Index,
    heads: Index,
    with_losses: bool,
) -> tuple[float, Floats, Floats]:
    """Mean service, gains for each (tail, head), and the service lost without each element.

    Each run is looked at in one moment only, spread so that the mean estimates resilience: moments of one run are
    too much alike to be worth their cost. A new lane would carry what can reach its tail and go on from its head,
    and is taken to be working as often as the design's own lanes are at that moment.
    """
    room = work.room
    runs, periods = len(scenarios.offsets) - 1, levels.shape[1] - 1
    service, gains, losses = 0.0, np.zeros((3, len(tails), len(heads))), np.zeros(len(network.slot))
    width, onward = np.empty(len(work.reached)), np.empty(len(heads))
    empty, saved, lanes = room.copy(), room.copy(), 0
    stride = 1 + runs // LOSS_RUNS
    for kind in network.kind:
        lanes += kind == LANE
    for run in range(runs):
        _copy(empty, room)
        point, demand, shut = int((run + 0.5) / runs * periods + 0.5), network.total_demand, 0
        for event in range(scenarios.offsets[run], scenarios.offsets[run + 1]):
            element, level = scenarios.element[event], levels[event, point]
            room[network.slot[element]] = level
            shut += (network.kind[element] == LANE) & (level == 0)
            if network.kind[element] == CUSTOMER:
                demand += level - network.full[element]
        delivered, weight = augment(network, work, FULL_SERVICE * demand), 1 / (demand * runs)
        service += delivered * weight
        if delivered < FULL_SERVICE * demand:
            _widest_ways(network, work, np.int64(SINK), demand - delivered, width)
            for head in range(len(heads)):
                onward[head] = width[heads[head]]
            _widest_ways(network, work, np.int64(SOURCE), demand - delivered, width)
            _add_gains(gains, width, tails, onward, weight, 1 - shut / (lanes + 1))
        if with_losses and run % stride == 0:
            _add_losses(losses, network, work, saved, stride * weight)
    return service, gains, losses


@compiled
def _add_gains(
    gains: Floats, width: Floats, tails: Index, onward: Floats, weight: float, working: float
) -> None:
    for tail in range(len(tails)):
        stranded = width[tails[tail]]
        if stranded > 0:
            for head in range(len(onward)):
                gain = min(stranded, onward[head]) * weight * working
                gains[DIRECT, tail, head] += gain
                gains[THROUGH_HUB, tail, head] += gain * working
                gains[HELPS, tail, head] += (gain > 0) * weight * working


@compiled
def _add_losses(losses: Floats, network: FlowNetwork, work: Workspace, saved: Floats, weight: float) -> None:
    _copy(work.room, saved)
    for element in range(len(losses)):
        forward, kind = network.slot[element], network.kind[element]
        if kind in (HUB, LANE) and saved[network.twin[forward]] > DUST * network.total_demand:
            losses[element] += _lost_without(network, work, forward) * weight
            _copy(saved, work.room)


@compiled
def _copy(source: Floats, destination: Floats) -> None:
    for index in range(len(source)):
        destination[index] = source[index]


@compiled
def _widest_ways(network: FlowNetwork, work: Workspace, root: np.int64, most: float, width: Floats) -> None:
    """The most that one way can carry from the source to each node, or from each node to the sink."""
    waiting, stack, dust = work.reached, work.queue, DUST * network.total_demand
    for node in range(len(width)):
        width[node], waiting[node] = 0.0, False
    width[root], stack[0], size = most, root, 1
    while size:
        size -= 1
        node = stack[size]
        waiting[node] = False
        for slot in range(network.first[node], network.first[node + 1]):
            other = network.target[slot]
            through = min(width[node], work.room[slot] if root == SOURCE else work.room[network.twin[slot]])
            if through > width[other] + dust:
                width[other] = through
                if not waiting[other]:
                    waiting[other], stack[size] = True, other
                    size += 1


@compiled
def _lost_without(network: FlowNetwork, work: Workspace, forward: int) -> float:
    """The part of an arc's flow that finds no other way from its tail to its head. Spoils the flow."""
    target, twin, dust = network.target, network.twin, DUST * network.total_demand
    room, reached, back, queue = work.room, work.reached, work.back, work.queue
    start, goal, lost = target[twin[forward]], target[forward], room[twin[forward]]
    room[forward] = room[twin[forward]] = 0.0
    while lost > dust:
        for node in range(len(reached)):
            reached[node] = False
        reached[start], queue[0], done, size = True, start, 0, 1
        while done < size and not reached[goal]:
            for slot in range(network.first[queue[done]], network.first[queue[done] + 1]):
                other = target[slot]
                if room[slot] > dust and not reached[other]:
                    reached[other], back[other], queue[size] = True, twin[slot], other
                    size += 1
            done += 1
        if not reached[goal]:
            break
        amount, step = lost, goal
        while step != start:
            amount, step = min(amount, room[twin[back[step]]]), target[back[step]]
        lost, step = lost - amount, goal
        while step != start:
            room[back[step]] += amount
            room[twin[back[step]]] -= amount
            step = target[back[step]]
    return float(lost)
