"""Chooses a method by the instance's structure."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.design import exact
from hubweave.design.annealing import solver as annealing
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location import solver as location
from hubweave.design.obstacles import counting_obstacle
from hubweave.design.products import solver as products
from hubweave.graph.layout import Layout
from hubweave.graph.unavoidable import unavoidable_cost


class Method(NamedTuple):
    serves: Callable[[Instance], bool]
    # Offers designs and raises the bound, until they are within the gap or the incumbent's deadline has come.
    solve: Callable[[Incumbent, float, Sequence[Layout]], None]


METHODS = (  # the first that serves an instance solves it
    Method(location.has_few_paid_lanes, location.solve),
    Method(annealing.serves, annealing.solve),
    Method(location.serves, location.solve),
    Method(exact.serves, exact.solve),
)


def solve(
    instance: Instance,
    deadline: float,
    gap: float,
    hints: Sequence[Layout] = (),
    *,
    start: Layout | None = None,
    bound: float = 0.0,
) -> Incumbent:
    """The best design found, and a bound. `start` is offered first, and `bound` is known beforehand."""
    unavoidable = unavoidable_cost(instance.graph)
    best = Incumbent(without_useless_hubs(instance), unavoidable=unavoidable, deadline=deadline)
    best.raise_bound(np.inf if counting_obstacle(best.instance) else bound)
    if start and not best.is_proven(gap):
        best.offer(start.lanes, start.options)
    if not best.is_proven(gap):
        improve(best, gap, hints)
    if best.layout and not best.is_proven(0) and not (instance.graph.unmade or instance.graph.products):
        graph = instance.graph
        free = (graph.lane_fixed_cost == 0) & ~instance.single_sourced
        if (more := free & ~best.layout.lanes & graph.lanes_among(graph.sites_of(best.layout.options))).any():
            best.offer(best.layout.lanes | more, best.layout.options)
    return best


def improve(best: Incumbent, gap: float, hints: Sequence[Layout]) -> None:
    """By the first method that serves the instance."""
    if best.instance.graph.products:
        products.solve(best, gap, hints, any_method=improve)
        return
    methods = (
        METHODS[-1:] if best.instance.change_limit else METHODS
    )  # only the formulation states that limit
    next(method for method in methods if method.serves(best.instance)).solve(best, gap, hints)


def without_useless_hubs(instance: Instance) -> Instance:
    """Close the hubs that can carry nothing, or cannot keep the hub rule."""
    graph = instance.graph
    if instance.rule and not graph.unmade:
        room = instance.dealings(instance.lane_limit) if instance.rule == "direct" else instance.hub_limit
        useless = (instance.hub_limit <= 0) | (room < instance.container * (1 - 1e-9))
    else:
        useless = (
            (instance.hub_limit <= 0) & (~graph.hub_must_open | bool(instance.rule)) & (not instance.may_idle)
        )
    return replace(
        instance, graph=replace(graph, site_closed=~instance.with_suppliers(~graph.hub_closed & ~useless))
    )
