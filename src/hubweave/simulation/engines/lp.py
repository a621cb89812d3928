"""One commodity in HiGHS: a moment of a run as the paper's linear programme, and copies of it that share stock."""

from bisect import bisect_left

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Floats
from hubweave.errors import HubweaveError
from hubweave.graph.flow_model import FlowModel
from hubweave.highs import new_highs, run_highs
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.engines.flow_network import SINK, SOURCE, arcs_of
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.runs import Drawn, Runs, Snapshots
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.reserves import BENEFIT_OF_DOUBT, Reserves
from hubweave.simulation.sampling.recovery import write_levels

SCALED_DEMAND = 1e4  # with the solver's tolerances, keeps service exact to well within 1e-9
THRIFT = 0.25  # for each unit of stock, where the latest delivery earns 1: none is drawn without need


class LpEngine:
    """A `FlowSolver`. Columns are elements and stocks, so (3) to (5) and (7) to (9) are bounds; the rows are (6)."""

    def __init__(self, elements: Elements, reserves: Reserves) -> None:
        self._elements, self._reserves, stocks = elements, reserves, len(reserves.nodes)
        self._is_customer = elements.kind == CUSTOMER
        self._scale = SCALED_DEMAND / elements.graph.total_demand
        tail, head, enter, _ = arcs_of(elements)
        tail, head = np.append(tail, np.full(stocks, SOURCE)), np.append(head, enter[reserves.nodes])
        model = FlowModel.of(
            int(max(tail.max(), head.max())) + 1, tail, head, np.ones((len(tail), 1), np.bool_)
        )
        self._balance, self._value = model.balance()[SINK + 1 :], (head == SINK).astype(np.float64)
        self._draws = model.totals()[len(elements) :]
        self._highs, self._run = maximiser(), -1
        self._model = maximisation(
            self._value, 0 * self._value, self._balance, np.zeros(self._balance.shape[0])
        )

    def draw(self, runs: Runs, ends: Floats) -> Drawn:
        found = Drawn.nothing(ends, len(self._reserves.nodes))
        for run in range(len(ends)):
            cuts, self._run = np.unique(np.append(0, ends[run])), -1
            limits = [self._limits(runs, run, middle, middle) for middle in (cuts[:-1] + cuts[1:]) / 2]
            none = np.zeros(len(self._reserves.nodes))
            if count := bisect_left(limits, True, key=lambda limit: not self._solve(run, limit, none)[0]):
                self._draw(np.array(limits[:count]), cuts[: count + 1], Drawn(*(part[run] for part in found)))
        return found

    def probe(self, runs: Runs, gone: Floats, moments: Snapshots) -> tuple[Floats, Floats]:
        found, self._run = np.empty((2, len(moments.run))), -1
        for place, (run, time, by) in enumerate(zip(*moments, strict=True)):
            stock = np.where(gone[run] > by, np.inf, 0)
            found[:, place] = self._solve(run, self._limits(runs, run, time, time), stock)
        return found[0], found[1]

    def follow(self, runs: Runs, gone: Floats, line: Timeline) -> Floats:
        figures, self._run = np.zeros((3, runs.scenarios.runs)), -1
        state, delay = line.state[0], self._reserves.delay
        for run in range(runs.scenarios.runs):
            first, stop = runs.scenarios.offsets[run : run + 2]
            struck, stock = runs.scenarios.element[first:stop], np.where(gone[run] > line.horizon, np.inf, 0)
            begin(line, runs.courses, first, stop, bool(self._is_customer[struck].any()), delay > 0)
            goes_on = True
            while goes_on:
                limits, waits = self._limits(runs, run, state["time"], state["since"]), state["since"] < delay
                shortfall, demand = self._solve(run, limits, stock)
                duals = np.maximum(np.array(self._highs.getSolution().col_dual)[struck], 0).round(9)
                duals[self._reserves.is_idle[struck] & waits] = 0
                line.prices[NEW, : len(struck)] = duals - self._is_customer[struck]
                line.jumps[0] = (delay, demand)
                goes_on = absorb(line, runs.courses, runs.worth, shortfall, demand, int(waits))
            figures[:, run] = state["unmet"], state["lost_share"], state["since"]
        return figures

    def _limits(self, runs: Runs, run: int, time: float, since: float) -> Floats:
        """Each element's upper bound."""
        (first, stop), limits = runs.scenarios.offsets[run : run + 2], self._elements.full.copy()
        write_levels(runs.courses, first, stop, time, since, runs.level)
        limits[runs.scenarios.element[first:stop]] = runs.level[first:stop]
        return np.where(self._reserves.is_idle & (since < self._reserves.delay), 0.0, limits)

    def _solve(self, run: int, limits: Floats, stock: Floats) -> tuple[float, float]:
        """The shortfall and the demand at one moment."""
        if run != self._run:  # no warm start across runs: the last bit could depend on it
            self._highs.passModel(self._model)
        upper, self._run = np.append(limits, stock) * self._scale, run
        self._highs.changeColsBounds(
            len(upper), np.arange(len(upper), dtype=np.int32), np.zeros(len(upper)), upper
        )
        delivered, demand = maximum(self._highs) / self._scale, float(limits[self._is_customer].sum())
        return 0.0 if delivered >= FULL_SERVICE * demand else demand - delivered, demand

    def _draw(self, limits: Floats, cuts: Floats, found: Drawn) -> None:
        """One run. Each slice's deliveries earn 1 more than the next's, so a stock's dual says when it runs out."""
        balance, value, draws = self._balance, self._value, self._draws
        count, stocks = len(limits), len(self._reserves.nodes)
        lengths, scale = np.diff(cuts), self._scale / cuts[-1]
        matrix = sparse.vstack([sparse.block_diag([balance] * count), sparse.hstack([draws] * count)], "csr")
        earnings = np.outer(np.arange(count, 0, -1), value) - THRIFT * draws.sum(axis=0)
        upper = np.hstack([limits, np.full((count, stocks), np.inf)]) * lengths[:, None] * scale
        held = np.append(
            np.zeros(matrix.shape[0] - stocks), self._reserves.amounts * BENEFIT_OF_DOUBT * scale
        )
        self._highs.passModel(maximisation(earnings.ravel(), upper.ravel(), matrix, held))
        maximum(self._highs)
        solution = self._highs.getSolution()
        flows = np.reshape(solution.col_value, (count, -1)) / scale
        found.demand[:count] = demand = limits[:, self._is_customer].sum(axis=1)
        lost = demand * lengths - flows @ value
        found.lost[:count] = np.where(lost > 1e-12 * demand * cuts[-1], lost, 0)
        found.used[:count] = (draws @ flows.T).sum(axis=0)
        slices_without = np.rint(np.array(solution.row_dual[-stocks:]) + THRIFT).astype(np.int64)
        found.gone[:] = np.append(cuts[1:], np.inf)[count - slices_without]


def maximiser() -> highspy.Highs:
    """For a run's linear programmes, which are many and alike."""
    highs = new_highs()
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
    highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
    return highs


def maximisation(
    value: Floats, upper: Floats, matrix: sparse.csr_array, row_upper: Floats
) -> highspy.HighsLp:
    """A row whose upper limit is 0 is a balance."""
    model, columns = highspy.HighsLp(), matrix.tocsc()
    model.num_row_, model.num_col_ = matrix.shape
    model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, value
    model.col_lower_, model.col_upper_ = np.zeros(len(upper)), upper
    model.row_lower_, model.row_upper_ = np.where(row_upper > 0, -np.inf, 0), row_upper
    model.a_matrix_.start_ = columns.indptr
    model.a_matrix_.index_ = columns.indices
    model.a_matrix_.value_ = columns.data
    return model


def maximum(highs: highspy.Highs) -> float:
    run_highs(highs)
    status = highs.getModelStatus()
    if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
        raise HubweaveError(f"HiGHS could not solve a resilience model ({status.name}); try --engine flow")
    return float(highs.getObjectiveValue())
