"""The way from the cheapest design to a reinforced one, as steps that a planner can take in order."""

import math
import time
from collections.abc import Callable, Iterator
from itertools import pairwise

from hubweave.design.model import Step
from hubweave.network.graph import Graph
from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.walk import Walk

MOST_STEPS = 12


def steps_between(
    walk: Walk, start: Shape, goal: Shape, resilience: Callable[[Shape], float], deadline: float
) -> tuple[Step, ...]:
    """The most for the money first. Demand is met after each step; when time is up, the last takes the rest."""
    graph, stages = walk.graph, [start]
    for stage in _stages(walk, start, goal):
        if time.monotonic() > deadline:
            break
        resilience(stage)
        stages.append(stage)
    return tuple(
        Step(
            added_hubs=_hub_names(graph, after.hubs - before.hubs),
            added_lanes=_lane_names(graph, after.lanes - before.lanes),
            removed_hubs=_hub_names(graph, before.hubs - after.hubs),
            removed_lanes=_lane_names(graph, before.lanes - after.lanes),
            added_cost=walk.cost(after) - walk.cost(before),
            gain=resilience(after) - resilience(before),
        )
        for before, after in pairwise([*stages, goal])
        if before != after
    )


def _stages(walk: Walk, shape: Shape, goal: Shape) -> Iterator[Shape]:
    for steps_left in range(MOST_STEPS, 1, -1):
        offers = walk.surveyor.survey(shape, within=goal).additions
        grown = walk.best_additions(
            shape, offers, math.inf, math.ceil(len(goal.lanes - shape.lanes) / steps_left)
        )
        if grown == shape:
            return
        shape = _drop_replaced(walk, grown, grown.lanes - shape.lanes, goal)
        yield shape


def _drop_replaced(walk: Walk, shape: Shape, added: frozenset[int], goal: Shape) -> Shape:
    """Drop lanes that the goal lacks as soon as a new lane at one of their ends makes them needless."""
    graph = walk.graph
    tails, heads = set(graph.tail[list(added)]), set(graph.head[list(added)])
    for lane in sorted(shape.lanes - goal.lanes):
        is_real = graph.tail[lane] >= graph.hubs_are_sources
        if is_real and (graph.tail[lane] in tails or graph.head[lane] in heads):
            smaller = shape.minus(lanes=[lane])
            shape = smaller if walk.cost(smaller) < math.inf else shape
    return shape


def _hub_names(graph: Graph, hubs: frozenset[int]) -> tuple[str, ...]:
    return tuple(graph.ids[graph.first_hub + hub] for hub in sorted(hubs))


def _lane_names(graph: Graph, lanes: frozenset[int]) -> tuple[tuple[str, str], ...]:
    real = (lane for lane in sorted(lanes) if graph.tail[lane] >= graph.hubs_are_sources)
    return tuple((graph.ids[graph.tail[lane]], graph.ids[graph.head[lane]]) for lane in real)
