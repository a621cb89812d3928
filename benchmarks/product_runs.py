"""Stress tests with products, on a 35-node design with ten hubs: beside Pyomo, on two evaluators, and with one product.

python -m benchmarks.product_runs [kernel] [one] [large] [evaluators]
"""

import statistics
import sys
import tempfile
import time
from argparse import Namespace
from collections import Counter
from pathlib import Path

import numpy as np

import hubweave
from benchmarks import scale
from benchmarks.harness import SHARED_NETWORKS, network_of_size, show
from benchmarks.product_design import planner_network, with_products
from hubweave.cores import usable_cores
from hubweave.model.campaign import PAPER_DISRUPTIONS, Simulation
from hubweave.simulation.elements import CUSTOMER, HUB, LANE
from hubweave.simulation.sampling.recovery import SHAPES, courses_of, levels_at
from hubweave.simulation.trial import Trial

ROUNDS = 3  # the ways take turns, and the median of each counts
RUNS = {"flow": 1_000, "lp": 5, "pyomo": 3}
SERVICE_RUNS = 50_000  # of each disruption


def timed_runs(trial, runs):
    """Seconds a run, and the resiliences."""
    scenarios = trial.sampler.sample(0, runs)
    began = time.process_time()
    resilience = trial.evaluate(scenarios).resilience
    return (time.process_time() - began) / runs, resilience


def timed_pyomo(trial, runs):
    commodities, scenarios = trial.commodities, trial.sampler.sample(0, runs)
    elements, total = commodities.elements, commodities.elements.graph.total_demand
    full = np.minimum(elements.full, total * np.where(np.isinf(elements.full), 1, np.inf))
    courses = courses_of(scenarios, elements.kind, elements.full, total, SHAPES["linear"], False)
    levels = np.minimum(levels_at(courses, hubweave.Horizon().times) / full[scenarios.element, None], 1)
    left = np.ones((runs, levels.shape[1], len(elements)))
    left[np.repeat(np.arange(runs), np.diff(scenarios.offsets)), :, scenarios.element] = levels
    began = time.process_time()
    service = np.array([pyomo_model(commodities, full, run.tolist()) for run in left]) / total
    return (time.process_time() - began) / runs, np.trapezoid(service, axis=1) / (service.shape[1] - 1)


def pyomo_model(commodities, full, left):
    """The value delivered in each period of one run. `left` is each element's share of its limits."""
    import pyomo.environ as pyo

    elements, products, points = commodities.elements, range(len(commodities.ids)), range(len(left))
    kind, start, end = elements.kind, elements.start, elements.end
    lanes, model = np.flatnonzero(kind == LANE).tolist(), pyo.ConcreteModel()
    leaving, entering = (
        {node: [lane for lane in lanes if ends[lane] == node] for node in start} for ends in (start, end)
    )
    model.flow = flow = pyo.Var(
        lanes, products, points, bounds=lambda _, lane, p, t: (0, full[lane] * left[t][lane])
    )
    model.rows = pyo.ConstraintList()
    for t in points:
        for element in np.flatnonzero(kind != LANE):
            out, into = (
                [sum(flow[lane, p, t] for lane in some[start[element]]) for p in products]
                for some in (leaving, entering)
            )
            for p in products:
                if kind[element] == HUB:
                    model.rows.add(into[p] == out[p])
                else:
                    model.rows.add(
                        (into if kind[element] == CUSTOMER else out)[p]
                        <= commodities.own[element, p] * left[t][element]
                    )
            if kind[element] == HUB:
                model.rows.add(sum(out) <= full[element] * left[t][element])
    last = [lane for node in start[kind == CUSTOMER] for lane in entering[node]]
    value = [sum(commodities.value[p] * flow[lane, p, t] for lane in last for p in products) for t in points]
    model.service = pyo.Objective(expr=sum(value), sense=pyo.maximize)
    pyo.SolverFactory("highs").solve(model)
    return [pyo.value(each) for each in value]


