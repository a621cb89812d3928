"""Chooses sites for several products: the prices' bound, the tree and the search take turns, by nominal work."""

import time
from collections.abc import Sequence

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location.branching import NODE_WORK, Branching, rounded
from hubweave.design.products.cargo import Cargo
from hubweave.design.products.prices import ProductPrices
from hubweave.design.products.search import Search

FIRST_STEPS, STEPS, MOST_STEPS = 100, 25, 1500  # of the prices, before the tree
SEARCH = 1.0  # its work, over that of the bound


class SiteChooser:
    def __init__(self, best: Incumbent, instance: Instance, gap: float) -> None:
        """`instance` is the incumbent's, holding all its lanes."""
        self._best, self._graph, self._gap, cargo = best, instance.graph, gap, Cargo(instance)
        self._prices = ProductPrices(cargo)
        self._search, self._dearest = Search(best, cargo, self._prices), _dearest(cargo)
        self._tree: Branching | None = None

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
        search.root = root.prices
        for options in starts:
            search.judge(options)
        for steps in range(STEPS, MOST_STEPS + 1, STEPS):
            prices.advance(root, STEPS, self._target(root.bound), self._enough)
            self._raise_bound(root.bound)
            is_last = root.settled or steps == MOST_STEPS or not self._goes_on(until)
            if is_last or (steps >= FIRST_STEPS and search.work <= SEARCH * prices.work):
                search.learn(prices.cut(root.prices))
                search.consider(rounded(prices, root))
                self._widen(root.opened)
            if is_last:
                break
        self._tree = tree = Branching(prices, root, self._propose, self._settle)
        while self._goes_on(until):
            if not search.is_stuck and search.work < SEARCH * self._bound_work:
                search.step()
            elif tree.has_work(self._enough):
                tree.visit(self._cutoff, self._enough, self._target(root.bound))
                self._raise_bound(tree.bound)
            else:
                break

    def _goes_on(self, until: float) -> bool:
        best = self._best
        end = until - self._search.seconds if best.layout else best.deadline
        return not best.is_proven(self._gap) and time.monotonic() < end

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
        if self._search.work < 1.5 * SEARCH * self._bound_work or self._best.layout is None:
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
