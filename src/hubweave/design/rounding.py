"""Whole flows: as integers in HiGHS or, where the containers are too many for that, by rounding."""

import highspy
import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.highs import RowSet, is_solved, limit_time, linear_program, make_whole, run_highs

MOST_NODES = 1_000  # of the search for whole flows and single sources; then the best so far will do
REACH = 100_000  # containers by which rounding may move a flow


def solve_whole(highs: highspy.Highs, whole: Flags, deadline: float) -> None:
    """Solve a program on flows with these columns as integers."""
    make_whole(highs, whole)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    highs.setOptionValue("mip_max_nodes", MOST_NODES)
    limit_time(highs, deadline, 0.2)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.setOptionValue("presolve", "on")
    run_highs(highs)


def rounded(
    values: Floats, free: Flags, cost: Floats, high: Floats, rows: RowSet, quantum: float, deadline: float
) -> Floats | None:
    """These values with the free ones, which count in multiples of `quantum`, as whole containers.

    The integers are the changes from the nearest whole flows, which are small however large the flows are.
    """
    near = np.where(free, (values * quantum).round() / quantum, values)
    taken = rows.matrix @ near
    left = RowSet(rows.matrix[:, free].tocsr(), (rows.low - taken) * quantum, (rows.high - taken) * quantum)
    down, up = (np.minimum(slack[free] * quantum, REACH) for slack in (near, high - near))
    if (left.low <= 0).all() and (left.high >= 0).all() and (down >= 0).all() and (up >= 0).all():
        return near
    highs = linear_program(cost[free], -down, up, left)
    solve_whole(highs, free[free], deadline)
    if not is_solved(highs):
        return None
    near[free] += np.round(highs.getSolution().col_value) / quantum
    return near