def kernel(network):
    design = hubweave.design_basic(network, hub_count=10, time_limit=2)
    print(f"One core, five products on {design.hub_count} hubs and {len(design.lanes)} lanes")
    for disruption in PAPER_DISRUPTIONS:
        flow, lp = (
            Trial.of(network, design, disruption, Simulation(engine=engine)) for engine in ("flow", "lp")
        )
        ways = (
            (timed_runs, flow, RUNS["flow"]),
            (timed_runs, lp, RUNS["lp"]),
            (timed_pyomo, flow, RUNS["pyomo"]),
        )
        for way, trial, _ in ways:
            way(trial, 1)
        rounds = [[way(trial, runs) for way, trial, runs in ways] for _ in range(ROUNDS)]
        for _, found in rounds[0]:
            np.testing.assert_allclose(found, rounds[0][0][1][: len(found)], atol=1e-7)
        ours, highs, pyomo = (
            statistics.median(seconds for seconds, _ in way) for way in zip(*rounds, strict=True)
        )
        times = f"flow {ours * 1e3:.2f} ms, lp {highs * 1e3:.0f} ms, Pyomo {pyomo * 1e3:.0f} ms"
        print(f" {disruption.name} failing, a run: {times}")
        show("the flow engine over Pyomo", f"{pyomo / ours:,.0f}×", "50×", pyomo / ours >= 50)


def one_product(plain):
    data = plain.model_dump(exclude_defaults=True)
    for customer in data["customers"]:
        customer["demand"] = {"goods": customer["demand"]}
    networks = plain, hubweave.Network(**data, products=[{"id": "goods"}])
    design = hubweave.design_basic(plain, hub_count=10, time_limit=1)
    print("One product, over none")
    for disruption in PAPER_DISRUPTIONS:
        trials = [Trial.of(network, design, disruption, Simulation()) for network in networks]
        rounds = [[timed_runs(trial, 10_000) for trial in trials] for _ in range(3 * ROUNDS)]
        np.testing.assert_array_equal(rounds[0][0][1], rounds[0][1][1])
        none, one = (statistics.median(seconds for seconds, _ in way) for way in zip(*rounds, strict=True))
        what = f"{disruption.name} failing, a run: {one * 1e6:.1f} µs over {none * 1e6:.1f} µs"
        show(what, f"{one / none:.2f}×", "1×, within 5%", one / none <= 1.05)


def large():
    with tempfile.TemporaryDirectory() as folder:
        network = planner_network(Namespace(networks=SHARED_NETWORKS / "planner"), Path(folder))
    design = hubweave.design_basic(network, time_limit=5)
    print(f"One core, {len(network.customers)} customers and 20 products on {design.hub_count} hubs")
    for name, stocked, runs in (
        ("no stock", None, 200),
        ("at hubs", "hubs", 40),
        ("at customers", "customers", 4),
    ):
        own = with_stock(network, stocked) if stocked else network
        for disruption in PAPER_DISRUPTIONS:
            trial = Trial.of(own, design, disruption, Simulation())
            timed_runs(trial, 1)
            show(f"{name}: {disruption.name} failing, a run", f"{timed_runs(trial, runs)[0] * 1e3:,.1f} ms")


def with_stock(network, kind):
    """A day's demand for each product, in a month of 30: spread evenly over the hubs, or each customer's own."""
    data, totals = network.model_dump(exclude_defaults=True), Counter()
    for customer in data["customers"]:
        totals.update(customer["demand"])
    for node in data[kind]:
        monthly = node.get("demand") or {
            product: total / len(data[kind]) for product, total in totals.items()
        }
        node["stock"] = {product: amount / 30 for product, amount in monthly.items()}
    return hubweave.Network(**data, span=30)


def evaluators(network):
    print(f"Five products through the services, on {usable_cores()} core(s)")
    campaign = hubweave.Campaign(networks=[network], runs=SERVICE_RUNS, design=scale.DESIGN)
    one, two = (scale.together(campaign, count) for count in (1, 2))
    show(
        f"two evaluators over one: {two:,.0f} and {one:,.0f} runs a second",
        f"{two / one:.2f}×",
        "1.6×",
        two / one >= 1.6,
    )


def main(parts):
    plain = network_of_size("ap35-LT", 6, 17, 12)
    if "kernel" in parts:
        kernel(with_products(plain, 5))
    if "one" in parts:
        one_product(plain)
    if "large" in parts:
        large()
    if "evaluators" in parts:
        evaluators(with_products(plain, 5))


if __name__ == "__main__":
    main(sys.argv[1:] or ["kernel", "one", "large", "evaluators"])
