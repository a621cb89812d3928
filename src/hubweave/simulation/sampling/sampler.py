"""Draws a disruption's runs for one design."""

import math
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.model.campaign import Simulation
from hubweave.model.design import WorkingParts
from hubweave.model.disruption import DEFAULT_RECOVERY_TIME, Disruption, Event
from hubweave.model.distributions import Distribution
from hubweave.simulation.elements import CUSTOMER, KINDS, LANE, Elements
from hubweave.simulation.sampling import draws, unlisted
from hubweave.simulation.sampling.counts import Counts
from hubweave.simulation.sampling.keys import element_keys
from hubweave.simulation.sampling.regions import Regions
from hubweave.simulation.sampling.scenarios import Scenarios

RARE = 0.5  # below this chance of a failure, runs are drawn given that there is one


class Sampler:
    """`loads` and `working` settle the pools of `Counts`."""

    def __init__(
        self,
        elements: Elements,
        disruption: Disruption,
        simulation: Simulation,
        loads: Floats | None = None,
        working: WorkingParts | None = None,
    ) -> None:
        self._elements, self._disruption, self._units = elements, disruption, simulation.units
        self._stream = np.uint64(draws.key_of(simulation.seed, disruption.name))
        self._keys = element_keys(elements)
        self._targeted = targeted = np.isin(elements.kind, [KINDS[target] for target in disruption.targets])
        self._regions = disruption.region and Regions(elements, disruption.region, targeted)
        self._probability: Floats | None = None
        self._counts: Counts | None = None
        if disruption.probability is not None:
            chance = elements.probability if disruption.probability == "network" else disruption.probability
            self._probability = np.nan_to_num(chance * targeted)
        elif not self._regions:
            self._counts = Counts(elements, self._keys, disruption, loads, working)

    @cached_property
    def weight(self) -> float:
        """The chance that the runs stand for. With the rest, no part that carries flow fails, and service is 1."""
        at_risk, chance = self._elements.at_risk, 1.0
        if self._disruption.events is not None or not at_risk.any():
            return 1.0
        if self._regions:
            chance = self._regions.chance()
        elif self._counts:
            chance = self._counts.chance()
        elif self._probability is not None:
            chance = 0.0 - math.expm1(math.fsum(np.log1p(-np.minimum(self._probability[at_risk], 0.9))))
        return chance if chance < RARE else 1.0

    @property
    def _given_harm(self) -> bool:
        return 0 < self.weight < 1

    def sample(self, first_run: int, runs: int) -> Scenarios:
        if self._disruption.events is not None:
            return self._what_if(first_run, runs)
        run_keys = draws.run_keys(self._stream, first_run, runs)
        offsets, element = draws.list_struck(self._strike(run_keys))

        def draw(purpose: int) -> Floats:
            return draws.draw_for_events(run_keys, self._keys, offsets, element, purpose)

        only_shut = self._disruption.targets == ("lanes",) and self._disruption.loss is None
        loss = (
            np.ones(len(element)) if only_shut else self._losses(element.astype(np.int64), draw(draws.LOSS))
        )
        law = self._disruption.recovery_time
        if law is None or law == "network":
            own = self._elements.recovery_time[element]
            times = np.where(np.isnan(own), DEFAULT_RECOVERY_TIME.quantile(draw(draws.RECOVERY_TIME)), own)
        else:
            times = law.quantile(draw(draws.RECOVERY_TIME))
        return Scenarios(first_run, offsets, element, loss, times)

    @cached_property
    def products(self) -> list[str | None]:
        """The one that each event of a run strikes, or None for all. A sampled run has one entry for all its events."""
        if self._disruption.events is None:
            return [self._disruption.product]
        return [event.product for event, _ in self._named]

    @cached_property
    def _named(self) -> list[tuple[Event, int]]:
        """An event on a lane without a mode strikes all its modes, but for those with an event of their own."""
        events, places = self._disruption.events or (), dict[tuple[str, ...], list[int]]()
        for place, event in enumerate(events):
            places.setdefault(event.element[1], []).append(place)
        struck = sorted(
            (place, number)
            for number, name in enumerate(self._elements.names)
            for place in places.get(name) or places.get(name[:2]) or ()
        )
        return [(events[place], number) for place, number in struck]

    def _what_if(self, first_run: int, runs: int) -> Scenarios:
        struck, used = self._named, [event for event, _ in self._named]
        return Scenarios(
            first_run,
            np.arange(runs + 1) * len(used),
            np.array([number for _, number in struck] * runs, dtype=np.int32),
            np.array(
                [event.loss if event.surge is None else event.surge for event in used] * runs, dtype=float
            ),
            np.array([event.recovery_time for event in used] * runs, dtype=float),
        )

    def shutdowns(self, first_run: int, runs: int) -> unlisted.Shutdowns:
        """What befalls the unlisted lanes."""
        disruption, geographic = self._disruption, self._elements.graph.geographic
        none = unlisted.no_shutdowns(runs)
        is_struck = "lanes" in disruption.targets and disruption.probability != "network"
        if not (is_struck and len(self._elements.unlisted.tail)) or (
            disruption.loss and disruption.loss.upper_end == 0
        ):
            return none
        run_keys, law = draws.run_keys(self._stream, first_run, runs), disruption.recovery_time
        times = unlisted.quantiles(law if isinstance(law, Distribution) else DEFAULT_RECOVERY_TIME)
        timed = none._replace(run_keys=run_keys, recovery_times=times)
        if self._regions:
            centres = np.broadcast_to(self._regions.centres(run_keys, self._given_harm), (runs, 2))
            return timed._replace(
                chance=np.ones(runs),
                centres=np.ascontiguousarray(unlisted.in_space(centres, geographic)),
                reach=unlisted.reach_of(self._regions.radius, geographic),
                geographic=geographic,
            )
        if self._counts:
            return timed._replace(chance=self._counts.other_lanes_chance(run_keys, self._given_harm))
        return timed._replace(chance=np.full(runs, disruption.probability, dtype=np.float64))

    def _strike(self, run_keys: draws.Keys) -> Flags:
        """Which elements fail in each run."""
        struck = np.zeros((len(run_keys), len(self._elements)), dtype=np.bool_)
        if self._regions:
            struck[:, self._targeted] = self._regions.struck(
                self._regions.centres(run_keys, self._given_harm)
            )
        elif self._counts:
            self._counts.strike(run_keys, self._given_harm, struck)
        elif (probability := self._probability) is not None:
            draws.strike_by_probability(run_keys, self._keys, probability, struck)
            if self._given_harm:
                members = np.flatnonzero(self._elements.at_risk & (probability > 0))
                draws.strike_given_any(run_keys, self._keys, members, probability[members], struck)
        return struck

    def _losses(self, element: Ints, shares: Floats) -> Floats:
        disruption, kind = self._disruption, self._elements.kind[element]
        if disruption.loss is not None:
            loss = np.minimum(disruption.loss.quantile(shares), 1)
        elif self._units == "containers":  # θ ~ U(1, full)
            full = self._elements.full[element]
            least = 1 / np.maximum(np.where(np.isinf(full), self._elements.graph.total_demand, full), 1)
            loss = np.where(kind == LANE, 1, least + (1 - least) * shares)
        else:
            loss = np.where(kind == LANE, 1, shares)
        if disruption.surge is not None:
            loss = np.where(kind == CUSTOMER, np.minimum(disruption.surge.quantile(shares), 1e15), loss)
        return loss
