"""The engine for one commodity: its runs are maximum flows, with stock as a further source."""

from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.engines import kernel, stepping
from hubweave.simulation.engines.flow import FlowEngine
from hubweave.simulation.engines.flow_network import FlowNetwork, flow_network
from hubweave.simulation.engines.kernel import Usual, Workspace
from hubweave.simulation.engines.runs import Drawn, FlowSolver, Runs, Snapshots
from hubweave.simulation.engines.slices import JUST_AFTER, slices_of
from hubweave.simulation.engines.timeline import LARGE, Timeline, timeline
from hubweave.simulation.measures.runs import Histories
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.sampling.recovery import SHAPES, courses_of, levels_at, widen
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios


def is_small(elements: Elements, reserves: Reserves) -> bool:
    """Whether the kernels that remember their paths serve: no stock, no delay, and no reserve lanes or few."""
    is_plain = not (len(reserves.nodes) or reserves.delay or len(elements.unlisted.tail))
    return is_plain and bool(len(elements) <= LARGE or elements.own.all())


class CommodityEngine:
    """Not for use by two threads at once: it keeps its working arrays."""

    def __init__(
        self,
        elements: Elements,
        disruption: Disruption,
        simulation: Simulation,
        sampler: Sampler,
        reserves: Reserves,
    ) -> None:
        self._elements = elements
        self._disruption = disruption
        self._sampler = sampler
        self.reserves = reserves
        self._times, self._whole = simulation.horizon.times, simulation.units == "containers"
        self._is_customer, self._size = elements.kind == CUSTOMER, len(elements) + len(elements.unlisted.tail)
        wanted = np.append(np.full(elements.graph.first_customer, np.inf), elements.graph.demand)
        self._worth, self._small = np.minimum(elements.full, wanted[elements.end]), None
        self._solver: FlowSolver
        if simulation.engine == "lp":
            from hubweave.simulation.engines.lp import LpEngine

            self._solver = LpEngine(elements, reserves)
        elif is_small(elements, reserves):
            network = flow_network(elements)
            self._small = network, kernel.workspace(network), kernel.usual_flow(network)
        else:
            self._solver = FlowEngine(elements, reserves, "lanes" in disruption.targets)

    def levels(self, scenarios: Scenarios) -> Floats:
        """Each event's capacity at each time point."""
        return levels_at(self.runs(scenarios).courses, self._times)

    def demands(self, scenarios: Scenarios) -> Floats:
        """The total in each run at each time point."""
        demand = np.full((scenarios.runs, len(self._times)), self._elements.graph.total_demand)
        if (surges := scenarios.only(self._is_customer[scenarios.element])).offsets[-1]:
            extra = self.levels(surges) - self._elements.full[surges.element, None]
            np.add.at(demand, np.repeat(np.arange(surges.runs), np.diff(surges.offsets)), extra)
        return demand

    def slices(self, runs: Runs) -> Floats:
        if not len(self.reserves.nodes):
            return np.zeros((runs.scenarios.runs, 1))
        return slices_of(
            runs, self._times, self.reserves.delay, self._size, self._disruption.events is not None
        )

    def histories(self, scenarios: Scenarios) -> Histories:
        """The slices only settle which stocks run out, and in which slice. All else is then worked out exactly.

        By the minimum cut, the demand lost is what would be lost without those stocks, less their amounts.
        """
        runs, line = self.runs(scenarios), self._timeline(scenarios)
        if self._small:
            return self._of_small_design(*self._small, runs, line)
        ends, horizon, amounts = self.slices(runs), self._times[-1], self.reserves.amounts
        drawn = self._solver.draw(runs, ends) if len(amounts) else Drawn.nothing(ends, 0)
        figures, runs_out = self._solver.follow(runs, drawn.gone, line), drawn.gone <= horizon
        _credit(figures, (runs_out * amounts).sum(axis=1), drawn, ends <= horizon, runs.total_demand)
        service = self._curves(runs, drawn, figures[2])
        figures[2, service[:, -1] < 1] = horizon
        lowest = np.minimum(service.min(axis=1), self._dips(runs, drawn, ends, figures[2]))
        return Histories(service, self._stock_left(drawn, ends), lowest, figures, runs_out)

    def _of_small_design(
        self, network: FlowNetwork, work: Workspace, usual: Usual, runs: Runs, line: Timeline
    ) -> Histories:
        count, times = runs.scenarios.runs, self._times
        if self._needs_no_grid:
            service, is_short = np.ones((count, len(times))), np.ones(count, np.bool_)
        else:
            service = kernel.serve(network, work, usual, runs.scenarios, levels_at(runs.courses, times))[0]
            is_short, times = service[:, 0] < 1, np.zeros(0)
        figures, no_stock = np.zeros((3, count)), np.zeros((count, 0))
        stepping.follow(network, work, usual, runs, line, is_short, figures, times, service)
        return Histories(service, no_stock, None, figures, no_stock > 0)

    def _curves(self, runs: Runs, drawn: Drawn, recovered: Floats) -> Floats:
        times, service = self._times, np.ones((len(recovered), len(self._times)))
        may_be_short = times < recovered[:, None]
        may_be_short[:, -1] = (recovered >= times[-1]) | drawn.lost.any(axis=1)
        run, point = np.nonzero(may_be_short)
        moments = Snapshots(run.copy(), times[point], times[point] * JUST_AFTER)
        shortfall, demand = self._solver.probe(runs, drawn.gone, moments)
        service[may_be_short] = 1 - shortfall / demand
        return np.maximum(service, 0)

    def _dips(self, runs: Runs, drawn: Drawn, ends: Floats, recovered: Floats) -> Floats:
        """Service only falls when a stock runs out, which may be between the curve's times."""
        starts, is_dip = np.hstack([np.zeros((len(ends), 1)), ends[:, :-1]]), np.zeros(ends.shape, np.bool_)
        for place in range(ends.shape[1]):
            is_dip[:, place] = (drawn.gone == ends[:, place, None]).any(axis=1)
        is_dip &= (ends <= self._times[-1]) & (starts < recovered[:, None])
        moments = Snapshots(np.nonzero(is_dip)[0].copy(), (starts + ends)[is_dip] / 2, ends[is_dip])
        (shortfall, demand), lowest = self._solver.probe(runs, drawn.gone, moments), np.ones(len(ends))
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

    @cached_property
    def _needs_no_grid(self) -> bool:
        """Where lanes are only shut, the timeline passes every level of service.

        The grid kernel's last bits are promised for designs without reserve lanes; whole numbers give the same.
        """
        disruption, elements = self._disruption, self._elements
        only_shuts = disruption.targets == ("lanes",) and disruption.loss is None
        is_whole = (elements.full == np.floor(elements.full)).all() and elements.graph.total_demand < 1e11
        return bool(only_shuts and self._size <= LARGE and (is_whole or not elements.own.all()))

    def _timeline(self, scenarios: Scenarios) -> Timeline:
        elements, is_what_if = self._elements, self._disruption.events is not None
        events, others = int(np.diff(scenarios.offsets).max()), len(elements) * (self._size > len(elements))
        horizon, demand = self._times[-1], elements.graph.total_demand
        return timeline(events, others + 1, horizon, demand, self._size, is_what_if)

    def runs(self, scenarios: Scenarios) -> Runs:
        elements, demand = self._elements, self._elements.graph.total_demand
        shape = SHAPES[self._disruption.recovery]
        courses = courses_of(scenarios, elements.kind, elements.full, demand, shape, self._whole)
        if elements.breadth is not None:
            widen(courses, elements.breadth[scenarios.element] / demand)
        shutdowns = self._sampler.shutdowns(scenarios.first_run, scenarios.runs)
        is_surge, worth = self._is_customer.take(scenarios.element), self._worth.take(scenarios.element)
        worth[is_surge] *= scenarios.loss[is_surge]
        return Runs(scenarios, courses, shutdowns, is_surge, worth, np.empty(len(worth)), demand)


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
