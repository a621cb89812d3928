"""Weak points by product, and how long a design with several products survives an outage."""

import math
from functools import partial

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, held_stocks
from hubweave.model.figures import ProductOutage
from hubweave.model.schema import Engine
from hubweave.simulation.elements import Elements
from hubweave.simulation.outages import Outages
from hubweave.simulation.products.arc_network import ArcNetwork
from hubweave.simulation.products.commodities import commodities_of
from hubweave.simulation.products.outages import ProductOutages, one_product
from hubweave.simulation.products.sharing_stock import Slice, Spent, spend
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.survival import CommodityOutages, Survival, survival


class ProductSurvival:
    """`left` is the service without each part, in the long run. `of_all` is for all products together."""

    def __init__(
        self,
        graph: Graph,
        solution: Solution,
        usable: Flags,
        outages: ProductOutages,
        left: dict[int, float],
        delay: float,
    ) -> None:
        self._outages = outages
        commodities = outages.commodities
        solver = partial(_JointOutages, graph, solution, outages.engine)
        jointly = partial(survival, graph, solution, usable, outages.elements, left, delay, solver)
        parts, stocks = len(outages.elements) - len(graph.demand), held_stocks(graph, solution)
        self._service, self._time, unmet = np.ones((3, parts, len(commodities.ids)))
        if outages.engine == "lp":
            self.of_all = jointly()
            self._service[list(left)] = list(map(outages.best_cases, left))
            self._time[:] = self.of_all.time[:, None]
            return
        for place, column in enumerate(np.flatnonzero(commodities.is_wanted).tolist()):
            alone = one_product(graph, solution, column, stocks[:, column])
            own = Outages(*alone, usable, kept_apart=2)
            service = {part: found for part, (found, _) in own.singles().items()}
            self._service[list(service), place] = list(service.values())
            self._time[:, place], recovery, unmet[:, place] = survival(
                *alone, usable, own.elements, service, delay, CommodityOutages
            )
        self.of_all = Survival(self._time.min(axis=1), recovery, unmet @ commodities.value)
        if outages.arc_network.is_crowded or not (delay or commodities.stock.any()):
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
            outages.commodities.ids[column]: ProductOutage(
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
        solution: Solution,
        engine: Engine,
        elements: Elements,
        reserves: Reserves,
        shortfall: Floats,
    ) -> None:
        self._arc_network, self._engine = ArcNetwork(commodities_of(graph, solution, elements)), engine
        self._opens = self._arc_network.opening_times(reserves)
        self._delay = reserves.delay
        self._shortfall = shortfall

    def time_to_survive(self, parts: Ints) -> Floats:
        return np.array([self._lasts(part) for part in parts.tolist()])

    def unmet(self, parts: Ints, lengths: Floats) -> Floats:
        return np.array(
            [self._over(part, length).lost.sum() for part, length in zip(parts, lengths, strict=True)]
        )

    def _over(self, part: int, length: float) -> Spent:
        arc_network, early = self._arc_network, min(length, self._delay)
        question = arc_network.usual._replace(opens=self._opens.copy())
        question.opens[arc_network.arc[part]] = np.inf
        slices = Slice(early, question, 0.0), Slice(length - early, question, self._delay)
        return spend(arc_network, [one for one in slices if one.length > 0], self._engine, sparingly=False)

    def _lasts(self, part: int) -> float:
        commodities, delay, shortfall = self._arc_network.commodities, self._delay, self._shortfall[part]
        if delay and self._over(part, delay).lost.any():
            start, length = 0.0, delay
        elif shortfall:
            start = delay
            length = delay + 2 * float(commodities.stock.sum(axis=0) @ commodities.value) / shortfall
        else:
            return math.inf
        while length > start and (spent := self._over(part, length)).lost.any():
            sooner = length - spent.lost.sum() / spent.slope if spent.slope > 0 else start
            length = sooner if sooner - start > 1e-9 * (length - start) else start
        return float(length)
