"""Fifty cases in one campaign, against a run for each: `python -m benchmarks.futures [--separate N]`."""

import argparse
import json
import tempfile
from pathlib import Path
from statistics import fmean

import hubweave
from benchmarks.harness import SHARED_NETWORKS, measure_command, show

NETWORK = SHARED_NETWORKS / "planner" / "n300"
ENTRY = {"path": str(NETWORK), "lane_rule": {"unit_cost_per_distance": 0.1}}
FACTORS = [round(0.5 + step / 24, 3) for step in range(25)]
SWEEPS = [
    {
        "name": "demand",
        "sweep": {"customers": "all", "multiply": {"demand": [round(0.7 * f, 3) for f in FACTORS]}},
    },
    {"name": "fuel", "sweep": {"lanes": "all", "multiply": {"unit_cost": [2 * f for f in FACTORS]}}},
]


def run(folder, name, **campaign):
    """Its seconds, its results, and the size of the campaign as it is stored."""
    (path := folder / f"{name}.json").write_text(json.dumps(campaign), encoding="utf-8")
    seconds = measure_command("run", path, "--hubs", "optimal", "--out", folder / name).seconds
    results = hubweave.read_results(folder / name)
    return seconds, results, len(results.campaign.model_dump_json(exclude_none=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--separate", type=int, default=50, help="Run so many cases alone, evenly spread.")
    count = parser.parse_args().separate
    if not NETWORK.exists():
        print(f"Cases: skipped, as there is no {NETWORK}")
        return
    with tempfile.TemporaryDirectory() as scratch:
        together, results, size = run(Path(scratch), "all", networks=[ENTRY], cases=SWEEPS)
        points = results.campaign.points
        costs = {design.case: design.cost for design in results.designs if design.variant == "basic"}
        seconds, differences = [], []
        for number in range(count):
            point = points[number * len(points) // count]
            changes = [change.model_dump(exclude_defaults=True) for change in point.changes]
            took, alone, one = run(Path(scratch), f"case{number}", networks=[ENTRY | {"changes": changes}])
            seconds.append(took)
            differences.append(abs(costs[point.name] / alone.designs[0].cost - 1))
    apart, priced = len(points) * fmean(seconds), {row.design for row in results.regrets}
    choices = {design.open_hubs for design in results.designs if design.id in priced}
    print(
        f"Cases: {len(points)} of {NETWORK.stem} and the base, which open {len(choices)} different sets of hubs"
    )
    show("One campaign, with its regrets", f"{together:.1f} s")
    show(f"A run for each, from {count} of them", f"{apart:.1f} s")
    show("Their ratio", f"{together / apart:.2f}", "under 0.5", together < apart / 2)
    show(
        "The stored campaign, over that of one case",
        f"{size / one:.2f}",
        "the network once",
        size < 1.5 * one,
    )
    show("The widest difference in a case's cost", f"{max(differences):.4%}")


if __name__ == "__main__":
    main()
