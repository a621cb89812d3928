"""The engine for several products, which share the capacity of sites and lanes."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.errors import InputError, Problem
from hubweave.graph.features import MULTICOMMODITY_FLOW, has_only
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.engines.commodity import CommodityEngine
from hubweave.simulation.measures.runs import Histories, is_exact
from hubweave.simulation.products.commodities import EVERY_PRODUCT, Commodities
from hubweave.simulation.products.joint_runs import JointRuns
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios

UNCONTESTED = 1e-9  # of demand: a loss from sharing that is smaller is rounding error


class MulticommodityEngine:
    """Each product is first served alone, which is its best case. Where no shared limit can bind, the sum of those
    is the answer. The other runs are solved together, as all are where products do not simply flow side by side."""

    def __init__(
        self,
        commodities: Commodities,
        disruption: Disruption,
        simulation: Simulation,
        sampler: Sampler,
        reserves: Reserves,
    ) -> None:
        self._commodities, self._reserves, self._sampler = commodities, reserves, sampler
        self._graph, self._horizon = commodities.elements.graph, simulation.horizon
        surges = "customers" in disruption.targets or any(event.customer for event in disruption.events or ())
        if (
            surges
            and simulation.units == "containers"
            and is_exact(self._graph, self._horizon)
            and np.ptp(commodities.value)
        ):
            cause = "a surge of products that differ in value cannot be followed exactly in whole containers"
            raise InputError(Problem(disruption.name, cause, "Use `units: continuous`."))
        self._joint_runs = JointRuns(commodities, disruption, simulation, sampler, reserves)
        given = (disruption, simulation, sampler)
        singled_out = np.asarray(self._joint_runs.singled_out.any(axis=1))
        self._alone = [
            CommodityEngine(
                commodities.alone([column], singled_out), *given, commodities.reserves(column, reserves)
            )
            for column in range(len(commodities.ids))
        ]

    def histories(self, scenarios: Scenarios) -> Histories:
        alone = self.best_cases(scenarios)
        product = self._commodities.struck(self._sampler.products, scenarios)
        found, shared = self._added_up(alone), self._joint_runs.builder.is_shared(scenarios, product)
        if (shared := shared | (not has_only(self._graph, MULTICOMMODITY_FLOW))).any():
            self._joint_runs.rewrite(found, scenarios, product, shared)
        by_product = np.full((scenarios.runs, len(self._commodities.is_wanted), 4), np.nan)
        by_product[:, self._commodities.is_wanted] = self._bounds(scenarios, alone, found)
        return found._replace(by_product=by_product)

    def demands(self, scenarios: Scenarios) -> Floats:
        """The value of all demand, in each run at each time point."""
        return np.tensordot(self._commodities.value, self._demands(scenarios), 1)

    def best_cases(self, scenarios: Scenarios) -> list[Histories]:
        """Of each product that has any demand."""
        return [
            engine.histories(own) for engine, own in zip(self._alone, self._parted(scenarios), strict=True)
        ]

    def _parted(self, scenarios: Scenarios) -> list[Scenarios]:
        """Each product's events."""
        product = self._commodities.struck(self._sampler.products, scenarios)
        shuts = self._joint_runs.builder.shuts(scenarios)
        every = scenarios._replace(loss=np.where(shuts, 1.0, scenarios.loss))
        if (product == EVERY_PRODUCT).all():
            return [every] * len(self._commodities.ids)
        return [
            every.only(np.isin(product, (EVERY_PRODUCT, one))) for one in range(len(self._commodities.ids))
        ]

    def _demands(self, scenarios: Scenarios) -> Floats:
        """The demand, by product, run and time."""
        return np.stack(
            [engine.demands(own) for engine, own in zip(self._alone, self._parted(scenarios), strict=True)]
        )

    def _added_up(self, alone: list[Histories]) -> Histories:
        """Right for the runs without a surge in which no shared limit binds. Its unmet demand is never too high."""
        commodities, reserves, total = self._commodities, self._reserves, self._graph.total_demand
        runs, times = alone[0].service.shape
        lost, deepest, figures = np.zeros((runs, times)), np.zeros(runs), np.zeros((3, runs))
        used = np.zeros((runs, times * bool(len(reserves.nodes))))
        runs_out = np.zeros((runs, len(reserves.nodes)), np.bool_)
        for column, own in enumerate(alone):
            share = commodities.value[column] * commodities.totals[column] / total
            stock = commodities.stock[:, column]
            lost += share * (1 - own.service)
            deepest = np.maximum(deepest, share * (1 - own.lowest_service))
            figures[0] += commodities.value[column] * own.figures[0]
            figures[1] += share * own.figures[1]
            figures[2] = np.maximum(figures[2], own.figures[2])
            if stock.any():
                used += (1 - own.stock_left) * (stock.sum() / reserves.amounts.sum())
                runs_out[:, np.searchsorted(reserves.nodes, np.flatnonzero(stock))] |= own.runs_out
        service, lowest = np.maximum(1 - lost, 0), np.maximum(1 - np.maximum(deepest, lost.max(axis=1)), 0)
        return Histories(service, np.maximum(1 - used, 0), lowest, figures, runs_out)

    def _bounds(self, scenarios: Scenarios, alone: list[Histories], found: Histories) -> Floats:
        """By run and product, in the order of `ProductFigures`."""
        graph = self._graph
        value = self._commodities.value[:, None]
        horizon = self._horizon.max_recovery_time
        unmet, lost_share, _ = np.stack([own.figures for own in alone], axis=1)
        least, demands = value * unmet, value[:, :, None] * self._demands(scenarios)
        is_contested: Flags = (
            found.figures[0] - _total(least) > UNCONTESTED * graph.total_demand * found.figures[2]
        )
        more = (found.figures[0] - _total(least)) * is_contested
        most = np.maximum(least, np.minimum(least + more, demands[:, :, 0] * found.figures[2]))
        if is_exact(self._graph, self._horizon):
            worst = np.minimum(
                lost_share + more / (value * self._commodities.totals[:, None]), found.figures[2]
            )
            high, low = 1 - lost_share / horizon, 1 - np.maximum(worst, lost_share) / horizon
        else:
            best = np.stack([own.service for own in alone])
            contested = _total(demands * (best - found.service)).clip(0) * is_contested[:, None]
            high, low = _trapezoids(best), _trapezoids(np.maximum(best - contested / demands, 0))
        scale = graph.mean_value / graph.span
        return np.stack([low.clip(0, 1), high.clip(0, 1), least * scale, most * scale]).T


def _total(figures: Floats) -> Floats:
    """Over the first axis. A running sum, as its last bits do not depend on the batch."""
    return np.asarray(figures.cumsum(axis=0)[-1])


def _trapezoids(service: Floats) -> Floats:
    return np.asarray(
        (service[..., 1:] + service[..., :-1]).cumsum(axis=-1)[..., -1] / (2 * service.shape[-1] - 2)
    )
