"""Designs for several products: published two-stage problems beside HiGHS alone, and a planner's network.

python -m benchmarks.product_design [published] [planner] [--data FOLDER] [--networks FOLDER] [--seconds S] [--alone]
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import hubweave
from benchmarks.design import run
from benchmarks.harness import SHARED_NETWORKS, show
from benchmarks.planner import campaign_file
from hubweave.graph.building import graph_of
from hubweave.highs import RowSet, linear_program, run_highs
from hubweave.input.formats.location import import_two_stage_products

FAMILY = "two-stage-products"


def solve_as_published(graph, seconds):
    """The best cost that HiGHS finds, or inf, for the model in which only capacities tie flows to sites."""
    began = time.monotonic()
    sites, lanes, count = graph.first_customer, len(graph.tail), len(graph.products.ids)
    leaving, entering = (
        sparse.kron(
            sparse.csr_array((np.ones(lanes), (end, np.arange(lanes))), (len(graph.ids), lanes)),
            np.eye(count),
            "csr",
        )
        for end in (graph.tail, graph.head)
    )
    room = sparse.diags_array(graph.site_limits().ravel()) @ sparse.kron(
        sparse.eye_array(sites), np.ones((count, 1))
    )
    needed = np.append(np.zeros(len(graph.hub_capacity) * count), graph.demands)
    matrix = sparse.block_array(
        [[(entering - leaving)[graph.first_hub * count :], None], [leaving[: sites * count], -room]],
        format="csr",
    )
    rows = RowSet(
        matrix, np.append(needed, np.full(sites * count, -np.inf)), np.append(needed, np.zeros(sites * count))
    )
    cost = np.append(graph.lane_unit_costs(), graph.site_fixed_cost)
    highs = linear_program(cost, 0 * cost, np.append(np.full(lanes * count, np.inf), np.ones(sites)), rows)
    highs.changeColsIntegrality(
        sites, lanes * count + np.arange(sites, dtype=np.int32), np.ones(sites, np.uint8)
    )
    highs.setOptionValue("time_limit", max(seconds - (time.monotonic() - began), 0.1))
    run_highs(highs)
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return highs.getObjectiveValue() if found else np.inf


def published(options):
    print(f"{FAMILY}: {options.seconds:g} s each")
    if not (values := options.data / "values.csv").is_file():
        print(f"  Skipped: there is no {values}")
        return
    with values.open() as file:
        rows = [row for row in csv.DictReader(file) if row["folder"] == FAMILY]
    excesses, leads = [], []
    for row in rows:
        network, value = import_two_stage_products(options.data / FAMILY / row["file"]), float(row["value"])
        design = hubweave.design_basic(network, time_limit=options.seconds)
        if design.bound > value * (1 + 1e-6):
            raise SystemExit(f"{row['file']}: the bound {design.bound} is above the known value {value}")
        theirs = np.inf if options.alone else solve_as_published(graph_of(network), options.seconds)
        excesses.append(design.cost / value - 1)
        leads.append(design.cost / theirs - 1)
        figures = f"{excesses[-1]:+.3%}, {design.gap:.2%} from its bound"
        figures += "" if options.alone else f"; HiGHS {theirs / value - 1:+.3%}"
        print(f"  {row['file']:<20}{figures}", flush=True)
    show("above the known value, worst", f"{max(excesses):+.3%}", "1%", max(excesses) <= 0.01)
    if not options.alone:
        show("above HiGHS, worst", f"{max(leads):+.3%}", "below 0", max(leads) < 0)


def with_products(network, count, seed=0):
    """The same sites and the same room in demand. Hubs' capacities are shared.

    Products differ in size, value and popularity, and a customer wants about four in five. Two or three suppliers
    make each, at their own unit costs, and can make half as much again as is needed between them.
    """
    random, data = np.random.default_rng(seed), network.model_dump(exclude_defaults=True)
    ids, size = [f"p{number:02}" for number in range(count)], random.choice([0.5, 1, 1, 2], count)
    room = np.array([customer["demand"] for customer in data["customers"]])
    mix = random.lognormal(0, 0.7, count) * random.lognormal(0, 0.5, (len(room), count))
    mix *= (random.random(mix.shape) < 0.8) | (mix == mix.max(axis=1, keepdims=True))
    demand = room[:, None] * mix / mix.sum(axis=1, keepdims=True) / size
    for customer, amounts in zip(data["customers"], demand.tolist(), strict=True):
        customer["demand"] = {product: amount for product, amount in zip(ids, amounts, strict=True) if amount}
    for supplier in data["suppliers"]:
        supplier.update(supply={}, unit_cost={})
    for product, needed, bulk in zip(ids, demand.sum(axis=0), size, strict=True):
        makers = random.permutation(len(data["suppliers"]))[: random.integers(2, 4)]
        for supplier in (data["suppliers"][number] for number in makers):
            supplier["supply"][product] = float(1.5 * needed / len(makers))
            supplier["unit_cost"][product] = float(bulk * random.uniform(20, 40))
    products = [
        {"id": product, "size": bulk, "value": bulk * random.uniform(1, 5)}
        for product, bulk in zip(ids, size.tolist(), strict=True)
    ]
    return hubweave.Network(**data, products=products)


def planner_network(options, folder):
    return with_products(
        hubweave.read_campaign(campaign_file(options, folder, 5, 30, 300))[0].networks[0], 20
    )


def planner(options):
    print("300 customers, 30 sites and 20 products, the default run")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "products.json")).write_text(planner_network(options, folder).model_dump_json())
        measured, results = run([path])
    designs = [design for design in results.designs if design.solved]
    for design in designs:
        print(
            f"  {design.id}: {design.cost:,.0f}, {design.gap:.2%} from its bound, in {design.solve_seconds:.1f} s"
        )
    gap, memory = max(design.gap for design in designs), measured.together_megabytes
    show("from its bound, worst", f"{gap:.2%}", "1%", gap <= 0.01)
    show("the whole command", f"{measured.seconds:.0f} s", "180 s", measured.seconds <= 180)
    show("memory held at one time, shared pages counted once", f"{memory:,.0f} MB", "2 GB", memory <= 2000)
    added = measured.total_megabytes
    show("peak memory, all processes added", f"{added:,.0f} MB", "2 GB", added <= 2000)


def main():
    parts = {part.__name__: part for part in (published, planner)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--data", type=Path, default=SHARED_NETWORKS.parent / "data" / "location")
    parser.add_argument("--networks", type=Path, default=SHARED_NETWORKS / "planner")
    parser.add_argument("--seconds", type=float, default=60, help="for each published problem")
    parser.add_argument("--alone", action="store_true", help="without HiGHS beside it")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}; choose among {', '.join(parts)}")
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
