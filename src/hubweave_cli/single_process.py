"""A campaign in the command's own process, for systems without Unix's processes and signals, such as Windows."""

import time
from dataclasses import replace
from pathlib import Path

from hubweave.model.campaign import Campaign
from hubweave.model.results import Results
from hubweave.model.tasks import Outcome
from hubweave.output.runs_file import RunsWriter
from hubweave.running.direct import run_campaign
from hubweave.simulation.measures.batch import RunBatch
from hubweave_cli.progress import SECONDS_BETWEEN_LINES, tell


class _Progress:
    def __init__(self) -> None:
        self._designs, self._runs, self._told_at = 0, 0, time.monotonic()

    def add(self, designs: int = 0, runs: int = 0) -> None:
        self._designs, self._runs = self._designs + designs, self._runs + runs
        if time.monotonic() - self._told_at >= SECONDS_BETWEEN_LINES:
            self.tell("progress")

    def tell(self, state: str) -> None:
        self._told_at = time.monotonic()
        tell(f"{state}: {self._designs:,} designs, {self._runs:,} runs")


def run_in_this_process(
    campaign_id: str, campaign: Campaign, notes: tuple[str, ...], runs_file: Path
) -> Results:
    progress, writer = _Progress(), RunsWriter(runs_file)

    def on_outcome(outcome: Outcome) -> None:
        progress.add(designs=len(outcome.designs))

    def on_batch(design: str, disruption: str, batch: RunBatch) -> None:
        writer.add(design, disruption, batch)
        progress.add(runs=batch.runs)

    tell(f"campaign {campaign_id} runs in one process")
    with writer:
        results = run_campaign(campaign, on_outcome=on_outcome, on_batch=on_batch)
    progress.tell(results.state)
    return replace(results, id=campaign_id, notes=notes)
