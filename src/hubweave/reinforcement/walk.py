"""The search's steps from shape to shape. Every feasible shape on the way is remembered."""

import math
import time
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from hubweave.arrays import Ints
from hubweave.design.instance import Instance
from hubweave.design.routing import route_validly
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, total_cost
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.reinforcement.shape import Shape, tidy
from hubweave.reinforcement.survey import Move, Survey, Surveyor

CALM = Disruption(target="hubs", count=(0,))
NOTHING = Shape(frozenset(), frozenset())
LANES_PER_MOVE = 14  # a shape with n times so many lanes takes up to n moves between surveys
MOST_STEPS = 400


class OutOfTimeError(Exception):
    pass


class Walk:
    def __init__(self, graph: Graph, disruption: Disruption, simulation: Simulation, runs: int) -> None:
        self.graph, self._instance = graph, Instance(graph, whole=simulation.units == "containers")
        self.surveyor = Surveyor(graph, disruption, simulation, runs)
        self._calm = Surveyor(graph, CALM, simulation, 1)
        self.rng = np.random.default_rng(simulation.seed)
        self.seen: dict[Shape, tuple[float, float]] = {}  # cost and estimated resilience
        self.deadline = math.inf
        self.cost: Callable[[Shape], float] = lru_cache(4_096)(self._cost)
        self.survey: Callable[[Shape, bool], Survey] = lru_cache(256)(self._survey)

    def route(self, shape: Shape) -> Layout | None:
        layout = shape.layout(self.graph)
        return route_validly(self._instance, layout.options, layout.lanes, self.deadline)

    def _cost(self, shape: Shape) -> float:
        """With the cheapest flows; infinite if demand cannot be met."""
        if time.monotonic() > self.deadline:
            raise OutOfTimeError
        layout = self.route(shape)
        return math.inf if layout is None else total_cost(self.graph, layout)

    def _survey(self, shape: Shape, removals: bool) -> Survey:
        cost = self.cost(shape)
        survey = self.surveyor.survey(shape, removals=removals)
        self.seen[shape] = cost, survey.resilience
        return survey

    def best_additions(
        self, shape: Shape, moves: Iterable[Move], money: float, most: int, noise: float = 0
    ) -> Shape:
        """The shape with the moves that bring most for their cost and do not compete for the same nodes."""
        ranked = self._ranked([move for move in moves if move.cost <= money], noise)
        taken: set[int] = set()
        for ratio, move in ranked:
            ends = {
                *self.graph.tail[list(move.lanes)].tolist(),
                *(~self.graph.head[list(move.lanes)]).tolist(),
            }
            ends -= {0} if self.graph.hubs_are_sources else set()
            if not most or ratio < ranked[0][0] / 2:
                break
            if move.cost <= money and not ends & taken:
                shape, money, most = shape.plus(move.hubs, move.lanes), money - move.cost, most - 1
                taken |= ends
        return shape

    def _ranked(self, moves: list[Move], noise: float) -> list[tuple[float, Move]]:
        """By worth for cost, the best first."""
        worth, cost = np.array([(move.worth, move.cost) for move in moves]).reshape(-1, 2).T
        ratios = worth / (cost + 1e-3 * cost.sum() / (len(cost) + 1) + 1e-30)
        ratios *= np.exp(noise * self.rng.standard_normal(len(moves)))
        return [(ratios[index], moves[index]) for index in np.argsort(-ratios, kind="stable")]

    def grow(self, shape: Shape, ceiling: float, noise: float = 0, enough: float = 1) -> Shape:
        """Add greedily while the cost stays within the ceiling and resilience is below `enough`."""
        for _ in range(MOST_STEPS):
            survey, most = self.survey(shape, False), max(1, len(shape.lanes) // LANES_PER_MOVE)
            grown = self.best_additions(shape, survey.additions, ceiling - self.cost(shape), most, noise)
            if grown == shape or survey.resilience >= enough:
                break
            shape = grown
        return shape

    def shrink(self, shape: Shape, ceiling: float, noise: float = 0) -> Shape | None:
        """Remove what brings least for its cost until the cost is within the ceiling; None if it cannot be."""
        while self.cost(shape) > ceiling:
            most, before = max(1, len(shape.lanes) // (2 * LANES_PER_MOVE)), shape
            needed = {
                move.hubs + move.lanes
                for move in self._calm.survey(shape, removals=True).removals
                if move.worth > 1e-12
            }
            spare = [
                move for move in self.survey(shape, True).removals if move.hubs + move.lanes not in needed
            ]
            for _, move in reversed(self._ranked([move for move in spare if move.cost > 0], noise)):
                smaller = tidy(self.graph, shape.minus(move.hubs, move.lanes))
                if self.cost(smaller) < self.cost(shape):
                    shape, most = smaller, most - 1
                if not most or self.cost(shape) <= ceiling:
                    break
            if shape == before:
                return None
        return shape

    def lanes_at(self, shape: Shape, node: int) -> Ints:
        lanes = np.array(sorted(shape.lanes), dtype=np.int64)
        return np.asarray(lanes[(self.graph.tail[lanes] == node) | (self.graph.head[lanes] == node)])

    def mend(self, shape: Shape, barred: Shape = NOTHING, within: Shape | None = None) -> Shape | None:
        """Add lanes and hubs until demand is met again: not the barred ones, and from `within` if it is given."""
        while self.cost(shape) == math.inf:
            offers = self._calm.survey(shape, within=within).additions
            allowed = [
                move
                for move in offers
                if barred.hubs.isdisjoint(move.hubs) and barred.lanes.isdisjoint(move.lanes)
            ]
            if not allowed:
                return None
            shape = self.best_additions(shape, allowed, math.inf, max(1, len(shape.lanes) // 100), noise=0.3)
        return tidy(self.graph, shape)
