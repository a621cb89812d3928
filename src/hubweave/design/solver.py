"""Chooses a method by the instance's structure, and shares the time among its parts.

A method's turns go by nominal work, so an instance that is proven early always gives the same design. The clock decides
only when HiGHS and the hints get theirs.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.design import exact
from hubweave.design.annealing.solver import Annealing
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location.solver import Location
from hubweave.design.method import Method
from hubweave.design.obstacles import counting_obstacle
from hubweave.design.product_flows.alike import Merged
from hubweave.design.products.solver import MulticommodityLocation, is_worth_a_guide
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.solution import Solution
from hubweave.graph.unavoidable import unavoidable_cost

METHODS: tuple[type[Method], ...] = (Annealing, Location, MulticommodityLocation)
# Shares of the time. If a method has no proof by the first, HiGHS gets the second; hints follow after that.
PLAIN_MODEL_AFTER, PLAIN_MODEL_SHARE = 0.3, 0.2
GUIDE_SHARE = 0.3  # at most, for all products as one


def solve(
    instance: Instance,
    deadline: float,
    gap: float,
    hints: Sequence[Solution] = (),
    *,
    start: Solution | None = None,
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
    if (
        best.solution
        and not best.is_proven(0)
        and has_only(instance.graph, NETWORK_FLOW - {"implicit lanes"})
    ):
        graph = instance.graph
        free = (graph.lane_fixed_cost == 0) & ~instance.single_sourced
        if (
            more := free & ~best.solution.lanes & graph.lanes_among(graph.sites_of(best.solution.options))
        ).any():
            best.offer(best.solution.lanes | more, best.solution.options)
    return best


def method_for(instance: Instance) -> type[Method] | None:
    """The first that supports the instance and suits it. With None, the formulation goes to HiGHS."""
    if instance.graph.implicit and instance.rule == "relaxed":
        # No model can be built, and every design is checked against the rule.
        instance = replace(instance, rule=None)
    return next((one for one in METHODS if instance.has_only(one.supports) and one.suits(instance)), None)


def improve(best: Incumbent, gap: float, hints: Sequence[Solution]) -> None:
    """Offer designs and raise the bound, until they are within the gap or the incumbent's deadline has come."""
    if not (merged := Merged(best.instance)).is_same:
        _improve_merged(best, merged, gap, hints)
    elif (method := method_for(best.instance)) is None:
        exact.solve(best, gap)
    elif method is MulticommodityLocation and is_worth_a_guide(best.instance):
        _schedule(best, gap, MulticommodityLocation(best, gap, _guide(best, gap)), list(hints))
    else:
        _schedule(best, gap, method(best, gap), list(hints))


def _schedule(best: Incumbent, gap: float, method: Method, hints: list[Solution]) -> None:
    began, highs_is_due = clock.now(), True
    seconds = best.deadline - began
    while not best.is_proven(gap) and (spent := clock.now() - began) < seconds:
        turn = min(method.turns(), key=lambda turn: turn.work / turn.share, default=None)
        if highs_is_due and (turn is None or spent > PLAIN_MODEL_AFTER * seconds):
            highs_is_due = False
            exact.challenge(best, gap, PLAIN_MODEL_SHARE * seconds if turn else seconds - spent)
        elif turn is None:
            break
        elif hints and spent > (PLAIN_MODEL_AFTER + PLAIN_MODEL_SHARE) * seconds:
            method.start_from(hints.pop())
        else:
            turn.take()
    method.finish()


def _improve_merged(best: Incumbent, merged: Merged, gap: float, hints: Sequence[Solution]) -> None:
    part = Incumbent(merged.instance, unavoidable=best.unavoidable, deadline=best.deadline)
    part.solution, part.cost, part.bound = best.solution and merged.join(best.solution), best.cost, best.bound
    improve(part, gap, [merged.join(hint) for hint in hints])
    if part.solution and part.cost < best.cutoff:
        part.solution = merged.split(part.instance.graph, part.solution)
        best.adopt(part)
    best.raise_bound(part.bound)


def _guide(best: Incumbent, gap: float) -> Solution | None:
    """All products as one are a relaxation: its bound holds, and its sites are a good start."""
    as_one = replace(best.instance, graph=best.instance.graph.aggregated())
    guide = Incumbent(as_one, deadline=best.after(GUIDE_SHARE))
    improve(guide, max(gap, 1e-3), ())
    best.raise_bound(guide.bound)
    return guide.solution


def without_useless_hubs(instance: Instance) -> Instance:
    """Close the hubs that can carry nothing, or cannot keep the hub rule."""
    graph = instance.graph
    if not instance.conserves:
        return instance
    if instance.rule and not graph.implicit:
        slack = instance.dealings(instance.lane_limit) if instance.rule == "direct" else instance.hub_limit
        useless = (instance.hub_limit <= 0) | (slack < instance.container * (1 - 1e-9))
    else:
        useless = (
            (instance.hub_limit <= 0) & (~graph.hub_must_open | bool(instance.rule)) & (not instance.may_idle)
        )
    return replace(
        instance, graph=replace(graph, site_closed=~instance.with_suppliers(~graph.hub_closed & ~useless))
    )
