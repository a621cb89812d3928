"""Answers the timeline's questions with the grid kernel's short cuts, for designs whose lanes are all listed."""

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D
from hubweave.kernels import in_place, inlined
from hubweave.simulation.engines.flow_network import SINK, FlowNetwork
from hubweave.simulation.engines.kernel import DUST, FULL_SERVICE, Usual, Workspace, augment, retrace
from hubweave.simulation.engines.runs import Runs
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.sampling.recovery import level_at


@in_place("maximum flows")
def follow(
    network: FlowNetwork,
    work: Workspace,
    usual: Usual,
    runs: Runs,
    line: Timeline,
    is_short: Flags,
    figures: Floats2D,
    times: Floats,
    service: Floats2D,
) -> None:
    """As `following.follow`. Where events only jump, it can also write the service at these times."""
    offsets, state, prices = runs.scenarios.offsets, line.state[0], line.prices
    for run in range(len(is_short)):
        if not is_short[run]:
            continue
        first, stop, surges = offsets[run], offsets[run + 1], False
        for event in range(first, stop):
            surges |= runs.is_surge[event]
        begin(line, runs.courses, first, stop, surges, False)
        delivered, last, point, goes_on = 0.0, np.inf, 0, True
        while goes_on:
            if surges or state.time < last:
                delivered = -1.0
            delivered, demand = _solve(network, work, usual, runs, line, delivered)
            last, is_met = state.time, delivered >= FULL_SERVICE * demand
            if is_met:
                prices[NEW, : stop - first] = 0.0
            goes_on = absorb(line, runs.courses, runs.worth, 0.0 if is_met else demand - delivered, demand, 0)
            while point < len(times) and times[point] < state.since:
                service[run, point], point = delivered / demand, point + 1
        if point < len(times) and not is_met:  # at the horizon itself
            delivered, demand = _solve(network, work, usual, runs, line, delivered)
            service[run, point] = 1.0 if delivered >= FULL_SERVICE * demand else delivered / demand
        figures[0, run], figures[1, run], figures[2, run] = state.unmet, state.lost_share, state.since


@inlined
def _solve(
    network: FlowNetwork, work: Workspace, usual: Usual, runs: Runs, line: Timeline, delivered: float
) -> tuple[float, float]:
    """As one period of `kernel.serve`; afresh if `delivered` is negative. The prices hold the last minimum cut."""
    state, residual, twin, prices = line.state[0], work.residual, network.twin, line.prices
    afresh, dust, demand, opened = delivered < 0, DUST * network.total_demand, network.total_demand, 0.0
    first, stop, time, since = state.first, state.stop, state.time, state.since
    if afresh:
        for index in range(len(residual)):
            residual[index] = usual.empty[index]
    for event in range(first, stop):
        forward = network.slot[runs.scenarios.element[event]]
        level = level_at(runs.courses, event, time, since)
        residual[forward] = level - residual[twin[forward]]
        opened += residual[forward] if prices[NEW, event - first] > 0 else 0.0
        demand += level - runs.courses.usual[event] if runs.is_surge[event] else 0.0
    if afresh:
        delivered, opened = retrace(network, work, usual.paths, len(usual.paths)), np.inf
    elif opened <= dust:
        return delivered, demand
    most = min(FULL_SERVICE * demand, delivered + opened - 8 * dust)
    if opened < np.inf:
        delivered += retrace(network, work, work.paths, np.int64(work.path_count[0]))
    if delivered < most:
        delivered += augment(network, work, most - delivered)
        for event in range(first, first if work.reached[SINK] else stop):
            forward = network.slot[runs.scenarios.element[event]]
            is_cut = work.reached[network.target[twin[forward]]] > work.reached[network.target[forward]]
            prices[NEW, event - first] = 1.0 * is_cut - runs.is_surge[event]
    return delivered, demand
