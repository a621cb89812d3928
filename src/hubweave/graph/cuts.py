"""A minimum cut by Dinic's algorithm, in plain Python: it runs once, before any compiled code is loaded."""

import numpy as np

from hubweave.arrays import Flags, Floats, Ints

DUST = 1e-14  # of an amount pushed: less residual capacity than this beside it is rounding error


def sink_side(tail: Ints, head: Ints, capacity: Floats, source: int, sink: int) -> Flags:
    """The nodes that can still reach the sink after a maximum flow: the smallest sink side of any minimum cut."""
    flow = _Residual(tail, head, capacity, max(source, sink) + 1)
    while (steps := flow.steps_to(sink))[source] >= 0:
        flow.block(source, sink, steps)
    return np.array(steps) >= 0


class _Residual:
    """Arc 2i is the i-th arc, and 2i + 1 undoes it."""

    def __init__(self, tail: Ints, head: Ints, capacity: Floats, nodes: int) -> None:
        starts = np.stack([tail, head], axis=1).ravel()
        self._end: list[int] = np.stack([head, tail], axis=1).ravel().tolist()
        self._residual: list[float] = np.stack([capacity, np.zeros(len(tail))], axis=1).ravel().tolist()
        borders = np.cumsum(np.bincount(starts, minlength=nodes))[:-1]
        self._leaving: list[list[int]] = [
            a.tolist() for a in np.split(np.argsort(starts, kind="stable"), borders)
        ]

    def steps_to(self, sink: int) -> list[int]:
        """How many arcs with residual capacity lie between each node and the sink; -1 where there is no way."""
        end, residual = self._end, self._residual
        steps = [-1] * len(self._leaving)
        steps[sink], queue = 0, [sink]
        for node in queue:
            for arc in self._leaving[node]:
                if steps[end[arc]] < 0 and residual[arc ^ 1] > 0:
                    steps[end[arc]] = steps[node] + 1
                    queue.append(end[arc])
        return steps

    def block(self, source: int, sink: int, steps: list[int]) -> None:
        """Fill every shortest path."""
        end, residual = self._end, self._residual
        tried = [0] * len(steps)
        path: list[int] = []
        while True:
            node = end[path[-1]] if path else source
            if node == sink:
                self._push(path)
                continue
            arcs, nearer = self._leaving[node], steps[node] - 1
            for position in range(tried[node], len(arcs)):
                if steps[end[arcs[position]]] == nearer and residual[arcs[position]] > 0:
                    tried[node] = position
                    path.append(arcs[position])
                    break
            else:
                if not path:
                    return
                steps[node] = -1
                path.pop()

    def _push(self, path: list[int]) -> None:
        """Push all that fits, and cut the path back to before its first full arc."""
        residual = self._residual
        amount = min(residual[arc] for arc in path)
        for arc in path:
            left = residual[arc] - amount
            residual[arc] = left if left > DUST * amount else 0.0
            residual[arc ^ 1] += amount
        del path[next(position for position, arc in enumerate(path) if residual[arc] == 0) :]
