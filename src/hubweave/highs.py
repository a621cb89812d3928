"""HiGHS, silent and on one thread."""

from typing import TYPE_CHECKING

import highspy
import numpy as np

from hubweave import clock
from hubweave.arrays import Floats

if TYPE_CHECKING:
    from scipy.sparse import csc_array


def new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def maximisation(gain: Floats, matrix: "csc_array") -> highspy.HighsLp:
    """With every bound at 0, for the caller to change."""
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, gain
    model.col_lower_, model.col_upper_ = np.zeros((2, matrix.shape[1]))
    model.row_lower_, model.row_upper_ = np.zeros((2, matrix.shape[0]))
    model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
    model.a_matrix_.value_ = matrix.data
    return model


def limit_time(highs: highspy.Highs, deadline: float, least: float = 0.0) -> None:
    """Let the next solve go on until the deadline, and for so many seconds at least."""
    highs.setOptionValue("time_limit", highs.getRunTime() + max(clock.seconds_until(deadline), least))


def run_highs(highs: highspy.Highs) -> None:
    """HiGHS keeps the thread count of its first solve, which may have been the caller's, and refuses any other."""
    if highs.run() == highspy.HighsStatus.kError:
        highs.setOptionValue("threads", 0)
        highs.run()
