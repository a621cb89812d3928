"""The method for facility location: local search on sites, a Lagrangian bound with branching, and MIPs on cores."""

from collections.abc import Iterator

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags
from hubweave.design.incumbent import EXACT, Incumbent
from hubweave.design.instance import COUNTED_HUBS
from hubweave.design.location.branching import NODE_WORK, Branching, rounded
from hubweave.design.location.candidates import Candidates
from hubweave.design.location.core import Cores
from hubweave.design.location.finishing import Finisher
from hubweave.design.location.levels import Levels
from hubweave.design.location.multipliers import Multipliers
from hubweave.design.location.search import SiteSearch
from hubweave.design.method import Method, Turn
from hubweave.graph.features import NETWORK_FLOW
from hubweave.graph.solution import Solution

# Shares of the work.
SEARCH, BOUND, FINISHING, REFINISHING, CORES = 1.0, 2.0, 1.5, 1.0, 0.7
LARGE_TREE = 0.3  # in place of the bound's share, where customers are so many that the tree is slow
FIRST_STEPS, STEPS, MOST_STEPS = 60, 20, 1500  # of the prices, before the tree
NEAR = 0.002  # a set within this share of the best is worth a closer look


class Location(Method):
    """Only sites are chosen at first; lanes and sources follow for the best sets of them."""

    supports = NETWORK_FLOW | COUNTED_HUBS

    def __init__(self, best: Incumbent, gap: float) -> None:
        super().__init__(best, gap)
        instance, graph = best.instance, best.instance.graph
        self._levels = Levels(instance)
        self._problem = problem = self._levels.fine
        self._multipliers, self._finisher = Multipliers(problem), Finisher(best)
        self._root = self._multipliers.start(self._multipliers.first())
        self._search = self._scout = SiteSearch(problem, best.deadline)
        self._candidates = Candidates(best, self._search, self._finisher, is_merged=self._levels.is_merged)
        self._cores = Cores(best, self._multipliers, self._finisher)
        self._tree: Branching | None = None
        self._tree_work, self._steps = 0.0, 0
        self._has_choice = bool(
            (problem.usable & ~problem.must_open[problem.option_site]).any() or graph.has_sizes
        )
        self._is_annealed = bool(instance.paid.any() or graph.single_source.any())
        self._is_plain = not (self._is_annealed or graph.service_levels)
        self._refinishing = REFINISHING * (1 if instance.has_few_paid_lanes else 8)
        self._begin()

    def start_from(self, hint: Solution) -> None:
        self._look_closer(self._scout.descend(hint.options).options, np.inf)

    def finish(self) -> None:
        best = self._best
        if (
            self._candidates.has_new()
            and not best.is_proven(0)
            and (not self._is_annealed or best.solution is None)
        ):
            self._finish()
        if self._levels.is_merged and self._tree is None:
            best.raise_bound(self._levels.true_bound(self._multipliers, self._root.multipliers))

    def _begin(self) -> None:
        """Find a first design, however short the time."""
        problem, search, graph = self._problem, self._search, self._best.instance.graph
        widest = graph.best_options(problem.option_capacity) & problem.usable
        if self._root.bound < np.inf:
            self._multipliers.advance(self._root, FIRST_STEPS, 1.3 * self._root.bound + 1e-9, np.inf)
            first = rounded(self._multipliers, self._root)
            if rough := self._levels.rough(
                int(first[problem.first_option[problem.first_hub] :].sum() or first.sum())
            ):
                self._scout = SiteSearch(rough, search.deadline)
            self._set_penalties()
            self._look_closer(self._scout.descend(first).options, np.inf)
        if not search.best.is_feasible:
            if search.flows.route(widest).shortfall and not self._levels.is_merged:
                self._best.raise_bound(np.inf)
                return
            self._scout = search
            search.descend(widest)
        self._raise_bound(self._root.bound)
        if self._candidates.has_new():
            self._finish()

    def turns(self) -> Iterator[Turn]:
        if clock.now() >= self._search.deadline:
            return
        if self._candidates.has_new():
            yield Turn(self._candidates.first_work, FINISHING, self._finish)
        is_open = self._tree is None or self._tree.has_work(self._limits()[1])
        if self._tree is None:
            yield Turn(self._multipliers.work, BOUND, self._move_multipliers)
        elif is_open:
            share = BOUND if self._scout is self._search else LARGE_TREE
            yield Turn(self._multipliers.work + self._tree_work, share, self._grow_tree)
        if self._has_choice and (is_open or not self._best.solution):
            work = self._search.work + self._scout.work * (self._scout is not self._search)
            yield Turn(work - self._tree_work, SEARCH, self._wander)
        if self._is_annealed and self._candidates.has_tried():
            yield Turn(self._candidates.further_work, self._refinishing, self._refinish)
        if self._tree and not (self._levels.is_merged or self._cores.is_spent):
            share = CORES / 4 if self._is_plain else CORES
            yield Turn(self._cores.work + self._cores.next_work, share, self._solve_core)

    def _limits(self) -> tuple[float, float, float]:
        """What a set must cost less than to be of use; the bound that is enough; and a cost for prices to aim at."""
        best, found = self._best, self._search.best
        target = found.merit if found.is_feasible else 1.3 * self._root.bound + 1e-9
        if self._levels.is_merged and found.is_feasible and best.solution:
            cutoff = max(found.merit, best.cost)
            return cutoff, cutoff * (1 - max(self._gap, EXACT)), cutoff
        return best.cutoff, best.worthwhile(self._gap), best.cost if best.solution else 1.02 * target

    def _raise_bound(self, bound: float) -> None:
        if not self._levels.is_merged:
            bound = np.inf if bound > self._search.flows.dearest else bound
            self._best.raise_bound(self._best.cost if bound >= self._best.cutoff else bound)

    def _move_multipliers(self) -> None:
        (_, enough, target), root, multipliers = self._limits(), self._root, self._multipliers
        multipliers.advance(root, STEPS, target, enough)
        self._raise_bound(root.bound)
        self._steps += STEPS
        if root.settled or root.bound >= enough or self._steps >= MOST_STEPS:
            self._set_penalties()
            self._look_closer(self._scout.descend(rounded(multipliers, root)).options, NEAR)
            self._tree = Branching(multipliers, root, self._propose, self._settle)
            if self._levels.is_merged:
                self._best.raise_bound(self._levels.true_bound(multipliers, root.multipliers))

    def _set_penalties(self) -> None:
        for search in {self._search, self._scout}:
            search.set_penalties(self._multipliers.penalties(self._root.multipliers))

    def _grow_tree(self) -> None:
        assert self._tree is not None
        searches = {self._search, self._scout}
        before = [search.work for search in (self._search, self._scout)]
        self._tree.visit(*self._limits())
        self._tree_work += (
            NODE_WORK + self._search.work - before[0] + (self._scout.work - before[1]) * (len(searches) > 1)
        )
        self._raise_bound(self._tree.bound)

    def _propose(self, options: Flags) -> None:
        before = self._scout.best
        self._scout.consider(options, NEAR)
        if self._scout.best is not before:
            self._look_closer(self._scout.best.options, NEAR)

    def _settle(self, options: Flags) -> float:
        bound = self._search.judge(options)[1]
        self._search.flows.keep()
        self._search.note(bound, options)
        return bound

    def _wander(self) -> None:
        found = self._scout.wander()
        if found.merit <= self._scout.best.merit * (1 + NEAR):
            self._look_closer(found.options, NEAR / 4)

    def _look_closer(self, options: Flags, margin: float) -> None:
        if self._scout is not self._search:
            self._search.consider(options, margin)

    def _finish(self) -> None:
        """The search must stop in time for its last find to be finished."""
        self._candidates.finish_new(self._search.flows.penalties)
        self._search.deadline = self._scout.deadline = self._best.deadline - self._finisher.seconds * (
            not self._is_annealed
        )

    def _refinish(self) -> None:
        self._candidates.finish_again(self._search.flows.penalties)

    def _solve_core(self) -> None:
        self._cores.solve_next(self._root.multipliers, self._root.opened, self._gap)
