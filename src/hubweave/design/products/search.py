"""Local search on the open sites. Each set that is routed leaves a cut, and cuts rule out most neighbours."""

from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.incumbent import EXACT, Incumbent
from hubweave.design.instance import Instance
from hubweave.design.products.finishing import finish, is_plain
from hubweave.design.products.multipliers import Cut, ProductPrices, changes_by_option
from hubweave.design.routing import cheapest_flows, part_of, promising_lanes
from hubweave.graph.solution import Solution

MOST_CUTS, CUTS_USED = 1_000, 40  # that are kept; and that rate a set's neighbours
MOST_KICKS, HEAT = 3, 0.01  # the heat is as with one product
TRIES = 25  # neighbours that fail in a row, before a set counts as the best around
STEP_WORK, MOVE_WORK = 1e-3, 3e-9  # nominal seconds; the second for each neighbour and cut


class MulticommoditySearch:
    """A set's merit is its cost with demand split and lanes' fixed costs spread, so no design on it costs less."""

    def __init__(self, best: Incumbent, instance: Instance, multipliers: ProductPrices) -> None:
        self._best, self._instance, self._multipliers = best, instance, multipliers
        self._root: Floats | None = None  # the best prices
        self._merits: dict[bytes, float] = {}
        self._constants, self._values = np.zeros(0), np.zeros((0, len(instance.option_limit)))
        self._needs, self._needed = _requirements(instance)
        self.options, self.merit = np.zeros(len(instance.option_limit), np.bool_), np.inf  # the best set
        self._current, self._current_merit = self.options, np.inf  # the set that is being improved
        self._home, self._random = (self.options, np.inf), np.random.default_rng(0)  # what kicks start from
        self._root_values = np.zeros(len(instance.option_limit))
        self.work, self._finishing_work, self._failures = 0.0, 0.0, 0
        self.is_exact, self.seconds = True, 0.0  # whether merits are bounds; how long the last one took

    @property
    def is_stuck(self) -> bool:
        return self._failures >= TRIES or self.merit == np.inf

    def set_root(self, multipliers: Floats) -> None:
        cut, self._root = self._multipliers.cut(multipliers), multipliers
        self._root_values = cut.values
        self._learn(cut)

    def _learn(self, cut: Cut) -> None:
        if np.isfinite(cut.constant):
            self._constants = np.append(self._constants[-MOST_CUTS:], cut.constant)
            self._values = np.vstack([self._values[-MOST_CUTS:], cut.values])

    def consider(self, options: Flags) -> None:
        options = self._repaired(options, self._root_values)
        if (self._constants + self._values @ options).max(initial=0) < self._ceiling(self.merit):
            self.judge(options)

    def kick(self) -> None:
        """Go on from a set that lacks a few sites, drawn at random, and has others in their place."""
        problem, random = self._multipliers.problem, self._random
        heat = HEAT * self.merit / max(int(self.options.sum()), 1) * random.exponential()
        if self._current_merit < self._home[1] + heat:
            self._home = self._current, self._current_merit
        options = self._home[0].copy()
        free = np.flatnonzero(options & ~problem.must_open[problem.option_site])
        gone = random.permutation(free)[: random.integers(1, MOST_KICKS + 1)]
        values = self._root_values + 0.1 * problem.fixed_cost * random.normal(size=len(options))
        options[gone], values[gone], self.work = False, np.inf, self.work + STEP_WORK
        options = self._repaired(options, values)
        if (merit := self.judge(options)) < np.inf:
            self._current, self._current_merit, self._failures = options, merit, 0

    def _repaired(self, options: Flags, values: Floats) -> Flags:
        """With further sites for what it lacks: each time, the one of least value for what it makes up."""
        problem, needs, options = self._multipliers.problem, self._needs, options.copy()
        scale = np.maximum(np.abs(needs).max(axis=0), 1e-300)
        while ((lack := self._needed - options @ needs) > 0).any():
            help_ = (np.minimum(needs, lack.clip(0)) / scale).clip(0).sum(axis=1)
            is_shut = ~self._instance.graph.sites_of(options)[problem.option_site] & problem.usable
            fits = is_shut & (help_ > 0) & (values < np.inf) & (needs >= np.minimum(lack, 0)).all(axis=1)
            if not len(others := np.flatnonzero(fits)):
                break
            price = values[others] - values[others].min() + 0.1 * problem.fixed_cost[others]
            options[others[np.argmin(price / help_[others])]] = True
        return options

    def judge(self, options: Flags) -> float:
        key = np.packbits(options).tobytes()
        if key not in self._merits:
            began = clock.now()
            self._merits[key] = (
                self._route(options) if (options @ self._needs >= self._needed).all() else np.inf
            )
            self.seconds = clock.now() - began
        return self._merits[key]

    def _ceiling(self, merit: float) -> float:
        """What a set's merit must be below, to be worth a look beside one of this merit."""
        return (
            merit * (1 - EXACT) if is_plain(self._instance) else max(merit, (merit + self._best.cutoff) / 2)
        )

    def _route(self, options: Flags) -> float:
        instance, graph, best = self._instance, self._instance.graph, self._best
        sites = graph.sites_of(options)
        usable = graph.lanes_among(sites)
        if not (kept := promising_lanes(part_of(instance, options, usable))).all():
            self.is_exact, usable[usable] = False, kept | graph.lane_must_open[usable]
        part = part_of(instance, options, usable)
        until = best.after(0.5)
        routed, cost, work = cheapest_flows(part, part.spread_cost, until, split=True)
        self.work += work
        self.is_exact &= clock.now() < until  # or the flows may not be the cheapest
        if routed is None:
            return np.inf
        merit = cost + float(graph.option_fixed_cost[options].sum()) + self._multipliers.problem.paid
        if self._root is not None:
            self._learn(self._multipliers.cut(self._multipliers.after(routed.multipliers, sites, self._root)))
        if is_better := merit < self.merit * (1 - EXACT):
            self.options, self.merit, self._failures = options.copy(), merit, 0
            self._home = self._current, self._current_merit = self.options, merit
        if merit < best.cutoff and (is_better or self._finishing_work < self.work / 2):
            own = Incumbent(replace(instance, graph=graph.only(usable)), deadline=best.deadline)
            everywhere = np.ones(len(part.graph.tail), np.bool_)
            work = finish(own, part, Solution(options, everywhere, routed.flows))
            self.work, self._finishing_work = self.work + work, self._finishing_work + work
            best.adopt(own)
        return merit

    def step(self) -> None:
        """Try the current set's most hopeful neighbour: a site added, dropped, moved or resized."""
        problem, options = self._multipliers.problem, self._current
        leaving = np.flatnonzero(options)
        entering = np.flatnonzero(problem.usable & ~options)
        to = np.append(entering, -1)
        away = np.append(leaving, -1)[:, None]
        padded = np.zeros(len(options) + 1)

        def changed(by_option: Floats) -> Floats:
            """By option that leaves and option that enters; the last of each is none."""
            padded[:-1] = by_option
            return np.asarray(padded[to] - padded[away])

        now = self._constants + self._values @ options
        hope = np.zeros((len(leaving) + 1, len(entering) + 1))
        for cut in {*np.argsort(-now)[:CUTS_USED].tolist(), *range(len(now))[-CUTS_USED:]}:
            np.maximum(hope, now[cut] + changed(self._values[cut]), out=hope)
        spare = options @ self._needs - self._needed
        for need in np.flatnonzero(spare < np.ptp(np.vstack([self._needs, 0 * spare]), axis=0)):
            hope[changed(self._needs[:, need]) < -spare[need]] = np.inf
        old, new = np.append(problem.option_site[leaving], -1), np.append(problem.option_site[entering], -2)
        is_open = np.append(self._instance.graph.sites_of(options)[new[:-1]], False)
        is_fixed = np.append(problem.must_open[old[:-1]], False)
        hope[(is_open | is_fixed[:, None]) & (old[:, None] != new)] = np.inf
        self.work += STEP_WORK + MOVE_WORK * hope.size * 2 * CUTS_USED
        self._failures, ceiling = self._failures + 1, self._ceiling(self._current_merit)
        for move in np.argsort(hope, axis=None, kind="stable").tolist():
            if hope.flat[move] >= ceiling:
                break
            gone, added = divmod(move, hope.shape[1])
            other = options.copy()
            other[leaving[gone : gone + 1]], other[entering[added : added + 1]] = False, True
            is_new = np.packbits(other).tobytes() not in self._merits
            if (merit := self.judge(other)) < self._current_merit * (1 - EXACT):
                self._current, self._current_merit, self._failures = other, merit, 0
            if is_new or not self._failures:
                return
        self._failures = TRIES


def _requirements(instance: Instance) -> tuple[Floats, Floats]:
    """What each option gives of some things, in columns, and how much of each a set must have.

    They are capacity, in all and by product, at suppliers and at hubs; the hub count; and the limit on changes.
    """
    graph = instance.graph
    is_hub = (graph.option_site >= graph.first_hub)[:, None] * 1.0
    capacity = np.column_stack([instance.option_limit, instance.option_limits])
    demand = np.append(graph.total_demand, instance.demands.sum(axis=0))
    needs = [(capacity * (1 - is_hub), demand * (1 - 1e-9))]
    needs.append((capacity * is_hub, demand - (graph.total_demand - instance.through_hubs)))
    if instance.hub_count is not None:
        needs.append((is_hub * [1, -1], np.array([instance.hub_count, -instance.hub_count])))
    if instance.change_limit:
        changes, most = changes_by_option(instance)
        needs.append((-changes[:, None], np.array([-most])))
    return np.hstack([given for given, _ in needs]), np.concatenate([needed for _, needed in needs])
