"""From Pyomo's objects to arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from hubweave.arrays import Ints
from hubweave.design.formulation.algebra import pyo
from hubweave.design.formulation.model import Model
from hubweave.design.formulation.program import CONTINUOUS, DETAIL, HUB, LANE, Program
from hubweave.highs import RowSet


class Translation:
    """A model as a program. It reads the flat sums that `total` makes, so needs no general expression walker."""

    def __init__(self, model: Model) -> None:
        self._model = model  # keeps alive the variables whose identities are the keys
        variables = _variables(model.block)
        self._column = {id(variable): column for column, variable in enumerate(variables)}
        self.sites, self.options = self.columns(model.open), self.columns(model.chosen)
        self.lanes = self.columns(model.active)
        self.flows = self.columns(model.flow)
        kind = np.array([CONTINUOUS if variable.domain is pyo.Reals else DETAIL for variable in variables])
        kind[self.sites], kind[self.lanes] = HUB, LANE
        low, high = np.array([variable.bounds for variable in variables], dtype=np.float64).T
        cost = _matrix([model.block.cost.expr], self._column).toarray()[0]
        everything = np.arange(len(variables))
        rows = _rows(model.block, self._column)
        self.program = Program(rows, cost, low, high, kind, everything, np.zeros(len(variables)))

    def columns(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._column[id(variable)] for variable in variables], dtype=np.int64)

    def extend(self, program: Program, block: Any) -> Program:
        """A program of this model, with a further block's constraints and binary variables."""
        added = _variables(block)
        column = self._column | {
            id(variable): index for index, variable in enumerate(added, len(self._column))
        }
        extended = program.with_details(len(added))
        extended.add_rows(_rows(block, column))
        return extended


def _variables(block: Any) -> list[Any]:
    return [variable for family in block.component_objects(pyo.Var) for variable in family.values()]


def _rows(block: Any, column: dict[int, int]) -> RowSet:
    rows = [
        row.to_bounded_expression()
        for family in block.component_objects(pyo.Constraint)
        for row in family.values()
    ]
    low = np.array([-np.inf if row[0] is None else row[0] for row in rows], dtype=np.float64)
    high = np.array([np.inf if row[2] is None else row[2] for row in rows], dtype=np.float64)
    return RowSet(_matrix([row[1] for row in rows], column), low, high)


def _matrix(sums: list[Any], column: dict[int, int]) -> Any:
    starts, columns, values = [0], [], []
    for expression in sums:
        for term in expression.args:
            coefficient, variable = (1, term) if id(term) in column else term.args
            columns.append(column[id(variable)])
            values.append(coefficient)
        starts.append(len(columns))
    matrix = sparse.csr_array((np.array(values, dtype=np.float64), columns, starts), (len(sums), len(column)))
    matrix.eliminate_zeros()
    return matrix
