"""The lanes that a disruption may use beside a design's own, and how a large design keeps them in hand."""

import numpy as np

from hubweave.arrays import Flags
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.model.schema import Reroute
from hubweave.simulation.elements import Elements, elements_of, limit
from hubweave.simulation.merging import merge_alike
from hubweave.simulation.reserves import distinctions

MOST_LISTED = 500  # reserve lanes


def usable_lanes(graph: Graph, solution: Solution, reroute: Reroute) -> Flags:
    if reroute == "active":
        return solution.lanes
    return np.asarray(solution.lanes | ((graph.lane_fixed_cost == 0) & graph.lanes_among(solution.options)))


def trial_elements(
    graph: Graph, solution: Solution, disruption: Disruption, simulation: Simulation
) -> Elements:
    """Where reserve lanes are many, only those with a fate of their own are listed.

    The engine draws the others' failures as it meets them. If no lane fails, alike customers are merged.
    """
    usable = usable_lanes(graph, solution, simulation.reroute)
    reserve = usable & ~solution.lanes
    if simulation.count_among == "working" and simulation.reroute == "free" and len(solution.flow):
        reserve |= usable & (solution.flow == 0) & (graph.lane_fixed_cost == 0)
    reserve &= graph.tail >= graph.hubs_are_sources
    if simulation.engine == "lp" or reserve.sum() <= MOST_LISTED:
        return elements_of(graph, solution, usable)
    named = [event.lane for event in disruption.events or () if event.lane]
    if not named and "lanes" not in disruption.targets:
        surges = "customers" in disruption.targets or any(event.customer for event in disruption.events or ())
        apart = distinctions(graph, solution, simulation.reroute_delay, surges)
        return elements_of(graph, solution, usable & ~reserve, reserve, merge_alike(graph, usable, apart))
    for name in named:
        reserve[graph.lanes_called(name)] = False
    if disruption.probability == "network":
        reserve &= ~(graph.lane_failure_probability > 0)
    if disruption.recovery_time == "network":
        reserve &= np.isnan(graph.lane_recovery_time)
    if disruption.loss is not None and disruption.loss.constant != 1:
        reserve &= np.isinf(limit(graph.lane_capacity, graph))
    return elements_of(graph, solution, usable & ~reserve, reserve)
