"""Searches for the most resilient shapes at a spread of costs: kick, overspend, cut back, and fill up."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress

from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.reinforcement.kicks import KICKS
from hubweave.reinforcement.shape import Shape
from hubweave.reinforcement.walk import OutOfTimeError, Walk
from hubweave.simulation.warmup import smallest_network

SHARES_OF_BUDGET = (0.1, 0.25, 0.45, 0.7, 1.0)
# The reported runs will differ a little from the search's, and the less so the nearer resilience is to 1.
AROUND_TARGET = (-0.08, -0.03, 0, 0.06, 0.16)  # shares of what the target lacks of 1
TURNS = (4, 3, 4, 2, 4, 1, 4, 0)  # whose turn it is among the five: the dearest has every other one
TURNS_AROUND_TARGET = (2, 1, 2, 3, 2, 0, 2, 4)
MOST_STARTS = 4
PATIENCE = 160  # kicks without a better shape


class Search:
    def __init__(
        self, walk: Walk, starts: Sequence[Shape], budget: float, target: float | None, base: float
    ) -> None:
        """`base` is the cheapest design's cost, and the first start its shape."""
        self._walk, self._starts = walk, starts
        self._goals = [] if target is None else [target + share * (1 - target) for share in AROUND_TARGET]
        self._base, self._most = base, base * (1 + budget)
        self.cost = walk.cost

    def run(self) -> None:
        """Until nothing better turns up, or the walk's deadline."""
        walk, enough = self._walk, max(self._goals, default=1.0)
        with suppress(OutOfTimeError):
            for start in [start for start in self._starts if walk.cost(start) <= self._most][:MOST_STARTS]:
                walk.grow(start, self._most, enough=enough)
            turn = last_gain = 0
            while turn - last_gain < PATIENCE:
                ceilings = self.ceilings()
                before = [self.best(ceiling, 1) for ceiling in ceilings]
                turns = TURNS_AROUND_TARGET if self._is_near_target() else TURNS
                self._kick(ceilings[turns[turn % len(turns)]])
                turn += 1
                if before != [self.best(ceiling, 1) for ceiling in ceilings]:
                    last_gain = turn

    def ceilings(self) -> list[float]:
        """The costs to offer a design at: shares of the budget, or the least seen to bring about the target."""
        if self._is_near_target():
            return [min(self._cheapest_reaching(goal), self._most) for goal in self._goals]
        return [min(self._most, self._base + share * (self._most - self._base)) for share in SHARES_OF_BUDGET]

    def _is_near_target(self) -> bool:
        return bool(self._goals) and self._cheapest_reaching(self._goals[0]) < math.inf

    def _cheapest_reaching(self, goal: float) -> float:
        costs = (
            cost
            for cost, resilience in self._walk.seen.values()
            if resilience >= goal - 1e-9 and cost <= self._most
        )
        return min(costs, default=math.inf)

    def best(self, ceiling: float, count: int) -> list[Shape]:
        seen = self._walk.seen
        within = (shape for shape, (cost, _) in seen.items() if cost <= ceiling)
        return heapq.nsmallest(count, within, key=lambda shape: (-round(seen[shape][1], 9), seen[shape][0]))

    def _kick(self, ceiling: float) -> None:
        walk, rng = self._walk, self._walk.rng
        shape = (self.best(ceiling, 1) or self._starts)[0]
        if self._goals:
            ceiling = max(self._base, ceiling - rng.uniform(0, 0.02) * self._base)
        if kicked := KICKS[rng.integers(len(KICKS))](walk, shape):
            typical_lane = walk.graph.lane_fixed_cost[sorted(shape.lanes)].mean()
            overspent = walk.grow(
                kicked, max(ceiling, walk.cost(kicked)) + rng.uniform(0, 4) * typical_lane, noise=0.25
            )
            if affordable := walk.shrink(overspent, ceiling, noise=0.1):
                walk.grow(affordable, ceiling)


def warm_up_search() -> None:
    graph, layout = smallest_network()
    Walk(graph, Disruption(target="lanes"), Simulation(), 1).survey(
        Shape.of(layout.options[graph.hubs], layout.lanes), True
    )
