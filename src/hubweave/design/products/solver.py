"""The method for location with several products: a Lagrangian bound with branching, local search, and MIPs on cores."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design import exact
from hubweave.design.formulation.model import model_size
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import COUNTED_HUBS, Instance
from hubweave.design.location.branching import NODE_WORK, Branching, rounded
from hubweave.design.location.finishing import halfway
from hubweave.design.method import Method, Turn
from hubweave.design.products.finishing import finish, is_plain
from hubweave.design.products.multipliers import ProductPrices
from hubweave.design.products.search import MulticommoditySearch
from hubweave.design.routing import cheapest_flows, part_of, promising_lanes
from hubweave.design.tree.building import can_build, root_work
from hubweave.graph.features import MULTICOMMODITY_FLOW
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, moved
from hubweave.graph.subgraphs import among, lane_count
from hubweave.limits import MAX_LANES_AMONG_OPEN_SITES

SMALL_MODEL = 400  # in lanes of a model with one product: up to this, HiGHS takes it all at once
MANY_LOADS, MOST_LOADS = 2_000_000, 40_000_000  # lanes times products: for a guide; and for prices by product
FIRST_STEPS, STEPS, MOST_STEPS = 100, 25, 1500  # of the prices, before the tree
# Shares of the work, against that of the bound. The search gets more while the gap is wide.
SEARCH, WIDE_SEARCH, CORES = 1.0, 6.0, 4.0
WIDE = 0.01  # a gap that the tree is unlikely to close
FIRST_LANES_EACH, FIRST_NODES = 4, 100  # of a core: for each node, and of its search. Both grow


def is_worth_a_guide(instance: Instance) -> bool:
    """Whether the sites that suit all products as one should be found first."""
    return (
        lane_count(instance.graph) * len(instance.graph.products) > MANY_LOADS and not instance.change_limit
    )


class MulticommodityLocation(Method):
    supports = MULTICOMMODITY_FLOW | COUNTED_HUBS | {"change limit"}

    @classmethod
    def suits(cls, instance: Instance) -> bool:
        graph = instance.graph
        return len(graph.products) > 1 and bool(graph.implicit or model_size(graph) > SMALL_MODEL)

    def __init__(self, best: Incumbent, gap: float, guide: Solution | None = None) -> None:
        super().__init__(best, gap)
        graph = best.instance.graph
        starts = [solution.options for solution in (best.solution, guide) if solution]
        lanes, self._steps = lane_count(graph), 0
        self._tree: Branching | None = None
        self._is_priced = (
            lanes * len(graph.products) <= MOST_LOADS and 2 * lanes <= MAX_LANES_AMONG_OPEN_SITES
        )
        if not self._is_priced:
            _widen(best, starts)
            return
        self._graph = among(graph, ~graph.site_closed) if graph.implicit else graph
        self._whole = whole = replace(best.instance, graph=self._graph)
        self._multipliers = multipliers = ProductPrices(whole)
        self._search, self._dearest = MulticommoditySearch(best, whole, multipliers), _dearest(whole)
        self._cores, self._core_work = 0, np.inf if is_plain(whole) else 0.0
        if (
            not np.isfinite(first := multipliers.first()).all()
            or (root := multipliers.start(first)).bound == np.inf
        ):
            best.raise_bound(np.inf)
            return
        self._root = root
        self._search.set_root(root.multipliers)
        for options in starts:
            self._search.judge(options)
        while not (best.solution or self._tree):
            self._move_multipliers()

    def turns(self) -> Iterator[Turn]:
        best, search = self._best, self._search if self._is_priced else None
        if search is None or (best.solution and clock.now() > best.deadline - search.seconds):
            return
        if self._tree is None:
            yield Turn(0, 1, self._move_multipliers)
            return
        is_wide, is_open = not best.is_proven(WIDE), self._tree.has_work(self._enough)
        if not search.is_stuck or (is_wide and is_open and search.merit < np.inf):
            yield Turn(
                search.work,
                WIDE_SEARCH if is_wide else SEARCH,
                search.kick if search.is_stuck else search.step,
            )
        if is_open:
            yield Turn(self._bound_work, 1, self._grow_tree)
        if self._core_work < np.inf and best.solution:
            yield Turn(self._core_work, CORES, self._solve_core)

    def _move_multipliers(self) -> None:
        best, multipliers, search, root = self._best, self._multipliers, self._search, self._root
        multipliers.advance(root, STEPS, self._target(root.bound), self._enough)
        self._raise_bound(root.bound)
        self._steps += STEPS
        is_last = root.settled or self._steps >= MOST_STEPS or best.is_proven(self._gap)
        is_last |= clock.now() > best.deadline
        is_due = is_last or (self._steps >= FIRST_STEPS and search.work <= SEARCH * multipliers.work)
        if is_due and not (best.solution and best.is_proven(self._gap)):
            search.set_root(root.multipliers)
            search.consider(rounded(multipliers, root))
            self._widen(root.opened)
        if is_last:
            self._tree = Branching(multipliers, root, self._propose, self._settle)

    def _grow_tree(self) -> None:
        assert self._tree is not None
        self._tree.visit(self._cutoff, self._enough, self._target(self._root.bound))
        self._raise_bound(self._tree.bound)

    def _solve_core(self) -> None:
        """The formulation on the best sites and each node's cheapest lanes, ever more of them, and at last on all."""
        best, each = self._best, FIRST_LANES_EACH << self._cores
        core = self._core(each)
        is_all = 2 * len(core.tail) >= len(self._graph.tail) or each > core.first_customer
        core = self._graph if is_all else core
        if not can_build(model_size(core), best.deadline):
            self._core_work = np.inf
            return
        part, work = exact.solve_part(
            best, core, self._gap, halfway(best), FIRST_NODES * 4 ** min(self._cores, 10)
        )
        best.adopt(part)
        if is_all:
            best.raise_bound(min(part.bound, best.cost))
        self._cores = min(self._cores + 1, 20)
        self._core_work = self._core_work + work + root_work(model_size(core))

    def _core(self, each: int) -> Graph:
        best, whole, graph = self._best, self._whole, self._graph
        assert best.solution is not None
        sites = graph.sites_of(best.solution.options | self._search.options)
        usable = graph.lanes_among(sites)
        is_cheap = graph.ranks_at_heads(np.where(usable, whole.spread_cost, np.inf)) < each
        kept = usable & (is_cheap | whole.from_supplier & ~graph.to_customer)
        return replace(graph, site_closed=~sites).only(
            kept | moved(best.solution, best.instance.graph, graph).lanes
        )

    def _widen(self, opened: Floats) -> None:
        """Until some set meets demand, take ever more of the sites that the relaxation likes."""
        graph, problem, search = self._graph, self._multipliers.problem, self._search
        options = graph.best_options(problem.option_capacity) & problem.usable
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
        return self._multipliers.work + NODE_WORK * (self._tree.nodes if self._tree else 0)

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


