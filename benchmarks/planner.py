"""The whole command on networks as planners have them: many customers, and transport priced by distance.

python -m benchmarks.planner [sweep] [postcodes] [sites] [--networks FOLDER] [--cases FOLDER] [--longer N]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import yaml

import hubweave
from benchmarks.design import run
from benchmarks.harness import SHARED_NETWORKS, show

LONGER = 10


def campaign_file(options, folder, suppliers, hubs, customers):
    """The benchmark network with this many customers or, where it is absent, a random one of its kind."""
    if (path := options.networks / f"n{customers}.yaml").is_file():
        return path
    print(f"  (there is no {path}, so this is a generated network of its size)")
    random = np.random.default_rng(1)
    demand = random.lognormal(4, 1, customers).round() + 1

    def nodes(prefix, **columns):
        count = len(next(iter(columns.values())))
        columns |= {"lat": random.uniform(30, 48, count), "lon": random.uniform(-122, -72, count)}
        return [
            {"id": f"{prefix}{i}"} | {key: float(v[i]) for key, v in columns.items()} for i in range(count)
        ]

    total = demand.sum()
    network = hubweave.Network(
        suppliers=nodes("s", supply=np.full(suppliers, 1.3 * total / suppliers)),
        hubs=nodes(
            "h",
            capacity=total * random.uniform(0.08, 0.2, hubs),
            fixed_cost=total * random.uniform(1.5, 3, hubs),
        ),
        customers=nodes("c", demand=demand),
        lane_rule={"unit_cost_per_distance": 0.1},
    )
    (path := Path(folder, "network.json")).write_text(network.model_dump_json())
    return path


def sweep(options):
    print("3,000 customers and 250 sites, the default run")
    with tempfile.TemporaryDirectory() as folder:
        path = campaign_file(options, folder, 10, 250, 3_000)
        (measured, results), network = run([path]), hubweave.read_campaign(path)[0].networks[0]
    basic = sorted((one for one in results.designs if one.variant == "basic"), key=lambda one: one.hub_count)
    for design in basic:
        print(f"  {design.hub_count} hubs: {design.cost:,.0f}, {design.gap:.2%} from its bound")
    show("the whole command", f"{measured.seconds:.0f} s", "90 s", measured.seconds <= 90)
    show("φ* from its bound", f"{basic[0].gap:.2%}", "2%", basic[0].gap <= 0.02)
    for design in basic[:: -(-len(basic) // options.longer)] if options.longer else ():
        count = design.hub_count if design is not basic[0] else None
        share = (
            design.cost / hubweave.design_basic(network, count, 10 * LONGER, cheapest=count and basic[0]).cost
            - 1
        )
        show(
            f"{design.hub_count} hubs, above what {LONGER} times the limit gives",
            f"{share:+.3%}",
            "0.3%",
            share <= 0.003,
        )


def postcodes(options):
    print("33,000 customers and 500 sites, --hubs optimal --time-limit 120")
    with tempfile.TemporaryDirectory() as folder:
        path = campaign_file(options, folder, 20, 500, 33_000)
        measured, results = run([path], "--hubs", "optimal", "--time-limit", 120)
    for design in results.designs:
        print(f"  {design.id}: {design.cost:,.0f} in {design.solve_seconds:.0f} s")
    gap, memory = results.designs[0].gap, measured.total_megabytes
    show("from its bound", f"{gap:.2%}", "3%", gap <= 0.03)
    show("the whole command", f"{measured.seconds:.0f} s", "300 s", measured.seconds <= 300)
    show("peak memory, all processes added", f"{memory:,.0f} MB", "4 GB", memory <= 4000)
    together = measured.together_megabytes
    show(
        "memory held at one time, shared pages counted once", f"{together:,.0f} MB", "4 GB", together <= 4000
    )
    for name, megabytes in measured.peak_megabytes.items():
        show(f"  of which the largest {name}", f"{megabytes:,.0f} MB")


def sites(options):
    print("1,456 customers and 2,041 sites with banded rates, 60 s")
    entry = yaml.safe_load((Path(__file__).parent / "cases" / "us-sites.yaml").read_text())["networks"][0]
    if not (path := options.cases / entry.pop("path")).exists():
        print(f"  Skipped: there is no {path}")
        return
    design = hubweave.design_basic(hubweave.read_network(path, **entry), time_limit=60)
    print(
        f"  {design.hub_count} hubs: {design.cost:,.0f}, {design.status} after {design.solve_seconds:.0f} s"
    )
    show("from its bound", f"{design.gap:.2%}", "2%", design.gap <= 0.02)


def main():
    parts = {part.__name__: part for part in (sweep, postcodes, sites)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--networks", type=Path, default=SHARED_NETWORKS / "planner")
    parser.add_argument("--cases", type=Path, default=SHARED_NETWORKS.parent / "data" / "cases")
    parser.add_argument(
        "--longer", type=int, default=6, help="how many of the sweep's designs to solve for longer"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)!r}; choose among {', '.join(parts)}")
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
