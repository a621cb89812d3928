"""Searches for the best candidates at a spread of costs: kick, overspend, cut back, and fill up."""

import heapq
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.kicks import kick
from hubweave.reinforcement.walk import LocalSearch, OutOfTimeError

SHARES_OF_BUDGET = (0.1, 0.25, 0.45, 0.7, 1.0)
# The reported runs will differ a little from the search's, and the less so the nearer resilience is to 1.
AROUND_TARGET = (1.08, 1.03, 1, 0.94, 0.84)  # times the loss that the target leaves
TURNS = (4, 3, 4, 2, 4, 1, 4, 0)  # whose turn it is among the five: the dearest has every other one
TURNS_AROUND_TARGET = (2, 1, 2, 3, 2, 0, 2, 4)
MOST_STARTS = 4
PATIENCE, PATIENCE_WITH_STOCK = 160, 400  # kicks without a better candidate
FEW_LOSSES = 0.03  # of the parent's
SLIGHT = 1e-4  # of the parent's loss or cost


@dataclass(frozen=True)
class Aim:
    base: float  # the parent's cost
    most: float
    target: float | None = None  # of the loss
    in_money: bool = False  # the sum of cost and loss is to be least

    def merit(self, cost: float, loss: float, scale: float) -> tuple[float, float]:
        """The lower the better. `scale` is the parent's loss."""
        return cost + loss if self.in_money else round(loss / (scale or 1), 9), cost


class FrontierSearch:
    """Iterated local search for the least loss at each of several costs."""

    def __init__(self, local_search: LocalSearch, aim: Aim) -> None:
        self.local_search, self._aim = local_search, aim
        self._goals = [] if aim.target is None else [share * aim.target for share in AROUND_TARGET]
        self._scale = local_search.marginals(local_search.space.parent).loss
        self._floor = 1.0 if aim.in_money else SLIGHT * self._scale / (aim.base or 1)
        self._most = min(aim.most, aim.base + self._scale) if aim.in_money else aim.most
        self._turn = self._last_gain = 0

    def grow(self, starts: Sequence[Candidate], deadline: float) -> None:
        """From the first few that are allowed; and from the first to every ceiling."""
        local_search, enough = self.local_search, min(self._goals, default=0.0)
        local_search.deadline = deadline
        allowed = (
            one
            for one in dict.fromkeys(starts)
            if local_search.space.allows(one) and local_search.cost(one) <= self._most
        )
        with suppress(OutOfTimeError):
            for place, start in enumerate(islice(allowed, MOST_STARTS)):
                self._settle(
                    local_search.grow(start, self._most, self._floor, enough=enough), self._most, enough
                )
                for ceiling in () if place or self._goals else self.ceilings()[:-1]:
                    for candidate in self.best(ceiling, 1):
                        local_search.grow(candidate, ceiling, self._floor)

    def run(self, deadline: float) -> None:
        """Kick until nothing better turns up, or the deadline. A further call goes on from there."""
        local_search = self.local_search
        local_search.deadline = deadline
        patience = PATIENCE_WITH_STOCK if local_search.pricer.adds_stock else PATIENCE
        with suppress(OutOfTimeError):
            while self._turn - self._last_gain < patience and local_search.seen:
                ceilings, before = self.ceilings(), self._standing()
                turns = TURNS_AROUND_TARGET if self._is_near_target() else TURNS
                self._kick(ceilings[turns[self._turn % len(turns)] % len(ceilings)])
                self._turn += 1
                if (self._standing() < before - SLIGHT).any():
                    self._last_gain = self._turn

    def calibrate(self, measure: Callable[[Candidate], float], is_valid: Callable[[Candidate], bool]) -> None:
        """Shift the goals by how far the pricing's loss is from the measured one, near the target."""
        target, seen = self._aim.target, self.local_search.seen
        for candidate in self.best(self.ceilings()[2], 1) if target else ():
            if target and seen[candidate][1] and is_valid(candidate) and (measured := measure(candidate)):
                self._goals = [share * target * seen[candidate][1] / measured for share in AROUND_TARGET]

    def leaders(self) -> list[Candidate]:
        """The best at the highest, the middle and the lowest ceiling."""
        return [candidate for ceiling in self.ceilings()[::-2] for candidate in self.best(ceiling, 1)]

    def has_few_losses_left(self) -> bool:
        return any(
            self.local_search.seen[candidate][1] <= FEW_LOSSES * self._scale for candidate in self.leaders()
        )

    def _standing(self) -> np.ndarray:
        """The loss and the cost of the best candidate at each ceiling, as shares of the parent's."""
        seen, aim = self.local_search.seen, self._aim
        best = (
            next((seen[candidate] for candidate in self.best(one, 1)), (math.inf, math.inf))
            for one in self.ceilings()
        )
        return np.array(list(best)) / [aim.base or 1, self._scale or 1]

    def ceilings(self) -> list[float]:
        """The costs to offer a design at: shares of the budget, or the least seen to bring about the target."""
        base, most = self._aim.base, self._most
        if self._aim.in_money:
            return [most]
        if self._is_near_target():
            return [min(self._cheapest_reaching(goal), most) for goal in self._goals]
        return [min(most, base + share * (most - base)) for share in SHARES_OF_BUDGET]

    def _is_near_target(self) -> bool:
        return bool(self._goals) and self._cheapest_reaching(self._goals[0]) < math.inf

    def _cheapest_reaching(self, goal: float) -> float:
        seen, goal = self.local_search.seen.values(), goal + 1e-9 * self._scale
        return min((cost for cost, loss in seen if loss <= goal and cost <= self._most), default=math.inf)

    def best(self, ceiling: float, count: int) -> list[Candidate]:
        within = (item for item in self.local_search.seen.items() if item[1][0] <= ceiling * (1 + 1e-12))
        found = heapq.nsmallest(
            count, within, key=lambda item: self._aim.merit(item[1][0], item[1][1], self._scale)
        )
        return [candidate for candidate, _ in found]

    def _kick(self, ceiling: float) -> None:
        local_search, rng, base = self.local_search, self.local_search.rng, self._aim.base
        # The best, without those that differ from a better one only in stock.
        rivals: dict[Candidate, Candidate] = {}
        for one in self.best(ceiling, 30) or list(local_search.seen)[:1]:
            rivals.setdefault(one.bare, one)
        candidate = list(rivals.values())[min(rng.geometric(0.7), len(rivals)) - 1]
        if self._goals:
            ceiling = max(base, ceiling - rng.uniform(0, 0.02) * base)
        if kicked := kick(local_search, candidate):
            lane_costs = local_search.graph.lane_fixed_cost[sorted(candidate.lanes)]
            margin = rng.uniform(0, 4) * (lane_costs.mean() if lane_costs.any() else 0.03 * (ceiling - base))
            floor = self._floor * rng.uniform(0.3, 1)
            overspent = local_search.grow(
                kicked, max(ceiling, local_search.cost(kicked)) + margin, floor, noise=0.25
            )
            if affordable := local_search.shrink(overspent, ceiling, noise=0.1):
                self._settle(local_search.grow(affordable, ceiling, self._floor), ceiling)

    def _settle(self, candidate: Candidate, ceiling: float, enough: float = 0) -> None:
        """Where money is to spare, nothing has yet removed the parts that later ones made needless."""
        local_search, aim = self.local_search, self._aim
        if (
            aim.in_money
            or local_search.cost(candidate) < ceiling - 0.1 * (ceiling - aim.base)
            or not local_search.marginals(candidate).loss
        ):
            local_search.grow(local_search.trim(candidate, self._floor), ceiling, self._floor, enough=enough)
