"""Greenfield beside weighted k-means, which is what planners use; and the speed of looking up places.

python -m benchmarks.greenfield [points] [large] [places]
"""

import csv
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import hubweave
from benchmarks.harness import SHARED_NETWORKS, measure_command, show
from hubweave.gazetteer.lookup import Address, NotFound, find
from hubweave.gazetteer.towns import SIZEABLE, towns
from hubweave.graph.geometry import distance, on_sphere

DATA = SHARED_NETWORKS.parent / "data"
# The file, the number of sites, the best value known, the share that it may be missed by, and the seconds allowed.
PROBLEMS = [
    ("cases/greenfield-depots/customer_demand.csv", 3, 28_580_209, 0, 10),
    ("points/p654.csv", 5, 209_068.79, 5e-4, 10),
    ("points/p654.csv", 10, 115_339.03, 5e-4, 10),
    ("points/p654.csv", 20, 63_389.02, 5e-4, 10),
    ("points/u1060.csv", 10, 1_249_564.78, 5e-4, 10),
    ("points/u1060.csv", 20, 828_732.91, 5e-4, 10),
    ("points/usa13509.csv", 20, None, None, 30),
]
RESTARTS = 10


def k_means(path, count):
    """Demand × distance and seconds for Lloyd's algorithm from k-means++, with the best of ten starts."""
    customers = hubweave.read_network(path, needs_sites=False).customers
    globe, began, random = customers[0].lat is not None, time.perf_counter(), np.random.default_rng(0)
    positions = np.array([(one.lon, one.lat) if globe else (one.x, one.y) for one in customers])
    points, weights = (
        on_sphere(positions) if globe else positions,
        np.array([one.demand for one in customers]),
    )
    centres = min((_lloyd(points, weights, count, random) for _ in range(RESTARTS)), key=lambda run: run[0])[
        1
    ]
    if globe:
        x, y, z = centres.T
        centres = np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
    seconds = time.perf_counter() - began
    return weights @ distance(positions[:, None], centres[None], globe).min(axis=1), seconds


def _lloyd(points, weights, count, random):
    centres, chances = np.zeros((0, points.shape[1])), weights
    while len(centres) < count:
        centres = np.vstack([centres, random.choice(points, p=chances / chances.sum())])
        chances = weights * KDTree(centres).query(points)[0] ** 2
    before = np.inf
    while True:
        away, owner = KDTree(centres).query(points)
        if (squares := weights @ away**2) >= before * (1 - 1e-4):
            return squares, centres
        before, loads = squares, np.bincount(owner, weights, count)
        sums = np.column_stack([np.bincount(owner, weights * axis, count) for axis in points.T])
        centres[loads > 0] = sums[loads > 0] / loads[loads > 0, None]


def compare(path, count, seconds, folder):
    """The whole command, with its default time limit."""
    measured = measure_command("greenfield", path, "--count", count, "--out", folder / "out", "--overwrite")
    with (folder / "out" / "greenfield.csv").open(encoding="utf-8") as file:
        value = float(next(csv.DictReader(file))["demand_distance"])
    baseline, baseline_seconds = k_means(path, count)
    print(f"{path.stem}, {count} sites: {value:,.2f}")
    show("weighted k-means is longer by", f"{baseline / value - 1:.2%}")
    show("the command takes", f"{measured.seconds:.1f} s", f"{seconds} s", measured.seconds <= seconds)
    show("k-means alone takes", f"{baseline_seconds:.2f} s")
    return value, measured


def points(folder):
    for name, count, known, margin, seconds in PROBLEMS if DATA.is_dir() else ():
        value, _ = compare(DATA / name, count, seconds, folder)
        if known:
            show(
                "above the known value",
                f"{value / known - 1:+.4%}",
                f"{margin:.2%}",
                value <= known * (1 + margin),
            )


def _american_towns(count):
    """Drawn by the square root of their population."""
    own, random = [town for town in towns(SIZEABLE) if town.country == "US"], np.random.default_rng(1)
    chances = np.sqrt([town.population for town in own])
    return [own[index] for index in random.choice(len(own), count, p=chances / chances.sum())]


def _written(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def large(folder):
    random = np.random.default_rng(2)
    rows = [
        (f"c{i}", *np.round(random.normal((town.lat, town.lon), 0.2), 4), round(random.lognormal(3, 1), 1))
        for i, town in enumerate(_american_towns(100_000))
    ]
    _, measured = compare(
        _written(folder / "customers.csv", ["id", "lat", "lon", "demand"], rows), 20, 120, folder
    )
    show("peak memory", f"{measured.total_megabytes:,.0f} MB", "2 GB", measured.total_megabytes <= 2000)


def places(folder):
    """`check` on 30,000 rows with a city and a state, beside the same rows with coordinates."""
    drawn = _american_towns(40_000)
    drawn = [town for town in drawn if _is_unambiguous(town)][:30_000]
    seconds = []
    for header, cells in ((["city", "state"], ("name", "province_code")), (["lat", "lon"], ("lat", "lon"))):
        rows = [
            (
                "customer" if i else "hub",
                f"n{i}",
                *(getattr(town, cell) for cell in cells),
                "US",
                1 if i else "",
            )
            for i, town in enumerate(drawn)
        ]
        path = _written(folder / "nodes.csv", ["type", "id", *header, "country", "demand"], rows)
        seconds.append(measure_command("check", path).seconds)
    print(f"{len(drawn):,} rows in {len(set(drawn)):,} towns")
    show("checked by name in", f"{seconds[0]:.1f} s")
    show("over the same rows with coordinates", f"{seconds[0] / seconds[1]:.1f} times")


@cache
def _is_unambiguous(town):
    try:
        return bool(find(Address(town.name, town.province_code, "US"), suggest=False))
    except NotFound:
        return False


if __name__ == "__main__":
    parts = {"points": points, "large": large, "places": places}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
