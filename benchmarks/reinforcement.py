"""What reinforcing gains within a budget: over the paper's designs, and with stock over lanes and hubs alone.

python -m benchmarks.reinforcement [--parts gain stock large] [--against NAME ...] [--every N] [--time-limit S]
                                   [--processes N] [NETWORK ...]
"""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from hubweave.cores import usable_cores
from hubweave.input.campaigns.file import read_campaign
from hubweave.kernels.building import build_all

BUDGET, RUNS, RUNS_WITH_STOCK = 0.5, 10_000, 2_000
DISRUPTIONS = {
    "lanes": hubweave.Disruption(target="lanes"),
    "hubs": hubweave.Disruption(target="hubs"),
    "suppliers": hubweave.Disruption(target="suppliers"),
    "each-lane": hubweave.Disruption(name="each-lane", target="lanes", probability=0.2),
    "each-hub": hubweave.Disruption(name="each-hub", target="hubs", probability=0.2),
}
AGAINST = {"gain": ("lanes", "hubs", "each-lane", "each-hub"), "stock": ("lanes", "hubs", "suppliers")}
SPAN = 365
HOLDING = {
    "suppliers": 0.2,
    "hubs": 0.25,
    "customers": 0.4,
}  # a day's demand in stock, as a share of the least cost
EXACT = hubweave.Horizon(exact=True)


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


def timed(*arguments, **options):
    build_all()
    began = time.perf_counter()
    return hubweave.reinforce(*arguments, BUDGET, **options), time.perf_counter() - began


def gains(path, names, time_limit):
    network, found = hubweave.read_network(path), {}
    basic, linked = paper_designs(network)
    for name in names:
        disruption = DISRUPTIONS[name]
        reinforced, seconds = timed(network, basic[0], disruption, time_limit=time_limit, also_from=basic[1:])
        before, after = (
            max(hubweave.simulate(network, design, disruption, RUNS).resilience for design in designs)
            for designs in (basic + linked, [basic[0], *reinforced])
        )
        found[name] = _noted(network, name, before, after, seconds), seconds
    return found


def gains_from_stock(path, names, time_limit):
    """Each with the upper end of its paired 95% interval."""
    plain, found = hubweave.read_network(path), {}
    parent, written = hubweave.design_basic(plain, time_limit=1), plain.model_dump(by_alias=True)
    price = parent.cost * SPAN / sum(customer.demand for customer in plain.customers)
    held = {
        kind: [node | {"holding_cost": share * price} for node in written[kind]]
        for kind, share in HOLDING.items()
    }
    network = hubweave.Network(**written | held | {"span": SPAN})
    for name in names:
        disruption, results = DISRUPTIONS[name], []
        for options in ({"levers": ("lanes", "hubs")}, {}):
            designs, seconds = timed(
                network, parent, disruption, time_limit=time_limit, horizon=EXACT, **options
            )
            results.append(
                hubweave.simulate(network, (parent, *designs)[-1], disruption, RUNS_WITH_STOCK, horizon=EXACT)
            )
        gain = _noted(network, name, *(result.resilience for result in results), seconds)
        found[name] = gain, hubweave.compare(*results[::-1]).gain_high
    return found


def _noted(network, name, before, after, seconds):
    print(
        f"  {network.name:<12} {name:<10} {before:.4f} -> {after:.4f}  {after - before:+.4f}  {seconds:5.1f} s",
        flush=True,
    )
    return after - before


def large_networks(time_limit):
    planner = read_campaign(SHARED_NETWORKS / "planner" / "n3000.yaml")[0].networks[0]
    for network, names in (
        (hubweave.read_network(SHARED_NETWORKS / "large" / "ap200-LT.json"), ["lanes"]),
        (planner, ["hubs", "lanes"]),
    ):
        basic = hubweave.design_basic(network, time_limit=10)
        for name in names:
            reinforced, seconds = timed(network, basic, DISRUPTIONS[name], time_limit=time_limit)
            before, after = (
                hubweave.simulate(network, design, DISRUPTIONS[name], 500).resilience
                for design in (basic, (basic, *reinforced)[-1])
            )
            what = f"{network.name}, {name}, {before:.3f} -> {after:.3f}, time over its limit"
            show(what, f"{seconds / time_limit:.2f}×", "1.1×", seconds <= 1.1 * time_limit)


def over_networks(options, part, measure):
    """By disruption, the two figures of each network."""
    names = [name for name in options.against or AGAINST[part] if name in AGAINST[part]]
    with ProcessPoolExecutor(options.processes) as pool:
        work = partial(measure, names=names, time_limit=options.time_limit)
        found = list(pool.map(work, options.networks[:: options.every]))
    return {name: tuple(zip(*(one[name] for one in found), strict=True)) for name in names}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=sorted((SHARED_NETWORKS / "paper").glob("*.json")))
    parser.add_argument("--parts", nargs="+", choices=[*AGAINST, "large"], default=[*AGAINST, "large"])
    parser.add_argument("--against", nargs="+", choices=DISRUPTIONS)
    parser.add_argument(
        "--every", type=int, default=1, metavar="N", help="take the first network and every Nth after"
    )
    parser.add_argument("--processes", type=int, default=usable_cores())
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    if not options.networks:
        print("Skipped: the reinforcement benchmark needs the networks in ../shared.")
        return
    if "gain" in options.parts:
        print(
            f"Best B or H design -> best reinforced design, at a budget of {BUDGET:.0%}, on {RUNS:,} fresh runs"
        )
        for name, (gain, seconds) in over_networks(options, "gain", gains).items():
            mean = statistics.mean(gain)
            what = f"mean gain, {name} ({min(gain):+.3f} to {max(gain):+.3f}; at most {max(seconds):.1f} s)"
            show(what, f"{mean:+.3f}", *(("+0.12", mean >= 0.12) if name == "lanes" else ()))
    if "stock" in options.parts:
        print(
            f"Lanes and hubs alone -> with stock, at a budget of {BUDGET:.0%}, on {RUNS_WITH_STOCK:,} fresh runs"
        )
        for name, (gain, high) in over_networks(options, "stock", gains_from_stock).items():
            what = f"mean gain from stock, {name} ({min(gain):+.3f} to {max(gain):+.3f})"
            show(what, f"{statistics.mean(gain):+.3f}", "never worse", min(high) >= 0)
    if "large" in options.parts and SHARED_NETWORKS.is_dir():
        large_networks(options.time_limit)


if __name__ == "__main__":
    main()
