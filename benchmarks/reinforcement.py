"""What reinforcing gains over the best basic or hyperconnected design within the same budget.

python -m benchmarks.reinforcement [--against lanes hubs] [--processes N] [--time-limit S] [NETWORK ...]
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from hubweave_services.runtime.processes import usable_cores

BUDGET, RUNS = 0.5, 10_000


def paper_designs(network):
    """The sweep's basic designs, as far as the budget reaches, and their hyperconnected ones."""
    basic = [hubweave.design_basic(network, time_limit=1)]
    for count in range(basic[0].hub_count + 1, len(network.hubs) + 1):
        design = hubweave.design_basic(network, count, time_limit=1, hints=basic)
        if not design.solved or design.cost > (1 + BUDGET) * basic[0].cost:
            break
        basic.append(design)
    basic.sort(key=lambda design: design.cost)
    linked = [hubweave.hyperconnect(network, design, time_limit=1) for design in basic]
    return basic, [
        design for design in linked if design.solved and design.cost <= (1 + BUDGET) * basic[0].cost
    ]


def gains(path, targets, time_limit):
    network = hubweave.read_network(path)
    basic, linked = paper_designs(network)
    found = {}
    for target in targets:
        disruption = hubweave.Disruption(target=target)
        hubweave.reinforce(network, basic[0], disruption, time_limit=0.01)  # loads the compiled code
        began = time.perf_counter()
        reinforced = hubweave.reinforce(
            network, basic[0], disruption, BUDGET, time_limit=time_limit, also_from=basic[1:]
        )
        seconds = time.perf_counter() - began
        before, after = (
            max(hubweave.simulate(network, design, disruption, RUNS).resilience for design in designs)
            for designs in (basic + linked, [basic[0], *reinforced])
        )
        print(
            f"  {network.name:<12} {target:<6} {before:.4f} -> {after:.4f}  {after - before:+.4f}  {seconds:5.1f} s",
            flush=True,
        )
        found[target] = after - before, seconds
    return found


def large_network(time_limit):
    network = hubweave.read_network(SHARED_NETWORKS / "large" / "ap200-LT.json")
    basic, disruption = hubweave.design_basic(network, time_limit=10), hubweave.Disruption(target="lanes")
    hubweave.reinforce(network, basic, disruption, time_limit=0.01)
    began = time.perf_counter()
    reinforced = hubweave.reinforce(network, basic, disruption, BUDGET, time_limit=time_limit)
    seconds = time.perf_counter() - began
    before, after = (
        hubweave.simulate(network, design, disruption, RUNS).resilience for design in (basic, reinforced[-1])
    )
    what = f"200 nodes, {before:.3f} -> {after:.3f}, time over its limit of {time_limit:g} s"
    show(what, f"{seconds / time_limit:.2f}×", "1.1×", seconds <= 1.1 * time_limit)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=sorted((SHARED_NETWORKS / "paper").glob("*.json")))
    parser.add_argument("--against", nargs="+", default=["lanes", "hubs"])
    parser.add_argument("--processes", type=int, default=usable_cores())
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    if not options.networks:
        print("Skipped: the reinforcement benchmark needs the networks in ../shared.")
        return
    print(
        f"Best B or H design -> best reinforced design, at a budget of {BUDGET:.0%}, on {RUNS:,} fresh runs"
    )
    with ProcessPoolExecutor(options.processes) as pool:
        found = list(
            pool.map(partial(gains, targets=options.against, time_limit=options.time_limit), options.networks)
        )
    for target in options.against:
        gain, seconds = zip(*(one[target] for one in found), strict=True)
        mean = statistics.mean(gain)
        what = f"mean gain with {target} failing ({min(gain):+.3f} to {max(gain):+.3f}; at most {max(seconds):.1f} s)"
        show(what, f"{mean:+.3f}", *(("+0.12", mean >= 0.12) if target == "lanes" else ()))
    if SHARED_NETWORKS.is_dir():
        large_network(options.time_limit)


if __name__ == "__main__":
    main()
