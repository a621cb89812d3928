"""The design solver against the best known costs and against the paper's model as written.

python -m benchmarks.design [sweep] [baseline] [large] [generated] [optimal] [proofs] [--every N] [--processes N]
"""

import argparse
import csv
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import hubweave
from benchmarks.harness import SHARED_NETWORKS, measure_command, show
from benchmarks.paper_model import solve_as_written
from hubweave.cores import usable_cores
from hubweave.input.generate import random_network

SPREAD, BASELINE_FACTOR = 20, 30


@cache
def reference():
    """The best known cost and the lower bound, by network and forced hub count."""
    with (SHARED_NETWORKS / "reference.csv").open() as file:
        return {
            (row["network"], int(row["hubs"]) if row["hubs"] else None): (
                float(row["best_cost"]),
                float(row["lower_bound"]),
            )
            for row in csv.DictReader(file)
        }


def paths(folder):
    return sorted((SHARED_NETWORKS / folder).glob("*.json"))


def paper_cases():
    names = {path.stem for path in paths("paper")}
    return [case for case in reference() if case[0] in names]


def case_of(design):
    return design.network, design.hub_count if design.hub_rule else None


def excess(design):
    """The design's share above the best known cost. It and the reference must respect each other's bounds."""
    best, bound = reference()[case_of(design)]
    if design.cost < bound * (1 - 1e-6) or design.bound > best * (1 + 1e-6):
        raise SystemExit(f"{design.id} ({design.bound} to {design.cost}) contradicts {bound} to {best}")
    return design.cost / best - 1


def run(inputs, *flags):
    with tempfile.TemporaryDirectory() as folder:
        measured = measure_command("run", *inputs, "--out", folder, *flags)
        return measured, hubweave.read_results(folder)


def sweep(_):
    print("All paper networks, --hubs all --time-limit 1, both variants, three disruptions, 500 runs")
    measured, results = run(paths("paper"), "--hubs", "all", "--time-limit", 1)
    basic = [design for design in results.designs if design.variant == "basic"]
    known = [design for design in basic if case_of(design) in reference()]
    excesses = [excess(design) for design in known if design.solved]
    mean, worst, seconds = statistics.mean(excesses), max(excesses), measured.seconds
    show(
        f"{len(results.designs)} designs, start to finish", f"{seconds:.0f} s", "about 180 s", seconds <= 200
    )
    show("basic designs found, of the reference's", f"{len(excesses)} of {len(paper_cases())}")
    show("cost above the reference, mean", f"{mean:+.3%}", "0.2%", mean <= 0.002)
    show("cost above the reference, worst", f"{worst:+.3%}", "1.5%", worst <= 0.015)
    show("cheaper than the reference", str(sum(share < -1e-6 for share in excesses)))
    for variant in ("basic", "hyperconnected"):
        designs = [design for design in results.designs if design.variant == variant]
        show(
            f"{variant} designs proven",
            f"{sum(one.status == 'optimal' for one in designs)} of {len(designs)}",
        )
    longest = max(design.solve_seconds for design in results.designs)
    show("longest solve", f"{longest:.2f} s", "1.5 s", longest <= 1.5)


def paper_network(name):
    return hubweave.read_network(SHARED_NETWORKS / "paper" / f"{name}.json")


def both_ways(case):
    network = paper_network(case[0])
    ours = hubweave.design_basic(network, case[1], 1).cost
    return ours, solve_as_written(network, case[1], BASELINE_FACTOR)


def baseline(options):
    print(f"{SPREAD} designs in 1 s each, against the paper's model on HiGHS in {BASELINE_FACTOR} s each")
    cases = paper_cases()
    spread = [cases[(2 * index + 1) * len(cases) // (2 * SPREAD)] for index in range(SPREAD)]
    with ProcessPoolExecutor(options.processes) as pool:
        costs = list(pool.map(both_ways, spread))
    shares = [ours / theirs - 1 for ours, theirs in costs if theirs < float("inf")]
    mean = statistics.mean(shares)
    show(f"our cost over the baseline's, mean of the {len(shares)} it solved", f"{mean:+.2%}", "0", mean <= 0)
    show("ours cheaper, ours dearer", f"{sum(s < -1e-6 for s in shares)}, {sum(s > 1e-6 for s in shares)}")


def one_large(path, time_limit, gigabytes):
    """Returns the basic design."""
    measured, results = run([path], "--hubs", "optimal", "--time-limit", time_limit)
    basic, linked = results.designs
    tested, memory = sum(row.resilience is not None for row in results.rows), measured.total_megabytes
    print(
        f" {basic.network}: {basic.cost:,.0f} in {basic.solve_seconds:.1f} s, {basic.gap:.2%} above its bound; "
        f"H {linked.status} in {linked.solve_seconds:.1f} s; {tested} stress tests; {measured.seconds:.0f} s in all"
    )
    show(
        "peak memory, all processes added", f"{memory:,.0f} MB", f"{gigabytes} GB", memory < 1000 * gigabytes
    )
    return basic


def large(_):
    print("The large networks, --hubs optimal --time-limit 30")
    for path in paths("large"):
        share = excess(one_large(path, 30, 2))
        show("cost above the reference", f"{share:+.2%}", "0.5%", share <= 0.005)


def generated(_):
    print("50 suppliers, 150 hubs and 1,000 customers, with unit costs on lanes, --time-limit 120")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.json")
        path.write_text(random_network(50, 150, 1000, seed=1, unit_cost_per_distance=0.02).model_dump_json())
        design = one_large(path, 120, 4)
    share = design.cost / design.bound - 1
    show("cost above its own bound", f"{share:.2%}", "3%", share <= 0.03)


def in_a_minute(case):
    design = hubweave.design_basic(paper_network(case[0]), case[1], 60)
    outcome = f"{design.status:<9}{design.solve_seconds:5.1f} s  gap {design.gap:.2%}"
    print(f"  {design.id:<24}{outcome}  {excess(design):+.2%} from the reference", flush=True)
    return design


def proven(cases, options):
    with ProcessPoolExecutor(options.processes) as pool:
        return sum(design.status == "optimal" for design in pool.map(in_a_minute, cases))


def optimal(options):
    print("The φ* design of every paper network, --time-limit 60")
    cases = [case for case in paper_cases() if case[1] is None]
    count = proven(cases, options)
    show("proven optimal", f"{count} of {len(cases)}", "all", count == len(cases))


def proofs(options):
    print(f"One in {options.every} of the sweep's other designs, --time-limit 60")
    cases = [case for case in paper_cases() if case[1] is not None][:: options.every]
    show("proven optimal", f"{proven(cases, options)} of {len(cases)}")


def main():
    parts = {part.__name__: part for part in (sweep, baseline, large, generated, optimal, proofs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--every", type=int, default=10, help="`proofs` takes one design in this many")
    parser.add_argument("--processes", type=int, default=usable_cores())
    options = parser.parse_args()
    for name in options.parts:
        if name not in parts:
            parser.error(f"there is no part {name!r}; choose among {', '.join(parts)}")
        if name == "generated" or SHARED_NETWORKS.is_dir():
            parts[name](options)
        else:
            print(f"Skipped {name}: it needs the benchmark networks in {SHARED_NETWORKS}")


if __name__ == "__main__":
    main()
