"""The runs in which products compete for capacity."""

from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.simulation.elements import KINDS
from hubweave.simulation.engines.timeline import Timeline, timeline
from hubweave.simulation.measures.runs import Histories
from hubweave.simulation.products.arc_network import ArcNetwork
from hubweave.simulation.products.bound_changes import BoundChangeBuilder, BoundChanges
from hubweave.simulation.products.commodities import EVERY_PRODUCT, Commodities
from hubweave.simulation.products.following import follow, open_run, pose
from hubweave.simulation.products.path_lp import Question
from hubweave.simulation.products.sharing_stock import Slice, spend
from hubweave.simulation.products.solver import Solver
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.sampling.recovery import SHAPES
from hubweave.simulation.sampling.sampler import Sampler
from hubweave.simulation.sampling.scenarios import Scenarios

PIECES = {False: 6, True: 48}  # of the shortage, with stock: in a sampled run, and in a what-if
MOST_CELLS, FEWEST_PIECES = {False: 100_000, True: 400_000}, 3  # pieces × products × arcs


class JointRuns:
    def __init__(
        self,
        commodities: Commodities,
        disruption: Disruption,
        simulation: Simulation,
        sampler: Sampler,
        reserves: Reserves,
    ) -> None:
        self._sampler, self._reserves, self._simulation = sampler, reserves, simulation
        self._times, self._is_what_if = simulation.horizon.times, disruption.events is not None
        elements = commodities.elements
        struck = np.zeros(len(elements), np.bool_)
        self.singled_out = np.zeros(commodities.own.shape, np.bool_)
        targeted = np.flatnonzero(np.isin(elements.kind, [KINDS[target] for target in disruption.targets]))
        chosen = sampler.sample(0, 1).element.tolist() if self._is_what_if else [targeted]
        for element, product in zip(chosen, sampler.products, strict=True):
            if (column := commodities.column(product)) == EVERY_PRODUCT:
                struck[element] = True
            elif column >= 0:
                self.singled_out[element, column] = True
        self._arc_network = arc_network = ArcNetwork(commodities, struck, self.singled_out)
        shape, whole = SHAPES[disruption.recovery], simulation.units == "containers"
        self.builder = BoundChangeBuilder(
            arc_network, arc_network.opening_times(reserves), shape, whole, "lanes" in disruption.targets
        )
        self._question = Question._make(array.copy() for array in arc_network.usual)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._arc_network.lp, self._arc_network.usual, self._simulation.engine)

    def rewrite(self, found: Histories, scenarios: Scenarios, product: Ints, chosen: Flags) -> None:
        """The chosen runs of `found`, which has the products' best cases added up."""
        elements, setting = self._arc_network.commodities.elements, self.builder.setting
        bound_changes = self.builder.bound_changes(
            scenarios, product, self._sampler.shutdowns(scenarios.first_run, scenarios.runs)
        )
        line = timeline(
            int(np.diff(bound_changes.offsets).max()),
            len(setting.wanted) + 1,
            self._times[-1],
            setting.total_demand,
            len(elements) + len(elements.unlisted.tail),
            self._is_what_if,
        )
        service, figures = follow(
            self._solver, self._question, setting, bound_changes, line, chosen, self._times
        )
        least = found.figures[0].copy()
        found.service[chosen], found.figures[:, chosen] = service[chosen], figures[:, chosen]
        found.lowest_service[chosen] = service[chosen].min(axis=1)
        found.stock_left[chosen], found.runs_out[chosen] = 1, False
        for run in (
            np.flatnonzero(chosen & (figures[0] > 0)).tolist() if len(self._arc_network.stocked) else ()
        ):
            self._draw_stock(found, bound_changes, line, run, least[run])

    def _draw_stock(
        self, found: Histories, bound_changes: BoundChanges, line: Timeline, run: int, least: float
    ) -> None:
        """The slices tell what share of the loss stock averts. That is exact where nothing changes within one."""
        arc_network, question, times = self._arc_network, self._question, self._times
        open_run(question, self.builder.setting, bound_changes, line, run)
        cuts, slices = self._cuts(bound_changes, run, found.figures[2, run]), []
        lengths, (demand, bare) = np.diff(cuts), np.empty((2, len(cuts) - 1))
        for place, middle in enumerate((cuts[:-1] + lengths / 2).tolist()):
            demand[place] = pose(
                arc_network.lp, question, self.builder.setting, bound_changes, run, middle, middle
            )
            bare[place] = max(self._solver.shortfall(question, middle), 0) * lengths[place]
            own = question._replace(capacity=question.capacity.copy(), wanted=question.wanted.copy())
            slices.append(Slice(lengths[place], own, middle))
        if not bare.any():
            return
        lost, used, _ = spend(arc_network, slices, self._simulation.engine, sparingly=True)
        unmet = max(found.figures[0, run] * lost.sum() / bare.sum(), least)
        when = lost if lost.any() else bare * (np.arange(len(bare)) == np.flatnonzero(bare)[-1])
        share_of_unit, recovered = (when / demand).sum() / when.sum(), cuts[np.flatnonzero(when)[-1] + 1]
        found.figures[:, run] = unmet, unmet * share_of_unit, recovered * (unmet > 0)
        left = np.divide(lost, bare, out=np.zeros(len(bare)), where=bare > 0).clip(0, 1)
        found.service[run] = 1 - (1 - found.service[run]) * left[np.searchsorted(cuts[1:-1], times, "right")]
        found.lowest_service[run] = max(min(found.service[run].min(), (1 - lost / lengths / demand).min()), 0)
        drawn = np.append(0, used.sum(axis=(1, 2)).cumsum()) / self._reserves.amounts.sum()
        found.stock_left[run] = (1 - np.interp(times, cuts, drawn)).clip(0, 1)
        stock = arc_network.commodities.stock[arc_network.stocked].T
        is_gone = ((stock > 0) & (used.sum(axis=0) >= stock * (1 - 1e-9))).any(axis=0)
        found.runs_out[run, np.searchsorted(self._reserves.nodes, arc_network.stocked)] = is_gone & (
            unmet > 0
        )

    def _cuts(self, bound_changes: BoundChanges, run: int, end: float) -> Floats:
        """Even pieces of the time for which there is a shortage without stock, and as many of the recoveries.

        A large design has the recoveries only if they all fit.
        """
        affordable = 2 * MOST_CELLS[self._is_what_if] // self._arc_network.lp.rows.size
        pieces = min(PIECES[self._is_what_if], max(affordable, FEWEST_PIECES))
        recoveries = np.unique(
            np.append(
                bound_changes.courses.end[slice(*bound_changes.offsets[run : run + 2])], self._question.opens
            )
        )
        recoveries = recoveries[(recoveries > 0) & (recoveries < end)]
        if affordable < PIECES[False] and len(recoveries) > pieces:
            recoveries = recoveries[:0]
        cuts = np.unique(
            np.append(np.linspace(0, end, pieces + 1), recoveries[:: len(recoveries) // (pieces + 1) + 1])
        )
        return np.append(0, cuts[1:][np.diff(cuts) > 1e-9 * end])
