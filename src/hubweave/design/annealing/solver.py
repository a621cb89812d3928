"""Shares a time limit between the search, the prices and the tree.

Turns are given by nominal work, never by the clock, so an instance that is proven early always gives the same
design.
"""

import time
from collections.abc import Sequence

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.annealing.prices import Prices
from hubweave.design.annealing.rounds import Search
from hubweave.design.annealing.small_mips import SmallMips
from hubweave.design.annealing.starts import Starts
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree, can_build, root_work
from hubweave.design.tree.tree import Tree

SMALL_MIP_LANES = 800  # from this many lanes up, small MIPs pay
# Work for each unit of the search's. The tree gets little until the search is unlikely to gain more.
PRICE_SHARE, SMALL_MIP_SHARE, EARLY_TREE_SHARE, LATE_TREE_SHARE = 0.4, 0.2, 0.3, 9
TREE_SLICE = 0.02  # nominal seconds


def solve(instance: Instance, deadline: float, gap: float, hints: Sequence[Floats] = ()) -> Incumbent:
    """The best design found, and a bound. `hints` are flows to start from if half the time brings no proof."""
    best, starts = Incumbent(instance), Starts(instance)
    if starts.first is None:
        best.raise_bound(np.inf)
        return best
    best.offer(starts.first > 0)
    prices = Prices(instance)
    best.raise_bound(prices.bound)
    search, proof = Search(best, starts, deadline, hints), _Proof(best, prices, deadline, gap)
    small_mips = SmallMips(best, deadline, gap) if len(instance.graph.tail) > SMALL_MIP_LANES else None
    while not best.is_proven(gap) and time.monotonic() < deadline:
        work = search.work + (small_mips.work if small_mips else 0)
        if search.rounds and proof.prices_are_due(work):
            proof.move_prices()
        elif search.rounds > 1 and proof.tree_is_due(work, work > search.ample_work):
            proof.grow_tree()
        elif small_mips and best.layout and small_mips.work < SMALL_MIP_SHARE * (search.work - 0.3):
            small_mips.solve_one(best.layout, search.recent)
        else:
            search.run_round(prices.hub_values)
    return best


class _Proof:
    """Raises the bound: by prices at first, and by the tree once its root is affordable."""

    def __init__(self, best: Incumbent, prices: Prices, deadline: float, gap: float) -> None:
        self._best, self._prices, self._deadline, self._gap = best, prices, deadline, gap
        self._tree: Tree | None = None

    def prices_are_due(self, search_work: float) -> bool:
        return not (self._prices.settled or self._tree) and self._prices.work < PRICE_SHARE * search_work

    def move_prices(self) -> None:
        best, prices = self._best, self._prices
        prices.advance(20, best.cost if best.layout else 1.1 * prices.bound, self._deadline)
        best.raise_bound(prices.bound)

    def tree_is_due(self, search_work: float, searched_enough: bool) -> bool:
        urgent = searched_enough or self._best.layout is None or self._best.is_proven(0.005)
        share = LATE_TREE_SHARE if urgent else EARLY_TREE_SHARE
        if self._tree:
            return not self._tree.has_root_bound or self._tree.work < share * search_work
        lanes = int(self._hopeful_lanes().sum())
        affordable = share * search_work + min(search_work, 0.2)
        return root_work(lanes) < affordable and can_build(lanes, self._deadline)

    def grow_tree(self) -> None:
        self._tree = self._tree or basic_tree(self._best, self._hopeful_lanes())
        self._tree.advance(TREE_SLICE, self._gap, self._deadline)
        self._best.raise_bound(self._tree.bound)

    def _hopeful_lanes(self) -> Flags:
        return self._best.instance.lanes_among(~self._prices.hopeless_hubs(self._best.cutoff))
