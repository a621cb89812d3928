"""The design solver on published location problems, beside HiGHS on the strong formulation with the same time.

python -m benchmarks.location [FAMILY ...] [--data FOLDER] [--match TEXT] [--baseline all|unproven|none] [--seconds S]

The folder has one subfolder for each family, and `values.csv`: docs/performance.md gives its columns.
"""

import argparse
import csv
import statistics
import time
from pathlib import Path
from unittest.mock import patch

import hubweave
from benchmarks.harness import SHARED_NETWORKS, show
from benchmarks.strong_model import solve_strong_model
from hubweave.design.incumbent import Incumbent
from hubweave.graph.building import graph_of
from hubweave.input.formats import location
from hubweave.input.importers import import_orlib
from hubweave.kernels.building import build_all

GROUPS = {  # families that are judged together: the seconds for each problem, and the mean and worst excess aimed at
    ("capacitated", "two-stage", "p-median", "uncapacitated"): (30, 0.001, 0.005),
    ("single-source",): (60, 0.002, 0.005),
    ("fixed-charge",): (30, 0.02, 0.02),
}
FAMILIES = [family for group in GROUPS for family in group]
NEAR, BEHIND = 0.001, 0.0001


def read(folder, row):
    """The network and its hub count. Two families come in two formats, which their authors' file names tell apart."""
    family, path = row["folder"], folder / row["folder"] / row["file"]
    if family == "p-median":
        return location.import_p_median(path)
    if family == "capacitated" and path.name.startswith("cap"):
        return import_orlib(path, capacity=float(row["capacity"]) if row["capacity"] else None), None
    form = "avella" if family == "capacitated" else "diaz" if path.name.startswith("diaz") else family
    return getattr(location, f"import_{form.replace('-', '_')}")(path), None


def design(network, hub_count, seconds, value):
    """Also returns when it first had a design near the known value."""
    times, adopt = [], Incumbent.adopt

    def noting(self, other):
        adopt(self, other)
        if self.cost <= value * (1 + NEAR):
            times.append(time.monotonic())

    with patch.object(Incumbent, "adopt", noting):
        began = time.monotonic()
        found = hubweave.design_basic(network, hub_count, seconds, hub_rule="none")
    return found, times[0] - began if times else None


def measure(row, seconds, options):
    (network, hub_count), value = read(options.data, row), float(row["value"])
    found, near = design(network, hub_count, seconds, value)
    if found.bound > value * (1 + 1e-6):
        raise SystemExit(f"{row['file']}: the bound {found.bound} is above the known value {value}")
    proven, theirs, beside = found.status == "optimal", None, ""
    if options.baseline == "all" or (options.baseline == "unproven" and not proven):
        theirs, is_proven = solve_strong_model(graph_of(network), hub_count, seconds)
        beside = f"HiGHS {theirs / value - 1:+.3%}{', proven' * is_proven}"
    state = f"proven in {found.solve_seconds:.1f} s" if proven else f"{found.gap:.2%} from its bound"
    when = "never within 0.1%" if near is None else f"within 0.1% in {near:.1f} s"
    name = f"{row['file']} {row['capacity']}"
    print(f"  {name:<20}{found.cost / value - 1:+8.3%}  {state:<24}{when:<24}{beside}", flush=True)
    return found.cost / value - 1, proven, near, theirs and found.cost / theirs - 1


def summarise(results, mean_target, worst_target):
    excesses, proofs, times, leads = zip(*results, strict=True)
    mean, worst = statistics.mean(excesses), max(excesses)
    show("above the known value, mean", f"{mean:+.3%}", f"{mean_target:.1%}", mean <= mean_target)
    show("above the known value, worst", f"{worst:+.3%}", f"{worst_target:.1%}", worst <= worst_target)
    show("proven", f"{sum(proofs)} of {len(proofs)}")
    if times := [seconds for seconds in times if seconds is not None]:
        figure = f"{statistics.median(times):.1f} s, {max(times):.1f} s"
        show(f"time to come within 0.1%, of {len(times)}: median, longest", figure)
    if leads := [lead for lead in leads if lead is not None]:
        show(
            f"above HiGHS, worst of {len(leads)}", f"{max(leads):+.3%}", f"{BEHIND:.2%}", max(leads) <= BEHIND
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=FAMILIES, help=", ".join(FAMILIES))
    parser.add_argument("--data", type=Path, default=SHARED_NETWORKS.parent / "data" / "location")
    parser.add_argument("--match", default="", help="only the files that have this in their names")
    parser.add_argument(
        "--baseline", choices=("all", "unproven", "none"), default="all", help="where to run HiGHS"
    )
    parser.add_argument("--seconds", type=float, help="for each problem, in place of its family's")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"there is no family {min(unknown)!r}; choose among {', '.join(FAMILIES)}")
    if not (options.data / "values.csv").is_file():
        print(f"Skipped the location problems: there is no values.csv in {options.data}")
        return
    with (options.data / "values.csv").open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["folder"] in options.families and options.match in row["file"]
        ]
    build_all()
    for group, (usual, *targets) in GROUPS.items():
        if own := [row for row in rows if row["folder"] in group]:
            seconds = options.seconds or usual
            print(f"{', '.join(dict.fromkeys(row['folder'] for row in own))}: {seconds:g} s each")
            summarise([measure(row, seconds, options) for row in own], *targets)


if __name__ == "__main__":
    main()
