"""The search's steps from shape to shape. Every allowed shape on the way is remembered."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from hubweave import clock
from hubweave.reinforcement.offers import worth_for_cost
from hubweave.reinforcement.shape import Move, Shape
from hubweave.reinforcement.space import Space
from hubweave.reinforcement.survey import Survey, Surveyor

NOTHING = Move()
LANES_PER_MOVE = 14  # a shape with n times so many lanes takes up to n moves between surveys
MOST_STEPS = 400
GRACE = 24  # looks at the clock that no deadline stops: a few moves, so that even a starved search finds something
MOST_DISAPPOINTMENTS = 6  # moves that did not live up to their estimates

Ranked = list[tuple[float, Move]]


class OutOfTimeError(Exception):
    pass


class Walk:
    """A *ratio* is loss averted for each unit of cost."""

    def __init__(self, space: Space, surveyor: Surveyor, seed: int) -> None:
        self.space, self.graph, self.surveyor, self._calm = (
            space,
            space.graph,
            surveyor,
            type(surveyor)(space),
        )
        self.rng = np.random.default_rng(seed)
        self.seen: dict[Shape, tuple[float, float]] = {}  # cost and estimated loss
        self.deadline, self._checks = math.inf, 0
        self.survey: Callable[[Shape], Survey] = lru_cache(64)(self._survey)
        self._removals: Callable[[Shape], list[Move]] = lru_cache(256)(self._spare_parts)
        self._needed: Callable[[Shape], set[object]] = lru_cache(256)(self._needed_parts)

    def cost(self, shape: Shape) -> float:
        self._mind_the_time()
        return self.space.cost(shape)

    def _mind_the_time(self) -> None:
        self._checks += 1
        if self._is_late():
            raise OutOfTimeError

    def _is_late(self) -> bool:
        return self._checks > GRACE and clock.now() > self.deadline

    def _survey(self, shape: Shape) -> Survey:
        self._mind_the_time()
        survey = self.surveyor.survey(shape)
        self._remember(shape, survey.loss)
        return survey

    def _remember(self, shape: Shape, loss: float) -> None:
        if self.space.allows(shape):
            self.seen[shape] = self.space.cost(shape), loss

    def _spare_parts(self, shape: Shape) -> list[Move]:
        self._mind_the_time()
        needed = self._needed(shape.bare)
        return [move for move in self.surveyor.removals(shape) if move.cost > 0 and move.parts not in needed]

    def _needed_parts(self, shape: Shape) -> set[object]:
        """Those without which demand cannot be met, as far as capacities go."""
        slack = 1e-9 * self.graph.total_demand
        return {move.parts for move in self._calm.removals(shape) if move.worth > slack}

    def ranked(self, moves: Iterable[Move], noise: float = 0) -> Ranked:
        """With their ratios, the best first."""
        moves = list(moves)
        worth, cost = np.array([(move.worth, move.cost) for move in moves]).reshape(-1, 2).T
        ratios = worth_for_cost(worth, cost) * np.exp(noise * self.rng.standard_normal(len(moves)))
        return [(ratios[index], moves[index]) for index in np.argsort(-ratios, kind="stable")]

    def compatible(self, ranked: Ranked, money: float, most: int) -> list[Move]:
        """The best moves that compete neither for the same nodes nor, as sites do, for the same shortages."""
        moves: list[Move] = []
        taken: set[float] = set()
        for ratio, move in ranked:
            if len(moves) == most or ratio < ranked[0][0] / 2:
                break
            lanes = list(move.lanes)
            ends = {*self.graph.tail[lanes].tolist(), *(~self.graph.head[lanes]).tolist()}
            ends |= {math.inf} if move.options else set()
            if move.cost <= money and not ends & taken:
                moves.append(move)
                money, taken = money - move.cost, taken | ends
        return moves

    def within_limit(self, shape: Shape, moves: Iterable[Move]) -> Iterable[Move]:
        """Those that keep to the limit on changes."""
        space = self.space
        if space.rules.most_changes == math.inf:
            return moves
        return (
            one
            for one in moves
            if not one.options or space.changes(shape.plus(one)) <= space.rules.most_changes
        )

    def grow(self, shape: Shape, ceiling: float, floor: float, noise: float = 0, enough: float = 0) -> Shape:
        """Add greedily within the ceiling, while ratios are above the floor and the loss is above `enough`."""
        barred: set[object] = set()
        liking = math.exp((0.3 + 2 * noise) * self.rng.standard_normal()) if self.surveyor.adds_stock else 1
        for _ in range(MOST_STEPS):
            survey, money = self.survey(shape), ceiling - self.cost(shape)
            if survey.loss <= enough:
                break
            offers = (
                one
                for one in survey.additions
                if one.cost <= money and (one.options or one.lanes) not in barred
            )
            ranked = [
                pair for pair in self.ranked(self.within_limit(shape, offers), noise) if pair[0] > floor
            ]
            ranked = ranked if len(barred) < MOST_DISAPPOINTMENTS else []
            rival = ranked[0][0] / liking if ranked else 0
            if (survey.stock_worth > max(rival, floor) * self.space.price).any():
                before, shape = shape, self._stocked(shape, money, max(0.7 * rival, floor), enough)
                if shape != before:
                    continue
            if not (moves := self.compatible(ranked, money, max(1, len(shape.lanes) // LANES_PER_MOVE))):
                break
            grown = shape.plus(*moves)
            if self.cost(grown) <= ceiling and self._helps(survey.loss, grown, moves):
                shape = grown
            else:
                barred.add(moves[0].options or moves[0].lanes)
        return shape

    def _helps(self, loss: float, grown: Shape, moves: list[Move]) -> bool:
        """New flows change what a count falls on, and so the runs. That may hide a lane's gain, but not a site's."""
        gain = loss - self.survey(grown).loss
        return (gain if any(move.options for move in moves) else abs(gain)) > 1e-9 * loss

    def _stocked(self, shape: Shape, money: float, least_ratio: float, enough: float) -> Shape:
        """On the way to a target, every portion is remembered."""
        stock = self.space.added_stock(shape)
        for stock, loss in self.surveyor.stocked(shape, money, least_ratio):
            if enough:
                self._remember(shape.holding(stock), loss)
            if loss <= enough or self._is_late():
                break
        return shape.holding(stock)

    def shrink(self, shape: Shape, ceiling: float, noise: float = 0) -> Shape | None:
        """Remove what brings least for its cost until the cost is within the ceiling; None if it cannot be.

        Between two surveys go a site or a few lanes, and any stock that brings less.
        """
        while self.cost(shape) > ceiling:
            most, before = max(1, len(shape.lanes) // (2 * LANES_PER_MOVE)), shape
            sold: dict[int, float] = {}
            for _, move in reversed(self.ranked(self._removals(shape), noise)):
                for node, amount in move.stock:
                    if amount > sold.get(node, 0):
                        shape, sold[node] = (
                            shape.minus(Move(stock=((node, amount - sold.get(node, 0)),))),
                            amount,
                        )
                if not move.stock and self._is_cheaper(smaller := self.space.tidy(shape.minus(move)), shape):
                    shape, most = smaller, 0 if move.options else most - 1
                if not most or self.cost(shape) <= ceiling:
                    break
            if shape == before:
                return None
        return shape

    def _is_cheaper(self, smaller: Shape, shape: Shape) -> bool:
        limit = max(self.space.rules.most_changes, self.space.changes(shape))
        return self.space.changes(smaller) <= limit and self.cost(smaller) < self.cost(shape)

    def trim(self, shape: Shape, floor: float) -> Shape:
        """Remove what has a ratio below the floor."""
        while True:
            poor = [move for ratio, move in reversed(self.ranked(self._removals(shape))) if ratio < floor]
            for move in poor[:MOST_DISAPPOINTMENTS]:
                if self._is_cheaper(smaller := self.space.tidy(shape.minus(move)), shape):
                    saving = self.cost(shape) - self.cost(smaller)
                    if self.survey(smaller).loss - self.survey(shape).loss < floor * saving:
                        shape = smaller
                        break
            else:
                return shape

    def mend(self, shape: Shape, barred: Move = NOTHING, within: Shape | None = None) -> Shape | None:
        """Add until demand is met again: not the barred parts, and from `within` if it is given."""
        options, lanes = set(barred.options), set(barred.lanes)
        while self.cost(shape) == math.inf:
            offers = self._calm.survey(shape.bare, within).additions
            allowed = [
                move for move in offers if options.isdisjoint(move.options) and lanes.isdisjoint(move.lanes)
            ]
            if not allowed:
                return None
            shape = shape.plus(
                *self.compatible(self.ranked(allowed, 0.3), math.inf, max(1, len(shape.lanes) // 100))
            )
        return self.space.tidy(shape)
