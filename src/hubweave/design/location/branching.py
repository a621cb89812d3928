"""Branch and bound on sites and sizes, with the Lagrangian bound: best bound first, with dives."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.location.lagrangian import choose_sites
from hubweave.design.location.multipliers import Ascent, Multipliers

STEPS, MOST_ROUNDS = 30, 6  # a node gets further rounds of steps while they may bring it to the cutoff
STRIDE = 0.3
MOST_BYTES = 3e8  # of the waiting nodes; beyond this, dives go to the end so that memory stops growing
NODE_WORK = 3e-4  # nominal seconds, beside the prices'


class Node(NamedTuple):
    bound: float
    number: int
    allowed: Flags
    forced: Flags
    priced: Ints  # the prices that are not 0
    multipliers: Floats


class Branching:
    """`propose` is shown promising sets. `settle` gives a bound on the designs with exactly one set."""

    def __init__(
        self,
        multipliers: Multipliers,
        root: Ascent,
        propose: Callable[[Flags], None],
        settle: Callable[[Flags], float],
    ) -> None:
        self._multipliers = multipliers
        self._propose = propose
        self._settle = settle
        self._numbers = itertools.count()
        problem, self._size = multipliers.problem, len(root.multipliers)
        self._dive = [
            self._node(root.bound, problem.usable.copy(), problem.must_open.copy(), root.multipliers)
        ]
        self._waiting: list[Node] = []
        self._most = MOST_BYTES / (
            16 * max(len(problem.demand), int(np.count_nonzero(root.multipliers)))
            + 2 * len(problem.option_capacity)
            + 500
        )
        self._floor, self.nodes = np.inf, 0  # the floor is the least bound of all that was set aside

    @property
    def bound(self) -> float:
        return min([self._floor, *(node.bound for node in self._dive + self._waiting[:1])])

    def has_work(self, enough: float) -> bool:
        return bool(self._dive) or bool(self._waiting and self._waiting[0].bound < enough)

    def visit(self, cutoff: float, enough: float, target: float) -> None:
        """Work on one node. No design at or above `cutoff` is of use, and a bound of `enough` needs no more work."""
        node = self._dive.pop() if self._dive else heapq.heappop(self._waiting)
        multipliers = self._multipliers
        problem = self._multipliers.problem
        subproblem = self._multipliers.subproblem
        self.nodes += 1
        subproblem.allowed[:], subproblem.forced[:] = node.allowed, node.forced
        start = np.zeros(self._size)
        start[node.priced] = node.multipliers
        ascent = multipliers.start(start, STRIDE)
        for round_ in range(MOST_ROUNDS):
            before = ascent.bound
            multipliers.advance(
                ascent, STEPS, max(target, ascent.bound) + 0.3 * abs(target - node.bound), enough
            )
            if ascent.bound >= enough or (round_ and 4 * (ascent.bound - before) < enough - ascent.bound):
                break
        if (bound := max(ascent.bound, node.bound)) >= enough:
            self._floor = min(self._floor, bound)
            return
        verdict = multipliers.verdict(ascent.multipliers)
        allowed = node.allowed & (verdict.if_chosen < cutoff)
        forced = node.forced | (verdict.if_closed >= cutoff)
        self._floor = min(self._floor, cutoff)
        self._propose(verdict.chosen)
        self._propose(rounded(multipliers, ascent))
        choices = np.add.reduceat(allowed * 1, problem.first_option[:-1])
        undecided = allowed & ~(forced & (choices == 1))[problem.option_site]
        if not undecided.any():
            self._floor = min(
                self._floor, max(bound, self._settle(allowed)) if (choices >= forced).all() else np.inf
            )
            return
        share, stake = ascent.opened, problem.fixed_cost + 0.1 * problem.fixed_cost.mean() + 1e-9
        option = int(np.argmax(np.where(undecided, (share * (1 - share) + 1e-3 * share + 1e-6) * stake, -1)))
        site, alone, opened = problem.option_site[option], allowed.copy(), forced.copy()
        alone[problem.option_site == site] = allowed[option] = False
        alone[option] = opened[site] = True
        children = [
            self._node(bound, allowed, forced, ascent.multipliers),
            self._node(bound, alone, opened, ascent.multipliers),
        ]
        later, sooner = children if share[option] > 0.3 else children[::-1]
        if len(self._waiting) < self._most:
            heapq.heappush(self._waiting, later)
        else:
            self._dive.append(later)
        self._dive.append(sooner)

    def _node(self, bound: float, allowed: Flags, forced: Flags, multipliers: Floats) -> Node:
        priced = np.flatnonzero(multipliers)
        return Node(bound, next(self._numbers), allowed, forced, priced, multipliers[priced])


def rounded(multipliers: Multipliers, ascent: Ascent) -> Flags:
    """The set that is nearest to the average answer, and has enough capacity or the hub count."""
    problem, subproblem = multipliers.problem, multipliers.subproblem
    share = np.add.reduceat(ascent.opened, problem.first_option[:-1])[problem.option_site]
    subproblem.value[:] = np.where(subproblem.allowed, 0.5 - share - 1e-3 * ascent.opened, np.inf)
    choose_sites(problem, subproblem)
    return multipliers.chosen()
