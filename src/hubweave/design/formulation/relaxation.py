"""A program's linear relaxation, kept in HiGHS so that each solve starts from the last basis."""

from typing import Literal

import highspy
import numpy as np

from hubweave.arrays import Floats
from hubweave.design.formulation.program import Program
from hubweave.highs import RowSet, add_rows, limit_time, linear_program, run_highs

Result = Literal["solved", "cut off", "paused", "failed"]
_STATUS = highspy.HighsModelStatus
_RESULTS: dict[highspy.HighsModelStatus, Result] = {
    _STATUS.kOptimal: "solved",
    _STATUS.kInfeasible: "cut off",
    _STATUS.kObjectiveBound: "cut off",
    _STATUS.kIterationLimit: "paused",
    _STATUS.kTimeLimit: "paused",
}


class Relaxation:
    def __init__(self, program: Program, cost_unit: float) -> None:
        """HiGHS counts cost in multiples of `cost_unit`, so that its tolerances mean the same in any currency."""
        self.program, self._cost_unit = program, cost_unit
        self.integers = np.flatnonzero(program.kind).astype(np.int32)
        cost = np.minimum(program.cost / cost_unit, 1e12)
        self._highs = linear_program(cost, program.low, program.high, program.rows)
        self._highs.setOptionValue("presolve", "off")
        self._low, self._high = program.low[self.integers], program.high[self.integers]
        self.pivots, self.objective = 0, 0.0

    @property
    def size(self) -> int:
        return len(self.program.cost) + len(self.program.rows.low)

    def add_rows(self, rows: RowSet) -> None:
        add_rows(self._highs, self.program.add_rows(rows))

    def solve(self, low: Floats, high: Floats, cutoff: float, pivots: int, deadline: float) -> Result:
        """Solve within these bounds on the integer variables. A solve that is paused can be taken up again."""
        highs, program = self._highs, self.program
        if not len(program.cost):
            self.objective = program.offset
            return (
                "solved"
                if (program.rows.low <= 1e-7).all() and (program.rows.high >= -1e-7).all()
                else "cut off"
            )
        changed = np.flatnonzero((low != self._low) | (high != self._high))
        highs.changeColsBounds(len(changed), self.integers[changed], low[changed], high[changed])
        self._low, self._high = low, high
        highs.setOptionValue("objective_bound", (cutoff - program.offset) / self._cost_unit)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        limit_time(highs, deadline)
        run_highs(highs)
        if highs.getModelStatus() not in _RESULTS:
            highs.clearSolver()
            run_highs(highs)
        self.pivots = max(0, int(highs.getInfoValue("simplex_iteration_count")[1]))
        self.objective = highs.getObjectiveValue() * self._cost_unit + program.offset
        return _RESULTS.get(highs.getModelStatus(), "failed")

    def solution(self) -> tuple[Floats, Floats]:
        """Each variable's value, and the reduced cost of each integer one."""
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.col_dual)[self.integers] * self._cost_unit
