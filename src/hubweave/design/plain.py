"""The model in Pyomo, solved by HiGHS."""

import time

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from hubweave.design.assembly import Layout
from hubweave.design.instance import Instance


def solve(instance: Instance, deadline: float, gap: float, linked: bool = False):  # type: ignore
    g = instance.graph
    m = pyo.ConcreteModel()
    L, H, h0, c0 = range(len(g.tail)), range(len(g.hub_capacity)), g.first_hub, g.first_customer
    m.x = pyo.Var(L, domain=pyo.NonNegativeIntegers if instance.whole else pyo.NonNegativeReals)
    m.u = pyo.Var(L, domain=pyo.Binary, bounds=lambda m, l: (int(g.lane_must_open[l]), 1))
    m.z = pyo.Var(
        H, domain=pyo.Binary, bounds=lambda m, h: (int(g.hub_must_open[h]), int(not g.hub_closed[h]))
    )
    m.zero = pyo.Var(bounds=(0, 0))
    out = [np.flatnonzero(g.tail == v).tolist() for v in range(len(g.ids))]
    into = [np.flatnonzero(g.head == v).tolist() for v in range(len(g.ids))]
    m.c = pyo.ConstraintList()
    add, eps = m.c.add, instance.container

    def total(ls):
        return m.zero + sum(m.x[l] for l in ls)

    def deal(v):
        return total([l for l in out[v] + into[v] if instance.direct[l]])

    for i in range(h0):
        add(total(out[i]) <= g.supply[i])
    for j, d in enumerate(g.demand):
        add(total(into[c0 + j]) == d)
    for h in H:
        add(total(out[h0 + h]) == total(into[h0 + h]))
        add(total(out[h0 + h]) <= instance.hub_limit[h] * m.z[h])
        if instance.rule:
            add((deal(h0 + h) if instance.rule == "direct" else total(out[h0 + h])) >= eps * m.z[h])
            for side in (out, into):
                add(sum(m.u[l] for l in side[h0 + h]) >= m.z[h])
    for l in L:
        add(m.x[l] <= instance.lane_limit[l] * m.u[l])
        for v in (g.tail[l], g.head[l]):
            if h0 <= v < c0:
                add(m.u[l] <= m.z[v - h0])
        if instance.rule == "relaxed" and instance.between_hubs[l]:
            add(eps * m.u[l] <= deal(g.tail[l]) + deal(g.head[l]))
    if instance.hub_count is not None:
        add(sum(m.z.values()) == instance.hub_count)
    if linked:
        m.p = pyo.Var(range(h0), L, domain=pyo.NonNegativeReals)
        for i in range(h0):
            for l in L:
                add(
                    m.p[i, l]
                    <= (0 if g.tail[l] < h0 and g.tail[l] != i else 1 if g.head[l] >= c0 else len(g.demand))
                    * m.u[l]
                )
            for v in range(h0, len(g.ids)):
                add(m.zero + sum(m.p[i, l] for l in into[v]) - sum(m.p[i, l] for l in out[v]) == int(v >= c0))
    m.o = pyo.Objective(
        expr=sum(g.hub_fixed_cost[h] * m.z[h] for h in H)
        + sum(g.lane_fixed_cost[l] * m.u[l] + instance.unit_cost[l] * m.x[l] for l in L)
    )
    r = Highs().solve(
        m,
        time_limit=max(deadline - time.monotonic(), 0.2),
        rel_gap=gap,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    if r.incumbent_objective is None:
        return None, np.inf if "nfeasible" in r.termination_condition.name else 0.0
    r.solution_loader.load_vars()

    def values(v):
        return np.array([e.value or 0.0 for e in v.values()])

    flow = values(m.x)
    lanes = values(m.u) > 0.5
    flow = np.where(lanes & (flow > 1e-9), np.round(flow) if instance.whole else flow, 0)
    hubs = values(m.z) > 0.5
    if not linked:
        lanes = (flow > 0) | g.lane_must_open
    if instance.hub_count is None:
        hubs = (instance.at_hubs(flow, "tail") > 0) | g.hub_must_open
    return Layout(hubs, lanes, flow), max(r.objective_bound, 0.0)
