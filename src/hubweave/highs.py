"""HiGHS, silent and on one thread."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats


class RowSet(NamedTuple):
    matrix: Any  # CSR
    low: Floats
    high: Floats


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def linear_program(cost: Floats, low: Floats, high: Floats, rows: RowSet) -> highspy.Highs:
    highs = new_highs()
    highs.addVars(len(cost), low, high)
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    add_rows(highs, rows)
    return highs


def add_rows(highs: highspy.Highs, rows: RowSet) -> None:
    matrix = rows.matrix
    highs.addRows(
        len(rows.low), rows.low, rows.high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
    )


def make_whole(highs: highspy.Highs, whole: Flags) -> None:
    """Make these columns integers."""
    highs.changeColsIntegrality(len(whole), np.arange(len(whole), dtype=np.int32), whole.astype(np.uint8))


def is_solved(highs: highspy.Highs) -> bool:
    """Whether it has a feasible solution."""
    return bool(highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)


def limit_time(highs: highspy.Highs, deadline: float, least: float = 0.0) -> None:
    """Let the next solve go on until the deadline, and for so many seconds at least."""
    highs.setOptionValue("time_limit", highs.getRunTime() + max(clock.seconds_until(deadline), least))


def run_highs(highs: highspy.Highs) -> None:
    """HiGHS keeps the thread count of its first solve, which may have been the caller's, and refuses any other."""
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)
        highs.run()
