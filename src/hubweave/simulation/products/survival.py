"""Weak points by product, and how long a design with several products survives an outage."""

import math

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, held_stocks
from hubweave.model.figures import ProductOutage
from hubweave.simulation.elements import STAND_IN, elements_of
from hubweave.simulation.merging import merge_alike
from hubweave.simulation.outages import Outages
from hubweave.simulation.products.outages import ProductOutages, one_product
from hubweave.simulation.products.portions import portions_of
from hubweave.simulation.products.sharing_stock import Slice, Spent, spend
from hubweave.simulation.products.wiring import Wiring
from hubweave.simulation.stock.reserves import distinctions, reserves_of, working_lanes
from hubweave.simulation.stock.survival import Survival, survival


class ProductSurvival:
    """`left` is the service without each part, in the long run. `of_all` is for all products together."""

    def __init__(
        self,
        graph: Graph,
        layout: Layout,
        usable: Flags,
        outages: ProductOutages,
        left: dict[int, float],
        delay: float,
    ) -> None:
        self._outages, portions, stocks = outages, outages.portions, held_stocks(graph, layout)
        parts = len(outages.elements) - len(graph.demand)
        self._service, self._time, unmet = np.ones((3, parts, len(portions.ids)))
        for place, column in enumerate(np.flatnonzero(portions.is_wanted).tolist()):
            alone = one_product(graph, layout, column, stocks[:, column])
            own = Outages(*alone, usable, kept_apart=2)
            service = {part: found for part, (found, _) in own.singles().items()}
            self._service[list(service), place] = list(service.values())
            self._time[:, place], recovery, unmet[:, place] = survival(
                *alone, usable, own.elements, service, delay
            )
        self.of_all = Survival(self._time.min(axis=1), recovery, unmet @ portions.value)
        if not (delay or portions.stock.any()):
            service_of_all = np.array([left.get(part, 1.0) for part in range(parts)])
            lost = np.nan_to_num((1 - service_of_all) * recovery) * graph.total_demand / graph.span
            self.of_all = Survival(np.where(service_of_all < 1, 0.0, np.inf), recovery, lost)
        elif outages.wiring.is_crowded:
            self._share_room(graph, layout, usable, left, delay)

    def products(self, parts: tuple[int, ...], service: float) -> dict[str, ProductOutage]:
        """Those that the outage of these parts can hurt."""
        outages, time = self._outages, np.full(self._time.shape[1], np.inf)
        if len(parts) == 1:
            best, time = self._service[parts[0]], self._time[parts[0]]
        else:
            best = outages.best_cases(*parts) if service < 1 else np.ones(len(time))
        low, high = outages.ranges(parts, service, best)
        return {
            outages.portions.ids[column]: ProductOutage(
                service_low=low[column],
                service_high=high[column],
                time_to_survive=None if time[column] == np.inf else time[column],
            )
            for column in np.flatnonzero((low < 1) | (time < np.inf)).tolist()
        }

    def _share_room(
        self, graph: Graph, layout: Layout, usable: Flags, left: dict[int, float], delay: float
    ) -> None:
        """Solve again, with all products together, the outages in which they may compete."""
        elements, (time, recovery, unmet) = self._outages.elements, self.of_all
        service, end = np.array([left.get(part, 1.0) for part in range(len(time))]), elements.end[: len(time)]
        is_settled = ((service == 1) & (delay == 0)) | (elements.kind[: len(time)] == STAND_IN)
        if elements.at_risk.any():  # a customer who loses its only lane lives on its own stock
            ways, running = (
                np.bincount(graph.head[lanes], minlength=len(graph.ids))[end]
                for lanes in (usable, working_lanes(layout))
            )
            is_alone = (end >= graph.first_customer) & ((ways == 1) | ((running == 1) & (service == 1)))
            is_settled |= is_alone | (elements.load[: len(time)] == 0)
        others: Ints = np.flatnonzero(~is_settled)
        marks, apart = distinctions(graph, layout, delay), np.unique(end[others])
        marks[apart] += apart.astype(np.uint64) + np.uint64(1)
        merged = elements_of(graph, layout, None, usable & ~layout.lanes, merge_alike(graph, usable, marks))
        wiring, is_idle = (
            Wiring(portions_of(graph, layout, merged)),
            reserves_of(graph, layout, merged, delay).is_idle,
        )
        for part in others.tolist():
            opens = wiring.usual.opens.copy()
            opens[wiring.unlisted] = opens[wiring.arc[is_idle & (wiring.arc >= 0)]] = delay
            opens[wiring.arc[part]] = np.inf
            outage = _Outage(wiring, opens, delay)
            time[part] = outage.time_to_survive((1 - service[part]) * graph.total_demand)
            unmet[part] = (
                outage.over(recovery[part]).lost.sum() / graph.span if recovery[part] > time[part] else 0
            )


class _Outage:
    """It has two slices in which nothing changes: until the delay is over, and from then on."""

    def __init__(self, wiring: Wiring, opens: Floats, delay: float) -> None:
        self._wiring, self._question, self._delay = wiring, wiring.usual._replace(opens=opens), delay

    def over(self, length: float) -> Spent:
        early = min(length, self._delay)
        slices = Slice(early, self._question, 0.0), Slice(length - early, self._question, self._delay)
        return spend(self._wiring, [one for one in slices if one.length > 0], "flow", sparingly=False)

    def time_to_survive(self, shortfall: float) -> float:
        """By Newton's method from above, as the loss is convex within each slice. `shortfall` is the long run's."""
        portions, delay = self._wiring.portions, self._delay
        if delay and self.over(delay).lost.any():
            start, length = 0.0, delay
        elif shortfall:
            start, length = delay, delay + 2 * float(portions.stock.sum(axis=0) @ portions.value) / shortfall
        else:
            return math.inf
        while length > start and (spent := self.over(length)).lost.any():
            sooner = length - spent.lost.sum() / spent.slope if spent.slope > 0 else start
            length = sooner if sooner - start > 1e-9 * (length - start) else start
        return length
