"""The flows of all products at once, on a graph without sizes: a linear program, solved by column generation.

Most demands have just one lane worth a look. Those are settled before HiGHS sees the program, which leaves it small.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from hubweave import clock
from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.design.product_flows.separate import Routed
from hubweave.design.rounding import rounded, solve_whole
from hubweave.design.side_constraints import side_constraints
from hubweave.graph.flows import DUST
from hubweave.highs import RowSet, is_solved, linear_program, run_highs

FEW_COLUMNS = 3_000  # this many are always taken whole
SPARE = 0.15  # columns beyond the cheapest, at first, for each demand
MOST_NEW = 1_500  # columns at a time, since HiGHS's work grows with their square
TYPICAL_COST, DEAREST = 10.0, 1e12


class _Solution(NamedTuple):
    values: Floats  # by column
    duals: Floats  # by row
    breach: float


class JointFlows:
    """A column is one product on a lane or, to a single-sourced customer, all that it needs.

    Rows are each node's balance by product, each site's limits by product, and then what the products share.
    """

    def __init__(self, instance: Instance, cost: Floats) -> None:
        graph, model = instance.graph, instance.flow_model
        self._instance = instance
        self._quantum = instance.quantum
        self.pivots = 0
        lane = model.arc
        product = model.product
        single, arrival = instance.single_sourced[lane], graph.head[lane] * model.products + product
        is_first = ~single | (np.diff(lane, prepend=-1) > 0)
        self._column, need = np.cumsum(is_first) - 1, instance.demands.ravel()[arrival] / self._quantum
        self._unit = np.where(single, need, 1.0)  # of each load, in its column
        self._arrival, self._is_single = arrival[is_first], single[is_first]
        self._full = (need / self._unit)[is_first]  # meets its demand; 0 on the way to a hub
        self._tight_lanes = np.flatnonzero(graph.lane_capacity < instance.lane_limits.sum(axis=1))
        alone = graph.lane_capacity.copy()  # where no row holds it, it can still bind one product
        alone[self._tight_lanes] = np.inf
        own = np.minimum(graph.lane_limits()[lane, product], alone[lane]) / self._quantum
        self._high = np.where(single, np.inf, own)[is_first]
        cost = cost[lane, product]
        self._scale = (float(np.median(cost[cost > 0])) if cost.any() else 1.0) / TYPICAL_COST
        self._cost = np.minimum(np.bincount(self._column, cost * self._unit) / self._scale, DEAREST)
        self.rows = self._rows(is_first)

    def _rows(self, is_first: Flags) -> RowSet:
        """A single-sourced customer keeps the balance of its first product alone."""
        instance, graph, model = self._instance, self._instance.graph, self._instance.flow_model
        low, high, limit = instance.demands.copy(), instance.demands.copy(), graph.option_limits().ravel()
        low[: graph.first_hub] = -np.inf
        is_later = (low > 0) & ((low > 0).cumsum(axis=1) > 1)
        is_later[graph.first_customer :][~graph.single_source] = False
        low[is_later] = high[is_later] = 0
        shared = side_constraints(instance, self._tight_lanes)
        leaving = model.leaving()
        limited = np.isfinite(limit)
        blocks = [
            model.arriving(is_first) - leaving,
            leaving[np.flatnonzero(limited)],
            shared.matrix @ model.totals(),
        ]
        merging = sparse.csr_array((self._unit, self._column, np.arange(len(self._unit) + 1)))
        return RowSet(
            (sparse.vstack(blocks, format="csr") @ merging).tocsc(),
            np.concatenate([low.ravel(), limit[limited] - np.inf, shared.low]) / self._quantum,
            np.concatenate([high.ravel(), limit[limited], shared.high]) / self._quantum,
        )

    def solve(
        self, start: Routed | None, site_cost: Floats, deadline: float, *, split: bool = False
    ) -> Routed | None:
        """`start` has separate flows at these costs of sites. With `split`, no flow need be whole."""
        if start is None or len(self._cost) <= FEW_COLUMNS:
            chosen = np.ones(len(self._cost), np.bool_)
            found = self._solve_on(chosen)
        else:
            chosen = self._first_columns(start, site_cost)
            found = self._generate(chosen, deadline)
        if found is None:
            return None
        values, whole = found.values, (self._is_single | self._instance.whole_flows) & (not split)
        if np.abs(values - values.round())[whole].max(initial=0) > 1e-9:
            if (better := self._made_whole(chosen, found.duals, whole, deadline)) is None:
                return None
            values = better.values
        instance, values = self._instance, np.where(whole, values.round(), values)
        if instance.whole and not split and (free := chosen & ~whole).any():
            near = rounded(values, free, self._cost, self._high, self.rows, self._quantum, deadline)
            if near is None:
                return None
            values = near
        amount = values[self._column] * self._unit * self._quantum
        flows = instance.flow_model.table(np.where(amount > DUST * instance.graph.total_demand, amount, 0.0))
        multipliers = found.duals[: instance.demands.size].reshape(instance.demands.shape) * self._scale
        single = instance.graph.first_customer + np.flatnonzero(instance.graph.single_source)
        mean = (
            np.average(multipliers[single], axis=1, weights=instance.demands[single])
            if len(single)
            else np.zeros(0)
        )
        multipliers[single] = mean[:, None]
        return Routed(flows, multipliers)

    def _first_columns(self, start: Routed, site_cost: Floats) -> Flags:
        """Those in use, the cheapest way into each node, and a few of the next cheapest."""
        graph = self._instance.graph
        lane = self._instance.flow_model.arc
        product = self._instance.flow_model.product
        tail, multipliers = graph.tail[lane], start.multipliers
        leaving = multipliers[tail, product] + site_cost[tail] * (tail >= graph.first_hub)
        rise = np.bincount(self._column, (leaving - multipliers[graph.head[lane], product]) * self._unit)
        loss = (self._cost + rise / self._scale) / np.bincount(self._column, self._unit)
        chosen = np.bincount(self._column, start.flows[lane, product]) > 0
        chosen[self._least(np.arange(len(loss)), loss)] = True
        for own, share in ((self._full > 0, SPARE), (self._full == 0, 1.0)):
            others = np.flatnonzero(own & ~chosen)
            count = min(int(share * np.count_nonzero(own & chosen)), MOST_NEW)
            chosen[
                others[np.argpartition(loss[others], count)[:count]] if count < len(others) else others
            ] = True
        return np.asarray(chosen)

    def _least(self, columns: Ints, score: Floats) -> Ints:
        """Of these columns, the best into each node for each product."""
        least, arrival = np.full(self._instance.demands.size, np.inf), self._arrival[columns]
        np.minimum.at(least, arrival, score[columns])
        best, is_best = np.full(len(least), -1), score[columns] == least[arrival]
        best[arrival[is_best]] = columns[is_best]
        return best[best >= 0]

    def _generate(self, chosen: Flags, deadline: float) -> _Solution | None:
        """Adds to the chosen columns. A breach of a row is cheap at first, so that prices do not swing.

        Past the deadline, the first flows that breach nothing will do.
        """
        penalty, highest = 3 * TYPICAL_COST, min(1e3 * float(self._cost.max()) + 1e3, DEAREST)
        while found := self._solve_on(chosen, penalty):
            reduced = self._cost - found.duals @ self.rows.matrix
            gaining = self._least(np.flatnonzero(~chosen & (reduced < -1e-6)), reduced)
            is_late = clock.now() > deadline
            if found.breach < 1e-9 and (is_late or not len(gaining)):
                return found
            if len(gaining):
                chosen[gaining[np.argsort(reduced[gaining], kind="stable")[:MOST_NEW]]] = True
                penalty = min(penalty * (3 if is_late else 1), highest)
            elif penalty < highest:
                penalty = min(30 * penalty, highest)
            else:
                break
        return None

    def _made_whole(self, chosen: Flags, duals: Floats, whole: Flags, deadline: float) -> _Solution | None:
        """Among ever more of the cheapest columns, until there is a way."""
        order, count = np.argsort(self._cost - duals @ self.rows.matrix, kind="stable"), int(chosen.sum())
        while (found := self._solve_on(chosen, whole=whole, deadline=deadline)) is None:
            if chosen.all() or clock.now() > deadline:
                break
            count *= 2
            chosen[order[:count]] = True
        return found

    def _solve_on(
        self,
        chosen: Flags,
        penalty: float | None = None,
        whole: Flags | None = None,
        deadline: float = np.inf,
    ) -> _Solution | None:
        matrix, low, high = self.rows
        ways = np.bincount(self._arrival[chosen], minlength=len(low))[self._arrival]
        is_settled = chosen & (ways == 1) & (self._full > 0) & (self._full <= self._high)
        settled, free = np.flatnonzero(is_settled), np.flatnonzero(chosen & ~is_settled)
        values, duals = np.where(is_settled, self._full, 0), np.zeros(len(low))
        fixed, part = matrix[:, settled], matrix[:, free].tocsr()
        taken = fixed @ self._full[settled]
        low, high = low - taken, high - taken
        is_bounded = np.isfinite(low) | np.isfinite(high)
        live = np.flatnonzero((np.diff(part.indptr) > 0) & is_bounded | (low > 1e-9) | (high < -1e-9))
        low, high = low[live], high[live]
        breached = np.flatnonzero((low > 0) | (high < 0)) if penalty else np.zeros(0, np.int64)
        count = len(free) + len(breached)
        if not count:
            return None if len(live) else _Solution(values, duals, 0.0)
        slack = sparse.csr_array(
            (np.where(low[breached] > 0, 1.0, -1.0), (breached, np.arange(len(breached)))),
            (len(live), len(breached)),
        )
        # A demand may go unmet only at a price that the row's other ways could never beat.
        dear = np.where(self._instance.demands.size > live[breached], 30.0, 1.0) * (penalty or 0)
        highs = linear_program(
            np.append(self._cost[free], dear),
            np.zeros(count),
            np.append(self._high[free], dear + np.inf),
            RowSet(sparse.hstack([part[live], slack], format="csr"), low, high),
        )
        if not self._run(highs, None if whole is None else whole[free], deadline):
            return None
        solution = highs.getSolution()
        found, duals[live] = np.array(solution.col_value), solution.row_dual if whole is None else 0
        values[free], rows = found[: len(free)], self._arrival[settled]
        need = self.rows.low[rows]
        duals[rows] = (self._cost[settled] - duals @ fixed) * self._full[settled] / need
        return _Solution(values, duals, float(found[len(free) :].sum()))

    def _run(self, highs: highspy.Highs, whole: Flags | None, deadline: float) -> bool:
        if whole is None:
            highs.setOptionValue("presolve", "off")
            run_highs(highs)
        else:
            solve_whole(highs, whole, deadline)
        self.pivots += max(int(highs.getInfo().simplex_iteration_count), 0)
        return is_solved(highs)
