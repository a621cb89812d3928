"""A copy of a candidate's flow network for each sampled time of a run, and the stores that those share."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.kernels import inner
from hubweave.reinforcement.sampled_times import SampledTimes
from hubweave.simulation.elements import CUSTOMER, LANE, STAND_IN, Elements
from hubweave.simulation.engines.flow_network import (
    SINK,
    SOURCE,
    FlowNetwork,
    Index,
    arcs_of,
    network_of_arcs,
)
from hubweave.simulation.engines.kernel import DUST, FULL_SERVICE, Workspace, augment


class TimeExpandedNetwork(NamedTuple):
    """Arcs are the elements copy by copy, one from the source to each store, and the stores' taps copy by copy.

    The network's `entry` and `exit` are in the first copy.
    """

    network: FlowNetwork
    sampled: SampledTimes
    first_moment: Ints  # of each run, and the end of the last
    first_event: Ints  # of each moment, likewise
    width: int  # the nodes in a copy
    load: Floats  # by element, in normal times
    holds: bool  # whether those loads meet demand
    idle: Ints  # the lanes without any
    store_slot: Index
    first_tap: int


def time_expanded(elements: Elements, sampled: SampledTimes, stores: Ints) -> TimeExpandedNetwork:
    """`stores` are the nodes of the graph that hold stock, or may."""
    tail, head, enter, leave = arcs_of(elements)
    copies, width = int(sampled.moment_count.max(initial=1)), int(leave[-1]) - SINK
    shift = width * np.arange(copies)[:, None]
    store_nodes = SINK + 1 + copies * width + np.arange(len(stores))

    def copied(nodes: Ints) -> Ints:
        return np.asarray(np.where(nodes > SINK, nodes + shift, nodes).ravel())

    others = (copies + 1) * len(stores)
    network = network_of_arcs(
        np.concatenate([copied(tail), np.full(len(stores), SOURCE), np.tile(store_nodes, copies)]),
        np.concatenate([copied(head), store_nodes, copied(enter[stores])]),
        enter,
        leave,
        np.append(np.tile(elements.full, copies), np.zeros(others)),
        np.append(np.tile(elements.kind, copies), np.full(others, STAND_IN)),
        elements.graph.total_demand,
    )
    first_store = copies * len(elements)
    return TimeExpandedNetwork(
        network=network,
        sampled=sampled,
        first_moment=np.append(0, np.cumsum(sampled.moment_count)),
        first_event=np.append(0, np.cumsum(sampled.event_count)),
        width=width,
        load=elements.load,
        holds=bool(elements.at_risk.any()),
        idle=np.flatnonzero((elements.kind == LANE) & (elements.load == 0)),
        store_slot=network.slot[first_store : first_store + len(stores)],
        first_tap=first_store + len(stores),
    )


@inner
def shortage_in(
    expanded: TimeExpandedNetwork, work: Workspace, run: int, stock: Floats, in_use: Flags, fully: np.bool_
) -> float:
    """Leaves a maximum flow in `work`, and in `in_use` which copies it is on: unless `fully`, only harmed ones."""
    network, sampled, residual = expanded.network, expanded.sampled, work.residual
    slot, full, size, stores = network.slot, network.full, len(expanded.load), len(stock)
    wanted = 0.0
    for copy in range(sampled.moment_count[run]):
        moment = expanded.first_moment[run] + copy
        events = range(expanded.first_event[moment], expanded.first_event[moment + 1])
        length = sampled.length[moment]
        is_harmed, demand = fully or not expanded.holds, network.total_demand
        for event in events:
            element = sampled.element[event]
            if network.kind[element] == CUSTOMER:
                is_harmed, demand = True, demand + sampled.level[event] - full[element]
            is_harmed |= sampled.level[event] < expanded.load[element]
        in_use[copy] = is_harmed
        if not is_harmed:
            continue
        for index in range(0 if wanted else len(residual)):
            residual[index] = 0.0
        wanted += demand * length
        for element in range(size):
            residual[slot[copy * size + element]] = full[element] * length
        for event in events:
            residual[slot[copy * size + sampled.element[event]]] = sampled.level[event] * length
        for lane in range(len(expanded.idle) if sampled.is_early[moment] else 0):
            residual[slot[copy * size + expanded.idle[lane]]] = 0.0
        for store in range(stores):
            residual[slot[expanded.first_tap + copy * stores + store]] = np.inf
    if wanted == 0:
        return 0.0
    short, has_stock = wanted - augment(network, work, FULL_SERVICE * wanted), False
    for store in range(stores):  # only now, for the shortest ways would all begin at a store
        residual[expanded.store_slot[store]] = stock[store] * sampled.drawn[run]
        has_stock |= stock[store] > 0
    return shortage_left(network, work, short) if has_stock else _beyond_rounding(network, short)


@inner
def shortage_left(network: FlowNetwork, work: Workspace, short: float) -> float:
    """Once the residual capacity that has been added is filled."""
    if _beyond_rounding(network, short):
        short -= augment(network, work, FULL_SERVICE * short)
    return _beyond_rounding(network, short)


@inner
def _beyond_rounding(network: FlowNetwork, short: float) -> float:
    return short if short > 10 * (1 - FULL_SERVICE) * network.total_demand else 0.0


@inner
def widest_ways(network: FlowNetwork, work: Workspace, to_sink: np.bool_, most: float, width: Floats) -> None:
    """The most that one way can carry from the source to each node, or from each node to the sink."""
    waiting, stack, dust = work.reached, work.queue, DUST * network.total_demand
    for node in range(len(width)):
        width[node], waiting[node] = 0.0, False
    root = SINK if to_sink else SOURCE
    width[root], stack[0], size = most, root, 1
    while size:
        size -= 1
        node = stack[size]
        waiting[node] = False
        for slot in range(network.first[node], network.first[node + 1]):
            other = network.target[slot]
            through = min(width[node], work.residual[network.twin[slot]] if to_sink else work.residual[slot])
            if through > width[other] + dust:
                width[other] = through
                if not waiting[other]:
                    waiting[other], stack[size] = True, other
                    size += 1
