"""Each `interrupted-N.tar.gz` holds a campaign file and the folder that Ctrl-C left of it, in state format N.

Its JetStream store has finished designs and runs, and both waiting for a worker. Never write one again: add the next.
"""

import json
import subprocess
from pathlib import Path

import pytest

from hubweave import read_campaign, read_results, simulate
from tests.services.platform import forked_hubweave


@pytest.mark.parametrize("archive", sorted(Path(__file__).parent.glob("interrupted-*")), ids=lambda a: a.name)
@pytest.mark.slow
def test_a_stored_run_is_resumed_to_the_right_results(archive, tmp_path):
    subprocess.run(["tar", "-xzf", archive, "-C", tmp_path], check=True)
    file, out = tmp_path / "campaign.json", tmp_path / "out"
    campaign_id = json.loads((out / ".hubweave/unfinished.json").read_text())["campaign"]
    run = forked_hubweave("run", file, "--out", out, "--workers", 1)
    assert (run.returncode, f"resuming campaign {campaign_id}" in run.stderr) == (0, True), run.stderr

    (campaign, _), results = read_campaign(file), read_results(out)
    designs = {design.id: design for design in results.designs}
    assert {design.variant for design in results.designs} == {"basic", "hyperconnected", "reinforced"}
    assert len(results.rows) == len(designs) * len(campaign.disruptions)
    for row in results.rows:
        disruption = campaign.disruption(row.disruption)
        now = simulate(
            campaign.networks[0], designs[row.design], disruption, campaign.runs, seed=campaign.seed
        )
        assert (row.runs, row.resilience) == (campaign.runs, pytest.approx(now.resilience, abs=1e-9))
