"""Shares a time limit between the search, the prices and the tree.

Turns are given by nominal work, never by the clock, so an instance that is proven early always gives the same
design.
"""

from collections.abc import Sequence

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags
from hubweave.design.annealing.prices import Prices
from hubweave.design.annealing.rounds import Search
from hubweave.design.annealing.small_mips import SmallMips
from hubweave.design.annealing.starts import Starts
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.tree.building import basic_tree, can_build, root_work
from hubweave.design.tree.tree import Tree
from hubweave.graph.layout import Layout

SMALL_MIP_LANES = 800  # from this many lanes up, small MIPs pay
# Work for each unit of the search's. The tree gets little until the search is unlikely to gain more.
PRICE_SHARE, SMALL_MIP_SHARE, EARLY_TREE_SHARE, LATE_TREE_SHARE = 0.4, 0.2, 0.3, 9
TREE_SLICE = 0.02  # nominal seconds


def serves(instance: Instance) -> bool:
    """The paper's kind of network: only hubs and lanes are chosen, and all goods pass a hub."""
    graph = instance.graph
    suppliers_settled = (graph.site_must_open | graph.site_closed)[: graph.first_hub].all()
    parallel = (np.diff(graph.tail) == 0) & (np.diff(graph.head) == 0)
    further = (
        parallel.any() or (instance.from_supplier & graph.to_customer).any() or graph.single_source.any()
    )
    return bool(
        len(graph.hub_closed)
        and suppliers_settled
        and not (further or graph.has_sizes or graph.service_levels)
    )


def solve(best: Incumbent, gap: float, hints: Sequence[Layout]) -> None:
    """The hints are started from if half the time brings no proof."""
    instance, deadline, starts = best.instance, best.deadline, Starts(best.instance)
    if starts.first is None:
        best.raise_bound(np.inf)
        return
    best.offer(starts.first > 0)
    count = instance.hub_count or 0
    hints = [hint for hint in hints if abs(hint.options[instance.graph.hubs].sum() - count) <= 1]
    prices = Prices(instance)
    best.raise_bound(prices.bound)
    search, proof = (
        Search(best, starts, deadline, [hint.flow for hint in hints]),
        _Proof(best, prices, deadline, gap),
    )
    small_mips = SmallMips(best, deadline, gap) if len(instance.graph.tail) > SMALL_MIP_LANES else None
    while not best.is_proven(gap) and clock.now() < deadline:
        work = search.work + (small_mips.work if small_mips else 0)
        if search.rounds and proof.prices_are_due(work):
            proof.move_prices()
        elif search.rounds > 1 and proof.tree_is_due(work, work > search.ample_work):
            proof.grow_tree()
        elif small_mips and best.layout and small_mips.work < SMALL_MIP_SHARE * (search.work - 0.3):
            small_mips.solve_one(best.layout, search.recent)
        else:
            search.run_round(prices.hub_values)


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
        instance = self._best.instance
        return instance.graph.lanes_among(
            instance.with_suppliers(~self._prices.hopeless_hubs(self._best.cutoff))
        )
