"""The baseline for design: the paper's basic model as written, (1) and (3) to (15), in Pyomo on HiGHS."""

import math

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from hubweave.graph.building import graph_of


def solve_as_written(network, hub_count, time_limit, gap=1e-4):
    """The cost of the best design found, or inf. Flows are whole containers."""
    result = Highs().solve(
        _model(graph_of(network), hub_count),
        time_limit=time_limit,
        rel_gap=gap,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    cost = result.incumbent_objective
    return math.inf if cost is None else cost


def _model(graph, hub_count):
    """Total demand serves as M: the least single number that is valid, so the kindest to HiGHS."""
    lanes, hubs = range(len(graph.tail)), range(graph.first_hub, graph.first_customer)
    model, big = pyo.ConcreteModel(), graph.total_demand
    model.flow = flow = pyo.Var(lanes, domain=pyo.NonNegativeIntegers)
    model.used = pyo.Var(lanes, domain=pyo.Binary)
    model.open = pyo.Var(hubs, domain=pyo.Binary)
    model.rows = rows = pyo.ConstraintList()

    def total(chosen):
        return sum(flow[lane] for lane in lanes if chosen[lane])

    for supplier, supply in enumerate(graph.supply):
        rows.add(total(graph.tail == supplier) <= supply)
    for customer, demand in enumerate(graph.demand, hubs.stop):
        rows.add(total(graph.head == customer) == demand)
    for hub, capacity in zip(hubs, graph.hub_capacity, strict=True):
        leaving, entering = graph.tail == hub, graph.head == hub
        rows.add(total(leaving) <= min(capacity, big) * model.open[hub])
        if (leaving | entering).any():
            rows.add(total(entering) == total(leaving))
        if hub_count:
            direct = (entering & (graph.tail < hubs.start)) | (leaving & (graph.head >= hubs.stop))
            rows.add(model.open[hub] <= big * total(direct))
    for lane in lanes:
        rows.add(flow[lane] <= big * model.used[lane])
    if hub_count:
        rows.add(sum(model.open.values()) == hub_count)
    hub_costs = zip(hubs, graph.hub_fixed_cost, graph.hub_unit_cost, strict=True)
    model.cost = pyo.Objective(
        expr=sum(fixed * model.open[hub] + unit * total(graph.tail == hub) for hub, fixed, unit in hub_costs)
        + sum(graph.lane_fixed_cost[lane] * model.used[lane] for lane in lanes)
    )
    return model
