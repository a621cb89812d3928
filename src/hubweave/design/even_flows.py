"""Settles ties among the cheapest flows, where days of cover make a site's stock follow what it ships.

Of all the cheapest flows it takes those whose shipments, by site and product, have the least sum of squares. These
shipments are unique: equal sites share the work, and equal products are mixed alike. Wolfe's method finds them with
one linear programme for each vertex that it needs.
"""

from dataclasses import replace

import highspy
import numpy as np
from scipy import sparse

from hubweave.arrays import Floats
from hubweave.design.instance import Instance
from hubweave.design.routing import on_all_lanes, part_of
from hubweave.design.side_constraints import side_constraints
from hubweave.design.verification import solution_faults
from hubweave.graph.solution import Solution
from hubweave.highs import RowSet, linear_program, run_highs

MOST_FLOWS = 100_000  # lanes times products
MOST_VERTICES = 200
TIE = 1e-9  # of the mean cost of a unit of flow


def evenly_shared(instance: Instance, solution: Solution) -> Solution:
    """With the same sites, paid lanes and single sources. Whole containers and very large designs stay as they are."""
    graph, is_single = instance.graph, instance.single_sourced
    sites = graph.sites_of(solution.options)
    if instance.whole or not graph.site_days_of_cover[sites].any():
        return solution
    usable = np.where(is_single, solution.flow > 0, solution.lanes | (graph.lane_fixed_cost == 0))
    usable &= graph.lanes_among(sites)
    if usable.sum() * len(graph.products) > MOST_FLOWS:
        return solution
    if (found := _least_norm(part_of(instance, solution.options, usable))) is None:
        return solution
    flows = on_all_lanes(usable, found)
    if np.allclose(graph.shipped(flows), graph.shipped(solution.flows), rtol=TIE, atol=0):
        return solution
    even = replace(solution, lanes=solution.lanes | flows.any(axis=1), flows=flows)
    return solution if any(solution_faults(instance, even)) else even


def _least_norm(part: Instance) -> Floats | None:
    from scipy.optimize import nnls

    model, graph = part.flow_model, part.graph
    if (highs := _optimal_face(part)) is None:
        return None
    demand = np.tile(graph.demands.sum(axis=0), graph.first_customer)
    weight = np.divide(1, np.sqrt(demand * graph.total_demand), out=0 * demand, where=demand > 0)
    shipments = sparse.diags_array(weight) @ model.leaving()[: len(weight)]
    columns = np.arange(len(model.arc), dtype=np.int32)
    vertices = [flow := np.array(highs.getSolution().col_value)]
    for _ in range(MOST_VERTICES):
        slope = shipments.T @ (shipments @ flow)
        highs.changeColsCost(len(columns), columns, 1e3 * slope / slope.max())
        run_highs(highs)
        vertex = np.array(highs.getSolution().col_value)
        if slope @ vertex >= slope @ flow * (1 - 1e-12):
            break
        points = np.vstack([shipments @ np.column_stack([*vertices, vertex]), np.ones(len(vertices) + 1)])
        shares = nnls(points, np.append(np.zeros(len(weight)), 1))[0]
        vertices = [one for one, share in zip([*vertices, vertex], shares, strict=True) if share > 0]
        flow = shares[shares > 0] @ np.array(vertices) / shares.sum()
    return model.table(np.where(flow > 1e-12 * graph.total_demand, flow, 0))


def _optimal_face(part: Instance) -> highspy.Highs | None:
    """The routing problem, solved, with every column and row that has a price held where it is."""
    model, graph = part.flow_model, part.graph
    cells, first_hub = (model.arc, model.product), graph.first_hub * model.products
    cost = (part.unit_cost[:, None] + part.extra_costs)[cells]
    side = side_constraints(part, np.flatnonzero(np.isfinite(graph.lane_capacity)))
    demand, limit = part.demands.ravel()[first_hub:], part.site_limits.ravel()
    rows = RowSet(
        sparse.vstack(
            [model.balance()[first_hub:], model.leaving()[: len(limit)], side.matrix @ model.totals()], "csr"
        ),
        np.concatenate([demand, 0 * limit, side.low]),
        np.concatenate([demand, limit, side.high]),
    )
    highs = linear_program(cost / (cost.mean() or 1), 0 * cost, part.lane_limits[cells], rows)
    run_highs(highs)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    found = highs.getSolution()
    for hold, values, prices in (
        (highs.changeColsBounds, found.col_value, found.col_dual),
        (highs.changeRowsBounds, found.row_value, found.row_dual),  # type: ignore[attr-defined]  # no stub
    ):
        priced = np.flatnonzero(np.abs(prices) > TIE).astype(np.int32)
        hold(len(priced), priced, *[np.array(values)[priced]] * 2)
    run_highs(highs)
    return highs
