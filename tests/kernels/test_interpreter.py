"""Small work runs as Python and gives just what machine code gives. Long work changes over, and loses nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hubweave
from benchmarks.first_answer import small_network
from hubweave import Disruption, Network, clock
from hubweave.arrays import Floats, Floats2D
from hubweave.input.generate import random_network
from hubweave.kernels import building, kernel
from hubweave.kernels.kernel import Kernel
from tests.conftest import REAL_NOW
from tests.kernels.both_ways import compare_calls


def harmonic(totals: Floats, terms: int, scale: float) -> float:
    for term in range(terms):
        for place in range(len(totals)):
            totals[place] += 1 / (term + 1)
    return 1.0 / scale


def transposed(given: Floats2D, found: Floats2D) -> None:
    found[:] = given.T


@pytest.fixture
def built(monkeypatch):
    """The kernels that were asked of the compiler, for which Python stands in."""
    asked = []

    def build(kernels, purpose):
        asked.extend(kernels)
        for one in kernels:
            one.machine_code = one.function

    monkeypatch.setattr(building, "build", build)
    monkeypatch.setattr(kernel, "KERNELS", [])
    return asked


@pytest.mark.parametrize("products", ["a", "ab"])
def test_a_small_study_gives_the_same_bits_both_ways(products, monkeypatch):
    network, compared = Network.model_validate(small_network(products)), compare_calls(monkeypatch, 12)
    design = hubweave.design_basic(network)
    hubweave.weak_points(network, design)
    for target in ("hubs", "lanes", "customers"):
        hubweave.simulate(network, design, Disruption(target=target), 12)
    assert len(compared) >= 12


def test_the_papers_kind_of_study_gives_the_same_bits_both_ways(monkeypatch):
    network, compared = random_network(2, 4, 4, seed=1), compare_calls(monkeypatch, 6)
    design = hubweave.hyperconnect(network, hubweave.design_basic(network, 3))
    for disruption in (Disruption(target="lanes"), Disruption(target="hubs", probability=0.1)):
        hubweave.simulate(network, design, disruption, 30)
    assert "hubweave.design.annealing.cooling.anneal" in compared


def test_a_call_that_outlasts_the_patience_starts_again_compiled_and_takes_no_time_from_a_limit(
    built, monkeypatch
):
    sums, other, totals = Kernel(harmonic, "sums"), Kernel(transposed, "others"), np.zeros(2)
    assert (sums(totals, 2, 4), totals.tolist(), built) == (0.25, [1.5, 1.5], [])

    seconds = iter(range(10**6))  # each look at the time takes one
    monkeypatch.setattr("time.monotonic", lambda: next(seconds))
    monkeypatch.setattr(clock, "now", REAL_NOW)
    monkeypatch.setattr(clock, "_pauses", clock._Pauses())
    began = clock.now()
    sums(totals, 100, 4)
    assert totals[0] == pytest.approx(1.5 + sum(1 / term for term in range(1, 101)))
    assert (built, other.machine_code) == ([sums], None)
    assert clock.now() - began <= 2 < kernel.PATIENCE < next(seconds)


def test_large_arguments_are_never_interpreted(built):
    sums = Kernel(harmonic, "sums")
    sums(np.zeros(kernel.MOST_INTERPRETED), 0, 1.0)
    assert (built, sums.interpreted_seconds) == ([sums], 0)


def test_arrays_of_another_layout_are_converted_and_written_back(built):
    given, found = np.arange(6, dtype=np.int32).reshape(2, 3), np.zeros((2, 3)).T
    Kernel(transposed, "others")(given, found)
    assert found.tolist() == given.T.tolist()
    with pytest.raises(TypeError, match="axes=2"):
        Kernel(transposed, "others")(given[0], found)


@pytest.mark.slow
def test_a_fresh_installation_answers_without_the_compiler_and_with_the_same_files(tmp_path):
    shutil.copytree(
        Path(hubweave.__file__).parent, tmp_path / "hubweave", ignore=shutil.ignore_patterns("*.nbc")
    )
    with (tmp_path / "hubweave/kernels/kernel.py").open("a") as file:
        file.write("PATIENCE = 1e9\n")  # however slow the machine is
    (tmp_path / "network.json").write_text(Network.model_validate(small_network("a")).model_dump_json())
    command = [sys.executable, "-P", "-m", "hubweave_cli", "run", "network.json", "--runs", "40", "--out"]
    for out, more in (
        ("cold", {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]), "NUMBA_CACHE_DIR": ""}),
        ("warm", {}),
    ):
        done = subprocess.run(
            [*command, out], cwd=tmp_path, env=os.environ | more, capture_output=True, text=True
        )
        assert (done.returncode, "Compiling" in done.stderr) == (0, False), done.stderr
    assert not list(tmp_path.glob("**/*.nbc"))
    for name in ("summary.csv", "criticality.csv", "runs.parquet"):
        assert (tmp_path / "cold" / name).read_bytes() == (tmp_path / "warm" / name).read_bytes()
