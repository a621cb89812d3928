"""The baseline for reinforcement: the two-stage stochastic programme over a fixed sample of runs, in Pyomo on HiGHS.

The first stage chooses sites, sizes, lanes, stock and normal flows within the budget. The second, for each run, has a
copy of the network for each interval between recoveries, and the copies share the stock. That is exact for failures
that are drawn part by part, shut their part, and end in one step.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from hubweave.graph.building import graph_of
from hubweave.graph.solution import Solution, to_design
from hubweave.simulation.trial import Trial


@dataclass
class Answer:
    design: object  # None if there is none
    resilience: float  # on the sample
    bound: float


def solve_programme(network, disruption, simulation, most_cost, time_limit, gap=1e-4):
    """The most resilient design on the simulation's runs. The network has no stock of its own."""
    graph = graph_of(network)
    model = _first_stage(graph, most_cost)
    horizon = simulation.horizon.max_recovery_time
    unmet = sum(_second_stage(model, graph, run) for run in _sample(graph, disruption, simulation))
    model.loss = pyo.Objective(expr=unmet / (graph.total_demand * horizon * simulation.runs))
    result = Highs().solve(
        model,
        time_limit=time_limit,
        abs_gap=gap,
        threads=1,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    bound = 1 - max(result.objective_bound or 0, 0)
    if result.incumbent_objective is None:
        return Answer(None, 0, bound)
    result.solution_loader.load_vars()
    options, lanes, flow, stock = (
        np.array([max(one.value or 0, 0) for one in each.values()])
        for each in (model.built, model.used, model.flow, model.stock)
    )
    usable = graph.lanes_among(graph.sites_of(options > 0.5))
    lanes = usable & np.where(graph.lane_fixed_cost > 0, lanes > 0.5, flow > 1e-9)
    stock *= graph.with_customers(graph.sites_of(options > 0.5))
    solution = Solution(options > 0.5, lanes, (flow * lanes)[:, None], stock[:, None])
    design = to_design(
        graph, solution, id="programme", network=network.name, variant="reinforced", status="feasible"
    )
    return Answer(design, 1 - result.incumbent_objective, bound)


def _sample(graph, disruption, simulation):
    """Each run's intervals, with the sites and lanes that are out. A part's fate is the same in any design."""
    sites, lanes = graph.first_customer, len(graph.tail)
    everything = Solution(np.ones(sites, bool), np.ones(lanes, bool), np.zeros((0, 1)))
    whole = graph.sized(graph.best_options(graph.option_capacity))
    scenarios = Trial(whole, everything, disruption, simulation).sampler.sample(0, simulation.runs)
    assert disruption.probability is not None
    assert disruption.recovery == "step"
    assert (scenarios.loss == 1).all()
    for first, end in pairwise(scenarios.offsets):
        parts = scenarios.element[first:end]
        back = np.minimum(scenarios.recovery_time[first:end], simulation.horizon.max_recovery_time)
        outs = ((stop - start, parts[back >= stop]) for start, stop in pairwise([0, *np.unique(back)]))
        yield [(length, set(out[out < sites]), set(out[out >= sites] - sites)) for length, out in outs]


def _first_stage(graph, most_cost):
    options, lanes, nodes = range(len(graph.option_site)), range(len(graph.tail)), range(len(graph.ids))
    model = pyo.ConcreteModel()
    model.rows = rows = pyo.ConstraintList()
    model.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
    model.built, model.used = pyo.Var(options, domain=pyo.Binary), pyo.Var(lanes, domain=pyo.Binary)
    model.shipped, model.flow = (pyo.Var(each, domain=pyo.NonNegativeReals) for each in (options, lanes))
    model.stock = pyo.Var(
        nodes, bounds=lambda _, node: (0, min(graph.node_max_stock[node], graph.total_demand))
    )
    capacity = np.minimum(graph.option_capacity, graph.total_demand)
    own = [np.flatnonzero(graph.option_site == site).tolist() for site in range(graph.first_customer)]
    model.open = pyo.Expression(
        range(len(own)), rule=lambda _, site: sum(model.built[one] for one in own[site])
    )
    model.capacity = pyo.Expression(
        range(len(own)), rule=lambda _, site: sum(capacity[one] * model.built[one] for one in own[site])
    )
    for lane in lanes:
        if not graph.lane_fixed_cost[lane]:
            model.used[lane].fix(1)
        else:
            for end in (graph.tail[lane], graph.head[lane]):
                if end < graph.first_customer:
                    rows.add(model.used[lane] <= model.open[end])
        _limit(model, graph, lane, model.flow[lane])
    for node in nodes:
        into, out = (sum(model.flow[lane] for lane in _at(ends, node)) for ends in (graph.head, graph.tail))
        if node >= graph.first_customer:
            rows.add(into == graph.demand[node - graph.first_customer])
            continue
        rows.add(
            pyo.inequality(
                int(graph.site_must_open[node]), model.open[node], int(not graph.site_closed[node])
            )
        )
        rows.add(out == sum(model.shipped[one] for one in own[node]))
        rows.add(model.stock[node] <= model.stock[node].ub * model.open[node])
        if node >= graph.first_hub:
            rows.add(into == out)
            rows.add(model.open[node] <= sum(model.used[lane] for lane in _at(graph.head, node)))
    for one in options:
        rows.add(model.shipped[one] <= capacity[one] * model.built[one])
    terms = (
        (graph.option_fixed_cost, model.built),
        (graph.option_unit_cost, model.shipped),
        (graph.lane_fixed_cost, model.used),
        (graph.lane_unit_cost, model.flow),
        (np.nan_to_num(graph.node_holding_cost), model.stock),
    )
    rows.add(
        sum(price * each[place] for prices, each in terms for place, price in enumerate(prices)) <= most_cost
    )
    return model


def _second_stage(model, graph, intervals):
    """The run's unmet demand, as a rate times its duration."""
    drawn, unmet = [0] * len(graph.ids), 0
    for length, sites_out, lanes_out in intervals:
        flow = {lane: model.amounts.add() for lane in range(len(graph.tail)) if lane not in lanes_out}
        for lane, amount in flow.items():
            _limit(model, graph, lane, amount)
        for node in range(len(graph.ids)):
            into, out = (
                sum(flow.get(lane, 0) for lane in _at(ends, node)) for ends in (graph.head, graph.tail)
            )
            draw = model.amounts.add()
            drawn[node] += length * draw
            if node >= graph.first_customer:
                short = model.amounts.add()
                model.rows.add(into + draw + short == graph.demand[node - graph.first_customer])
                unmet += length * short
                continue
            capacity = 0 if node in sites_out else model.capacity[node]
            if node < graph.first_hub:
                model.rows.add(out <= capacity + draw)
            else:
                model.rows.add(out == into + draw)
                model.rows.add(into + draw <= capacity)
    for node, amount in enumerate(drawn if intervals else ()):
        model.rows.add(amount <= graph.span * model.stock[node])
    return unmet


def _limit(model, graph, lane, flow):
    """With the tightest bound that the lane's ends give. A supplier's stock may leave faster than its output."""
    tail, head = graph.tail[lane], graph.head[lane]
    most = np.append(graph.site_capacity, graph.demand)
    most = min(
        graph.lane_capacity[lane],
        most[head],
        most[tail] if tail >= graph.first_hub else np.inf,
        graph.total_demand,
    )
    model.rows.add(flow <= most * (model.used[lane] if graph.lane_fixed_cost[lane] else model.open[tail]))


def _at(ends, node):
    return np.flatnonzero(ends == node).tolist()
