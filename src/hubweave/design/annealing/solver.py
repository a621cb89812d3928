"""The method for the paper's kind of network: annealing on flows, a Lagrangian bound, and branch and cut."""

from collections.abc import Iterator

import numpy as np

from hubweave.arrays import Flags
from hubweave.design.annealing.lagrangian import Multipliers
from hubweave.design.annealing.rounds import AnnealingRounds
from hubweave.design.annealing.small_mips import SmallMips
from hubweave.design.annealing.starts import Starts
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import COUNTED_HUBS, Instance
from hubweave.design.method import Method, Turn
from hubweave.design.tree.building import basic_tree, can_build, root_work
from hubweave.design.tree.tree import Tree
from hubweave.graph.solution import Solution

SMALL_MIP_LANES = 800  # from this many lanes up, small MIPs pay
# Work for each unit of the search's. The tree gets little until the search is unlikely to gain more.
PRICE_SHARE, SMALL_MIP_SHARE, EARLY_TREE_SHARE, LATE_TREE_SHARE = 0.4, 0.2, 0.3, 9
TREE_SLICE = 0.02  # nominal seconds


class Annealing(Method):
    """Only hubs and lanes are chosen, and all goods pass a hub."""

    supports = COUNTED_HUBS | {"hub rules (16) and (17)"}

    @classmethod
    def suits(cls, instance: Instance) -> bool:
        has_hubs = len(instance.graph.hub_closed) > 0
        return has_hubs and (instance.rule == "relaxed" or not instance.has_few_paid_lanes)

    def __init__(self, best: Incumbent, gap: float) -> None:
        super().__init__(best, gap)
        starts = Starts(best.instance)
        if starts.first is None:
            best.raise_bound(np.inf)
            return
        best.offer(starts.first > 0)
        self._multipliers, self._search = Multipliers(best.instance), AnnealingRounds(best, starts)
        self._small_mips = SmallMips(best, best.deadline, gap)
        self._tree: Tree | None = None
        best.raise_bound(self._multipliers.bound)

    def turns(self) -> Iterator[Turn]:
        best, search, multipliers, small_mips = self._best, self._search, self._multipliers, self._small_mips
        work = search.work + small_mips.work
        if search.rounds and not (multipliers.settled or self._tree):
            yield Turn(multipliers.work, PRICE_SHARE, self._move_multipliers)
        if search.rounds > 1:
            urgent = work > search.ample_work or best.solution is None or best.is_proven(0.005)
            share = LATE_TREE_SHARE if urgent else EARLY_TREE_SHARE
            if self._tree:
                yield Turn(self._tree.work * self._tree.has_root_bound, share, self._grow_tree)
            elif can_build(lanes := int(self._hopeful_lanes().sum()), best.deadline):
                yield Turn(root_work(lanes) - min(work, 0.2), share, self._grow_tree)
        if (solution := best.solution) and len(best.instance.graph.tail) > SMALL_MIP_LANES:
            spent = small_mips.work + SMALL_MIP_SHARE * (small_mips.work + 0.3)
            yield Turn(spent, SMALL_MIP_SHARE, lambda: small_mips.solve_one(solution, search.recent))
        yield Turn(work, 1, lambda: search.run_round(multipliers.hub_values))

    def start_from(self, hint: Solution) -> None:
        instance = self._best.instance
        if abs(hint.options[instance.graph.hubs].sum() - (instance.hub_count or 0)) <= 1:
            self._search.run_round(self._multipliers.hub_values, hint.flow)

    def _move_multipliers(self) -> None:
        best, multipliers = self._best, self._multipliers
        multipliers.advance(20, best.cost if best.solution else 1.1 * multipliers.bound, best.deadline)
        best.raise_bound(multipliers.bound)

    def _grow_tree(self) -> None:
        self._tree = self._tree or basic_tree(self._best, self._hopeful_lanes())
        self._tree.advance(TREE_SLICE, self._gap, self._best.deadline)
        self._best.raise_bound(self._tree.bound)

    def _hopeful_lanes(self) -> Flags:
        instance, hopeless = self._best.instance, self._multipliers.hopeless_hubs(self._best.cutoff)
        return instance.graph.lanes_among(instance.with_suppliers(~hopeless))
