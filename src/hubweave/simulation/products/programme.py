"""The same programme by arcs, for HiGHS: one warm model whose bounds change."""

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Floats
from hubweave.errors import HubweaveError
from hubweave.highs import maximisation, new_highs, run_highs
from hubweave.simulation.engines.flow_network import SOURCE
from hubweave.simulation.engines.lp import SCALED_DEMAND
from hubweave.simulation.products.web import BARRED, Prices, Question, Web, appraise


class Programme:
    """A column for each product on each arc that it may take. Rows: the web's, demands, then the nodes' balances."""

    def __init__(self, web: Web, question: Question, total_demand: float) -> None:
        self._web, self._scale = web, SCALED_DEMAND / total_demand
        limits, products, customers = len(question.room), len(web.value), len(web.first_last) - 1
        self._product, self._arc = product, arc = np.nonzero((web.rows != limits + BARRED).all(axis=2))
        self._is_last, balance = arc >= web.first_last[0], limits + customers * products
        tail, head, columns = (
            web.tail[arc].astype(np.int64),
            web.head[arc].astype(np.int64),
            np.arange(len(arc)),
        )
        shared, own = web.rows[product, arc].astype(np.int64).T
        rows = np.concatenate(
            [
                np.where(shared < limits, shared, -1),
                np.where(own < limits, own, -1),
                np.where(self._is_last, limits, balance) + head * products + product,
                np.where(tail == SOURCE, -1, balance + tail * products + product),
            ]
        )
        signs, is_real = np.repeat([1.0, 1.0, 1.0, -1.0], len(arc)), rows >= 0
        matrix = sparse.csc_array(
            (signs[is_real], (rows[is_real], np.tile(columns, 4)[is_real])),
            (balance + web.nodes * products, len(arc)),
        )
        self._model = maximisation(
            self._is_last * web.value[product] - question.fee @ matrix[:limits], matrix
        )
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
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
        run_highs(highs)
        status = highs.getModelStatus()
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
            raise HubweaveError(f"HiGHS could not solve a resilience model with products ({status.name})")
        solution = highs.getSolution()
        duals = np.array(solution.row_dual[:limits])
        prices.toll[:limits] = question.fee + np.where(duals > 1e-12, duals, 0)
        appraise(web, question, since, prices)
        self._flow = np.array(solution.col_value) / self._scale
        delivered = self._flow @ (self._is_last * web.value[self._product])
        return float(wanted.sum(axis=0) @ web.value - delivered)

    def flows(self) -> Floats:
        """By product and arc."""
        flows = np.zeros(self._web.rows.shape[:2])
        flows[self._product, self._arc] = self._flow
        return flows
