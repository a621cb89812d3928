"""The paper's experiment, with our Table 2 beside the published one, as Markdown.

python -m benchmarks.paper [FOLDER OF NETWORKS] [--time-limit S] [--out DIR]
"""

import argparse
import subprocess
import sys
from pathlib import Path
from statistics import fmean, linear_regression

import hubweave
from benchmarks import published
from benchmarks.harness import SHARED_NETWORKS
from hubweave.input.generate import random_network
from hubweave.model.campaign import PAPER_DISRUPTIONS, DesignSettings

FIXED_COUNTS = (
    hubweave.Disruption(name="2-hubs", target="hubs", count=[2]),
    hubweave.Disruption(name="3-to-5-lanes", target="lanes", count=[3, 4, 5]),
)
GENERATED = """These are generated networks of the paper's sizes: its AP groups come from Australia Post data, which
Hubweave may not ship. That is the hub location data of Ernst and Krishnamoorthy (1999), with a copy at
https://github.com/yassibra/HLP_Dataset. Convert each file with `hubweave import ap`, and then run
`make paper NETWORKS=folder`.
"""


def generated_networks():
    return [
        random_network(*size, seed)
        for *size, count in published.SIZES.values()
        for seed in range(1, count + 1)
    ]


def group_of(network):
    """The paper's group of this size, or else the size itself."""
    size = len(network.suppliers), len(network.hubs), len(network.customers)
    named = (group for group, other in published.SIZES.items() if other[:3] == size)
    return next(named, "x".join(map(str, size)))


def run(networks, time_limit, out):
    campaign = hubweave.Campaign(
        networks=networks,
        units="containers",
        reroute="active",
        count_among="all",
        design=DesignSettings(hubs="all", time_limit=time_limit, hub_rule="paper"),
        disruptions=PAPER_DISRUPTIONS + FIXED_COUNTS,
    )
    out.mkdir(parents=True, exist_ok=True)
    (path := out / "experiment.json").write_text(campaign.model_dump_json())
    command = [sys.executable, "-m", "hubweave_cli", "run", path, "--out", out / "results", "--overwrite"]
    if status := subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode:
        raise SystemExit(status)
    return hubweave.read_results(out / "results")


def show_table(title, header, rows):
    print(f"\n### {title}\n")
    cells = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |")


def show_beside(title, names, ours, theirs, form, gap_of):
    """Four figures for each group, two of B and two of H, and the gap in one. The paper's are in brackets."""

    def cells(figures):
        return [
            *(f"{figure:{form}}" for figure in figures),
            f"{figures[2 + gap_of] / figures[gap_of] - 1:+.2%}",
        ]

    def row(group, mine, other):
        pairs = zip(cells(mine), cells(other), strict=True) if other else ()
        return [group, *([f"{a} ({b})" for a, b in pairs] or cells(mine))]

    rows = [row(group, figures, theirs.get(group)) for group, figures in ours.items()]
    if both := [group for group in ours if group in theirs]:
        means = ([fmean(table[group][i] for group in both) for i in range(4)] for table in (ours, theirs))
        rows.append(row("Mean", *means))
    header = [
        "Group",
        *(f"{variant} {name}" for variant in "BH" for name in names),
        f"H over B, {names[gap_of]}",
    ]
    show_table(title, header, rows)


def show_table_2(results):
    groups = {network.name: group_of(network) for network in results.campaign.networks}
    table = [row for row in hubweave.paper_table(results, groups.get) if row.basic and row.hyperconnected]
    table.sort(key=lambda row: row.group)

    def figures(disruption, *names):
        return {
            row.group: [
                getattr(variant, name) for variant in (row.basic, row.hyperconnected) for name in names
            ]
            for row in table
            if row.disruption == disruption
        }

    costs = figures("hubs", "optimal_cost", "average_cost")
    show_beside("Cost", ["optimal", "average"], costs, published.COSTS, ",.0f", 0)
    for name, theirs in published.RESILIENCE.items():
        ours = figures(name, "resilience", "risk")
        show_beside(f"Failing {name}", ["resilience", "risk"], ours, theirs, ".4f", 0)


def show_effects(results):
    """What hyperconnection gains, and the slope of resilience over the number of hubs within each network."""
    lines = []
    for disruption in results.campaign.disruptions:
        rows = {row.design: row for row in results.rows if row.disruption == disruption.name and row.runs}
        gains = [row.resilience - rows[row.parent].resilience for row in rows.values() if row.parent]
        line = [
            disruption.name,
            f"{fmean(gains):+.4f}",
            f"{sum(gain > 1e-9 for gain in gains)} of {len(gains)}",
        ]
        for variant in ("basic", "hyperconnected"):
            points = {}
            for row in rows.values():
                if row.variant == variant:
                    points.setdefault(row.network, []).append((row.hub_count, row.resilience))
            slopes = [
                linear_regression(*zip(*one, strict=True)).slope for one in points.values() if len(one) > 1
            ]
            rising = sum(slope > 1e-9 for slope in slopes)
            line.append(f"{round(fmean(slopes or [0]), 4) + 0:+.4f}, rising in {rising} of {len(slopes)}")
        lines.append(line)
    header = ["Failing", "H less B", "H ahead in", "For each further hub, B", "For each further hub, H"]
    show_table("Effects on resilience", header, lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="networks as JSON files")
    parser.add_argument("--time-limit", type=float, default=1, help="seconds for each design")
    parser.add_argument("--out", type=Path, default=Path("build/paper"))
    options = parser.parse_args()
    paths = sorted((options.folder or SHARED_NETWORKS / "paper").glob("*.json"))
    if options.folder and not paths:
        parser.error(f"{options.folder} holds no JSON files. Make some with `hubweave import ap`")
    try:
        networks = [hubweave.read_network(path) for path in paths] or generated_networks()
    except hubweave.InputError as error:
        parser.exit(2, f"{error}\n")
    results = run(networks, options.time_limit, options.out)
    print("" if paths else GENERATED, "Our figures, with the published ones in brackets.", sep="")
    show_table_2(results)
    show_effects(results)
    print(f"\nAll results, and the report, are in {options.out / 'results'}")


if __name__ == "__main__":
    main()
