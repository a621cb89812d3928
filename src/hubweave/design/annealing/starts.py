"""Flows for the search to start from, each on another set of hubs."""

import numpy as np
from scipy import sparse

from hubweave.arrays import Flags, Floats
from hubweave.design.instance import Instance
from hubweave.graph.flows import Router
from hubweave.highs import RowSet, add_rows, is_solved, limit_time, linear_program, make_whole, run_highs

COVER_WORK, LANE_WORK = 5e-3, 1e-6  # nominal seconds to choose hubs, and for each lane in routing
MOST_EXCLUDED = 30


class Starts:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._router = instance, Router(instance.graph)
        self._lane_cost = instance.spread_cost
        self._tried: list[Flags] = []
        self.work = 0.0
        # The cheapest flow with fixed costs spread over a full load. None proves that there is no design.
        self.first = self._router.flows(self._lane_cost, instance.spread_site_cost)

    def another(self, hub_values: Floats, deadline: float) -> Floats | None:
        """A flow that keeps, as far as it can, to the best set of hubs that was not tried lately."""
        self.work += COVER_WORK + LANE_WORK * len(self._lane_cost)
        hubs = self._cover(hub_values, deadline)
        if hubs is None:
            self._tried.clear()
            return None
        self._tried = [*self._tried[-MOST_EXCLUDED:], hubs]
        return self._router.flows(
            self._lane_cost, ~self._instance.with_suppliers(hubs) * 3 * (self._lane_cost.max() or 1.0)
        )

    def _cover(self, values: Floats, deadline: float) -> Flags | None:
        """The hubs of least total value that can carry demand. Only a small MIP gets tight capacities right."""
        instance, graph, count = self._instance, self._instance.graph, len(values)
        fewest, most = (0, count) if instance.hub_count is None else (instance.hub_count,) * 2
        matrix = sparse.csr_array([instance.hub_limit / graph.total_demand, np.ones(count)])
        rows = RowSet(matrix, np.array([1.0, fewest]), np.array([np.inf, most]))
        cost = values / (np.abs(values).max() or 1.0) * 1e3
        highs = linear_program(
            cost, graph.hub_must_open.astype(float), (~graph.hub_closed).astype(float), rows
        )
        if self._tried:
            tried = np.array(self._tried)
            add_rows(
                highs,
                RowSet(sparse.csr_array(1.0 - 2 * tried), 1.0 - tried.sum(1), np.full(len(tried), np.inf)),
            )
        make_whole(highs, np.ones(count, np.bool_))
        highs.setOptionValue("mip_max_nodes", 50)
        highs.setOptionValue("mip_allow_restart", False)
        for heuristic in ("feasibility_jump", "rins", "rens", "root_reduced_cost"):
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        limit_time(highs, deadline)
        run_highs(highs)
        if not is_solved(highs):
            return None
        return np.array(highs.getSolution().col_value) > 0.5
