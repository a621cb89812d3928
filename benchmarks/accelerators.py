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
from hubweave.input.formats.location import import_single_source
from hubweave.input.generate import random_network
from hubweave.kernels.building import build_all
from hubweave.graph.layout import laid_out
from hubweave.design.routing import route_freely
from hubweave.reinforcement.survey import Surveyor


def planner(name):
    return hubweave.read_campaign(SHARED_NETWORKS / "planner" / f"{name}.yaml")[0].networks[0]


def seconds(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def on_and_off(what, measure, switch, off, form="{:.3g} s"):
    with patch(f"hubweave.{switch}", off):
        without = measure()
    figures = f"{form.format(own := measure())}, and {form.format(without)} without"
    show(f"{what}: {figures}", f"{without / own:.4f}×")


def exchange():
    design = hubweave.design_basic(network := planner("n3000"), time_limit=2)
    measure = lambda: seconds(lambda: hubweave.weak_points(network, design))  # noqa: E731
    on_and_off("weak points of n3000", measure, "simulation.extra_cost.MOST_PAIRS", 0)


def small_designs():
    design = hubweave.design_basic(network := random_network(6, 17, 12, seed=1), 10, 1)
    for target in ("hubs", "suppliers", "lanes"):
        work = lambda: hubweave.simulate(network, design, Disruption(target=target), 100_000)  # noqa: B023, E731
        on_and_off(f"100,000 runs, {target}", lambda: seconds(work), "simulation.engines.commodity.is_small", lambda *_: False)  # noqa: B023


def capacity_duals():
    for name in ("n300", "n3000"):
        design = hubweave.design_basic(network := with_products(planner(name), 20), time_limit=3)
        graph, layout = laid_out(network, design)
        work = lambda: route_freely(graph, layout.options, graph.lanes_among(layout.options))  # noqa: B023, E731
        on_and_off(f"routing 20 products on {name}", lambda: seconds(work), "design.routing.MANY_DEMANDS", 10**9)  # noqa: B023


def packing():
    for path in sorted((SHARED_NETWORKS.parent / "data/location/single-source").iterdir()):
        if "capa" not in path.name:
            cost = lambda: hubweave.design_basic(import_single_source(path), time_limit=10).cost  # noqa: B023, E731
            on_and_off(f"{path.name} in 10 s", cost, "design.location.packing.MOST_ITEMS", 0, "{:,.0f}")


def small_mips():
    for name in ("ap40-LT", "ap100-LT", "ap200-LT", "ap200-TL"):
        network = hubweave.read_network(SHARED_NETWORKS / "large" / f"{name}.json")
        cost = lambda: hubweave.design_basic(network, time_limit=10).cost  # noqa: B023, E731
        on_and_off(f"{name} in 10 s", cost, "design.annealing.solver.SMALL_MIP_LANES", 10**9, "{:,.0f}")


def product_groups():
    def loss(seed, target):
        network = with_products(random_network(5, 8, 12, seed=seed, spare_supply=0.5), 4, seed)
        parent, disruption = hubweave.design_basic(network, time_limit=1), Disruption(target=target)
        best = (parent, *hubweave.reinforce(network, parent, disruption, 0.2, time_limit=2))[-1]
        return 1 - hubweave.simulate(network, best, disruption, 500).resilience

    for target in ("hubs", "lanes"):
        mean = lambda: statistics.mean(loss(seed, target) for seed in range(4))  # noqa: B023, E731
        on_and_off(f"loss after reinforcement, {target}", mean, "reinforcement.reinforcing.surveyor_for", lambda _: Surveyor, "{:.4f}")


PARTS = exchange, small_designs, capacity_duals, packing, small_mips, product_groups

if __name__ == "__main__":
    build_all()
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
