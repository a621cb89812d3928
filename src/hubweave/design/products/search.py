"""Local search on the open sites. Each set that is routed leaves a cut, and cuts rule out most neighbours."""

import time
from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.incumbent import EXACT, Incumbent
from hubweave.design.products.cargo import Cargo
from hubweave.design.products.finishing import finish, is_plain
from hubweave.design.products.prices import Cut, ProductPrices, changes_by_option
from hubweave.design.products.routing import cheapest_flows, laid, part_of, promising_lanes

MOST_CUTS, CUTS_USED = 2_000, 40  # that are kept; and that rate a set's neighbours
TRIES = 40  # neighbours that fail in a row, before a set counts as the best around
MOVE_WORK = 3e-9  # nominal seconds, for each neighbour and cut


class Search:
    """A set's merit is its cost with demand split and lanes' fixed costs spread, so no design on it costs less."""

    def __init__(self, best: Incumbent, cargo: Cargo, prices: ProductPrices) -> None:
        self._best, self._instance, self._prices = best, cargo.instance, prices
        self.root: Floats | None = None  # the best prices
        self._merits: dict[bytes, float] = {}
        self._constants, self._values = np.zeros(0), np.zeros((0, len(cargo.room)))
        self._needs, self._needed = _requirements(cargo)
        self.options, self.merit = np.zeros(len(cargo.room), np.bool_), np.inf  # the best set
        self.work, self._finishing_work, self._failures = 0.0, 0.0, 0
        self.is_exact, self.seconds = True, 0.0  # whether merits are bounds; how long the last one took

    @property
    def is_stuck(self) -> bool:
        return self._failures >= TRIES or self.merit == np.inf

    def learn(self, cut: Cut) -> None:
        if np.isfinite(cut.constant):
            self._constants = np.append(self._constants[-MOST_CUTS:], cut.constant)
            self._values = np.vstack([self._values[-MOST_CUTS:], cut.values])

    def consider(self, options: Flags) -> None:
        if (self._constants + self._values @ options).max(initial=0) < self._ceiling:
            self.judge(options)

    def judge(self, options: Flags) -> float:
        key = np.packbits(options).tobytes()
        if key not in self._merits:
            began = time.monotonic()
            self._merits[key] = (
                self._route(options) if (options @ self._needs >= self._needed).all() else np.inf
            )
            self.seconds = time.monotonic() - began
        return self._merits[key]

    @property
    def _ceiling(self) -> float:
        """What a set's merit must be below, to be worth a look."""
        return self.merit * (1 - EXACT) if is_plain(self._instance) else (self.merit + self._best.cutoff) / 2

    def _route(self, options: Flags) -> float:
        instance, graph, best = self._instance, self._instance.graph, self._best
        sites = graph.sites_of(options)
        usable = graph.lanes_among(sites)
        if not (kept := promising_lanes(part_of(instance, options, usable))).all():
            self.is_exact, usable[usable] = False, kept | graph.lane_must_open[usable]
        part = part_of(instance, options, usable)
        routed, cost, work = cheapest_flows(part, part.spread_cost, best.deadline, split=True)
        self.work += work
        if routed is None:
            return np.inf
        merit = cost + float(graph.option_fixed_cost[options].sum()) + self._prices.problem.paid
        if self.root is not None:
            self.learn(self._prices.cut(self._prices.after(routed.prices, sites, self.root)))
        if is_better := merit < self.merit * (1 - EXACT):
            self.options, self.merit, self._failures = options.copy(), merit, 0
        if merit < best.cutoff and (is_better or self._finishing_work < self.work / 2):
            own = Incumbent(replace(instance, graph=graph.only(usable)), deadline=best.deadline)
            everywhere = np.ones(len(part.graph.tail), np.bool_)
            work = finish(own, part, laid(options, everywhere, everywhere, routed.flows))
            self.work, self._finishing_work = self.work + work, self._finishing_work + work
            best.adopt(own)
        return merit

    def step(self) -> None:
        """Try the best set's most hopeful neighbour: one site more or fewer, in another place, or of another size."""
        problem, options = self._prices.problem, self.options
        leaving = np.flatnonzero(options)
        entering = np.flatnonzero(problem.usable & ~options)

        def changed(by_option: Floats) -> Floats:
            """By option that leaves and option that enters; the last of each is none."""
            return np.append(by_option[entering], 0) - np.append(by_option[leaving], 0)[:, None]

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
        self.work += 1e-3 + MOVE_WORK * hope.size * 2 * CUTS_USED
        self._failures += 1
        for move in np.argsort(hope, axis=None, kind="stable").tolist():
            if hope.flat[move] >= self._ceiling:
                break
            gone, added = divmod(move, hope.shape[1])
            other = options.copy()
            other[leaving[gone : gone + 1]], other[entering[added : added + 1]] = False, True
            if np.packbits(other).tobytes() not in self._merits:
                self.judge(other)
                return
        self._failures = TRIES


def _requirements(cargo: Cargo) -> tuple[Floats, Floats]:
    """What each option gives of some things, in columns, and how much of each a set must have.

    They are room, in all and by product, at suppliers and at hubs; the hub count; and the limit on changes.
    """
    instance, graph = cargo.instance, cargo.graph
    is_hub = (graph.option_site >= graph.first_hub)[:, None] * 1.0
    room = np.column_stack([cargo.room, cargo.option_limit])
    demand = np.append(graph.total_demand, cargo.demand.sum(axis=0))
    needs = [(room * (1 - is_hub), demand * (1 - 1e-9))]
    needs.append((room * is_hub, demand - (graph.total_demand - instance.through_hubs)))
    if instance.hub_count is not None:
        needs.append((is_hub * [1, -1], np.array([instance.hub_count, -instance.hub_count])))
    if instance.change_limit:
        changes, most = changes_by_option(instance)
        needs.append((-changes[:, None], np.array([-most])))
    return np.hstack([given for given, _ in needs]), np.concatenate([needed for _, needed in needs])
