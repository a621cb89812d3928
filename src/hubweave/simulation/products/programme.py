"""The same programme by arcs, for HiGHS: one warm model whose bounds change."""

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Floats
from hubweave.graph.flow_model import OUTSIDE, FlowModel
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.engines.lp import SCALED_DEMAND, maximisation, maximiser, maximum
from hubweave.simulation.products.path_lp import BARRED, DualPrices, PathLP, Question, appraise


class Programme:
    """A column for each product on each arc that it may take. Rows: the path LP's, demands, then balances."""

    def __init__(self, lp: PathLP, question: Question, total_demand: float) -> None:
        self._lp, self._scale = lp, SCALED_DEMAND / total_demand
        limits, customers = len(question.capacity), len(lp.first_last) - 1
        tail, head = lp.tail.astype(np.int64), lp.head.astype(np.int64)
        head[: lp.first_last[0]] += customers  # which come first among the nodes
        carries = (lp.rows != limits + BARRED).all(axis=2).T
        model = FlowModel.of(
            customers + lp.nodes, np.where(tail == SOURCE, OUTSIDE, customers + tail), head, carries
        )
        self._flow_model, self._product, self._arc = model, model.product, model.arc
        self._is_last, (shared, own) = model.arc >= lp.first_last[0], lp.rows[model.product, model.arc].T
        usage = model.sums(shared, limits) + model.sums(own, limits)
        matrix = sparse.vstack([usage, model.balance()], "csr")
        value = self._is_last * lp.value[model.product]
        self._model = maximisation(value - question.fee @ usage, 0 * value, matrix, np.zeros(matrix.shape[0]))
        self._highs = maximiser()
        self._usual: highspy.HighsBasis | None = None
        self.restart()

    def keep_basis(self) -> None:
        """Keep the present basis as the one that every later run starts from."""
        self._usual = self._highs.getBasis()

    def restart(self) -> None:
        """From the kept basis and never from the last run's, on which the last bit could depend."""
        self._highs.passModel(self._model)
        if self._usual is not None and self._usual.valid:
            self._highs.setBasis(self._usual)

    def solve(self, question: Question, since: float, prices: DualPrices) -> float:
        """Returns the value that goes short, and writes the dual prices."""
        lp, highs, limits = self._lp, self._highs, len(question.capacity)
        wanted = np.zeros((len(lp.first_last) - 1, len(lp.value)))
        np.add.at(wanted, question.who, question.wanted)
        most = np.where(question.opens[self._arc] <= since, wanted.sum(axis=0)[self._product], 0.0)
        for change, least, upper in (
            (highs.changeColsBounds, 0.0, 2 * most),  # never binds, so the rows' duals say all
            (highs.changeRowsBounds, -np.inf, np.append(question.capacity, wanted)),  # type: ignore[attr-defined]  # no stub
        ):
            lower = np.full(len(upper), least)
            change(len(upper), np.arange(len(upper), dtype=np.int32), lower, upper * self._scale)
        maximum(highs)
        solution = highs.getSolution()
        duals = np.array(solution.row_dual[:limits])
        prices.dual[:limits] = question.fee + np.where(duals > 1e-12, duals, 0)
        appraise(lp, question, since, prices)
        self._flow = np.array(solution.col_value) / self._scale
        delivered = self._flow @ (self._is_last * lp.value[self._product])
        return float(wanted.sum(axis=0) @ lp.value - delivered)

    def flows(self) -> Floats:
        """The last solve's flows, by product and arc."""
        return self._flow_model.table(self._flow).T
