"""The whole formulation in the hands of HiGHS. It serves every instance, and judges the faster methods."""

from collections.abc import Sequence

import highspy
import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.formulation.products import model_of, model_size
from hubweave.design.formulation.program import CONTINUOUS
from hubweave.design.formulation.relaxation import linear_program
from hubweave.design.formulation.translation import Translation
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import can_build
from hubweave.graph.flows import Router
from hubweave.graph.layout import Layout
from hubweave.highs import limit_time, run_highs

ROUNDING = 1e-6  # the share by which HiGHS's tolerances may understate a design's cost
PIVOT_WORK = 2e-4  # nominal seconds


def serves(instance: Instance) -> bool:
    return True


def solve(best: Incumbent, gap: float, hints: Sequence[Layout]) -> None:
    instance = best.instance
    first = Router(instance.graph).flows(instance.spread_cost, instance.spread_site_cost)
    if first is None:
        best.raise_bound(np.inf)
        return
    if not instance.graph.single_source.any():
        best.offer(first > 0)
    if not best.is_proven(gap) and can_build(model_size(instance.graph), best.deadline):
        solve_program(best, gap)


def solve_program(best: Incumbent, gap: float, most_nodes: int = 2**31 - 1) -> float:
    """HiGHS starts from the best design. Returns the work of its search, in nominal seconds.

    Containers are first split, and made whole afterwards: HiGHS is slow on large integers.
    """
    instance, translation = best.instance, Translation(model_of(best.instance))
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
    highs = linear_program(np.minimum(program.cost / unit, 1e12), program.low, program.high, program.rows)
    highs.changeColsIntegrality(len(whole), np.arange(len(whole), dtype=np.int32), whole.astype(np.uint8))
    highs.changeObjectiveOffset(-best.unavoidable / unit)
    highs.setOptionValue("mip_rel_gap", 0.99 * gap)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    limit_time(highs, best.deadline, 0.05)
    highs.setOptionValue("mip_max_nodes", most_nodes)
    if best.layout:
        columns = np.concatenate([translation.options, translation.lanes, translation.flows]).astype(np.int32)
        active = best.layout.lanes | ~whole[translation.lanes] & instance.graph.lanes_among(
            instance.graph.sites_of(best.layout.options)
        )
        values = np.concatenate([best.layout.options, active, best.layout.flow / instance.quantum])
        highs.setSolution(len(columns), columns, values)
    run_highs(highs)
    info = highs.getInfo()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible and best.layout is None:
        best.raise_bound(np.inf)
    if not np.isfinite(bound := info.mip_dual_bound * unit + best.unavoidable):
        bound = 0.0
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        cost = _offer(best, translation, np.array(highs.getSolution().col_value))
        understated = cost - (info.objective_function_value * unit + best.unavoidable)
        bound += understated if 0 < understated <= rounding * cost < np.inf else 0
    best.raise_bound(min(bound, best.cost))
    return PIVOT_WORK * max(int(info.simplex_iteration_count), 0)


def _offer(best: Incumbent, translation: Translation, values: Floats) -> float:
    instance, graph = best.instance, best.instance.graph
    flow, options = values[translation.flows] * instance.quantum, values[translation.options] > 0.5
    least = np.where(instance.single_sourced, instance.on_nodes(0, 0, graph.demand)[graph.head] / 2, 0)
    paid = (values[translation.lanes] > 0.5) | (graph.lane_fixed_cost == 0)
    used = (flow > least + 1e-9 * instance.quantum) & graph.lanes_among(graph.sites_of(options))
    cost = best.offer(used & paid, options)
    return cost if cost < np.inf else best.offer(flow > least, options)
