"""From the split flows on a set of sites to a design that keeps every requirement."""

from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.routing import cheapest_flows, on_all_lanes
from hubweave.graph.solution import Solution, throughput

ROUNDS = 8  # of spreading lanes' fixed costs over what they carried
# Of the time left, to make flows whole; and the nominal seconds that it takes.
WHOLE_SHARE = 0.2
WHOLE_WORK = 0.5


def is_plain(instance: Instance) -> bool:
    """Whether the open sites settle the design, with no lanes or sources left to choose."""
    return not (instance.paid.any() or instance.graph.single_source.any() or instance.whole)


def finish(best: Incumbent, part: Instance, solution: Solution) -> float:
    """`part` has the same lanes as the incumbent, and the solution's sites. Returns the nominal seconds of work."""
    graph, paid, slope, work = part.graph, part.paid, part.spread_cost.copy(), 0.0
    chosen, least = solution.flow > 0, np.inf
    for _ in range(ROUNDS if (paid & ~part.single_sourced).any() else 0):
        best.offer_solution(_tidied(best.instance, solution))
        used = paid & ~part.single_sourced & (solution.flow > 0)
        slope[used] = part.unit_cost[used] + graph.lane_fixed_cost[used] / solution.flow[used]
        routed, cost, more = cheapest_flows(part, slope, best.deadline, split=True)
        if routed is None or cost >= least * (1 - 1e-6) or clock.now() > best.deadline:
            break
        solution = replace(solution, flows=routed.flows)
        chosen, least, work = solution.flow > 0, cost, work + more
    best.offer_solution(_tidied(best.instance, solution))
    if best.solution is None:
        best.deadline = best.after(WHOLE_SHARE)
        for lanes in (chosen | ~paid | part.single_sourced, solution.lanes):
            routed = cheapest_flows(part.only(lanes), slope[lanes], best.deadline).routed
            if routed is not None:
                best.offer_solution(
                    _tidied(best.instance, replace(solution, flows=on_all_lanes(lanes, routed.flows)))
                )
            if routed is not None or lanes.all():
                break
        work += WHOLE_WORK
    return work


def _tidied(instance: Instance, solution: Solution) -> Solution:
    """Without idle lanes, nor idle sites that nothing asks for."""
    graph = instance.graph
    needed = (throughput(graph, solution.flow) > 0) | graph.site_must_open | bool(instance.change_limit)
    needed[graph.hubs] |= instance.hub_count is not None
    options = solution.options & needed[graph.option_site]
    return replace(solution, options=options, lanes=(solution.flow > 0) | graph.lane_must_open)
