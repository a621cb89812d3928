"""Looks at one candidate under the search's runs: its loss, and the changes that look worth making."""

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
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.goal import Goal
from hubweave.reinforcement.margins import Cuts, Gains, gains_in, losses_in
from hubweave.reinforcement.offers import Offers
from hubweave.reinforcement.removals import removals_of_parts, removals_of_stock
from hubweave.reinforcement.sampled_times import CALM, SampledTimes, Sampling, joined, sampled_times_of
from hubweave.reinforcement.space import Space
from hubweave.reinforcement.stocking import Stores, portions
from hubweave.reinforcement.time_expanded_network import TimeExpandedNetwork, time_expanded
from hubweave.simulation.elements import Elements, elements_of
from hubweave.simulation.engines.kernel import Workspace, workspace
from hubweave.simulation.trial import Trial

CACHED_LANES = 30_000  # of the graph, times the candidates whose runs are kept
TIME_DOWN = 0.7  # the share of the horizon that a failed lane is typically shut
UNITS_IN_AN_OUTAGE = 1_000  # at least: stock comes in round units, so many of which cover all demand in a run


@dataclass(frozen=True, eq=False)
class MarginalValues:
    """A candidate's loss, and how much of it each possible addition would avert."""

    loss: float
    stock_worth: Floats  # by node: of the next unit, where there is room for it
    _offers: Offers
    _gains: Gains

    @cached_property
    def additions(self) -> list[Move]:
        """The lanes, sites and sizes that look worth adding. Stock has `stock_worth`."""
        return self._offers.moves(self._gains)


class _Stage(NamedTuple):
    """All that does not depend on a candidate's added stock."""

    expanded: TimeExpandedNetwork
    work: Workspace
    stores: Ints
    own_stock: Floats


class Pricer:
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

    def marginals(self, candidate: Candidate, within: Candidate | None = None) -> MarginalValues:
        """Additions come from `within` only, if it is given."""
        stage, offers = self._stage(candidate.bare), self._offers(candidate.bare, within and within.bare)
        added, worth = self._space.added_stock(candidate), np.zeros(len(self._space.price))
        loss, gains = gains_in(
            stage.expanded, stage.work, stage.own_stock + added[stage.stores], offers.prospects
        )
        worth[stage.stores] = gains.stock
        return MarginalValues(
            loss,
            worth * (added < self._space.placed(candidate.bare).headroom) * self.adds_stock,
            offers,
            gains,
        )

    def removals(self, candidate: Candidate) -> list[Move]:
        """Each with the loss that it would add."""
        space, (expanded, work, stores, own) = self._space, self._stage(candidate.bare)
        held, found = own + space.added_stock(candidate)[stores], list(removals_of_parts(space, candidate))
        if self.adds_stock:
            found += removals_of_stock(space, candidate, stores, held, len(expanded.load), self.stock_unit)
        cuts = Cuts(
            np.array([one[1] for one in found], np.int64), np.array([one[2] for one in found], np.float64)
        )
        losses = losses_in(expanded, work, held, cuts).tolist()
        return [replace(one[0], worth=loss) for one, loss in zip(found, losses, strict=True)]

    def stocked(
        self, candidate: Candidate, money: float, least_ratio: float
    ) -> Iterator[tuple[Floats, float]]:
        """Ever more added stock by node, and the loss, while the money lasts and stock averts so much for it."""
        space = self._space
        graph = self._space.graph
        expanded, work, nodes, own = self._stage(candidate.bare)
        added, headroom = space.added_stock(candidate), space.placed(candidate.bare).headroom
        rate = np.append(np.full(graph.first_customer, graph.total_demand), graph.demand)
        stores = Stores(
            own + added[nodes], (headroom - added)[nodes], space.price[nodes], rate[nodes], self.stock_unit
        )
        for more, loss in portions(expanded, work, stores, money, float(space.price @ added), least_ratio):
            yield added + np.bincount(nodes, more, len(added)), loss

    @cached_property
    def stock_unit(self) -> float:
        drawn = self._stage(self._space.parent.bare).expanded.sampled.drawn
        in_an_outage = self._space.graph.total_demand / (float(np.median(drawn)) if len(drawn) else 1)
        unit = 10.0 ** math.floor(math.log10(in_an_outage / UNITS_IN_AN_OUTAGE))
        return max(unit, 1.0) if self._space.rules.whole else unit

    def _trials(self, candidate: Candidate) -> list[Trial]:
        assert self._goal is not None
        goal, (graph, _, _, solution, _, _) = self._goal, self._space.placed(candidate)
        working = working_parts(graph, solution, self._working) if len(solution.flow) else None
        listing = goal.simulation.model_copy(update={"engine": "lp"})  # which makes every lane an element
        return [Trial(graph, solution, threat.disruption, listing, working) for threat in goal.threats]

    def _sampled(self, candidate: Candidate) -> tuple[Elements, SampledTimes]:
        goal, (graph, _, usable, solution, _, _) = self._goal, self._space.placed(candidate)
        if goal is None:
            return elements_of(graph, solution, usable), CALM
        trials = self._trials(candidate)
        pairs = zip(trials, goal.threats, strict=True)
        return trials[0].elements, joined(
            [sampled_times_of(trial, threat, goal, self._sampling) for trial, threat in pairs]
        )

    def _own_stock(self, candidate: Candidate) -> Floats:
        placed = self._space.placed(candidate)
        return np.asarray(
            own_stocks(placed.graph, placed.solution.options, placed.solution.flows).sum(axis=1)
        )

    def _set_stage(self, candidate: Candidate) -> _Stage:
        elements, sampled = self._sampled(candidate)
        own = self._own_stock(candidate)
        headroom = self._space.placed(candidate).headroom
        may_hold = (own > 0) | ((headroom > 0) & (self.adds_stock or bool(self._space.parent.stock)))
        stores = np.flatnonzero(may_hold & self._sampling.with_stock)
        expanded = time_expanded(elements, sampled, stores)
        return _Stage(expanded, workspace(expanded.network), stores, own[stores])

    def _make_offers(self, candidate: Candidate, within: Candidate | None) -> Offers:
        return Offers(
            self._space, candidate, self._stage(candidate).expanded.network, self._reliability, within
        )

    @cached_property
    def _reliability(self) -> Floats:
        """Of each lane, as far as the disruptions go by the lanes' own probabilities."""
        share = sum(
            threat.share
            for threat in (self._goal.threats if self._goal else ())
            if threat.disruption.probability == "network" and "lanes" in threat.disruption.targets
        )
        return 1 - share * TIME_DOWN * np.nan_to_num(self._space.graph.lane_failure_probability)
