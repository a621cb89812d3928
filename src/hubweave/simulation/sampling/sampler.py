"""Draws a disruption's runs for one design."""

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.geometry import distance_to_segment
from hubweave.model.disruption import DEFAULT_RECOVERY_TIME, Disruption, Event, Region
from hubweave.model.schema import Units
from hubweave.simulation.elements import CUSTOMER, KINDS, LANE, Elements
from hubweave.simulation.sampling import draws
from hubweave.simulation.sampling.scenarios import Scenarios


class Sampler:
    def __init__(self, elements: Elements, disruption: Disruption, seed: int, units: Units) -> None:
        self._elements, self._disruption, self._units = elements, disruption, units
        self._stream = np.uint64(draws.key_of(seed, disruption.name))
        self._keys = np.array([draws.key_of("element", *name) for name in elements.names], dtype=np.uint64)
        self._targeted = np.isin(elements.kind, [KINDS[target] for target in disruption.targets])

    def sample(self, first_run: int, runs: int) -> Scenarios:
        if self._disruption.events is not None:
            return self._what_if(self._disruption.events, first_run, runs)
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

    def _what_if(self, events: tuple[Event, ...], first_run: int, runs: int) -> Scenarios:
        """An event on a lane without a mode strikes all its modes, but for those with an event of their own."""
        named = {event.element[1]: (place, event) for place, event in enumerate(events)}
        found = (
            (named.get(name) or named.get(name[:2]), number)
            for number, name in enumerate(self._elements.names)
        )
        struck = sorted((entry[0], number) for entry, number in found if entry)
        used = [events[place] for place, _ in struck]
        return Scenarios(
            first_run,
            np.arange(runs + 1) * len(used),
            np.array([number for _, number in struck] * runs, dtype=np.int32),
            np.array(
                [event.loss if event.surge is None else event.surge for event in used] * runs, dtype=float
            ),
            np.array([event.recovery_time for event in used] * runs, dtype=float),
        )

    def _strike(self, run_keys: draws.Keys) -> Flags:
        """Which elements fail in each run."""
        disruption, elements = self._disruption, self._elements
        struck = np.zeros((len(run_keys), len(elements)), dtype=np.bool_)
        if disruption.region is not None:
            struck[:, self._targeted] = self._within(disruption.region, run_keys)
        elif disruption.probability is not None:
            chance = elements.probability if disruption.probability == "network" else disruption.probability
            draws.strike_by_probability(run_keys, self._keys, np.nan_to_num(chance * self._targeted), struck)
        else:
            for target in disruption.targets:
                members = np.flatnonzero(elements.kind == KINDS[target])
                if len(members):
                    counts = self._counts(self._draw(run_keys, "count", target), len(members))
                    draws.strike_by_count(run_keys, self._keys, members, counts, struck)
        return struck

    @staticmethod
    def _draw(run_keys: draws.Keys, *address: str) -> Floats:
        return draws.draw_for_runs(run_keys, np.uint64(draws.key_of(*address)))

    def _counts(self, shares: Floats, members: int) -> Ints:
        listed = self._disruption.count
        choices = np.arange(1, members + 1) if listed is None else np.minimum(listed, members)
        return choices[(shares * len(choices)).astype(np.int64)]

    def _within(self, region: Region, run_keys: draws.Keys) -> Flags:
        """Nodes in the circle, and lanes that pass through it."""
        graph, targeted = self._elements.graph, self._targeted
        start, end = (
            graph.positions[nodes[targeted]] for nodes in (self._elements.start, self._elements.end)
        )
        centres = self._centres(region, run_keys)[:, None, :]
        return distance_to_segment(centres, start, end, graph.geographic) <= region.radius * graph.unit_length

    def _centres(self, region: Region, run_keys: draws.Keys) -> Floats:
        graph = self._elements.graph
        if region.at is not None:
            return graph.positions[[graph.node_index[region.at]]]
        if region.x is not None or region.lon is not None:
            return np.array([[region.lon, region.lat] if graph.geographic else [region.x, region.y]])
        shares = np.stack([self._draw(run_keys, "centre", axis) for axis in "xy"], axis=1)
        return _spread_over_box(graph.positions, shares, graph.geographic)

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


def _spread_over_box(positions: Floats, shares: Floats, geographic: bool) -> Floats:
    """Points spread evenly, by area, over the smallest box that holds all the network's nodes."""
    points = positions[~np.isnan(positions[:, 0])]
    if geographic:
        if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1e-9:  # the network spans the date line
            points[:, 0] %= 360
        points[:, 1] = np.sin(np.radians(points[:, 1]))
    spread = points.min(axis=0) + shares * np.ptp(points, axis=0)
    if geographic:
        spread[:, 1] = np.degrees(np.arcsin(spread[:, 1]))
    return np.asarray(spread)
