"""The basic design: the cheapest sites and lanes that meet all demand."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.diagnosis import why_infeasible
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.solver import solve
from hubweave.graph.building import in_fixed_order
from hubweave.graph.feasibility import is_feasible
from hubweave.graph.solution import Solution, graph_for, moved, to_solution
from hubweave.model.campaign import HubRuleChoice
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units

CHEAPEST_SHARE = 0.2  # of the time limit, at most, to find φ* where the hub rule depends on it
NEAR = 3  # hubs more or fewer, in a design that is of use as a hint


def design_basic(
    network: Network,
    hub_count: int | None = None,
    time_limit: float = 10,
    *,
    gap: float = 1e-4,
    units: Units = "continuous",
    hints: Iterable[Design] = (),
    hub_rule: HubRuleChoice = "paper",
    cheapest: Design | None = None,
) -> Design:
    """The cheapest design, or the cheapest with exactly `hub_count` hubs.

    A count above that of the cheapest design obeys (15), or (16) and (17) where (15) is proven infeasible, unless
    `hub_rule` is "none". `cheapest` is that design, if it is known. The solver stops when it has shown that no design
    is cheaper by more than the share `gap`, or after `time_limit` seconds. Among `hints`, the designs with a few
    hubs more or fewer give it further places to start from.
    """
    check_request(network, time_limit, gap, units, hub_count, hub_rule)
    start = clock.now()
    near = [
        hint for hint in hints if hub_count and hint.solved and abs(len(hint.open_hubs) - hub_count) <= NEAR
    ]
    graph = graph_for(in_fixed_order(network), [*near, *filter(None, [cheapest])], units)
    deadline, instance, unruled_cost = start + time_limit, Instance(graph, whole=units == "containers"), None
    solutions = [to_solution(graph, hint) for hint in near]
    if hub_count is None or hub_rule == "none":
        known = to_solution(graph, cheapest) if cheapest and cheapest.solved else None
        best = solve(replace(instance, hub_count=hub_count), deadline, gap, solutions, start=known)
    else:
        if cheapest and cheapest.solved:
            known, bound = to_solution(graph, cheapest), cheapest.bound or 0.0
        else:
            free = solve(instance, start + CHEAPEST_SHARE * time_limit, gap)
            known, bound = free.solution, free.bound
            solutions = [moved(solution, graph, free.instance.graph) for solution in solutions]
            instance = replace(instance, graph=replace(free.instance.graph, site_closed=graph.site_closed))
        best, unruled_cost = _by_rule(
            replace(instance, hub_count=hub_count), deadline, gap, solutions, known, bound
        )
    count = _hub_count(instance, best.solution) if best.solution else hub_count
    fields = {
        "id": design_id(network.name, "basic", count),
        "network": network.name,
        "variant": "basic",
        "cost_without_hub_rule": unruled_cost,
        "solve_seconds": clock.now() - start,
    }
    if best.solution:
        return solved_design(network, units, best, gap, **fields)
    if graph.implicit and not is_feasible(network, units):  # merged customers cannot show this
        best.raise_bound(np.inf)
    reason = why_infeasible(network, best.instance, deadline) if best.bound == np.inf else None
    return unsolved_design(best, reason, **fields)


def _by_rule(
    counted: Instance,
    deadline: float,
    gap: float,
    hints: Sequence[Solution],
    cheapest: Solution | None,
    bound: float,
) -> tuple[Incumbent, float | None]:
    """The best design with the set count and, where the hub rule binds, the cost of a cheaper one without it."""
    if cheapest is None or (counted.hub_count or 0) <= _hub_count(counted, cheapest):
        return solve(counted, deadline, gap, hints, start=cheapest, bound=bound), None
    best = solve(replace(counted, rule="direct"), deadline, gap, hints, bound=bound)
    if best.bound == np.inf:
        best = solve(replace(counted, rule="relaxed"), deadline, gap, hints, bound=bound)
    graph = replace(best.instance.graph, site_closed=counted.graph.site_closed)  # it may hold more lanes
    cheapest, counted = moved(cheapest, counted.graph, graph), replace(counted, graph=graph)
    unruled = Incumbent(counted)
    for solution in filter(None, (cheapest, best.solution)):
        unruled.offer(solution.lanes, solution.options)
    if unruled.cost >= best.cutoff and best.is_proven(gap) and clock.now() < deadline:
        unruled = solve(counted, deadline, gap, start=unruled.solution, bound=bound)
    return best, unruled.cost if unruled.cost < best.cutoff else None


def _hub_count(instance: Instance, solution: Solution) -> int:
    return int(instance.graph.sites_of(solution.options)[instance.graph.hubs].sum())
