"""Looks at one shape under the search's runs: its loss, and the changes that look worth making."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.stock import own_stocks
from hubweave.graph.working import working_parts
from hubweave.model.design import WorkingParts
from hubweave.reinforcement.goal import Goal
from hubweave.reinforcement.margins import Cuts, Gains, gains_in, losses_in
from hubweave.reinforcement.offers import Offers
from hubweave.reinforcement.removals import removals_of_parts, removals_of_stock
from hubweave.reinforcement.sampled_times import CALM, Moments, Sampling, joined, moments_of
from hubweave.reinforcement.shape import Move, Shape
from hubweave.reinforcement.space import Space
from hubweave.reinforcement.stocking import Stores, portions
from hubweave.reinforcement.time_expanded_network import TimeExpandedNetwork, time_expanded
from hubweave.simulation.elements import Elements, elements_of
from hubweave.simulation.engines.kernel import Workspace, workspace
from hubweave.simulation.trial import Trial

CACHED_LANES = 30_000  # of the graph, times the shapes whose runs are kept
TIME_DOWN = 0.7  # the share of the horizon that a failed lane is typically shut
UNITS_IN_AN_OUTAGE = 1_000  # at least: stock comes in round units, so many of which cover all demand in a run


@dataclass(frozen=True, eq=False)
class Survey:
    loss: float
    stock_worth: Floats  # by node: of the next unit, where there is room for it
    _offers: Offers
    _gains: Gains

    @cached_property
    def additions(self) -> list[Move]:
        """But for stock."""
        return self._offers.moves(self._gains)


class _Stage(NamedTuple):
    """All that does not depend on a shape's added stock."""

    expanded: TimeExpandedNetwork
    work: Workspace
    stores: Ints
    own_stock: Floats


class Surveyor:
    """Without a goal it looks at normal times, when no stock is drawn, and the loss is the demand unmet."""

    def __init__(
        self,
        space: Space,
        goal: Goal | None = None,
        sampling: Sampling | None = None,
        working: WorkingParts | None = None,
        adds_stock: bool = False,
    ) -> None:
        self._space, self._goal, self._working, self.adds_stock = space, goal, working, adds_stock
        self._sampling = sampling or Sampling(1)
        kept = int(np.clip(CACHED_LANES // (len(space.graph.tail) + 1), 4, 256))
        self._stage, self._offers = lru_cache(kept)(self._set_stage), lru_cache(kept)(self._make_offers)

    def survey(self, shape: Shape, within: Shape | None = None) -> Survey:
        """Additions come from `within` only, if it is given."""
        stage, offers = self._stage(shape.bare), self._offers(shape.bare, within and within.bare)
        added, worth = self._space.added_stock(shape), np.zeros(len(self._space.price))
        loss, gains = gains_in(
            stage.expanded, stage.work, stage.own_stock + added[stage.stores], offers.prospects
        )
        worth[stage.stores] = gains.stock
        return Survey(
            loss, worth * (added < self._space.placed(shape.bare).room) * self.adds_stock, offers, gains
        )

    def removals(self, shape: Shape) -> list[Move]:
        """Each with the loss that it would add."""
        space, (expanded, work, stores, own) = self._space, self._stage(shape.bare)
        held, found = own + space.added_stock(shape)[stores], list(removals_of_parts(space, shape))
        if self.adds_stock:
            found += removals_of_stock(space, shape, stores, held, len(expanded.load), self.stock_unit)
        cuts = Cuts(
            np.array([one[1] for one in found], np.int64), np.array([one[2] for one in found], np.float64)
        )
        losses = losses_in(expanded, work, held, cuts).tolist()
        return [replace(one[0], worth=loss) for one, loss in zip(found, losses, strict=True)]

    def stocked(self, shape: Shape, money: float, least_ratio: float) -> Iterator[tuple[Floats, float]]:
        """Ever more added stock by node, and the loss, while the money lasts and stock averts so much for it."""
        space, graph, (expanded, work, nodes, own) = self._space, self._space.graph, self._stage(shape.bare)
        added, room = space.added_stock(shape), space.placed(shape.bare).room
        rate = np.append(np.full(graph.first_customer, graph.total_demand), graph.demand)
        stores = Stores(
            own + added[nodes], (room - added)[nodes], space.price[nodes], rate[nodes], self.stock_unit
        )
        for more, loss in portions(expanded, work, stores, money, float(space.price @ added), least_ratio):
            yield added + np.bincount(nodes, more, len(added)), loss

    @cached_property
    def stock_unit(self) -> float:
        drawn = self._stage(self._space.parent.bare).expanded.moments.drawn
        in_an_outage = self._space.graph.total_demand / (float(np.median(drawn)) if len(drawn) else 1)
        unit = 10.0 ** math.floor(math.log10(in_an_outage / UNITS_IN_AN_OUTAGE))
        return max(unit, 1.0) if self._space.rules.whole else unit

    def _trials(self, shape: Shape) -> list[Trial]:
        assert self._goal is not None
        goal, (graph, _, _, layout, _, _) = self._goal, self._space.placed(shape)
        working = working_parts(graph, layout, self._working) if len(layout.flow) else None
        listing = goal.simulation.model_copy(update={"engine": "lp"})  # which makes every lane an element
        return [Trial(graph, layout, threat.disruption, listing, working) for threat in goal.threats]

    def _sampled(self, shape: Shape) -> tuple[Elements, Moments]:
        goal, (graph, _, usable, layout, _, _) = self._goal, self._space.placed(shape)
        if goal is None:
            return elements_of(graph, layout, usable), CALM
        trials = self._trials(shape)
        pairs = zip(trials, goal.threats, strict=True)
        return trials[0].elements, joined(
            [moments_of(trial, threat, goal, self._sampling) for trial, threat in pairs]
        )

    def _own_stock(self, shape: Shape) -> Floats:
        placed = self._space.placed(shape)
        return np.asarray(own_stocks(placed.graph, placed.layout.options, placed.layout.flows).sum(axis=1))

    def _set_stage(self, shape: Shape) -> _Stage:
        (elements, moments), own, room = (
            self._sampled(shape),
            self._own_stock(shape),
            self._space.placed(shape).room,
        )
        may_hold = (own > 0) | ((room > 0) & (self.adds_stock or bool(self._space.parent.stock)))
        stores = np.flatnonzero(may_hold & self._sampling.with_stock)
        expanded = time_expanded(elements, moments, stores)
        return _Stage(expanded, workspace(expanded.network), stores, own[stores])

    def _make_offers(self, shape: Shape, within: Shape | None) -> Offers:
        return Offers(self._space, shape, self._stage(shape).expanded.network, self._reliability, within)

    @cached_property
    def _reliability(self) -> Floats:
        """Of each lane, as far as the disruptions go by the lanes' own probabilities."""
        share = sum(
            threat.share
            for threat in (self._goal.threats if self._goal else ())
            if threat.disruption.probability == "network" and "lanes" in threat.disruption.targets
        )
        return 1 - share * TIME_DOWN * np.nan_to_num(self._space.graph.lane_failure_probability)
