"""Changes too large for greedy steps to find. Each gives a feasible shape, or None."""

import math

import numpy as np

from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.walk import Walk


def open_hub(walk: Walk, shape: Shape) -> Shape | None:
    openings = [move for move in walk.survey(shape, False).additions if move.hubs]
    return walk.best_additions(shape, openings, math.inf, 1, noise=0.4)


def close_hub(walk: Walk, shape: Shape) -> Shape | None:
    hub = _any_closable_hub(walk, shape)
    return None if hub is None else _without(walk, shape, Shape(frozenset([hub]), frozenset()))


def move_hub(walk: Walk, shape: Shape) -> Shape | None:
    """Put a closed hub in an open one's place, with lanes to the same neighbours where there are any."""
    graph, hub = walk.graph, _any_closable_hub(walk, shape)
    others = [other for other in np.flatnonzero(~graph.hub_closed).tolist() if other not in shape.hubs]
    if hub is None or not others:
        return None
    own, offers = walk.lanes_at(shape, graph.first_hub + hub), []
    for other in others:
        ends = np.stack([graph.tail[own], graph.head[own]], axis=1)
        ends[ends == graph.first_hub + hub] = graph.first_hub + other
        lanes = graph.lanes_between(ends[:, 0], ends[:, 1])
        price = np.where(lanes >= 0, graph.lane_fixed_cost[lanes], 3 * graph.lane_fixed_cost[own]).sum()
        offers.append((price + graph.hub_fixed_cost[other], other, lanes[lanes >= 0].tolist()))
    _, other, mirrored = sorted(offers)[min(walk.rng.geometric(0.35), len(offers)) - 1]
    return _without(walk, shape.plus([other], mirrored), Shape(frozenset([hub]), frozenset()))


def rewire(walk: Walk, shape: Shape) -> Shape | None:
    """Take away a few of one node's lanes."""
    graph, lane = walk.graph, walk.rng.choice(sorted(shape.lanes))
    own = walk.lanes_at(shape, walk.rng.choice([graph.tail[lane], graph.head[lane]]))
    return _without(walk, shape, Shape(frozenset(), frozenset(walk.rng.permutation(own)[:2].tolist())))


def stay(walk: Walk, shape: Shape) -> Shape | None:
    return shape


KICKS = (stay, stay, rewire, rewire, open_hub, move_hub, move_hub, close_hub)


def _without(walk: Walk, shape: Shape, barred: Shape) -> Shape | None:
    graph = walk.graph
    lanes = [
        lane
        for lane in barred.lanes
        if not graph.lane_must_open[lane] and graph.tail[lane] >= graph.hubs_are_sources
    ]
    for hub in barred.hubs:
        lanes += walk.lanes_at(shape, graph.first_hub + hub).tolist()
    return walk.mend(shape.minus(barred.hubs, lanes), barred)


def _any_closable_hub(walk: Walk, shape: Shape) -> int | None:
    hubs = [hub for hub in sorted(shape.hubs) if not walk.graph.hub_must_open[hub]]
    return int(walk.rng.choice(hubs)) if hubs else None
