"""Iterated local search on the open sites and their sizes."""

import heapq
from typing import NamedTuple

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.design.location.flows import CALL_WORK, LANE_WORK, Flows
from hubweave.design.location.moves import ANY, Moves, market_of, price_moves, rank
from hubweave.design.location.problem import Problem

TRIES = 12  # of the most hopeful moves, before a set of sites counts as the best around
MOST_KICKS = 3
HEAT = 0.01  # by how much a worse set may be walked on from, as a share of the cost for each open site
MOST_REMEMBERED = 300_000


class Choice(NamedTuple):
    merit: float  # its cost, with penalties on any shortfall and any missed service level
    options: Flags
    is_feasible: bool


class SiteSearch:
    """Local search on the set of open sites, which it judges by minimum-cost flows."""

    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem, self.flows, self.deadline = problem, Flows(problem), deadline
        self._market, self._random, self._work = market_of(problem), np.random.default_rng(0), 0.0
        self._merits: dict[bytes, float] = {}
        self._settled: set[bytes] = set()
        self._nothing = np.zeros(len(problem.base), np.bool_)
        self.best = self._current = Choice(np.inf, np.zeros(len(problem.option_capacity), np.bool_), False)
        # The feasible sets that were met and cost less than the ceiling, as a heap.
        self.found, self.ceiling = list[tuple[float, bytes]](), -np.inf

    @property
    def work(self) -> float:
        return self._work + self.flows.work

    def set_penalties(self, penalties: Floats) -> None:
        """Merits change with them, so the search starts anew from its best set."""
        if len(penalties):
            self.flows.set_penalties(penalties)
            self._merits.clear()
            self._settled.clear()
            options, self.best = self.best.options, self.best._replace(merit=np.inf)
            self._current = self.judge(options)[0] if options.any() else self.best

    def judge(self, options: Flags) -> tuple[Choice, float]:
        """Also returns a bound on the designs with just these sites, which is inf if there are none."""
        cost, shortfall, missed = self.flows.route(options)
        penalties = self.flows.penalties
        merit = cost + float(penalties @ np.abs(missed)) if len(penalties) else cost
        key, choice = np.packbits(options).tobytes(), Choice(merit, options, not shortfall)
        if len(self._merits) > MOST_REMEMBERED:
            self._merits.clear()
            self._settled.clear()
        if self._surplus(options):
            return choice._replace(is_feasible=False), np.inf
        if key not in self._merits and not shortfall:
            self.note(merit, options)
        self._merits[key] = merit
        if (not choice.is_feasible, merit) < (not self.best.is_feasible, self.best.merit):
            self.best = self._current = choice
        return choice, np.inf if shortfall else cost

    def note(self, merit: float, options: Flags) -> None:
        if merit < self.ceiling:
            heapq.heappush(self.found, (merit, np.packbits(options).tobytes()))

    def unpack(self, key: bytes) -> Flags:
        return np.unpackbits(np.frombuffer(key, np.uint8), count=len(self.problem.option_capacity)).astype(
            np.bool_
        )

    def consider(self, options: Flags, margin: float) -> None:
        """Descend from a set that is new, and within this share of the best."""
        if np.packbits(options).tobytes() not in self._merits:
            merit = self.judge(options)[0].merit
            self.flows.keep()
            if merit <= self.best.merit * (1 + margin):
                self.descend(options)

    def descend(self, options: Flags, frozen: Flags | None = None, tries: int = TRIES) -> Choice:
        """Reach the hub count, then take moves that gain. Frozen sites are left alone for as long as others gain."""
        choice, cost = self.judge(options)
        while surplus := self._surplus(choice.options):
            if not (sets := self._neighbours(choice.options, self._nothing, -np.sign(surplus), np.inf, 1)):
                return choice
            choice, cost = self.judge(sets[0])
        hubs = ANY if self.problem.hub_count < 0 else 0
        while clock.now() < self.deadline:
            self.flows.keep()
            if (key := np.packbits(choice.options).tobytes()) in self._settled:
                break
            enough = choice.merit * (1 - 1e-10)
            limit = enough - min(cost, choice.merit)
            for other in self._neighbours(
                choice.options, self._nothing if frozen is None else frozen, hubs, limit, tries
            ):
                if self._merits.get(np.packbits(other).tobytes(), 0) < enough and clock.now() < self.deadline:
                    if (judged := self.judge(other))[0].merit < enough:
                        choice, cost = judged
                        break
                    self.flows.undo()
            else:
                if frozen is None:
                    self._settled.add(key)
                    break
                frozen = None
                self.flows.route(choice.options)
        return choice

    def wander(self) -> Choice:
        """Change a few sites at random, and descend."""
        options, frozen = self._current.options.copy(), self._nothing.copy()
        for _ in range(self._random.integers(1, MOST_KICKS + 1)):
            self._kick(options, frozen)
        self._work += 3 * CALL_WORK
        found = self.descend(options, frozen)
        heat = HEAT * self.best.merit / max(int(self.best.options.sum()), 1)
        if found.merit < self._current.merit + heat * self._random.exponential() and not self._surplus(
            found.options
        ):
            self._current = found
        return found

    def _kick(self, options: Flags, frozen: Flags) -> None:
        """Swap a site for one that is good for one of the same nodes; or, at times, just open or close one."""
        problem, random = self.problem, self._random
        is_open, site_of = np.logical_or.reduceat(options, problem.first_option[:-1]), problem.option_site
        option = random.choice(np.flatnonzero(problem.usable))
        node = random.integers(problem.first_hub, len(problem.demand))
        sources = problem.tail[problem.first_lane[node] : problem.first_lane[node + 1]]
        if len(places := np.flatnonzero((is_open & ~problem.must_open)[sources])):
            leaving = sources[places[0]]
            near = sources[: places[min(1, len(places) - 1)] + 5]
            if len(near := near[~is_open[near]]) and random.random() < 0.7:
                option = random.integers(*problem.first_option[random.choice(near) :][:2])
            if (draw := random.random()) < 0.85:
                options[site_of == leaving], frozen[leaving] = False, True
            if draw < 0.15:
                return
        options[site_of == site_of[option]] = False
        options[option] = frozen[site_of[option]] = True

    def _surplus(self, options: Flags) -> int:
        problem = self.problem
        if problem.hub_count < 0:
            return 0
        return int(np.count_nonzero(options[problem.first_option[problem.first_hub] :])) - problem.hub_count

    def _neighbours(self, options: Flags, frozen: Flags, hubs: int, limit: float, count: int) -> list[Flags]:
        """Of the set that was routed last: those whose change in cost may be below the limit."""
        problem, basis, sets = self.problem, self.flows.basis, []
        moves = Moves(np.full(count, limit), np.full(count, -1), np.full(count, -1))
        looked = price_moves(problem, basis, self._market, options, self.flows.penalty)
        looked += rank(problem, basis, self._market, frozen, int(hubs), moves)
        self._work += 2 * CALL_WORK + LANE_WORK * looked
        for option, site in zip(moves.opened.tolist(), moves.closed.tolist(), strict=True):
            if option < 0 and site < 0:
                break
            sets.append(other := options.copy())
            if site >= 0:
                other[self._market.own[site]] = False
            if option >= 0:
                other[option] = True
        return sets
