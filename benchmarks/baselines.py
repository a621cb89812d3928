"""Two plain ways to evaluate a run, to measure the kernel against. Both return each run's resilience."""

import time

import numpy as np

from hubweave.simulation.elements import CUSTOMER, HUB, LANE, SUPPLIER


def limits_of_runs(elements, scenarios, levels):
    """Every element's capacity, by run, time point and element."""
    limits = np.tile(elements.full, (scenarios.runs, levels.shape[1], 1))
    runs = np.repeat(np.arange(scenarios.runs), np.diff(scenarios.offsets))
    limits[runs, :, scenarios.element] = levels
    return np.minimum(limits, elements.graph.total_demand)


def timed(evaluate, kind, start, end, limits):
    """Seconds a run, after one run to warm up, and the resiliences."""
    evaluate(kind, start, end, limits[:1])
    began = time.process_time()
    delivered = evaluate(kind, start, end, limits)
    seconds = (time.process_time() - began) / len(limits)
    service = np.array(delivered) / limits[0, 0, kind == CUSTOMER].sum()
    return seconds, np.trapezoid(service, axis=1) / (service.shape[1] - 1)


def pyomo_model_for_each_run(kind, start, end, limits):
    import pyomo.environ as pyo

    lanes, delivered = np.flatnonzero(kind == LANE).tolist(), []
    leaving = {node: [lane for lane in lanes if start[lane] == node] for node in start}
    entering = {node: [lane for lane in lanes if end[lane] == node] for node in start}
    last_lanes = [lane for node in start[kind == CUSTOMER] for lane in entering[node]]
    for run in limits.tolist():
        model, points = pyo.ConcreteModel(), range(len(run))
        model.flow = flow = pyo.Var(lanes, points, bounds=lambda _, lane, t, run=run: (0, run[t][lane]))
        model.rows = pyo.ConstraintList()
        for t in points:
            for element in np.flatnonzero(kind != LANE):
                out = sum(flow[lane, t] for lane in leaving[start[element]])
                into = sum(flow[lane, t] for lane in entering[start[element]])
                model.rows.add((into if kind[element] == CUSTOMER else out) <= run[t][element])
                if kind[element] == HUB:
                    model.rows.add(into == out)
        model.service = pyo.Objective(
            expr=sum(flow[lane, t] for lane in last_lanes for t in points), sense=pyo.maximize
        )
        pyo.SolverFactory("highs").solve(model)
        delivered.append([sum(flow[lane, t].value for lane in last_lanes) for t in points])
    return delivered


def ortools_for_each_period(kind, start, end, limits):
    """One graph, built once; only its capacities change. OR-Tools takes whole numbers, hence the scale."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    source, sink, scale = 0, 1, 1e9
    enter, leave = 2 + 2 * end, 2 + 2 * start + np.isin(start, start[kind == HUB])
    tail = np.select([kind == SUPPLIER, kind == HUB], [source, enter], leave)
    head = np.select([kind == CUSTOMER, kind == HUB], [sink, leave], enter)
    solver = SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(tail, head, np.zeros(len(tail), np.int64))

    def solve(capacities):
        solver.set_arcs_capacity(arcs, capacities)
        solver.solve(source, sink)
        return solver.optimal_flow() / scale

    return [[solve(period) for period in run] for run in np.rint(limits * scale).astype(np.int64)]
