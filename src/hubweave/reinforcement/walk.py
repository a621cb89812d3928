"""The search's steps from candidate to candidate. Every allowed candidate on the way is remembered."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from hubweave import clock
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.marginal_values import MarginalValues, Pricer
from hubweave.reinforcement.offers import worth_for_cost
from hubweave.reinforcement.space import Space

NOTHING = Move()
LANES_PER_MOVE = 14  # a candidate with n times so many lanes takes up to n moves between pricings
MOST_STEPS = 400
GRACE = 24  # looks at the clock that no deadline stops: a few moves, so that even a starved search finds something
MOST_DISAPPOINTMENTS = 6  # moves that did not live up to their estimates

Ranked = list[tuple[float, Move]]


class OutOfTimeError(Exception):
    pass


class LocalSearch:
    """A *ratio* is loss averted for each unit of cost."""

    def __init__(self, space: Space, pricer: Pricer, seed: int) -> None:
        self.space = space
        self.graph = space.graph
        self.pricer = pricer
        self._calm = type(pricer)(space)
        self.rng = np.random.default_rng(seed)
        self.seen: dict[Candidate, tuple[float, float]] = {}  # cost and estimated loss
        self.deadline, self._checks = math.inf, 0
        self.marginals: Callable[[Candidate], MarginalValues] = lru_cache(64)(self._marginals)
        self._removals: Callable[[Candidate], list[Move]] = lru_cache(256)(self._spare_parts)
        self._needed: Callable[[Candidate], set[object]] = lru_cache(256)(self._needed_parts)

    def cost(self, candidate: Candidate) -> float:
        self._mind_the_time()
        return self.space.cost(candidate)

    def _mind_the_time(self) -> None:
        self._checks += 1
        if self._is_late():
            raise OutOfTimeError

    def _is_late(self) -> bool:
        return self._checks > GRACE and clock.now() > self.deadline

    def _marginals(self, candidate: Candidate) -> MarginalValues:
        self._mind_the_time()
        marginals = self.pricer.marginals(candidate)
        self._remember(candidate, marginals.loss)
        return marginals

    def _remember(self, candidate: Candidate, loss: float) -> None:
        if self.space.allows(candidate):
            self.seen[candidate] = self.space.cost(candidate), loss

    def _spare_parts(self, candidate: Candidate) -> list[Move]:
        self._mind_the_time()
        needed = self._needed(candidate.bare)
        return [
            move for move in self.pricer.removals(candidate) if move.cost > 0 and move.parts not in needed
        ]

    def _needed_parts(self, candidate: Candidate) -> set[object]:
        """Those without which demand cannot be met, as far as capacities go."""
        slack = 1e-9 * self.graph.total_demand
        return {move.parts for move in self._calm.removals(candidate) if move.worth > slack}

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

    def within_limit(self, candidate: Candidate, moves: Iterable[Move]) -> Iterable[Move]:
        """Those that keep to the limit on changes."""
        space = self.space
        if space.rules.most_changes == math.inf:
            return moves
        return (
            one
            for one in moves
            if not one.options or space.changes(candidate.plus(one)) <= space.rules.most_changes
        )

    def grow(
        self, candidate: Candidate, ceiling: float, floor: float, noise: float = 0, enough: float = 0
    ) -> Candidate:
        """Add greedily within the ceiling, while ratios are above the floor and the loss is above `enough`."""
        barred: set[object] = set()
        liking = math.exp((0.3 + 2 * noise) * self.rng.standard_normal()) if self.pricer.adds_stock else 1
        for _ in range(MOST_STEPS):
            marginals, money = self.marginals(candidate), ceiling - self.cost(candidate)
            if marginals.loss <= enough:
                break
            offers = (
                one
                for one in marginals.additions
                if one.cost <= money and (one.options or one.lanes) not in barred
            )
            ranked = [
                pair for pair in self.ranked(self.within_limit(candidate, offers), noise) if pair[0] > floor
            ]
            ranked = ranked if len(barred) < MOST_DISAPPOINTMENTS else []
            rival = ranked[0][0] / liking if ranked else 0
            if (marginals.stock_worth > max(rival, floor) * self.space.price).any():
                before = candidate
                candidate = self._stocked(candidate, money, max(0.7 * rival, floor), enough)
                if candidate != before:
                    continue
            if not (moves := self.compatible(ranked, money, max(1, len(candidate.lanes) // LANES_PER_MOVE))):
                break
            grown = candidate.plus(*moves)
            if self.cost(grown) <= ceiling and self._helps(marginals.loss, grown, moves):
                candidate = grown
            else:
                barred.add(moves[0].options or moves[0].lanes)
        return candidate

    def _helps(self, loss: float, grown: Candidate, moves: list[Move]) -> bool:
        """New flows change what a count falls on, and so the runs. That may hide a lane's gain, but not a site's."""
        gain = loss - self.marginals(grown).loss
        return (gain if any(move.options for move in moves) else abs(gain)) > 1e-9 * loss

    def _stocked(self, candidate: Candidate, money: float, least_ratio: float, enough: float) -> Candidate:
        """On the way to a target, every portion is remembered."""
        stock = self.space.added_stock(candidate)
        for stock, loss in self.pricer.stocked(candidate, money, least_ratio):
            if enough:
                self._remember(candidate.holding(stock), loss)
            if loss <= enough or self._is_late():
                break
        return candidate.holding(stock)

    def shrink(self, candidate: Candidate, ceiling: float, noise: float = 0) -> Candidate | None:
        """Remove what brings least for its cost until the cost is within the ceiling; None if it cannot be.

        Between two pricings go a site or a few lanes, and any stock that brings less.
        """
        while self.cost(candidate) > ceiling:
            most, before = max(1, len(candidate.lanes) // (2 * LANES_PER_MOVE)), candidate
            sold: dict[int, float] = {}
            for _, move in reversed(self.ranked(self._removals(candidate), noise)):
                for node, amount in move.stock:
                    if amount > sold.get(node, 0):
                        candidate = candidate.minus(Move(stock=((node, amount - sold.get(node, 0)),)))
                        sold[node] = amount
                if not move.stock and self._is_cheaper(
                    smaller := self.space.tidy(candidate.minus(move)), candidate
                ):
                    candidate, most = smaller, 0 if move.options else most - 1
                if not most or self.cost(candidate) <= ceiling:
                    break
            if candidate == before:
                return None
        return candidate

    def _is_cheaper(self, smaller: Candidate, candidate: Candidate) -> bool:
        limit = max(self.space.rules.most_changes, self.space.changes(candidate))
        return self.space.changes(smaller) <= limit and self.cost(smaller) < self.cost(candidate)

    def trim(self, candidate: Candidate, floor: float) -> Candidate:
        """Remove what has a ratio below the floor."""
        while True:
            poor = [move for ratio, move in reversed(self.ranked(self._removals(candidate))) if ratio < floor]
            for move in poor[:MOST_DISAPPOINTMENTS]:
                if self._is_cheaper(smaller := self.space.tidy(candidate.minus(move)), candidate):
                    saving = self.cost(candidate) - self.cost(smaller)
                    if self.marginals(smaller).loss - self.marginals(candidate).loss < floor * saving:
                        candidate = smaller
                        break
            else:
                return candidate

    def mend(
        self, candidate: Candidate, barred: Move = NOTHING, within: Candidate | None = None
    ) -> Candidate | None:
        """Add until demand is met again: not the barred parts, and from `within` if it is given."""
        options, lanes = set(barred.options), set(barred.lanes)
        while self.cost(candidate) == math.inf:
            offers = self._calm.marginals(candidate.bare, within).additions
            allowed = [
                move for move in offers if options.isdisjoint(move.options) and lanes.isdisjoint(move.lanes)
            ]
            if not allowed:
                return None
            candidate = candidate.plus(
                *self.compatible(self.ranked(allowed, 0.3), math.inf, max(1, len(candidate.lanes) // 100))
            )
        return self.space.tidy(candidate)
