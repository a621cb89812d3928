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
from hubweave.model.disruption import Disruption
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
VALUE_TIER = 4  # among many products, those within such a factor in value are stocked together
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
        return _blended((weight, side.additions) for weight, side in self._sides)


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
        self._sides = [_Side(_Narrowed(space, slice(None)), self, trials)]
        if space.rules.groups:
            self._sides += [
                _Side(_Narrowed(space, slice(n, n + 1)), self, trials) for n in range(len(space.groups))
            ]
        demand, value = (
            np.array([figure[side.space.group].sum() for side in self._sides])
            for figure in (graph.demands.sum(axis=0), graph.demands.sum(axis=0) * graph.products.value)
        )
        self._value = value / demand  # of a unit of volume
        self._volume = (
            demand / value[0] if goal and not goal.in_money else np.ones(len(demand))
        )  # in a side's loss
        self._by_side = lru_cache(8)(
            lambda candidate, within: [side.marginals(candidate, within) for side in self._sides]
        )

    def marginals(self, candidate: Candidate, within: Candidate | None = None) -> MarginalValues:
        by_side, weights = self._by_side(candidate, within), self._weights(candidate, within)
        worth = weights @ [
            side.space.at_stores(one.stock_worth) for one, side in zip(by_side, self._sides, strict=True)
        ]
        held = self._space.added_stock(candidate).reshape(len(self._space.groups), -1).sum(axis=0)
        worth *= (held < self._space.placed(candidate.bare).headroom)[self._space.node]
        loss = float(weights @ [one.loss for one in by_side])
        sides = list(zip(weights.tolist(), by_side, strict=True))
        return _Blend(loss, worth, by_side[0]._offers, by_side[0]._gains, sides)

    def removals(self, candidate: Candidate) -> list[Move]:
        """Where there are groups, stock is sold by the side of its own."""
        found = [side.removals(candidate) for side in self._sides]
        if self._space.rules.groups:
            nodes = len(self._space.graph.ids)
            found[0] = [move for move in found[0] if not move.stock]
            for group, moves in enumerate(found[1:]):
                moves[:] = (
                    replace(one, stock=tuple((n + group * nodes, by) for n, by in one.stock)) for one in moves
                )
        weights = self._weights(candidate, None) if self._goal else self._value / self._space.graph.mean_value
        return _blended(zip(weights.tolist(), found, strict=True))

    def stocked(
        self, candidate: Candidate, money: float, least_ratio: float
    ) -> Iterator[tuple[Floats, float]]:
        """As the side would buy it whose next unit averts most for its price. It is worth the more to the others."""
        space, weights = self._space, self._weights(candidate, None)
        price = np.maximum(self._sides[0].space.price, 1e-9 * (space.price.max() or 1))
        ratios = np.array([one.stock_worth / price for one in self._by_side(candidate, None)])
        number, node = np.unravel_index(np.argmax(weights[:, None] * ratios), ratios.shape)
        side, added = self._sides[number], space.added_stock(candidate)
        shares, before = side.space.share, side.space.added_stock(candidate)
        if not (
            to_all := (self.marginals(candidate).stock_worth * shares)[space.node == node].sum() / price[node]
        ):
            return
        for grown, _ in side.stocked(candidate, money, least_ratio * ratios[number, node] / to_all):
            stock = added + (grown - before)[space.node] * shares
            stock = np.floor(stock + 1e-6) if space.rules.whole else stock
            yield stock, self.marginals(candidate.holding(stock)).loss

    @cached_property
    def stock_unit(self) -> float:
        return min(side.stock_unit for side in self._sides)

    def _weights(self, candidate: Candidate, within: Candidate | None) -> Floats:
        """Each group loses what it would alone. What more is lost by sharing falls on the least valuable."""
        if len(self._sides) == 1:
            return np.asarray(self._value * self._volume)
        lost, least = (
            self._volume * [one.loss for one in self._by_side(candidate, within)],
            self._value[1:].min(),
        )
        is_shared = lost[0] >= lost[1:].sum()
        together = least * (1 if is_shared else LESSER_SIDE)
        return np.asarray(
            self._volume * np.append(together, self._value[1:] - is_shared * least * (1 - LESSER_SIDE))
        )


