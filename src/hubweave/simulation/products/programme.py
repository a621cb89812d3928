"""The same programme by arcs, for HiGHS: one warm model whose bounds change."""

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Floats
from hubweave.graph.flow_model import OUTSIDE, FlowModel
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.engines.lp import SCALED_DEMAND, maximisation, maximiser, maximum
from hubweave.simulation.products.web import BARRED, Prices, Question, Web, appraise


class Programme:
    """A column for each product on each arc that it may take. Rows: the web's, demands, then the nodes' balances."""

    def __init__(self, web: Web, question: Question, total_demand: float) -> None:
        self._web, self._scale = web, SCALED_DEMAND / total_demand
        limits, customers = len(question.room), len(web.first_last) - 1
        tail, head = web.tail.astype(np.int64), web.head.astype(np.int64)
        head[: web.first_last[0]] += customers  # which come first among the nodes
        carries = (web.rows != limits + BARRED).all(axis=2).T
        model = FlowModel.of(
            customers + web.nodes, np.where(tail == SOURCE, OUTSIDE, customers + tail), head, carries
        )
        self._flow_model, self._product, self._arc = model, model.product, model.arc
        self._is_last, (shared, own) = model.arc >= web.first_last[0], web.rows[model.product, model.arc].T
        usage = model.sums(shared, limits) + model.sums(own, limits)
        matrix, value = (
            sparse.vstack([usage, model.balance()], "csr"),
            self._is_last * web.value[model.product],
        )
        self._model = maximisation(value - question.fee @ usage, 0 * value, matrix, np.zeros(matrix.shape[0]))
        self._highs = maximiser()
        self._usual: highspy.HighsBasis | None = None
        self.restart()

    def keep_basis(self) -> None:
        """For every later start."""
        self._usual = self._highs.getBasis()

    def restart(self) -> None:
        """From the kept basis and never from the last run's, on which the last bit could depend."""
        self._highs.passModel(self._model)
        if self._usual is not None and self._usual.valid:
            self._highs.setBasis(self._usual)

    def solve(self, question: Question, since: float, prices: Prices) -> float:
        """The value that goes short."""
        web, highs, limits = self._web, self._highs, len(question.room)
        wanted = np.zeros((len(web.first_last) - 1, len(web.value)))
        np.add.at(wanted, question.who, question.wanted)
        most = np.where(question.opens[self._arc] <= since, wanted.sum(axis=0)[self._product], 0.0)
        for change, least, upper in (
            (highs.changeColsBounds, 0.0, 2 * most),  # never binds, so the rows' duals say all
            (highs.changeRowsBounds, -np.inf, np.append(question.room, wanted)),  # type: ignore[attr-defined]  # no stub
        ):
            lower = np.full(len(upper), least)
            change(len(upper), np.arange(len(upper), dtype=np.int32), lower, upper * self._scale)
        maximum(highs)
        solution = highs.getSolution()
        duals = np.array(solution.row_dual[:limits])
        prices.toll[:limits] = question.fee + np.where(duals > 1e-12, duals, 0)
        appraise(web, question, since, prices)
        self._flow = np.array(solution.col_value) / self._scale
        delivered = self._flow @ (self._is_last * web.value[self._product])
        return float(wanted.sum(axis=0) @ web.value - delivered)

    def flows(self) -> Floats:
        """By product and arc."""
        return self._flow_model.table(self._flow).T
