"""Chooses sites for several products: the prices' bound, the tree and the search take turns, by nominal work."""

from collections.abc import Sequence

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.cargo import Cargo
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location.branching import NODE_WORK, Branching, rounded
from hubweave.design.products.prices import ProductPrices
from hubweave.design.products.search import Search

FIRST_STEPS, STEPS, MOST_STEPS = 100, 25, 1500  # of the prices, before the tree
SEARCH, WIDE_SEARCH = 1.0, 6.0  # its work, over that of the bound; and while the gap is wide
WIDE = 0.01  # a gap that the tree is unlikely to close


class SiteChooser:
    def __init__(self, best: Incumbent, instance: Instance, gap: float) -> None:
        """`instance` is the incumbent's, holding all its lanes."""
        self._best, self._graph, self._gap, cargo = best, instance.graph, gap, Cargo(instance)
        self._prices = ProductPrices(cargo)
        self._search, self._dearest = Search(best, cargo, self._prices), _dearest(cargo)
        self._tree: Branching | None = None
        self._root_bound = 0.0

    @property
    def options(self) -> Flags:
        """The set of the best merit."""
        return self._search.options

    def run(self, starts: Sequence[Flags], until: float) -> None:
        """Past `until` it goes on only for a first design."""
        best, prices, search = self._best, self._prices, self._search
        first = prices.first()
        if not np.isfinite(first).all() or (root := prices.start(first)).bound == np.inf:
            best.raise_bound(np.inf)
            return
        search.set_root(root.prices)
        for options in starts:
            search.judge(options)
        for steps in range(STEPS, MOST_STEPS + 1, STEPS):
            if best.layout and clock.now() > until:
                return
            prices.advance(root, STEPS, self._target(root.bound), self._enough)
            self._raise_bound(root.bound)
            is_last = root.settled or steps == MOST_STEPS or best.is_proven(self._gap)
            is_last |= best.layout is None and clock.now() > until
            is_due = is_last or (steps >= FIRST_STEPS and search.work <= SEARCH * prices.work)
            if is_due and (best.layout is None or self._goes_on(until)):
                search.set_root(root.prices)
                search.consider(rounded(prices, root))
                self._widen(root.opened)
            if is_last:
                break
        self._tree, self._root_bound = Branching(prices, root, self._propose, self._settle), root.bound
        self.go_on(until)

    def go_on(self, until: float) -> None:
        best, search, tree = self._best, self._search, self._tree
        while tree and self._goes_on(until):
            is_wide, has_work = not best.is_proven(WIDE), tree.has_work(self._enough)
            may_search = search.work < (WIDE_SEARCH if is_wide else SEARCH) * self._bound_work
            if may_search and not search.is_stuck:
                search.step()
            elif may_search and is_wide and has_work and search.merit < np.inf:
                search.kick()
            elif has_work:
                tree.visit(self._cutoff, self._enough, self._target(self._root_bound))
                self._raise_bound(tree.bound)
            else:
                break

    def _goes_on(self, until: float) -> bool:
        best = self._best
        end = until - self._search.seconds if best.layout else best.deadline
        return not best.is_proven(self._gap) and clock.now() < end

    def _widen(self, opened: Floats) -> None:
        """Until some set meets demand, take ever more of the sites that the relaxation likes."""
        graph, problem, search = self._graph, self._prices.problem, self._search
        options = graph.best_options(problem.room) & problem.usable
        share = np.add.reduceat(opened, graph.first_option[:-1])
        order = graph.first_hub + np.argsort(
            -(share + 2 * graph.site_must_open - 4 * graph.site_closed)[graph.hubs]
        )
        count = max(round(share[graph.hubs].sum()), int(graph.hub_must_open.sum()), 1)
        counts = [count + 1, 2 * count, len(order)] if problem.hub_count < 0 else [problem.hub_count]
        for count in counts:
            if search.merit == np.inf:
                search.judge(options & ~np.isin(graph.option_site, order[count:]))

    @property
    def _bound_work(self) -> float:
        return self._prices.work + NODE_WORK * (self._tree.nodes if self._tree else 0)

    @property
    def _cutoff(self) -> float:
        return min(self._best.cutoff, self._dearest)

    @property
    def _enough(self) -> float:
        return min(self._best.worthwhile(self._gap), self._dearest)

    def _target(self, bound: float) -> float:
        merit = self._search.merit
        return 1.1 * max(bound, self._best.unavoidable) + 1e-9 if merit == np.inf else merit

    def _raise_bound(self, bound: float) -> None:
        self._best.raise_bound(self._best.cost if bound >= self._cutoff else bound)

    def _propose(self, options: Flags) -> None:
        if self._search.work < 1.5 * SEARCH * self._bound_work or not self._best.is_proven(WIDE):
            self._search.consider(options)

    def _settle(self, options: Flags) -> float:
        merit = self._search.judge(options)
        return merit if self._search.is_exact else 0.0


def _dearest(cargo: Cargo) -> float:
    """More than any design worth having costs: a bound above it shows that there is none."""
    graph, each = cargo.graph, cargo.graph.by_product
    onward = np.zeros(graph.first_customer)
    np.maximum.at(
        onward, graph.tail, graph.lane_unit_cost + each.products.lanes.extra_cost.max(axis=1)[each.lane_row]
    )
    way = onward.sum() + each.option_unit_cost().max(axis=1).sum()
    return float(
        2 * (graph.option_fixed_cost.sum() + graph.lane_fixed_cost.sum() + way * graph.total_demand) + 1
    )
