"""Branch and cut: best bound first with short dives, in slices of work that no clock affects."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.formulation.program import HUB, Program
from hubweave.design.formulation.relaxation import Relaxation
from hubweave.design.incumbent import Incumbent
from hubweave.design.tree.branching import Branch, Brancher, fractional
from hubweave.design.tree.cuts import Paths

DIVE_NODES = 40
MOST_WAITING = 200_000  # beyond this many nodes, dives go to the end so that memory stops growing
CUT_ROUNDS = 4
# The share of integer variables still free at which a program is cut down.
SHRINK, SHRINK_WITH_HUBS_SETTLED = 0.55, 0.9
NODE_WORK, SIZE_WORK, PIVOT_WORK = 3e-4, 3e-7, 1.2e-8  # nominal seconds; the last two for each row and column

Case = Callable[[Program], Program]


@dataclass(eq=False, slots=True)
class Node:
    bound: float
    program: Program
    low: Flags | None = None  # of the integer variables; None in a program's first node
    high: Flags | None = None
    case: Case | None = None  # still to be applied to the program
    branch: Branch | None = None  # how the node was made, until its effect is learnt
    cut_rounds: int = 0


class Tree:
    """`propose` is shown relaxed solutions that may round to a better design. `cases` cover every design."""

    def __init__(
        self,
        program: Program,
        best: Incumbent,
        propose: Callable[[Floats], None],
        *,
        paths: Paths | None = None,
        cases: Sequence[Case] = (),
        lazy: bool = False,
    ) -> None:
        self._best, self._propose, self._paths, self._cases, self._lazy = best, propose, paths, cases, lazy
        self._brancher = Brancher(program.cost)
        cost_unit = best.magnitude / 1e4
        self._relaxation = lru_cache(maxsize=8)(lambda program: Relaxation(program, cost_unit))
        self._order, self._waiting = itertools.count(), list[tuple[float, int, Node]]()
        self._dive = [Node(best.bound, program.reduced(program.low, program.high), cut_rounds=CUT_ROUNDS)]
        self._dived, self.work, self.has_root_bound = 0, 0.0, False

    @property
    def bound(self) -> float:
        """No design is cheaper. Infinite if there is none."""
        bounds = [node.bound for node in self._dive] + [entry[0] for entry in self._waiting[:1]]
        least = min(bounds, default=np.inf)
        return self._best.cost if least >= self._best.cutoff else least

    def advance(self, work: float, gap: float, deadline: float) -> None:
        """Work on the nodes that may beat the best design by more than the gap."""
        stop = self.work + work
        while self.work < stop and clock.now() < deadline:
            node = self._next(self._best.worthwhile(gap))
            if node is None:
                return
            self._dive += self._visit(node, deadline)

    def _next(self, worthwhile: float) -> Node | None:
        self._dived += 1
        cases_wait = bool(self._waiting and self._waiting[0][2].case)
        going_on = (self._dived < DIVE_NODES and not cases_wait) or len(self._waiting) > MOST_WAITING
        while self._dive:
            node = self._dive.pop()
            if node.bound < worthwhile and (going_on or node.branch is None):
                return node
            self._wait(node)
        self._dived = 0
        return heapq.heappop(self._waiting)[2] if self._waiting and self._waiting[0][0] < worthwhile else None

    def _wait(self, node: Node) -> None:
        if node.bound < self._best.cutoff:
            heapq.heappush(self._waiting, (node.bound, next(self._order), node))

    def _visit(self, node: Node, deadline: float) -> list[Node]:
        """Solve a node's relaxation. Returns the nodes that take its place, the most urgent last."""
        if node.case:
            program = node.case(node.program)
            self.work += 30 * SIZE_WORK * len(program.cost)
            return [Node(node.bound, program.reduced(program.low, program.high), cut_rounds=CUT_ROUNDS)]
        lp, program = self._relaxation(node.program), node.program
        low = program.low[lp.integers] if node.low is None else node.low.astype(float)
        high = program.high[lp.integers] if node.high is None else node.high.astype(float)
        result = lp.solve(low, high, self._best.cutoff, 4000, deadline)
        self.work += NODE_WORK + lp.size * (SIZE_WORK + PIVOT_WORK * lp.pivots)
        if result == "paused":
            return [replace(node, branch=None)]
        self.has_root_bound = True
        if result == "failed":
            return self._split(node, lp, low, high, (low + high) / 2)
        bound = max(node.bound, lp.objective) if result == "solved" else np.inf
        self._brancher.learn(node.branch, min(bound, self._best.cutoff) - node.bound)
        if bound >= self._best.cutoff:
            return []
        first = node.low is None
        node = replace(node, bound=bound, branch=None)
        values, reduced_cost = lp.solution()
        chosen = values[lp.integers]
        whole = not fractional(chosen).any()
        if self._paths and (node.cut_rounds > 0 or (whole and self._lazy)):
            self.work += 3 * NODE_WORK
            if cuts := self._paths.violated(program.expand(values)):
                lp.add_rows(cuts)
                return [replace(node, cut_rounds=node.cut_rounds - 1)]
        if whole or first:
            self.work += 5 * NODE_WORK
            self._propose(program.expand(values))
            if bound >= self._best.cutoff:
                return []
        slack = self._best.cutoff - bound
        low, high = np.where(-reduced_cost > slack, high, low), np.where(reduced_cost > slack, low, high)
        if self._cases:
            program = _within(lp, low, high)
            cases, self._cases = self._cases, ()
            for case in cases:
                self._wait(Node(bound, program, case=case))
            return []
        hubs = program.kind[lp.integers] == HUB
        hubs_settled = hubs.any() and not (low < high)[hubs].any()
        if len(low) > 40 and (low < high).mean() < (SHRINK_WITH_HUBS_SETTLED if hubs_settled else SHRINK):
            self.work += 10 * NODE_WORK
            return [Node(bound, _within(lp, low, high), cut_rounds=CUT_ROUNDS)]
        return self._split(node, lp, low, high, chosen)

    def _split(self, node: Node, lp: Relaxation, low: Floats, high: Floats, chosen: Floats) -> list[Node]:
        program = node.program
        if not (low < high).any():
            values = program.low.copy()
            values[lp.integers] = low
            self._propose(program.expand(values))
            return []
        columns = program.columns[lp.integers]
        place = self._brancher.choose(columns, program.kind[lp.integers], chosen, low < high)
        children = []
        for value in (0, 1):
            child_low, child_high = low > 0.5, high > 0.5
            child_low[place] = child_high[place] = value
            branch = Branch(int(columns[place]), value, abs(value - float(chosen[place])))
            children.append(Node(node.bound, program, child_low, child_high, branch=branch))
        return children


def _within(lp: Relaxation, low: Floats, high: Floats) -> Program:
    program = lp.program
    all_low, all_high = program.low.copy(), program.high.copy()
    all_low[lp.integers], all_high[lp.integers] = low, high
    return program.reduced(all_low, all_high)
