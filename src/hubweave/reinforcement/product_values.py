"""Prices a candidate with several products from a few sides: as one flow of volume, and by groups of products.

The first shows what shared capacity costs, and the others what a product lacks by itself. Each has the same runs.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.stock import own_stocks
from hubweave.model.design import WorkingParts
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.goal import Goal
from hubweave.reinforcement.marginal_values import MarginalValues, Pricer
from hubweave.reinforcement.sampled_times import CALM, SampledTimes, Sampling, joined, sampled_times_of
from hubweave.reinforcement.space import Placed, Space
from hubweave.simulation.elements import Elements, elements_of
from hubweave.simulation.products.commodities import EVERY_PRODUCT, Commodities, commodities_of
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.trial import Trial

MOST_GROUPS = 5
LESSER_SIDE = (
    0.1  # the loss is at least that of either side; the lesser counts a little, so that it still steers
)


def pricer_for(space: Space) -> type[Pricer]:
    return Pricer if len(space.graph.products) == 1 else ProductPricer


@dataclass(frozen=True, eq=False)
class _Blend(MarginalValues):
    _sides: Sequence[tuple[float, MarginalValues]]

    @cached_property
    def additions(self) -> list[Move]:
        return _blended(
            ((weight, side.additions) for weight, side in self._sides), lambda _, move: move.parts
        )


class ProductPricer(Pricer):
    def __init__(
        self,
        space: Space,
        goal: Goal | None = None,
        sampling: Sampling | None = None,
        working: WorkingParts | None = None,
        adds_stock: bool = False,
    ) -> None:
        super().__init__(space, goal, sampling, working, adds_stock)
        graph, trials = space.graph, lru_cache(2)(self._trials)
        demand = graph.demands.sum(axis=0)
        value = demand * graph.products.value
        groups = [np.flatnonzero(demand), *_groups(graph, value, goal)]
        self._sides = [_Side(_Narrowed(space, group), self, trials) for group in groups]
        unit = 1 / value.sum() if goal and not goal.in_money else None
        self._worth = np.array([value[group].sum() * (unit or 1 / demand[group].sum()) for group in groups])
        self._worth /= 1 if goal else graph.mean_value
        self._by_side = lru_cache(8)(
            lambda candidate, within: [side.marginals(candidate, within) for side in self._sides]
        )

    def marginals(self, candidate: Candidate, within: Candidate | None = None) -> MarginalValues:
        by_side, weights = self._by_side(candidate, within), self._weights(candidate, within)
        worth = weights @ [
            one.stock_worth * side.space.part for one, side in zip(by_side, self._sides, strict=True)
        ]
        loss = float(weights @ [one.loss for one in by_side])
        sides = list(zip(weights.tolist(), by_side, strict=True))
        return _Blend(loss, worth, by_side[0]._offers, by_side[0]._gains, sides)

    def removals(self, candidate: Candidate) -> list[Move]:
        """The sides tell stock in their own amounts, so those moves are matched by the share that is sold."""
        held = [side.space.added_stock(candidate) for side in self._sides]

        def key(side: int, move: Move) -> Hashable:
            return (
                tuple((node, round(amount / held[side][node], 1)) for node, amount in move.stock)
                or move.parts
            )

        found = [side.removals(candidate) for side in self._sides]
        known = {key(0, move) for move in found[0]}
        found = [
            [move for move in moves if not move.stock or key(side, move) in known]
            for side, moves in enumerate(found)
        ]
        weights = self._weights(candidate, None) if self._goal else self._worth
        return _blended(zip(weights.tolist(), found, strict=True), key)

    def stocked(
        self, candidate: Candidate, money: float, least_ratio: float
    ) -> Iterator[tuple[Floats, float]]:
        """As the side that loses most would buy it. It is worth the more to the others."""
        price = self._space.price
        losses = self._weights(candidate, None) * [one.loss for one in self._by_side(candidate, None)]
        side, before = self._sides[int(losses.argmax())], self.marginals(candidate)
        own = self._by_side(candidate, None)[int(losses.argmax())].stock_worth * side.space.part
        if not own.any():
            return
        best = int(np.argmax(own / np.maximum(price, 1e-9 * (price.max() or 1))))
        added, part = self._space.added_stock(candidate), side.space.part
        for grown, _ in side.stocked(candidate, money, least_ratio * own[best] / before.stock_worth[best]):
            stock = np.divide(grown, part, out=added.copy(), where=part > 0)
            stock = np.floor(stock + 1e-6) if self._space.rules.whole else stock
            yield stock, self.marginals(candidate.holding(stock)).loss

    @cached_property
    def stock_unit(self) -> float:
        return self._sides[0].stock_unit

    def _weights(self, candidate: Candidate, within: Candidate | None) -> Floats:
        losses = self._worth * [one.loss for one in self._by_side(candidate, within)]
        is_first = np.arange(len(losses)) == 0
        return self._worth * np.where(is_first == (losses[0] >= losses[1:].sum()), 1, LESSER_SIDE)


def _blended(sides: Iterable[tuple[float, list[Move]]], key: Callable[[int, Move], Hashable]) -> list[Move]:
    """Each move as the first side has it, with its worth to all."""
    moves: dict[Hashable, tuple[Move, float]] = {}
    for side, (weight, found) in enumerate(sides):
        for name, move in {key(side, move): move for move in found}.items():
            first, worth = moves.get(name, (move, 0.0))
            moves[name] = first, worth + weight * move.worth
    return [replace(move, worth=worth) for move, worth in moves.values()]


def _groups(graph: Graph, value: Floats, goal: Goal | None) -> list[Ints]:
    """Of the products with demand: each by itself, or if they are many, those that may go the same ways."""
    products, wanted = graph.products, np.flatnonzero(value)
    disruptions = [threat.disruption for threat in goal.threats] if goal else []
    named = {disruption.product for disruption in disruptions}
    named |= {event.product for disruption in disruptions for event in disruption.events or ()}
    is_named = np.array([products.ids[column] in named for column in wanted])
    limits = np.vstack([products.options.limit, products.lanes.limit])[:, wanted]
    if np.isinf(limits).all() and not is_named.any():
        return []
    apart = np.arange(1, len(wanted) + 1) * (is_named | (len(wanted) <= MOST_GROUPS))
    _, kind = np.unique(np.vstack([limits > 0, apart]), axis=1, return_inverse=True)
    merit = np.bincount(kind, value[wanted] + is_named * value.sum())
    rank = np.minimum(np.argsort(np.argsort(-merit, kind="stable")), MOST_GROUPS - 1)[kind]
    return [wanted[rank == group] for group in range(rank.max() + 1)]


class _Narrowed(Space):
    """The same candidates and flows, with one group's demand, limits and `part` of the added stock."""

    def __init__(self, whole: Space, group: Ints) -> None:
        vars(self).update(vars(whole))
        self._whole, self.group, self.part = whole, group, whole.mix[:, group].sum(axis=1)
        self.graph = whole.graph.aggregated(group)
        self.price = whole.price / np.where(self.part > 0, self.part, 1)

    def placed(self, candidate: Candidate) -> Placed:
        placed = self._whole.placed(candidate)
        return placed._replace(headroom=np.where(self.part > 0, placed.headroom, 0) * self.part)

    def added_stock(self, candidate: Candidate) -> Floats:
        return np.asarray(self._whole.added_stock(candidate) * self.part)