def _dearest(instance: Instance) -> float:
    """More than any design worth having costs: a bound above it shows that there is none."""
    graph = instance.graph
    onward = np.zeros(graph.first_customer)
    np.maximum.at(
        onward, graph.tail, graph.lane_unit_cost + graph.products.lanes.extra_cost.max(axis=1)[graph.lane_row]
    )
    way = onward.sum() + graph.option_unit_costs().max(axis=1).sum()
    return float(
        2 * (graph.option_fixed_cost.sum() + graph.lane_fixed_cost.sum() + way * graph.total_demand) + 1
    )


def _widen(best: Incumbent, starts: list[Flags]) -> None:
    """Route on the last of these sets; failing that with every supplier, and then with the largest hubs too."""
    instance, graph = best.instance, best.instance.graph
    widest = graph.best_options(graph.option_capacity) & ~graph.site_closed[graph.option_site]
    for start in starts[-1:]:
        sites = graph.sites_of(start)
        suppliers = instance.with_suppliers(sites[graph.hubs])
        more = np.argsort(-instance.site_limit * ~suppliers, kind="stable")[: sites[graph.hubs].sum() + 1]
        larger = suppliers | np.isin(np.arange(len(sites)), more)
        for options in (start, widest & suppliers[graph.option_site], widest & larger[graph.option_site]):
            held = replace(instance, graph=among(graph, graph.sites_of(options)))
            usable = promising_lanes(part_of(held, options, np.ones(len(held.graph.tail), np.bool_)))
            own = Incumbent(held.only(usable | held.graph.lane_must_open), deadline=best.deadline)
            lanes = np.ones(len(own.instance.graph.tail), np.bool_)
            part = part_of(own.instance, options, lanes)
            if routed := cheapest_flows(part, part.spread_cost, best.deadline, split=True).routed:
                finish(own, part, Solution(options, lanes, routed.flows))
                best.adopt(own)
            if own.solution:
                return
