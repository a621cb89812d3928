"""What one more part, or one fewer, would do to the loss, read off the residual graphs of a time-expanded network."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.kernels import compiled, inner
from hubweave.reinforcement.time_expanded_network import TimeExpandedNetwork, shortage_in, widest_ways
from hubweave.simulation.elements import HUB, LANE, SUPPLIER
from hubweave.simulation.engines.flow_network import SOURCE, FlowNetwork
from hubweave.simulation.engines.kernel import DUST, Workspace

DIRECT, THROUGH_HUB, HELPS = range(3)  # the layers of the gains between tails and heads
LOSS_MOMENTS = 500  # losses cost several times as much as gains, so they are taken from about so many


class Lanes(NamedTuple):
    """Closed site k has those from first[k] up to first[k + 1], each with its other end in the first copy."""

    first: Ints
    node: Ints
    capacity: Floats


class Prospects(NamedTuple):
    """What might be added."""

    tails: Ints  # of new lanes, in the first copy
    heads: Ints
    feeders: Lanes  # that a closed site gets without choosing them
    outlets: Lanes
    first_option: Ints  # by closed site
    capacity: Floats  # of those options
    raised: Ints  # elements, each with the share of its capacity that a larger size adds
    extra: Floats


class Cuts(NamedTuple):
    """What might be removed: elements, or past their number stores, each with the share that would be left."""

    part: Ints
    left: Floats


class Gains(NamedTuple):
    lanes: Floats  # by layer, tail and head
    openings: Floats
    raises: Floats
    stock: Floats  # of the next unit in each store


@compiled("reinforcement")
def gains_in(
    expanded: TimeExpandedNetwork, work: Workspace, stock: Floats, prospects: Prospects
) -> tuple[float, Gains]:
    """The loss, and what each prospect would avert of it.

    A new lane would carry what can reach its tail and go on from its head. A new part is taken to be working as
    often as the candidate's own of its kind are at that moment.
    """
    network, sampled, nodes = expanded.network, expanded.sampled, len(work.reached)
    gains = Gains(
        np.zeros((3, len(prospects.tails), len(prospects.heads))),
        np.zeros(len(prospects.capacity)),
        np.zeros(len(prospects.raised)),
        np.zeros(len(stock)),
    )
    loss, stranded, onward, in_use = 0.0, np.empty(nodes), np.empty(nodes), np.zeros(nodes, np.bool_)
    at_heads, counts = np.empty(len(prospects.heads)), np.ones(2)
    for element in range(len(expanded.load)):
        counts[0] += network.kind[element] == LANE
        counts[1] += network.kind[element] in (SUPPLIER, HUB)
    for run in range(len(sampled.weight)):
        short, weight = shortage_in(expanded, work, run, stock, in_use, np.bool_(False)), sampled.weight[run]
        if short == 0:
            continue
        loss += short * weight
        widest_ways(network, work, np.bool_(True), short, onward)
        widest_ways(network, work, np.bool_(False), short, stranded)
        for store in range(len(stock)):
            gains.stock[store] += (
                (onward[network.target[expanded.store_slot[store]]] > 0) * weight * sampled.drawn[run]
            )
        for copy in range(sampled.moment_count[run]):
            moment, shift = expanded.first_moment[run] + copy, copy * expanded.width
            if not in_use[copy]:
                continue
            length = sampled.length[moment]
            for prospect in range(len(prospects.raised)):
                forward = network.slot[copy * len(expanded.load) + prospects.raised[prospect]]
                if (
                    stranded[network.target[network.twin[forward]]] > 0
                    and onward[network.target[forward]] > 0
                ):
                    extra = prospects.extra[prospect] * _capacity(network, work, forward, length)
                    gains.raises[prospect] += min(extra, short) * weight
            if sampled.is_early[moment]:
                continue
            lanes_down, sites_down = _down(expanded, moment)
            for head in range(len(at_heads)):
                at_heads[head] = onward[prospects.heads[head] + shift]
            working = 1 - lanes_down / counts[0]
            for tail in range(len(prospects.tails)):
                spare = stranded[_in_copy(prospects.tails[tail], shift)]
                if spare > 0:
                    _add_lane_gains(gains.lanes, tail, spare, at_heads, weight * working, working)
            standing = weight * (1 - sites_down / counts[1])
            for site in range(len(prospects.first_option) - 1):
                through = _carried(prospects.feeders, site, stranded, shift, length, working, short)
                through = _carried(prospects.outlets, site, onward, shift, length, working, through)
                for option in range(prospects.first_option[site], prospects.first_option[site + 1]):
                    gains.openings[option] += min(through, prospects.capacity[option] * length) * standing
    return loss, gains


@inner
def _in_copy(node: int, shift: int) -> int:
    return node if node == SOURCE else node + shift


@inner
def _capacity(network: FlowNetwork, work: Workspace, forward: int, length: float) -> float:
    capacity = work.residual[forward] + work.residual[network.twin[forward]]
    return float(network.total_demand * length if capacity == np.inf else capacity)


@inner
def _down(expanded: TimeExpandedNetwork, moment: int) -> tuple[float, float]:
    """How many lanes are shut, and how many sites."""
    lanes = sites = 0.0
    for event in range(expanded.first_event[moment], expanded.first_event[moment + 1]):
        kind = expanded.network.kind[expanded.sampled.element[event]]
        is_shut = expanded.sampled.level[event] == 0
        lanes += is_shut and kind == LANE
        sites += is_shut and kind in (SUPPLIER, HUB)
    return lanes, sites


@inner
def _add_lane_gains(
    gains: Floats, tail: int, spare: float, onward: Floats, weight: float, working: float
) -> None:
    for head in range(len(onward)):
        gain = min(spare, onward[head]) * weight
        gains[DIRECT, tail, head] += gain
        gains[THROUGH_HUB, tail, head] += gain * working
        gains[HELPS, tail, head] += (gain > 0) * weight


@inner
def _carried(
    lanes: Lanes, site: int, width: Floats, shift: int, length: float, working: float, most: float
) -> float:
    total = 0.0
    for lane in range(lanes.first[site], lanes.first[site + 1]):
        if total >= most:
            break
        total += working * min(width[_in_copy(lanes.node[lane], shift)], lanes.capacity[lane] * length)
    return min(total, most)


@compiled("reinforcement")
def losses_in(expanded: TimeExpandedNetwork, work: Workspace, stock: Floats, cuts: Cuts) -> Floats:
    """What each cut would add to the loss. Those of one part are side by side."""
    network, sampled, size = expanded.network, expanded.sampled, len(expanded.load)
    losses = np.zeros(len(cuts.part))
    saved = work.residual.copy()
    in_use = np.zeros(len(work.reached), np.bool_)
    stride = 1 + len(sampled.length) // LOSS_MOMENTS
    for run in range(0, len(sampled.weight), stride):
        shortage_in(expanded, work, run, stock, in_use, np.bool_(True))
        _copy(work.residual, saved)
        needed = capacity = 0.0
        for cut in range(len(losses)):
            part = cuts.part[cut]
            if cut == 0 or part != cuts.part[cut - 1]:
                needed, capacity, is_spoilt = 0.0, 0.0, False
                for copy in range(sampled.moment_count[run] if part < size else 1):
                    forward = (
                        expanded.store_slot[part - size] if part >= size else network.slot[copy * size + part]
                    )
                    capacity += _capacity(
                        network, work, forward, sampled.length[expanded.first_moment[run] + copy]
                    )
                    if is_spoilt or work.residual[network.twin[forward]] > DUST * network.total_demand:
                        needed, is_spoilt = needed + _lost_without(network, work, forward), True
                if is_spoilt:
                    _copy(saved, work.residual)
            losses[cut] += max(needed - cuts.left[cut] * capacity, 0) * stride * sampled.weight[run]
    return losses


@inner
def _copy(source: Floats, destination: Floats) -> None:
    for index in range(len(source)):
        destination[index] = source[index]


@inner
def _lost_without(network: FlowNetwork, work: Workspace, forward: int) -> float:
    """The part of an arc's flow that finds no other way from its tail to its head. Spoils the flow."""
    target, twin, dust = network.target, network.twin, DUST * network.total_demand
    residual, reached, back, queue = work.residual, work.reached, work.back, work.queue
    start, goal, lost = target[twin[forward]], target[forward], residual[twin[forward]]
    residual[forward] = residual[twin[forward]] = 0.0
    while lost > dust:
        for node in range(len(reached)):
            reached[node] = False
        reached[start], queue[0], done, size = True, start, 0, 1
        while done < size and not reached[goal]:
            for slot in range(network.first[queue[done]], network.first[queue[done] + 1]):
                other = target[slot]
                if residual[slot] > dust and not reached[other]:
                    reached[other], back[other], queue[size] = True, twin[slot], other
                    size += 1
            done += 1
        if not reached[goal]:
            break
        amount, step = lost, goal
        while step != start:
            amount, step = min(amount, residual[twin[back[step]]]), target[back[step]]
        lost, step = lost - amount, goal
        while step != start:
            residual[back[step]] += amount
            residual[twin[back[step]]] -= amount
            step = target[back[step]]
    return float(lost)