class _Side(Pricer):
    def __init__(self, space: _Narrowed, of: Pricer, trials: Callable[[Candidate], list[Trial]]) -> None:
        super().__init__(space, of._goal, of._sampling, of._working, of.adds_stock)
        self.space, self._shared_trials = space, trials

    def _sampled(self, candidate: Candidate) -> tuple[Elements, SampledTimes]:
        goal, (graph, _, usable, solution, _, _) = self._goal, self.space.placed(candidate)
        trials = self._shared_trials(candidate) if goal else []
        commodities = (
            trials[0].commodities
            if trials
            else commodities_of(graph, solution, elements_of(graph, solution, usable))
        )
        assert commodities is not None
        columns = (np.cumsum(commodities.is_wanted) - 1)[self.space.group]
        elements = commodities.alone(columns)
        # A trace of load marks the lanes that other products keep running.
        elements = replace(elements, load=np.maximum(elements.load, 1e-200 * (commodities.elements.load > 0)))
        if goal is None:
            return elements, CALM
        parts = (
            sampled_times_of(
                trial, threat, goal, self._sampling, (elements, _narrowing(trial, commodities, columns))
            )
            for trial, threat in zip(trials, goal.threats, strict=True)
        )
        return elements, joined(list(parts))

    def _own_stock(self, candidate: Candidate) -> Floats:
        graph, _, _, solution, _, _ = self.space.placed(candidate)
        return np.asarray(
            own_stocks(graph, solution.options, solution.flows)[:, self.space.group].sum(axis=1)
        )


def _narrowing(trial: Trial, commodities: Commodities, columns: Ints) -> Callable[[Scenarios], Scenarios]:
    """An event on one product takes from a group by that product's share of what the group has there."""

    def narrowed(scenarios: Scenarios) -> Scenarios:
        product = commodities.struck(trial.sampler.products, scenarios)
        if (product == EVERY_PRODUCT).all():
            return scenarios
        load = commodities.load[scenarios.element] + 1e-9 * commodities.totals
        own = load[np.arange(len(load)), np.maximum(product, 0)] * np.isin(product, columns)
        share = np.where(product == EVERY_PRODUCT, 1, own / load[:, columns].sum(axis=1))
        return scenarios._replace(loss=scenarios.loss * share).only(share > 0)

    return narrowed
