"""How long a newcomer waits, beside the earlier releases, from fresh installations of what is committed.

python -m benchmarks.first_answer [start] [kernels] [make-run] [paper]
"""

import json
import statistics
import sys
import tempfile
from functools import cached_property
from pathlib import Path

import hubweave
from benchmarks.harness import SHARED_NETWORKS, network_of_size, show
from benchmarks.releases import RELEASE_1, RELEASE_2, ROOT, Installation, clone, timed

ROUNDS = 3  # the ways take turns, and the median of each counts
WILLIAMS = SHARED_NETWORKS.parent / "data/cases/williams-1"
PAPER = {"r3x10x6-1": (3, 10, 6), "r5x20x10-1": (5, 20, 10), "ap10-LT": (2, 5, 3), "ap20-TL": (3, 10, 7)}
PAPER |= {"ap25-LT": (4, 13, 8), "ap35-TL": (6, 17, 12)}
LEAST_KERNEL_SECONDS = 0.002  # in all; less is mostly the profiler's own time


def compare(what, ours, theirs, most):
    show(
        f"{what}: {ours:.1f} s against {theirs:.1f} s",
        f"{ours / theirs:.2f}×",
        f"{most}×",
        ours <= most * theirs,
    )


def small_network(products):
    """Two plants, three depots with stock, and six shops."""
    return {
        "span": 1,
        "lane_rule": {"unit_cost_per_distance": 0.1},
        "products": [{"id": product} for product in products],
        "suppliers": [{"id": f"s{n}", "x": 0, "y": 60 * n, "supply": 130 * len(products)} for n in range(2)],
        "hubs": [
            {"id": f"h{n}", "x": 50, "y": 30 * n, "fixed_cost": 200, "capacity": 110 * len(products)}
            | {"stock": dict.fromkeys(products, 40)}
            for n in range(3)
        ],
        "customers": [
            {"id": f"c{n}", "x": 90, "y": 12 * n, "demand": dict.fromkeys(products, 20 + 3 * n)}
            for n in range(6)
        ],
    }


def _function(kernel):
    return kernel.rpartition(".")[2]


class Benchmark:
    def __init__(self, folder):
        self.folder, self.out = folder, folder / "results"

    def installed(self, commit, name, **options):
        return Installation(commit, self.folder / name, **options)

    @cached_property
    def warm(self):
        """This checkout and release 2, each after its `warm-up`."""
        both = self.installed("HEAD", "warm"), self.installed(RELEASE_2, "release-2")
        compare(
            "`warm-up`, processor time", *(one.hubweave("warm-up").processor_seconds for one in both), 0.5
        )
        return both

    def run(self, installation, *arguments):
        """The seconds, and the results."""
        took = installation.hubweave("run", *arguments, "--out", self.out, "--overwrite")
        return took.seconds, hubweave.read_results(self.out)

    def start(self):
        studies = {"williams-1": WILLIAMS} if WILLIAMS.exists() else {}
        for name, products in (("stock", "a"), ("products and stock", "ab")):
            studies[name] = self.folder / f"{products}.json"
            studies[name].write_text(json.dumps(small_network(products)))
        cold = {by: self.installed("HEAD", by, by=by) for by in ("wheel", "git URL")}
        for name, path in studies.items():
            ways = [*self.warm, *cold.values()]
            rounds = [[self.run(way, path, "--hubs", "optimal") for way in ways] for _ in range(ROUNDS)]
            warm, before, *colds = (
                statistics.median(took for took, _ in way) for way in zip(*rounds, strict=True)
            )
            compare(f"{name}, warm", warm, before, 0.5 if path == WILLIAMS else 1)
            for by, seconds, (first, results) in zip(cold, colds, rounds[0][2:], strict=True):
                compare(f"{name}, cold, from a {by}", max(seconds, first), before, 2)
                assert results.rows == rounds[0][0][1].rows, "its numbers differ cold and warm"

    def kernels(self):
        script = ROOT / "benchmarks/kernel_times.py"
        rounds = [
            [json.loads(timed(one.python, "-P", script).output) for one in self.warm]
            for _ in range(2 * ROUNDS)
        ]
        ours, theirs = (
            {name: min(found[name][1] / found[name][0] for found in way) for name in way[0]}
            for way in zip(*rounds, strict=True)
        )
        for name, (_, seconds) in sorted(rounds[0][1].items()):
            if seconds > LEAST_KERNEL_SECONDS:
                moved = [one for one in ours if one not in theirs and _function(one) == _function(name)]
                if own := ours.get(name) or (len(moved) == 1 and ours[moved[0]]):
                    ratio = own / theirs[name]
                    show(f"a call of {name}", f"{ratio:.2f}×", "1.1×", ratio <= 1.1)
                else:
                    show(f"a call of {name}", "no kernel of that name now")

    def make_run(self):
        clones = clone("HEAD", self.folder / "clone"), clone(RELEASE_1, self.folder / "clone-1")
        compare("`make run` in a fresh clone", *(timed("make", "run", cwd=one).seconds for one in clones), 1)

    def paper(self):
        first, files = self.installed(RELEASE_1, "release-1"), []
        first.hubweave("warm-up")
        for name, size in PAPER.items():
            files.append(self.folder / f"{name}.json")
            network = network_of_size(name, *size).model_copy(update={"name": name})
            files[-1].write_text(network.model_dump_json(exclude_defaults=True))
        ways = self.warm[0], first
        rounds = [[self.run(way, *files, "--time-limit", 1) for way in ways] for _ in range(ROUNDS)]
        seconds = [statistics.median(took for took, _ in way) for way in zip(*rounds, strict=True)]
        compare("the paper's experiment on six networks", *seconds, 1)
        ours, theirs = (
            {one.id: one.cost for one in results.designs if one.solved} for _, results in rounds[0]
        )
        excess = statistics.mean(ours[name] / cost - 1 for name, cost in theirs.items() if name in ours)
        show("its designs' costs over release 1's, on average", f"{excess:+.3%}")


def main(parts):
    with tempfile.TemporaryDirectory() as folder:
        benchmark = Benchmark(Path(folder))
        for part in parts:
            getattr(benchmark, part.replace("-", "_"))()


if __name__ == "__main__":
    main(sys.argv[1:] or ["start", "kernels", "make-run", "paper"])
