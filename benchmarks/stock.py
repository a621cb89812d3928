"""Runs with stock against a Pyomo model built for each run, and times to survive in a large design.

python -m benchmarks.stock [runs] [survival]
"""

import statistics
import sys
import time
from collections import Counter

import numpy as np

import hubweave
from benchmarks.harness import SHARED_NETWORKS, network_of_size, show
from hubweave.graph.solution import graph_and_solution, held_stocks
from hubweave.model.campaign import PAPER_DISRUPTIONS, Simulation
from hubweave.simulation.elements import CUSTOMER, HUB, LANE, SUPPLIER
from hubweave.simulation.sampling.recovery import LINEAR, capacities
from hubweave.simulation.trial import Trial

ROUNDS = 3


def with_stock(network, **more):
    """Every node holds its own number of days of cover, up to two."""
    rng = np.random.default_rng(1)
    nodes = {
        kind: [
            node.model_copy(
                update={"days_of_cover": rng.uniform(0, 2), **(more if kind != "customers" else {})}
            )
            for node in getattr(network, kind)
        ]
        for kind in ("suppliers", "hubs", "customers")
    }
    return network.model_copy(update=nodes | {"span": 365})


def pyomo_loss(elements, stock, limits, length):
    """The least demand lost over equal periods with these limits. It leaves the order of shortages open."""
    import pyomo.environ as pyo

    kind, start, end = elements.kind, elements.start.tolist(), elements.end.tolist()
    lanes, periods = np.flatnonzero(kind == LANE).tolist(), range(len(limits))
    nodes = {start[element]: element for element in np.flatnonzero(kind != LANE).tolist()}
    leaving, entering = (
        {node: [lane for lane in lanes if ends[lane] == node] for node in nodes} for ends in (start, end)
    )
    model, delivered = pyo.ConcreteModel(), []
    model.flow = pyo.Var(lanes, periods, bounds=lambda _, lane, t: (0, limits[t][lane]))
    model.draw, model.rows = pyo.Var(list(nodes), periods, bounds=(0, None)), pyo.ConstraintList()
    for node, element in nodes.items():
        model.rows.add(length * sum(model.draw[node, t] for t in periods) <= stock[node])
        for t in periods:
            out = sum(model.flow[lane, t] for lane in leaving[node])
            into = sum(model.flow[lane, t] for lane in entering[node]) + model.draw[node, t]
            limited = {SUPPLIER: out - into, HUB: into, CUSTOMER: into}[kind[element]]
            model.rows.add(limited <= limits[t][element])
            if kind[element] == HUB:
                model.rows.add(into == out)
            if kind[element] == CUSTOMER:
                delivered.append(into)
    model.service = pyo.Objective(expr=sum(delivered), sense=pyo.maximize)
    pyo.SolverFactory("highs").solve(model)
    return length * (len(limits) * elements.graph.total_demand - pyo.value(model.service))


def one_round(trial, stock, periods=10):
    """Seconds a run for each way, and the greatest difference in loss, as a share of the demand in the horizon."""
    scenarios, elements, demand = (
        trial.sampler.sample(0, 1_000),
        trial.elements,
        trial.elements.graph.total_demand,
    )
    began = time.process_time()
    unmet = trial.evaluate(scenarios).unmet_demand
    ours = (time.process_time() - began) / scenarios.runs
    few, length = scenarios.head(8), 7 / periods
    levels = capacities(
        few, elements.kind, elements.full, demand, (np.arange(periods) + 0.5) * length, LINEAR, False
    )
    limits = np.tile(elements.full, (few.runs, periods, 1))
    limits[np.repeat(np.arange(few.runs), np.diff(few.offsets)), :, few.element] = levels
    limits, length = np.minimum(limits, demand).tolist(), length / elements.graph.span
    began = time.process_time()
    losses = [pyomo_loss(elements, stock, run, length) for run in limits]
    pyomo = (time.process_time() - began) / few.runs
    return ours, pyomo, np.abs(losses - unmet[: few.runs]).max() / (demand * length * periods)


def runs():
    network = with_stock(network_of_size("ap35-LT", 6, 17, 12))
    design = hubweave.design_basic(network, hub_count=10, time_limit=1)
    print(
        f"One core, {network.name} with {design.hub_count} hubs, "
        f"{len(design.lanes)} lanes and {len(design.stock)} stocks"
    )
    stock = held_stocks(*graph_and_solution(network, design))[:, 0].tolist()
    for disruption in PAPER_DISRUPTIONS:
        trial = Trial.of(network, design, disruption, Simulation())
        one_round(trial, stock)
        ours, pyomo, apart = map(
            statistics.median, zip(*(one_round(trial, stock) for _ in range(ROUNDS)), strict=True)
        )
        assert apart < 0.05, "ten periods should come near the exact loss"
        print(
            f" {disruption.name} failing, a run: {ours * 1e6:.0f} µs, "
            f"Pyomo on ten periods {pyomo * 1e3:.0f} ms, off by up to {apart:.2%}"
        )
        show("with stock, over Pyomo", f"{pyomo / ours:,.0f}×", "200×", pyomo / ours >= 200)


def survival():
    if not (path := SHARED_NETWORKS / "planner" / "n3000.yaml").exists():
        print(f"Times to survive are not measured, as there is no {path}.")
        return
    network = with_stock(hubweave.read_campaign([path])[0].networks[0], recovery_time=10)
    design = hubweave.design_basic(network, time_limit=10)
    print(
        f"Weak points and times to survive, {network.name} with {design.hub_count} hubs and stock at every node"
    )
    measure_large(network, design)
    print("The same with 5% to spare at each open site, so that none can be done without")
    measure_large(tightened(network, design), design.model_copy(update={"sizes": {}}))


def tightened(network, design):
    shipped = Counter()
    for lane in design.lanes:
        shipped[lane.origin] += lane.flow
    sites = {
        kind: [
            site.model_copy(update={"capacity": 1.05 * shipped[site.id], "sizes": ()})
            for site in getattr(network, kind)
        ]
        for kind in ("suppliers", "hubs")
    }
    return network.model_copy(update=sites)


def measure_large(network, design):
    hubweave.weak_points(network, design, reroute="active")
    for rule in ({}, {"reroute_delay": 1}, {"reroute": "active"}):
        began = time.process_time()
        singles = hubweave.weak_points(network, design, **rule).singles
        seconds, limited = (
            time.process_time() - began,
            sum(one.time_to_survive is not None for one in singles),
        )
        show(
            f"{rule or 'free lanes'}: {len(singles):,} parts, {limited:,} finite",
            f"{seconds:.2f} s",
            "10 s",
            seconds <= 10,
        )
    for disruption in PAPER_DISRUPTIONS:
        trial = Trial.of(network, design, disruption, Simulation())
        trial.evaluate(trial.sampler.sample(0, 1))
        began = time.process_time()
        count = sum(batch.runs for batch in trial.run(0, 20))
        show(f"a run with {disruption.name} failing", f"{(time.process_time() - began) / count * 1e3:.0f} ms")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["runs", "survival"]:
        {"runs": runs, "survival": survival}[part]()
