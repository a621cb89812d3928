"""The one statement of flow balance for linear programmes: a column for each product on each arc that it may take.

Routing, feasibility, a moment of a run and slices of time all start from this, and add bounds, costs and further rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Floats, Ints

OUTSIDE = -1  # the end of an arc by which goods enter or leave the network


@dataclass(frozen=True, eq=False)
class FlowModel:
    """Rows by node and product are in the order of a table's cells, node after node."""

    nodes: int
    products: int
    tail: Ints  # by arc
    head: Ints
    arc: Ints  # by column
    product: Ints

    @classmethod
    def of(cls, nodes: int, tail: Ints, head: Ints, carries: Flags) -> "FlowModel":
        """`carries` says, by arc and product, which columns there are."""
        arc, product = np.nonzero(carries)
        return cls(nodes, carries.shape[1], tail, head, arc, product)

    def arriving(self, columns: Flags | bool = True) -> sparse.csr_array:
        return self._incidence(np.where(columns, self.head[self.arc], OUTSIDE))

    def leaving(self) -> sparse.csr_array:
        return self._incidence(self.tail[self.arc])

    def balance(self) -> sparse.csr_array:
        """(4) and (6): what arrives of each product at each node, less what leaves."""
        return self.arriving() - self.leaving()

    def totals(self) -> sparse.csr_array:
        """Each arc's flow of all products together, which shared limits are on."""
        return self.sums(self.arc, len(self.tail))

    def sums(self, rows: Ints, count: int) -> sparse.csr_array:
        """Adds each column to its row, if that is among so many."""
        columns = np.flatnonzero((rows >= 0) & (rows < count))
        return sparse.csr_array((np.ones(len(columns)), (rows[columns], columns)), (count, len(self.arc)))

    def table(self, values: Floats) -> Floats:
        """The columns' values by arc and product."""
        flows = np.zeros((len(self.tail), self.products))
        flows[self.arc, self.product] = values
        return flows

    def _incidence(self, node: Ints) -> sparse.csr_array:
        return self.sums(node * self.products + self.product, self.nodes * self.products)
