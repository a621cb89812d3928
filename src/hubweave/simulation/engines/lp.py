"""The `lp` engine: the paper's resilience model, solved by HiGHS."""

import highspy
import numpy as np
from scipy.sparse import csc_array

from hubweave.arrays import Flags, Floats
from hubweave.errors import HubweaveError
from hubweave.highs import maximisation, new_highs, run_highs
from hubweave.simulation.elements import CUSTOMER, Elements
from hubweave.simulation.engines.following import Runs
from hubweave.simulation.engines.kernel import FULL_SERVICE
from hubweave.simulation.engines.timeline import NEW, Timeline, absorb, begin
from hubweave.simulation.sampling.recovery import write_levels
from hubweave.simulation.sampling.scenarios import Scenarios

SCALED_DEMAND = 1e4  # with the tolerances below, keeps service exact to well within 1e-9


class ServiceModel:
    """Maximise deliveries subject to supply (3), demand (4), hub capacity (5) and balance (6).

    The columns are the usable lanes, so (7) to (9) are their bounds. Periods share no variable, so maximising
    each one maximises (2).
    """

    def __init__(self, elements: Elements) -> None:
        graph = elements.graph
        self._elements, self._scale = elements, SCALED_DEMAND / graph.total_demand
        self._is_lane = elements.start != elements.end
        nodes = elements.start[~self._is_lane]
        tail, head = (np.searchsorted(nodes, ends[self._is_lane]) for ends in (elements.start, elements.end))
        is_hub = (nodes >= graph.first_hub) & (nodes < graph.first_customer)
        balance = len(nodes) + np.cumsum(is_hub) - 1
        lanes, from_hub = np.arange(len(tail)), is_hub[tail]
        rows = np.concatenate([tail, np.where(is_hub[head], balance[head], head), balance[tail[from_hub]]])
        columns = np.concatenate([lanes, lanes, lanes[from_hub]])
        values = np.concatenate([np.ones(2 * len(lanes)), -np.ones(from_hub.sum())])
        matrix = csc_array((values, (rows, columns)), shape=(len(nodes) + is_hub.sum(), len(lanes)))

        self._model = maximisation((~is_hub[head]).astype(float), matrix)
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)

    def serve(self, scenarios: Scenarios, levels: Floats) -> tuple[Floats, Floats]:
        """Service and total demand in each run at each time point."""
        service, demand = np.empty((2, scenarios.runs, levels.shape[1]))
        is_customer = self._elements.kind == CUSTOMER
        for run in range(scenarios.runs):
            self._highs.passModel(self._model)  # no warm start across runs: the last bit could depend on it
            events = slice(scenarios.offsets[run], scenarios.offsets[run + 1])
            limits = self._elements.full.copy()
            for point in range(levels.shape[1]):
                limits[scenarios.element[events]] = levels[events, point]
                demand[run, point] = limits[is_customer].sum()
                service[run, point] = self._deliver(limits) / demand[run, point]
        return np.where(service >= FULL_SERVICE, 1, np.maximum(service, 0)), demand

    def follow(self, runs: Runs, line: Timeline, is_short: Flags, figures: Floats) -> None:
        """As `following.follow`, with duals for prices."""
        state, offsets = line.state[0], runs.scenarios.offsets.tolist()
        is_customer, prices = self._elements.kind == CUSTOMER, np.empty(len(self._elements))
        for run in np.flatnonzero(is_short).tolist():
            self._highs.passModel(self._model)
            first, stop = offsets[run : run + 2]
            struck, limits = runs.scenarios.element[first:stop], self._elements.full.copy()
            begin(line, runs.courses, first, stop, bool(is_customer[struck].any()), False)
            while True:
                write_levels(runs.courses, first, stop, state["time"], state["since"], runs.level)
                limits[struck] = runs.level[first:stop]
                demand = limits[is_customer].sum()
                shortfall, solution = demand - self._deliver(limits), self._highs.getSolution()
                prices[self._is_lane] = solution.col_dual
                prices[~self._is_lane] = solution.row_dual[: len(prices) - len(solution.col_dual)]
                line.prices[NEW, : len(struck)] = np.maximum(prices[struck], 0).round(9) - is_customer[struck]
                if not absorb(line, runs.courses, runs.worth, shortfall, demand, 0):
                    break
            figures[:, run] = state["unmet"], state["lost_share"], state["since"]

    def _deliver(self, limits: Floats) -> float:
        highs = self._highs
        for change, upper in (
            (highs.changeColsBounds, limits[self._is_lane]),
            (highs.changeRowsBounds, limits[~self._is_lane]),  # type: ignore[attr-defined]  # not in the stubs
        ):
            change(
                len(upper), np.arange(len(upper), dtype=np.int32), np.zeros(len(upper)), upper * self._scale
            )
        run_highs(highs)
        status = highs.getModelStatus()
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
            raise HubweaveError(
                f"HiGHS could not solve a resilience model ({status.name}); try --engine flow"
            )
        return float(highs.getObjectiveValue()) / self._scale
