"""The `flow` engine on a grid of time points: exact maximum flows for a whole batch of runs."""

from typing import Annotated, NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import compiled, in_place, inner
from hubweave.simulation.elements import CUSTOMER
from hubweave.simulation.engines.flow_network import SINK, SOURCE, FlowNetwork, Index
from hubweave.simulation.sampling.scenarios import Scenarios

DUST = 1e-15  # of total demand: residual capacity smaller than this is rounding error
FULL_SERVICE = 1 - 1e-12
LONGEST_PATH = 32  # that is remembered


class Workspace(NamedTuple):
    """A flow, as the residual capacity left in each slot, and what the searches on it have found."""

    residual: Floats
    reached: Flags
    back: Index  # the slot that leads from each reached node towards the source
    queue: Index
    paths: Annotated[Index, 2]  # that lately took flow: in each row the path's length, then its slots
    path_count: Index  # one number


class Usual(NamedTuple):
    """The maximum flow when all is well."""

    flow: Floats  # of each element; -1 throughout if even then demand is not met
    paths: Annotated[Index, 2]
    empty: Floats  # each slot's residual capacity without any flow


def workspace(network: FlowNetwork) -> Workspace:
    """With no flow yet and nothing disrupted."""
    nodes, residual = len(network.drain), np.zeros(len(network.target))
    residual[network.slot] = network.full
    back, queue = np.zeros((2, nodes + 1), np.uint32)
    paths = np.zeros((2 * nodes, LONGEST_PATH + 1), np.uint32)
    return Workspace(residual, np.zeros(nodes, np.bool_), back, queue, paths, np.zeros(1, np.uint32))


def usual_flow(network: FlowNetwork) -> Usual:
    work, wanted = workspace(network), FULL_SERVICE * network.total_demand
    empty = work.residual.copy()
    is_met = augment(network, work, wanted) >= wanted
    flow = work.residual[network.twin[network.slot]] if is_met else np.full(len(network.slot), -1.0)
    return Usual(flow, work.paths[: work.path_count[0]], empty)


@in_place("maximum flows")
def augment(network: FlowNetwork, work: Workspace, wanted: float) -> float:
    """Add flow until there is `wanted` more or no way is left; return what was added.

    A breadth-first search pushes to every short customer as it reaches it. When one finds none, `reached` is the
    source's side of a minimum cut.
    """
    first, target, twin, drain = network.first, network.target, network.twin, network.drain
    residual, reached, back, queue, paths, path_count = work
    dust, added = DUST * network.total_demand, 0.0
    while True:
        for node in range(len(reached)):
            reached[node] = False
        reached[SOURCE] = reached[SINK] = True
        queue[0], done, size, pushed = SOURCE, np.uint32(0), np.uint32(1), False
        while done < size:
            node = queue[done]
            done = np.uint32(done + 1)
            outlet = drain[node]
            if not (outlet and residual[outlet] > dust):
                for slot in range(first[node], first[node + 1]):
                    other = target[slot]
                    if residual[slot] > dust and not reached[other]:
                        reached[other], back[other], queue[size] = True, twin[slot], other
                        size = np.uint32(size + 1)
                continue
            amount, step = residual[outlet], node
            while step != SOURCE:
                amount, step = min(amount, residual[twin[back[step]]]), target[back[step]]
            if amount <= dust:
                continue
            row, length, slot, step = min(path_count[0], np.uint32(len(paths) - 1)), 0, outlet, node
            while True:
                residual[slot] -= amount
                residual[twin[slot]] += amount
                length += 1
                paths[row, min(length, LONGEST_PATH)] = slot
                if step == SOURCE:
                    break
                slot, step = twin[back[step]], target[back[step]]
            paths[row, 0], path_count[0] = length, row + (length <= LONGEST_PATH)
            added, pushed = added + amount, True
            if added >= wanted:
                return float(added)
        if not pushed:
            reached[SINK] = False
            return added


@inner
def retrace(
    network: FlowNetwork, work: Workspace, known: Annotated[Index, 2], count: int | np.int64
) -> float:
    """Push along known paths, which needs no search, and remember only those that took flow."""
    residual, twin, paths, added, kept = work.residual, network.twin, work.paths, 0.0, 0
    for row in range(count):
        length, amount = known[row, 0], np.inf
        for place in range(1, length + 1):
            amount = min(amount, residual[known[row, place]])
        if amount > DUST * network.total_demand:
            for place in range(1, length + 1):
                slot = paths[kept, place] = known[row, place]
                residual[slot] -= amount
                residual[twin[slot]] += amount
            paths[kept, 0], added, kept = length, added + amount, kept + 1
    work.path_count[0] = kept
    return added


@compiled("maximum flows")
def serve(
    network: FlowNetwork, work: Workspace, usual: Usual, scenarios: Scenarios, levels: Floats2D
) -> tuple[Floats, Floats]:
    """Service and total demand in each run at each time point. `levels` are the events' capacities over time.

    While capacities only rise, one period's flow starts the next. It can grow by no more than the capacity that has
    opened across the last minimum cut, and once that is filled it is a maximum again. A surge dies down, which
    lowers a capacity, so a run with a surge starts each period afresh.
    """
    slot = network.slot
    twin = network.twin
    target = network.target
    full = network.full
    residual = work.residual
    runs, points, dust = len(scenarios.offsets) - 1, levels.shape[1], DUST * network.total_demand
    service, demand = np.ones((runs, points)), np.full((runs, points), network.total_demand)
    empty, cut = usual.empty, np.zeros(len(work.reached), np.bool_)
    for run in range(runs):
        events = range(scenarios.offsets[run], scenarios.offsets[run + 1])
        surges, harmless = False, usual.flow[0] >= 0
        for event in events:
            element = scenarios.element[event]
            surges |= network.kind[element] == CUSTOMER
            harmless &= levels[event, 0] >= usual.flow[element]
        if harmless and not surges:
            continue
        delivered = 0.0
        for point in range(points):
            afresh, opened = point == 0 or surges, 0.0
            if afresh:
                delivered, opened = 0.0, np.inf
                for index in range(len(residual)):
                    residual[index] = empty[index]
            for event in events:
                element = scenarios.element[event]
                forward, level = slot[element], levels[event, point]
                residual[forward] = level - residual[twin[forward]]
                opened += residual[forward] if cut[target[twin[forward]]] > cut[target[forward]] else 0.0
                if surges and network.kind[element] == CUSTOMER:
                    demand[run, point] += level - full[element]
            wanted = FULL_SERVICE * demand[run, point]
            if opened > dust:
                most = min(wanted, delivered + opened - 8 * dust)
                if afresh:
                    delivered += retrace(network, work, usual.paths, len(usual.paths))
                elif opened < np.inf:  # a lane that comes back needs new paths
                    delivered += retrace(network, work, work.paths, np.int64(work.path_count[0]))
                if delivered < most:
                    delivered += augment(network, work, most - delivered)
                    if not work.reached[SINK]:
                        for node in range(len(cut)):
                            cut[node] = work.reached[node]
            if delivered < wanted:
                service[run, point] = delivered / demand[run, point]
            elif not surges:
                break
    return service, demand
