"""Which requirement leaves an instance without any design, found by lifting one at a time."""

from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags
from hubweave.design.instance import Instance
from hubweave.design.obstacles import counting_obstacle
from hubweave.design.solver import solve
from hubweave.errors import InputError
from hubweave.graph.conditions import SLACK, highest_share
from hubweave.graph.feasibility import require_feasible
from hubweave.model.network import Network
from hubweave.text import counted

LEAST_SECONDS = 1


def why_infeasible(network: Network, instance: Instance, deadline: float) -> str:
    if obstacle := counting_obstacle(instance):
        return obstacle
    try:
        require_feasible(network, "containers" if instance.whole else "continuous")
    except InputError as error:
        return error.problems[0].cause
    count = "" if instance.hub_count is None else f" with {counted(instance.hub_count, 'hub')}"
    if not instance.graph.implicit and (
        cause := _failed_condition(instance, max(deadline, clock.now() + LEAST_SECONDS))
    ):
        return f"{count.strip()}, {cause}" if count else cause
    graph = instance.graph
    conditions = ["single sourcing"] * bool(graph.single_source.any()) + ["its service levels"] * bool(
        graph.service_levels
    )
    kept = f" with {' and '.join(conditions)}" if graph.implicit and conditions else ""
    return f"no design{count}{', each in use,' if instance.rule else ''} meets demand{kept}"


def _failed_condition(instance: Instance, deadline: float) -> str | None:
    graph, nowhere = instance.graph, np.zeros(len(instance.graph.tail), dtype=np.bool_)
    for level in graph.service_levels:
        best = solve(
            _counting(instance, graph.to_customer & ~graph.last_lanes_within(level.within)), deadline, 0
        )
        if best.solution and (share := 1 - best.bound / graph.total_demand) < level.share - SLACK:
            return highest_share(level, share) + " with single sourcing" * bool(graph.single_source.any())
    if graph.service_levels and solve(_counting(instance, nowhere), deadline, 0).solution:
        return "demand can be met, but not within all the service levels at once"
    split = replace(instance, graph=replace(graph, single_source=np.zeros_like(graph.single_source)))
    if graph.single_source.any() and solve(_counting(split, nowhere), deadline, 0).solution:
        return (
            "the single-sourced customers cannot all be fitted whole into the capacities; split, they could"
        )
    return None


def _counting(instance: Instance, lanes: Flags) -> Instance:
    """Without service levels, and with no cost but the flow on these lanes."""
    graph, free = instance.graph, np.zeros(len(instance.graph.option_site))
    return replace(
        instance,
        graph=replace(
            graph,
            products=graph.products.at_no_extra_cost(),
            service_levels=(),
            option_fixed_cost=free,
            option_unit_cost=free,
            lane_fixed_cost=np.zeros(len(lanes)),
            lane_unit_cost=lanes.astype(np.float64),
        ),
    )
