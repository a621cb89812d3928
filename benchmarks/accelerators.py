"""What each accelerator without a benchmark of its own gains: the same work with it switched off.

python -m benchmarks.accelerators [NAME ...]
"""

import statistics
import sys
import time
from unittest.mock import patch

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from benchmarks.product_design import with_products
from hubweave import Disruption
from hubweave.design.routing import route_freely
from hubweave.graph.solution import graph_and_solution
from hubweave.input.formats.location import import_diaz
from hubweave.input.generate import random_network
from hubweave.kernels.building import build_all


def planner(name):
    return hubweave.read_campaign(SHARED_NETWORKS / "planner" / f"{name}.yaml")[0].networks[0]


def seconds(work, *given):
    began = time.process_time()
    work(*given)
    return time.process_time() - began


def on_and_off(what, switch, off, measure, *given, form="{:.3g} s"):
    with patch(f"hubweave.{switch}", off):
        without = measure(*given)
    figures = f"{form.format(own := measure(*given))}, and {form.format(without)} without"
    show(f"{what}: {figures}", f"{without / own:.4f}×")


def exchange():
    design = hubweave.design_basic(network := planner("n33000"), time_limit=3)
    switch = "simulation.extra_cost.MOST_PAIRS", 0
    on_and_off("weak points of n33000", *switch, seconds, hubweave.weak_points, network, design)


def small_designs():
    design = hubweave.design_basic(network := random_network(6, 17, 12, seed=1), 10, 1)
    switch = "simulation.engines.commodity.is_small", lambda *_: False
    for target in ("hubs", "suppliers", "lanes"):
        given = network, design, Disruption(target=target), 100_000
        on_and_off(f"100,000 runs, {target}", *switch, seconds, hubweave.simulate, *given)


def capacity_duals():
    switch = "design.routing.MANY_DEMANDS", 10**9
    for name in ("n300", "n3000"):
        design = hubweave.design_basic(network := with_products(planner(name), 20), time_limit=3)
        graph, solution = graph_and_solution(network, design)
        given = graph, solution.options, graph.lanes_among(solution.options)
        on_and_off(f"routing 20 products on {name}", *switch, seconds, route_freely, *given)


def product_groups():
    def loss(seed, target):
        network = with_products(random_network(5, 8, 12, seed=seed, spare_supply=0.5), 4, seed)
        parent, disruption = hubweave.design_basic(network, time_limit=1), Disruption(target=target)
        best = (parent, *hubweave.reinforce(network, parent, disruption, 0.2, time_limit=4))[-1]
        return 1 - hubweave.simulate(network, best, disruption, 500).resilience

    def mean_loss(target):
        return statistics.mean(loss(seed, target) for seed in range(4))

    switch = "reinforcement.reinforcing.product_groups", lambda *_: ()
    for target in ("suppliers", "lanes"):
        on_and_off(f"loss after reinforcement, {target}", *switch, mean_loss, target, form="{:.4f}")


def cost_in_15_seconds(network):
    return hubweave.design_basic(network, time_limit=15).cost


def packing():
    network = import_diaz(SHARED_NETWORKS.parent / "data/location/single-source/diaz_p33.txt")
    switch = "design.location.packing.MOST_ITEMS", 0
    on_and_off("diaz_p33", *switch, cost_in_15_seconds, network, form="{:,.0f}")


def small_mips():
    switch = "design.annealing.solver.SMALL_MIP_LANES", 10**9
    for name in ("ap40-LT", "ap100-LT", "ap200-LT", "ap200-TL"):
        network = hubweave.read_network(SHARED_NETWORKS / "large" / f"{name}.json")
        on_and_off(name, *switch, cost_in_15_seconds, network, form="{:,.0f}")


PARTS = exchange, small_designs, capacity_duals, packing, small_mips, product_groups

if __name__ == "__main__":
    build_all()
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
