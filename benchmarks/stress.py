"""Stress tests and weak points of a planner's design, as the network grows.

python -m benchmarks.stress [CAMPAIGN FILE...] [--time-limit S] [--runs N]
"""

import argparse
import time
from pathlib import Path

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from hubweave.input.campaigns.file import read_campaign
from hubweave.kernels.building import build_all
from hubweave.model.campaign import PAPER_DISRUPTIONS


def timed(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def measure(network, design, runs):
    pairs = len(design.open_hubs) * len(network.customers)
    print(f"One core, {network.name}: {len(design.open_hubs)} hubs, {len(network.customers):,} customers")
    seconds = {
        f"{runs} runs of failing {one.name}": timed(hubweave.simulate, network, design, one, runs)
        for one in PAPER_DISRUPTIONS
    }
    seconds["weak points"] = timed(hubweave.weak_points, network, design)
    for what, taken in seconds.items():
        show(f"{what}, {taken:.2f} s; for each hub and customer", f"{taken / pairs * 1e6:.1f} µs")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("campaigns", nargs="*", type=Path)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--runs", type=int, default=500)
    options = parser.parse_args()
    paths = options.campaigns or sorted((SHARED_NETWORKS / "planner").glob("*.yaml"))
    if not paths:
        print("No networks to measure: give campaign files.")
    build_all()
    for path in paths:
        for network in read_campaign(path)[0].networks:
            measure(network, hubweave.design_basic(network, time_limit=options.time_limit), options.runs)


if __name__ == "__main__":
    main()
