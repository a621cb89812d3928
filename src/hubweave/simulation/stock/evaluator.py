"""Evaluates batches of scenarios on a design that holds stock, or whose idle lanes take time to start."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import Elements
from hubweave.simulation.engines.evaluator import Evaluator
from hubweave.simulation.engines.following import Runs
from hubweave.simulation.measures.batch import CURVE_UNIT, RunBatch
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.stock.engine import Drawn, Moments, StockEngine
from hubweave.simulation.stock.flow import FlowEngine
from hubweave.simulation.stock.reserves import Reserves
from hubweave.simulation.stock.slices import JUST_AFTER, slices_of


class Histories(NamedTuple):
    """By run."""

    service: Floats  # at each of the curve's times
    stock_left: Floats  # likewise, as a share of all; no columns where there is no stock
    lowest_service: Floats
    figures: Floats  # as `measure` takes them
    runs_out: Flags  # by stock, within the horizon


class StockEvaluator(Evaluator):
    """The slices only settle which stocks run out, and in which slice. All else is then worked out exactly.

    By the minimum cut, the demand lost is what would be lost without those stocks, less their amounts.
    """

    def __init__(
        self,
        elements: Elements,
        disruption: Disruption,
        simulation: Simulation,
        sampler: Sampler,
        reserves: Reserves,
    ) -> None:
        super().__init__(elements, disruption, simulation, sampler)
        self.reserves = reserves
        self._engine: StockEngine
        if simulation.engine == "lp":
            from hubweave.simulation.stock.lp import LpEngine

            self._engine = LpEngine(elements, reserves)
        else:
            self._engine = FlowEngine(elements, reserves, "lanes" in disruption.targets)

    def serve(self, scenarios: Scenarios) -> tuple[Floats, Floats]:
        demand = np.full((scenarios.runs, len(self._times)), self._elements.graph.total_demand)
        extra = self.levels(scenarios) - np.nan_to_num(self._elements.full, posinf=0)[scenarios.element, None]
        run, is_surge = (
            np.repeat(np.arange(scenarios.runs), np.diff(scenarios.offsets)),
            self._is_customer[scenarios.element],
        )
        np.add.at(demand, run[is_surge], extra[is_surge])
        return self.histories(scenarios).service, demand

    def evaluate(self, scenarios: Scenarios) -> RunBatch:
        found = self.histories(scenarios)
        stock_sum = np.rint(found.stock_left * CURVE_UNIT).astype(np.int64).sum(axis=0)
        batch = self._measure(scenarios, found.service, found.figures)
        return replace(batch, lowest_service=found.lowest_service, stock_sum=stock_sum)

    def slices(self, runs: Runs) -> Floats:
        if not len(self.reserves.nodes):
            return np.zeros((runs.scenarios.runs, 1))
        return slices_of(
            runs, self._times, self.reserves.delay, self._size, self._disruption.events is not None
        )

    def histories(self, scenarios: Scenarios) -> Histories:
        runs, horizon, amounts = self._runs(scenarios), self._times[-1], self.reserves.amounts
        ends, line = self.slices(runs), self._timeline(scenarios)
        drawn = self._engine.draw(runs, ends) if len(amounts) else Drawn.nothing(ends, 0)
        line = line._replace(horizon=horizon, jumps=np.empty((len(line.jumps) + 1, 2)))
        figures, runs_out = self._engine.follow(runs, drawn.gone, line), drawn.gone <= horizon
        _credit(figures, (runs_out * amounts).sum(axis=1), drawn, ends <= horizon, runs.total_demand)
        service = self._curves(runs, drawn, figures[2])
        figures[2, service[:, -1] < 1] = horizon
        lowest = np.minimum(service.min(axis=1), self._dips(runs, drawn, ends, figures[2]))
        return Histories(service, self._stock_left(drawn, ends), lowest, figures, runs_out)

    def _curves(self, runs: Runs, drawn: Drawn, recovered: Floats) -> Floats:
        times, service = self._times, np.ones((len(recovered), len(self._times)))
        may_be_short = times < recovered[:, None]
        may_be_short[:, -1] = (recovered >= times[-1]) | drawn.lost.any(axis=1)
        run, point = np.nonzero(may_be_short)
        moments = Moments(run.copy(), times[point], times[point] * JUST_AFTER)
        shortfall, demand = self._engine.probe(runs, drawn.gone, moments)
        service[may_be_short] = 1 - shortfall / demand
        return np.maximum(service, 0)

    def _dips(self, runs: Runs, drawn: Drawn, ends: Floats, recovered: Floats) -> Floats:
        """Service only falls when a stock runs out, which may be between the curve's times."""
        starts, is_dip = np.hstack([np.zeros((len(ends), 1)), ends[:, :-1]]), np.zeros(ends.shape, np.bool_)
        for place in range(ends.shape[1]):
            is_dip[:, place] = (drawn.gone == ends[:, place, None]).any(axis=1)
        is_dip &= (ends <= self._times[-1]) & (starts < recovered[:, None])
        moments = Moments(np.nonzero(is_dip)[0].copy(), (starts + ends)[is_dip] / 2, ends[is_dip])
        (shortfall, demand), lowest = self._engine.probe(runs, drawn.gone, moments), np.ones(len(ends))
        np.minimum.at(lowest, moments.run, np.maximum(1 - shortfall / demand, 0))
        return lowest

    def _stock_left(self, drawn: Drawn, ends: Floats) -> Floats:
        if not len(self.reserves.nodes):
            return np.zeros((len(ends), 0))
        used = np.hstack([np.zeros((len(ends), 1)), drawn.used.cumsum(axis=1)])
        done = np.column_stack([(ends <= time * JUST_AFTER).sum(axis=1) for time in self._times])
        return np.asarray(
            np.clip(1 - np.take_along_axis(used, done, axis=1) / self.reserves.amounts.sum(), 0, 1)
        )


def _credit(figures: Floats, spent: Floats, drawn: Drawn, in_time: Flags, total_demand: float) -> None:
    """Take the stocks that ran out off the figures, which were found without them.

    Under a surge a unit's share of demand depends on when it is lost, which the slices tell.
    """
    some = spent > 0
    lost, unmet = (drawn.lost * in_time)[some], np.maximum(figures[0] - spent, 0)[some]
    # Running sums, as their last bits do not depend on the padding, and so not on the batch.
    amount, share = lost.cumsum(axis=1)[:, -1], (lost / drawn.demand[some]).cumsum(axis=1)[:, -1]
    share_of_unit = np.divide(share, amount, out=np.full(len(lost), 1 / total_demand), where=amount > 0)
    figures[:, some] = unmet, unmet * share_of_unit, figures[2, some] * (unmet > 0)
