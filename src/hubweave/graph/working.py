"""The parts of a design that do its work, among which a counted disruption draws its failures."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, throughput
from hubweave.model.design import WorkingParts

SLIGHT = 0.05


def working_parts(graph: Graph, solution: Solution, grown_from: WorkingParts | None = None) -> WorkingParts:
    """How many suppliers, hubs and lanes carry flow, and no more than in the basic design that it grew from."""
    sites, lanes = working_loads(graph, solution)
    loads = {"suppliers": sites[: graph.first_hub], "hubs": sites[graph.hubs], "lanes": lanes}
    counts = {kind: int(np.count_nonzero(load)) for kind, load in loads.items()}
    if grown_from:
        counts = {kind: min(count, getattr(grown_from, kind)) for kind, count in counts.items()}
    return WorkingParts(**counts)


def working_loads(graph: Graph, solution: Solution) -> tuple[Floats, Floats]:
    """The flow of each site and lane, but 0 for those too slight to draw failures away from the others.

    Where every lane has a fixed cost, as in the paper, none is too slight.
    """
    is_real = graph.tail >= graph.hubs_are_sources
    sites, lanes = throughput(graph, solution.flow), solution.flow * is_real
    sites[: int(graph.hubs_are_sources)] = 0
    if graph.lane_fixed_cost[is_real & graph.lanes_among(graph.sites_of(solution.options))].all():
        return sites, lanes
    used = np.flatnonzero(lanes)
    slight_sites, slight_lanes = _slight(graph.sized(solution.options).only(used), sites)
    lanes[used[slight_lanes]] = 0
    return sites * ~slight_sites, lanes


def _slight(graph: Graph, load: Floats) -> tuple[Flags, Flags]:
    """Those that can carry only a sliver of what the busiest site of their kind does, or a lane's two ends do."""
    nodes = np.append(load, graph.demand)
    reach = np.minimum(graph.site_capacity, throughput(graph, graph.lane_capacity))
    if not graph.hubs_are_sources:
        inflow = np.bincount(graph.head, np.minimum(graph.lane_capacity, reach[graph.tail]), len(nodes))
        reach[graph.hubs] = np.minimum(reach, inflow[: len(reach)])[graph.hubs]
    slight = np.zeros(len(nodes), dtype=np.bool_)
    for kind in (slice(graph.first_hub), graph.hubs):
        slight[kind] = reach[kind] < SLIGHT * load[kind].max(initial=0)
    is_thin = graph.lane_capacity < SLIGHT * np.minimum(nodes[graph.tail], nodes[graph.head])
    return slight[: len(load)], is_thin | slight[graph.tail] | slight[graph.head]
