"""Cuts that ask for a path: chosen arcs must enter every set of nodes that holds a target but not its source."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Flags2D, Floats, Ints
from hubweave.highs import RowSet
from hubweave.kernels import allocating, compiled

VIOLATION = 0.02
MOST_CUTS = 60


class Paths(NamedTuple):
    """Arcs with their columns, and the paths wanted. One is wanted always, or as far as its `switch` is on."""

    nodes: int
    tail: Ints
    head: Ints
    column: Ints
    source: Ints
    target: Ints
    switch: Ints  # a column, or -1
    through: Flags  # the nodes that a path may pass on its way

    def violated(self, values: Floats) -> RowSet | None:
        """Some cuts that these values break, if there are any."""
        capacity = values[self.column]
        used = capacity > 1e-6
        need = np.where(self.switch < 0, 1.0, values[self.switch])
        beyond = np.zeros((MOST_CUTS, self.nodes), dtype=np.bool_)
        wanted = np.zeros(MOST_CUTS, dtype=np.int64)
        arcs = self.tail[used], self.head[used], capacity[used]
        count = _find_cuts(*arcs, self.source, self.target, need, self.through, beyond, wanted)
        if not count:
            return None
        beyond, wanted = beyond[:count], wanted[:count]
        may_leave = self.through[self.tail] | (self.tail == self.source[wanted, None])
        row, arc = np.nonzero(~beyond[:, self.tail] & beyond[:, self.head] & may_leave)
        switched = np.flatnonzero(self.switch[wanted] >= 0)
        places = np.append(row, switched), np.append(self.column[arc], self.switch[wanted][switched])
        entries = np.append(np.ones(len(arc)), -np.ones(len(switched)))
        matrix = sparse.csr_array((entries, places), (count, len(values)))
        return RowSet(matrix, (self.switch[wanted] < 0).astype(float), np.full(count, np.inf))


@compiled("cuts")
def _find_cuts(
    tail: Ints,
    head: Ints,
    capacity: Floats,
    source: Ints,
    target: Ints,
    need: Floats,
    through: Flags,
    beyond: Flags2D,
    wanted: Ints,
) -> int:
    """Fill `beyond` with the target's side of each cut that is too small, and `wanted` with its path."""
    nodes, count = len(through), 0
    flow, onward = np.zeros(len(capacity)), np.zeros(nodes, np.int64)
    uses = np.zeros(nodes, np.int64)
    for path in range(len(source)):
        start, end, sent, side = source[path], target[path], 0.0, beyond[count]
        if (uses[start] > 3 and uses[end]) or uses[end] > 1:
            continue
        for arc in range(len(flow)):
            flow[arc] = 0.0
        while sent < need[path] - VIOLATION:
            _reach_back(tail, head, capacity, flow, through, start, end, side, onward)
            if not side[start]:
                wanted[count] = path
                uses[start] += 1
                uses[end] += 1
                count += 1
                break
            amount = 1.0
            for pushing in range(2):
                node = start
                while node != end:
                    arc = onward[node]
                    ahead = tail[arc] == node
                    if pushing:
                        flow[arc] += amount if ahead else -amount
                    else:
                        amount = min(amount, capacity[arc] - flow[arc] if ahead else flow[arc])
                    node = head[arc] if ahead else tail[arc]
            sent += amount
        if count == len(wanted):
            break
    return count


@allocating
def _reach_back(
    tail: Ints,
    head: Ints,
    capacity: Floats,
    flow: Floats,
    through: Flags,
    start: int,
    end: int,
    side: Flags,
    onward: Ints,
) -> None:
    """Mark the nodes from which more could be sent to the end, each with its arc `onward`."""
    for node in range(len(side)):
        side[node] = node == end
    growing = True
    while growing and not side[start]:
        growing = False
        for arc in range(len(tail)):
            if side[tail[arc]] != side[head[arc]]:
                node, spare = (
                    (tail[arc], capacity[arc] - flow[arc]) if side[head[arc]] else (head[arc], flow[arc])
                )
                if spare > 1e-6 and (through[node] or node == start):
                    side[node], onward[node], growing = True, arc, True
