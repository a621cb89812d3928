"""The whole formulation in the hands of HiGHS. It serves every instance, and judges the faster methods."""

from dataclasses import replace

import highspy
import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.formulation.model import Model, model_size
from hubweave.design.formulation.program import CONTINUOUS
from hubweave.design.formulation.translation import Translation
from hubweave.design.incumbent import Incumbent
from hubweave.design.tree.building import can_build, root_work
from hubweave.graph.flows import Router
from hubweave.graph.graph import Graph
from hubweave.graph.solution import moved
from hubweave.graph.subgraphs import among
from hubweave.highs import is_solved, limit_time, linear_program, make_whole, run_highs

ROUNDING = 1e-6  # the share by which HiGHS's tolerances may understate a design's cost
DEAREST = 1e12  # a column's cost in HiGHS, where a design's is about 10,000
PIVOT_WORK = 2e-4  # nominal seconds
LEAST_SECONDS = 1  # that are worth taking from a faster method
SHARE_WITHOUT_DESIGN = 0.7  # of the time that is left
HOPE = 4  # times the seconds on offer, that the first relaxation may be expected to take


def solve(best: Incumbent, gap: float) -> None:
    """For an instance that no faster method supports."""
    instance = best.instance
    if instance.conserves and not instance.graph.implicit:
        first = Router(instance.graph).flows(instance.spread_cost, instance.spread_site_cost)
        if first is None:
            best.raise_bound(np.inf)
        elif not instance.graph.single_source.any():
            best.offer(first > 0)
    if not best.is_proven(gap):
        _solve_whole(best, gap, best.deadline)


def challenge(best: Incumbent, gap: float, seconds: float) -> None:
    """Give HiGHS so long beside a faster method. It gets more if it halves the gap, or there is no design yet."""
    if best.solution is None:
        _solve_whole(best, gap, max(clock.now() + seconds, best.after(SHARE_WITHOUT_DESIGN)))
    elif seconds >= LEAST_SECONDS and root_work(model_size(best.instance.graph)) <= HOPE * seconds:
        before = best.cost - best.bound
        _solve_whole(best, gap, min(clock.now() + seconds, best.deadline))
        if not best.is_proven(gap) and best.cost - best.bound < before / 2:
            _solve_whole(best, gap, best.deadline)


def _solve_whole(best: Incumbent, gap: float, deadline: float) -> None:
    graph = best.instance.graph
    if can_build(model_size(graph), deadline):
        explicit = among(graph, ~graph.site_closed) if graph.implicit else graph
        part, _ = solve_part(best, explicit, gap, deadline)
        best.adopt(part)
        best.raise_bound(min(part.bound, best.cost))


def solve_part(
    best: Incumbent, graph: Graph, gap: float, deadline: float, most_nodes: int = 2**31 - 1
) -> tuple[Incumbent, float]:
    """The same question on a graph with other lanes, from the best design; and the work, in nominal seconds."""
    part = Incumbent(replace(best.instance, graph=graph), unavoidable=best.unavoidable, deadline=deadline)
    part.raise_bound(best.bound)
    if best.solution:
        part.offer_solution(moved(best.solution, best.instance.graph, graph))
    return part, _solve_program(part, gap, most_nodes)


def _solve_program(best: Incumbent, gap: float, most_nodes: int) -> float:
    """HiGHS starts from the best design. Returns the work of its search, in nominal seconds.

    Containers are first split, and made whole afterwards: HiGHS is slow on large integers.
    """
    instance, translation = best.instance, Translation(Model(best.instance))
    whole, work = translation.program.kind != CONTINUOUS, 0.0
    whole[translation.lanes] = (instance.graph.lane_fixed_cost > 0) | (instance.rule == "relaxed")
    whole[translation.flows] = instance.whole_flows
    if (is_count := whole & (translation.program.high > 1)).any():
        work = _search(best, translation, whole & ~is_count, gap, most_nodes, 0.0)
        if best.is_proven(gap) or clock.now() > best.deadline:
            return work
    return work + _search(best, translation, whole, gap, most_nodes, ROUNDING)


def _search(
    best: Incumbent, translation: Translation, whole: Flags, gap: float, most_nodes: int, rounding: float
) -> float:
    instance, program, unit = best.instance, translation.program, best.magnitude / 1e4
    highs = linear_program(np.minimum(program.cost / unit, DEAREST), program.low, program.high, program.rows)
    make_whole(highs, whole)
    highs.changeObjectiveOffset(-best.unavoidable / unit)
    highs.setOptionValue("mip_rel_gap", 0.99 * gap)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    limit_time(highs, best.deadline, 0.05)
    highs.setOptionValue("mip_max_nodes", most_nodes)
    if best.solution:
        columns = np.concatenate([translation.options, translation.lanes, translation.flows]).astype(np.int32)
        active = best.solution.lanes | ~whole[translation.lanes] & instance.graph.lanes_among(
            instance.graph.sites_of(best.solution.options)
        )
        values = np.concatenate([best.solution.options, active, best.solution.flow / instance.quantum])
        highs.setSolution(len(columns), columns, values)
    run_highs(highs)
    info = highs.getInfo()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible and best.solution is None:
        best.raise_bound(np.inf)
    if not np.isfinite(bound := info.mip_dual_bound * unit + best.unavoidable):
        bound = 0.0
    if is_solved(highs):
        cost = _offer(best, translation, np.array(highs.getSolution().col_value))
        understated = cost - (info.objective_function_value * unit + best.unavoidable)
        bound += understated if 0 < understated <= rounding * cost < np.inf else 0
    best.raise_bound(min(bound, best.cost))
    work = PIVOT_WORK * max(int(info.simplex_iteration_count), 0)
    if program.cost.max() > DEAREST * unit and best.magnitude > 2e4 * unit and not best.is_proven(gap):
        # A cost was cut off, and is needed.
        work += _search(best, translation, whole, gap, most_nodes, rounding)
    return work


def _offer(best: Incumbent, translation: Translation, values: Floats) -> float:
    instance, graph = best.instance, best.instance.graph
    flow, options = values[translation.flows] * instance.quantum, values[translation.options] > 0.5
    least = np.where(instance.single_sourced, instance.on_nodes(0, 0, graph.demand)[graph.head] / 2, 0)
    paid = (values[translation.lanes] > 0.5) | (graph.lane_fixed_cost == 0)
    used = (flow > least + 1e-9 * instance.quantum) & graph.lanes_among(graph.sites_of(options))
    cost = best.offer(used & paid, options)
    return cost if cost < np.inf else best.offer(flow > least, options)
