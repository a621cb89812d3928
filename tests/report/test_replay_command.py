import json
import os
import shlex
import subprocess
import sysconfig
from pathlib import Path

import pytest

from hubweave.output.folder import write_results
from hubweave.output.report.page_data import replay_command
from tests.report import cases


def test_the_command_in_the_report_shows_the_worst_run_again(tmp_path):
    """With a name that a shell would split and that the command would take for an option, on a cp1252 console."""
    disruption = {"name": "--bob's $HOME floods in Málaga 🌊", "target": "lanes"}
    results = cases.results_of(
        cases.two_valleys(), runs=20, disruptions=[disruption], design={"hubs": "optimal"}
    )
    write_results(results, tmp_path)
    row = results.rows[0]
    program, verb, *arguments = shlex.split(replay_command(row))
    command = [Path(sysconfig.get_path("scripts")) / program, verb, "--json", *arguments]
    console = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.run(command, cwd=tmp_path, env=console, capture_output=True, check=True).stdout
    shown = json.loads(printed.decode("utf-8"))
    assert (shown["disruption"], shown["run"]) == (disruption["name"], row.worst_run)
    assert shown["resilience"] == pytest.approx(row.worst_5_percent)  # 5% of 20 runs is the worst one
