import subprocess
import sys

import pytest

from benchmarks.paper import generated_networks, group_of
from benchmarks.published import SIZES
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow


def test_generated_networks_stand_in_for_every_group():
    networks = generated_networks()
    assert len({network.name for network in networks}) == 26
    assert set(map(group_of, networks)) == set(SIZES)


def test_the_table_sets_our_figures_beside_the_published_ones(tmp_path):
    network = next(network for network in generated_networks() if group_of(network) == "AP10")
    (tmp_path / "network.json").write_text(network.model_dump_json())
    command = [
        sys.executable,
        "-m",
        "benchmarks.paper",
        tmp_path,
        "--out",
        tmp_path / "out",
        "--time-limit",
        "60",
    ]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    row = next(line for line in printed.split("Failing suppliers")[1].splitlines() if "AP10" in line)
    _, basic, _, linked, _, gap = (cell.split() for cell in row.strip("|").split("|"))
    assert basic == linked
    assert (basic[1], gap[0][1:]) == ("(0.8687)", "0.00%")
    assert abs(float(basic[0]) - 0.8687) < 0.015
