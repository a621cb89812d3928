"""A mixed-integer program as arrays, which can be cut down as its variables are fixed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hubweave.arrays import Floats, Ints
from hubweave.highs import RowSet

CONTINUOUS, LANE, DETAIL, HUB = range(4)  # kinds of variable; the last is branched on first
SLACK = 1e-12


@dataclass(eq=False)
class Program:
    """Its variables are the `columns` of a larger program, whose others are `settled` at a cost of `offset`."""

    rows: RowSet
    cost: Floats
    low: Floats
    high: Floats
    kind: Ints
    columns: Ints
    settled: Floats
    offset: float = 0.0

    def expand(self, values: Floats) -> Floats:
        """The values of all the larger program's variables."""
        full = self.settled.copy()
        full[self.columns] = values
        return full

    def add_rows(self, rows: RowSet) -> RowSet:
        """Add rows over the larger program's first variables. Returns them in terms of this program's own."""
        matrix = rows.matrix
        matrix.resize(matrix.shape[0], len(self.settled))
        constant = matrix @ self.settled
        own = RowSet(matrix[:, self.columns], rows.low - constant, rows.high - constant)
        self.rows = RowSet(
            sparse.vstack([self.rows.matrix, own.matrix], format="csr"),
            np.append(self.rows.low, own.low),
            np.append(self.rows.high, own.high),
        )
        return own

    def with_details(self, count: int) -> "Program":
        """A copy with this many more binary variables, which cost nothing."""
        matrix, zeros = self.rows.matrix.copy(), np.zeros(count)
        matrix.resize(matrix.shape[0], matrix.shape[1] + count)
        return Program(
            self.rows._replace(matrix=matrix),
            np.append(self.cost, zeros),
            np.append(self.low, zeros),
            np.append(self.high, zeros + 1),
            np.append(self.kind, np.full(count, DETAIL)),
            np.append(self.columns, len(self.settled) + np.arange(count)),
            np.append(self.settled, zeros),
            self.offset,
        )

    def reduced(self, low: Floats, high: Floats) -> "Program":
        """Within these bounds, without the variables that they force and the rows that then cannot bind."""
        matrix, row_low, row_high = self.rows
        plus, minus = matrix.copy(), matrix.copy()
        plus.data, minus.data = np.maximum(matrix.data, 0), np.minimum(matrix.data, 0)
        low, high = low.copy(), high.copy()
        while True:
            least, most = plus @ low + minus @ high, plus @ high + minus @ low
            capped, floored = (least >= row_high) * 1.0, (most <= row_low) * 1.0
            down = (capped @ plus - floored @ minus > 0) & (low < high)
            up = (floored @ plus - capped @ minus > 0) & (low < high) & ~down
            if not (down.any() or up.any()):
                break
            high[down], low[up] = low[down], high[up]
        free, binding = low < high, (least < row_low - SLACK) | (most > row_high + SLACK)
        fixed = np.where(free, 0, low)
        constant = matrix @ fixed
        return replace(
            self,
            rows=RowSet(
                matrix[binding][:, free], (row_low - constant)[binding], (row_high - constant)[binding]
            ),
            cost=self.cost[free],
            low=low[free],
            high=high[free],
            kind=self.kind[free],
            columns=self.columns[free],
            settled=self.expand(fixed),
            offset=self.offset + float((self.cost * fixed).sum()),
        )
