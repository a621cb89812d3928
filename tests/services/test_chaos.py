import subprocess
import sys

import pytest

from tests.deploy.tools import ROOT, unavailable
from tests.services import namespaces
from tests.services.chaos import chaos

pytestmark = pytest.mark.slow

SHORT = {"longest": 0.5, "campaigns": 3, "runs": 4_000, "copies": 1, "ack_wait": 2, "seed": 5}


def test_a_short_spell_of_kills(tmp_path):
    caused, compared = chaos(tmp_path, servers=1, faults=6, **SHORT)
    assert caused == {"worker killed": 3, "server killed": 3}
    assert compared >= 3


def test_each_kind_of_fault_once_on_a_cluster(tmp_path):
    if reason := namespaces.why_not():
        unavailable(reason)
    flags = "--servers 3 --faults 11 --longest 6 --campaigns 2 --runs 1000 --copies 1 --ack-wait 4 --seed 3"
    command = [sys.executable, "-m", "tests.services.chaos", *flags.split(), "--folder", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stdout + done.stderr
    faults, results = done.stdout.splitlines()[-2:]
    assert (faults.count(" 1,"), results.endswith("all identical to the undisturbed ones")) == (10, True)
