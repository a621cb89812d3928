"""The baseline for location problems: the textbook strong formulation, given straight to HiGHS."""

import time

import highspy
import numpy as np
from scipy import sparse

from hubweave.highs import RowSet, linear_program, run_highs


def solve_strong_model(graph, hub_count, seconds):
    """The best cost found, or inf, and whether it is proven. For a graph without sizes or service levels.

    Each lane carries a share of its limit, and none unless its site is open and any fixed cost of its own is paid.
    """
    began, sites, nodes, lanes = time.monotonic(), graph.first_customer, len(graph.ids), len(graph.tail)
    room = np.append(np.minimum(graph.site_capacity, graph.total_demand), graph.demand)
    limit = np.minimum(graph.lane_capacity, np.minimum(room[graph.tail], room[graph.head]))
    paid, chosen = np.flatnonzero(graph.lane_fixed_cost), np.flatnonzero(~graph.site_must_open[graph.tail])

    def matrix(rows, columns, values, shape):
        return sparse.csr_array((values * np.ones(len(rows)), (rows, columns)), shape)

    def picking(columns, width):
        return matrix(np.arange(len(columns)), columns, 1, (len(columns), width))

    leaving, entering = (
        matrix(end, np.arange(lanes), limit, (nodes, lanes)) for end in (graph.tail, graph.head)
    )
    needed = np.append(np.zeros(sites), graph.demand)[graph.first_hub :]
    is_hub = sparse.csr_array([1.0 * (np.arange(sites) >= graph.first_hub)])
    families = [
        ([(entering - leaving)[graph.first_hub :], None, None], needed, needed),
        ([leaving[:sites], -sparse.diags_array(room[:sites]), None], -np.inf, 0),
        ([picking(chosen, lanes), -picking(graph.tail[chosen], sites), None], -np.inf, 0),
        ([picking(paid, lanes), None, -sparse.eye_array(len(paid))], -np.inf, 0),
        ([sparse.csr_array((1, lanes)), is_hub, None], hub_count or 0, hub_count or np.inf),
    ]
    rows = RowSet(
        sparse.block_array([blocks for blocks, _, _ in families], format="csr"),
        *(
            np.concatenate([np.broadcast_to(one[side], one[0][0].shape[0]) for one in families])
            for side in (1, 2)
        ),
    )
    transport = (graph.lane_unit_cost + graph.site_unit_cost[graph.tail]) * limit
    cost = np.concatenate([transport, graph.site_fixed_cost, graph.lane_fixed_cost[paid]])
    low = np.concatenate([np.zeros(lanes), graph.site_must_open, np.zeros(len(paid))])
    single = np.append(np.zeros(sites, bool), graph.single_source)[graph.head]
    high = np.append(~single | (limit >= room[graph.head]), np.ones(sites + len(paid)))
    highs, whole = linear_program(cost, low, high, rows), np.append(single, np.ones(sites + len(paid)))
    highs.changeColsIntegrality(len(cost), np.arange(len(cost), dtype=np.int32), whole.astype(np.uint8))
    highs.setOptionValue("time_limit", max(seconds - (time.monotonic() - began), 0.1))
    run_highs(highs)
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if found else np.inf, proven
