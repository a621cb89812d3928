"""The way from the cheapest design to a reinforced one, as steps that a planner can take in order."""

import math
import time
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from hubweave.graph.graph import Graph
from hubweave.model.design import Step
from hubweave.model.network import LaneName
from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.walk import Walk

MOST_STEPS = 15
LEAST_STEP_GAIN = 2e-4
ENABLING = 3  # a step so many times better for the money than the one before it is what that one was for


def steps_between(
    walk: Walk, start: Shape, goal: Shape, resilience: Callable[[Shape], float], deadline: float
) -> tuple[Step, ...]:
    """Every step gains, leaves demand met, and keeps the cost within the goal's.

    The search's runs put the changes in order; `resilience` measures them, and so shows which belong together.
    When time is up, the last step takes the rest.
    """
    graph, stages = walk.graph, [start]
    for stage in _stages(walk, start, goal):
        if time.monotonic() > deadline:
            break
        is_affordable = walk.cost(stage) <= walk.cost(goal)
        if is_affordable and resilience(stage) < resilience(goal) - LEAST_STEP_GAIN:
            _extend(stages, stage, walk.cost, resilience)
    _extend(stages, goal, walk.cost, resilience)
    return tuple(
        Step(
            added_hubs=_hub_names(graph, after.hubs - before.hubs),
            added_lanes=_lane_names(graph, after.lanes - before.lanes),
            removed_hubs=_hub_names(graph, before.hubs - after.hubs),
            removed_lanes=_lane_names(graph, before.lanes - after.lanes),
            added_cost=walk.cost(after) - walk.cost(before),
            gain=resilience(after) - resilience(before),
        )
        for before, after in pairwise(stages)
    )


def _extend(
    stages: list[Shape], stage: Shape, cost: Callable[[Shape], float], resilience: Callable[[Shape], float]
) -> None:
    """Add a stage. The steps before it join its own if they gain nothing alone, or mainly prepare for it."""
    while len(stages) > 1:
        before, last = stages[-2:]
        gain, next_gain = resilience(last) - resilience(before), resilience(stage) - resilience(last)
        price, next_price = cost(last) - cost(before), cost(stage) - cost(last)
        if gain >= LEAST_STEP_GAIN and next_gain * max(price, 0) <= ENABLING * gain * next_price:
            break
        stages.pop()
    stages.append(stage)


def _stages(walk: Walk, shape: Shape, goal: Shape) -> Iterator[Shape]:
    """Hubs are closed first, for the rest is built on what replaces them. Then the most for the money first."""
    for hub in sorted(shape.hubs - goal.hubs):
        smaller = shape.minus([hub], walk.lanes_at(shape, walk.graph.first_hub + hub).tolist())
        if hub in shape.hubs and (mended := walk.mend(smaller, within=goal)):
            shape = mended.plus(shape.hubs & goal.hubs, shape.lanes & goal.lanes)
            yield shape
    for steps_left in range(MOST_STEPS - 1, 0, -1):
        offers = walk.surveyor.survey(shape, within=goal).additions
        grown = walk.best_additions(
            shape, offers, math.inf, math.ceil(len(goal.lanes - shape.lanes) / steps_left)
        )
        if grown == shape:
            return
        shape = _drop_replaced(walk, grown, grown.lanes - shape.lanes, goal)
        yield shape


def _drop_replaced(walk: Walk, shape: Shape, added: frozenset[int], goal: Shape) -> Shape:
    """Drop a lane that the goal lacks once the last new lane at one of its ends has come, and made it needless."""
    graph, to_come = walk.graph, list(goal.lanes - shape.lanes)
    tails, heads = (set(ends[list(added)]) - set(ends[to_come]) for ends in (graph.tail, graph.head))
    for lane in sorted(shape.lanes - goal.lanes):
        is_real = graph.tail[lane] >= graph.hubs_are_sources
        is_due = graph.tail[lane] in tails or graph.head[lane] in heads or walk.cost(shape) > walk.cost(goal)
        if is_real and is_due:
            smaller = shape.minus(lanes=[lane])
            shape = smaller if walk.cost(smaller) < walk.cost(shape) else shape
    return shape


def _hub_names(graph: Graph, hubs: frozenset[int]) -> tuple[str, ...]:
    return tuple(graph.ids[graph.first_hub + hub] for hub in sorted(hubs))


def _lane_names(graph: Graph, lanes: frozenset[int]) -> tuple[LaneName, ...]:
    real = [lane for lane in sorted(lanes) if graph.tail[lane] >= graph.hubs_are_sources]
    return tuple(graph.lane_names(np.array(real, dtype=np.int64)))
