"""Weak points by product, and how long a design with several products survives an outage."""

import math
from functools import partial

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, held_stocks
from hubweave.model.figures import ProductOutage
from hubweave.model.schema import Engine
from hubweave.simulation.elements import Elements
from hubweave.simulation.outages import Outages
from hubweave.simulation.products.outages import ProductOutages, one_product
from hubweave.simulation.products.portions import portions_of
from hubweave.simulation.products.sharing_stock import Slice, Spent, spend
from hubweave.simulation.products.wiring import Wiring
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.survival import CommodityOutages, Survival, survival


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
        self._outages, portions, solver = (
            outages,
            outages.portions,
            partial(_JointOutages, graph, layout, outages.engine),
        )
        jointly = partial(survival, graph, layout, usable, outages.elements, left, delay, solver)
        parts, stocks = len(outages.elements) - len(graph.demand), held_stocks(graph, layout)
        self._service, self._time, unmet = np.ones((3, parts, len(portions.ids)))
        if outages.engine == "lp":
            self.of_all = jointly()
            self._service[list(left)], self._time[:] = (
                list(map(outages.best_cases, left)),
                self.of_all.time[:, None],
            )
            return
        for place, column in enumerate(np.flatnonzero(portions.is_wanted).tolist()):
            alone = one_product(graph, layout, column, stocks[:, column])
            own = Outages(*alone, usable, kept_apart=2)
            service = {part: found for part, (found, _) in own.singles().items()}
            self._service[list(service), place] = list(service.values())
            self._time[:, place], recovery, unmet[:, place] = survival(
                *alone, usable, own.elements, service, delay, CommodityOutages
            )
        self.of_all = Survival(self._time.min(axis=1), recovery, unmet @ portions.value)
        if outages.wiring.is_crowded or not (delay or portions.stock.any()):
            self.of_all = jointly(self.of_all)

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


class _JointOutages:
    """An `OutageSolver` for products that compete. `shortfall` is each part's in the long run."""

    def __init__(
        self,
        graph: Graph,
        layout: Layout,
        engine: Engine,
        elements: Elements,
        reserves: Reserves,
        shortfall: Floats,
    ) -> None:
        self._wiring, self._engine = Wiring(portions_of(graph, layout, elements)), engine
        self._opens, self._delay, self._shortfall = (
            self._wiring.opening_times(reserves),
            reserves.delay,
            shortfall,
        )

    def time_to_survive(self, parts: Ints) -> Floats:
        return np.array([self._lasts(part) for part in parts.tolist()])

    def unmet(self, parts: Ints, lengths: Floats) -> Floats:
        return np.array(
            [self._over(part, length).lost.sum() for part, length in zip(parts, lengths, strict=True)]
        )

    def _over(self, part: int, length: float) -> Spent:
        wiring, early = self._wiring, min(length, self._delay)
        question = wiring.usual._replace(opens=self._opens.copy())
        question.opens[wiring.arc[part]] = np.inf
        slices = Slice(early, question, 0.0), Slice(length - early, question, self._delay)
        return spend(wiring, [one for one in slices if one.length > 0], self._engine, sparingly=False)

    def _lasts(self, part: int) -> float:
        portions, delay, shortfall = self._wiring.portions, self._delay, self._shortfall[part]
        if delay and self._over(part, delay).lost.any():
            start, length = 0.0, delay
        elif shortfall:
            start, length = delay, delay + 2 * float(portions.stock.sum(axis=0) @ portions.value) / shortfall
        else:
            return math.inf
        while length > start and (spent := self._over(part, length)).lost.any():
            sooner = length - spent.lost.sum() / spent.slope if spent.slope > 0 else start
            length = sooner if sooner - start > 1e-9 * (length - start) else start
        return float(length)
