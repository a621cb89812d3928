"""The kernel and the whole command against plain baselines, on a 35-node design with ten hubs.

python -m benchmarks.evaluation [kernel] [command] [start-up]
"""

import multiprocessing
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import hubweave
from benchmarks import baselines
from benchmarks.harness import measure_command, network_of_size, show
from hubweave.model.campaign import PAPER_DISRUPTIONS, Simulation
from hubweave.simulation.trial import Trial

ROUNDS = 5  # the ways take turns, and the median of each counts
DESIGN_FLAGS = ("--hubs", 10, "--variants", "basic", "--time-limit", 1)


def kernel(network):
    """Returns the Pyomo baseline's seconds a run, averaged over the three disruptions."""
    design = hubweave.design_basic(network, hub_count=10, time_limit=1)
    print(f"One core, {network.name} with {design.hub_count} hubs and {len(design.lanes)} lanes")
    pyomo_seconds = []
    # OR-Tools ships its own HiGHS, which clashes with highspy's in one process.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        for disruption in PAPER_DISRUPTIONS:
            trial = Trial.of(network, design, disruption, Simulation())
            rounds = [one_round(trial, apart) for _ in range(ROUNDS)]
            ours, pyomo, ortools = (statistics.median(times) for times in zip(*rounds, strict=True))
            times = f"kernel {ours * 1e6:.1f} µs, OR-Tools {ortools * 1e6:.0f} µs, Pyomo {pyomo * 1e3:.1f} ms"
            print(f" {disruption.name} failing, a run: {times}")
            show("kernel over Pyomo", f"{pyomo / ours:,.0f}×", "2,000×", pyomo / ours >= 2_000)
            show("kernel over OR-Tools", f"{ortools / ours:.1f}×", "10×", ortools / ours >= 10)
            pyomo_seconds.append(pyomo)
    return statistics.mean(pyomo_seconds)


def one_round(trial, apart):
    scenarios, elements = trial.sampler.sample(0, 4_000), trial.elements
    expected = trial.evaluate(scenarios).resilience
    began = time.process_time()
    for _ in range(5):
        trial.evaluate(scenarios)
    ours = (time.process_time() - began) / (5 * scenarios.runs)
    limits = baselines.limits_of_runs(elements, scenarios, trial.engine.levels(scenarios))
    shape = elements.kind, elements.start, elements.end
    pyomo, by_pyomo = baselines.timed(baselines.pyomo_model_for_each_run, *shape, limits[:10])
    ortools, by_ortools = apart.submit(
        baselines.timed, baselines.ortools_for_each_period, *shape, limits[:1_000]
    ).result()
    for found in (by_pyomo, by_ortools):
        np.testing.assert_allclose(found, expected[: len(found)], atol=1e-8)
    return ours, pyomo, ortools


def run_command(network, *flags):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.json")
        path.write_text(network.model_dump_json())
        return measure_command("run", path, "--out", Path(folder, "results"), *flags)


def command(network, pyomo_seconds):
    print("The whole command, start-up, design and result files included")
    small, large = (run_command(network, *DESIGN_FLAGS, "--runs", runs) for runs in (1_000_000, 10_000_000))
    ratio = pyomo_seconds * 3e6 / small.seconds
    show(
        f"a million runs of each disruption, {small.seconds:.1f} s, over Pyomo",
        f"{ratio:,.0f}×",
        "1,000×",
        ratio >= 1e3,
    )
    growth = large.seconds / small.seconds
    show(
        f"ten million of each, {large.seconds:.1f} s, over one million",
        f"{growth:.1f}×",
        "about 10×",
        growth <= 11,
    )
    for name, peak in sorted(large.peak_megabytes.items()):
        show(f"peak memory of {name}", f"{peak:.0f} MB", "500 MB", peak <= 500)


def start_up():
    network = network_of_size("ap10-LT", 2, 5, 3)
    seconds = statistics.median(run_command(network, "--hubs", "optimal").seconds for _ in range(3))
    show(
        f"{network.name} with --hubs optimal, start to finish",
        f"{seconds:.1f} s",
        "about 5 s",
        seconds <= 5.5,
    )


def main(parts):
    network = network_of_size("ap35-LT", 6, 17, 12)
    if "kernel" in parts or "command" in parts:
        pyomo_seconds = kernel(network)
    if "command" in parts:
        command(network, pyomo_seconds)
    if "start-up" in parts:
        start_up()


if __name__ == "__main__":
    main(sys.argv[1:] or ["kernel", "command", "start-up"])