def _blended(sides: Iterable[tuple[float, list[Move]]]) -> list[Move]:
    """Each move as the first side has it, with its worth to all."""
    moves: dict[Hashable, tuple[Move, float]] = {}
    for weight, found in sides:
        for name, move in {move.parts: move for move in found}.items():
            first, worth = moves.get(name, (move, 0.0))
            moves[name] = first, worth + weight * move.worth
    return [replace(move, worth=worth) for move, worth in moves.values()]


def product_groups(graph: Graph, disruptions: Sequence[Disruption]) -> tuple[tuple[int, ...], ...]:
    """Of the products with demand: each by itself, or if they are many, those that may go the same ways and are about
    as valuable. There are none where nothing but their names tells products apart."""
    products, value = graph.products, graph.demands.sum(axis=0) * graph.products.value
    wanted = np.flatnonzero(value)
    named = {disruption.product for disruption in disruptions}
    named |= {event.product for disruption in disruptions for event in disruption.events or ()}
    is_named = np.array([products.ids[column] in named for column in wanted])
    limits = np.vstack([products.options.limit, products.lanes.limit])[:, wanted]
    worth = np.log(products.value[wanted] / products.value[wanted].max()) * graph.node_max_stock.any()
    if len(wanted) < 2 or (np.isinf(limits).all() and not is_named.any() and not worth.any()):
        return ()
    apart = np.arange(1, len(wanted) + 1) * (is_named | (len(wanted) <= MOST_GROUPS))
    tier = np.ceil(worth / np.log(VALUE_TIER))
    _, kind = np.unique(np.vstack([limits > 0, apart, tier]), axis=1, return_inverse=True)
    merit = np.bincount(kind, value[wanted] + is_named * value.sum())
    rank = np.minimum(np.argsort(np.argsort(-merit, kind="stable")), MOST_GROUPS - 1)[kind]
    groups = (wanted[rank == group] for group in range(rank.max() + 1))
    return tuple(tuple(one.tolist()) for one in sorted(groups, key=lambda one: -products.value[one].mean()))


class _Narrowed(Space):
    """The same candidates and flows, with the demand, limits and stock of some groups as one product's."""

    def __init__(self, whole: Space, groups: slice) -> None:
        vars(self).update(vars(whole))
        demand = whole.graph.demands.sum(axis=0)
        self.group = np.intersect1d(np.concatenate(whole.groups[groups]), np.flatnonzero(demand))
        self._whole, self.graph = whole, whole.graph.aggregated(self.group)
        self.price, self._is_own = whole.price[: len(self.graph.ids)], np.zeros(whole.mix.shape[:2], np.bool_)
        self._is_own[groups] = whole.mix[groups].any(axis=2)
        wanted = np.vstack([np.tile(demand, (self.graph.first_customer, 1)), whole.graph.demands])
        by_group = self._is_own * np.array([wanted[:, group].sum(axis=1) for group in whole.groups])
        self.share = (
            by_group / np.maximum(by_group.sum(axis=0), 1e-300)
        ).ravel()  # each store's, of what is bought

    def at_stores(self, by_node: Floats) -> Floats:
        """Each of its own stores gets its node's figure, and the others 0."""
        return np.asarray((self._is_own * by_node).ravel())

    def placed(self, candidate: Candidate) -> Placed:
        placed = self._whole.placed(candidate)
        return placed._replace(headroom=np.where(self._is_own.any(axis=0), placed.headroom, 0))

    def cost(self, candidate: Candidate) -> float:
        return self._whole.cost(candidate)

    def added_stock(self, candidate: Candidate) -> Floats:
        return np.asarray(
            (self._whole.added_stock(candidate).reshape(self._is_own.shape) * self._is_own).sum(axis=0)
        )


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
