"""A run's heavy steps: submitting it, and writing its results; or, without a bus, all of it."""

import asyncio
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from hubweave.model.campaign import Campaign
from hubweave.model.results import Results
from hubweave.model.tasks import Outcome
from hubweave.output.folder import CAMPAIGN_FILE, RUNS_FILE, write_results
from hubweave.output.replacement import replacing
from hubweave.output.runs_file import RunsWriter
from hubweave.simulation.measures.batch import RunBatch
from hubweave_services import client
from hubweave_services.gateway.records import Found
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.settings import BusSettings


def _thawed(frozen: Path) -> tuple[Campaign, tuple[str, ...]]:
    notes, _, campaign = frozen.read_bytes().partition(b"\n")
    return Campaign.model_validate_json(campaign), tuple(json.loads(notes))


def submit(settings: BusSettings, campaign_id: str, frozen: Path) -> None:
    async def on_bus() -> None:
        async with open_bus(settings, "hubweave-gateway", patient=True) as bus:
            await client.submit(bus, campaign_id, *_thawed(frozen))

    asyncio.run(on_bus())


def fetch(settings: BusSettings, campaign_id: str, folder: Path) -> tuple[str, str | None]:
    """Returns the campaign's state, and the reason for a failure."""

    async def on_bus(runs_file: Path) -> Results:
        async with open_bus(settings, "hubweave-gateway", patient=True) as bus:
            return await client.fetch(bus, campaign_id, runs_file)

    return _written(folder, lambda runs_file: asyncio.run(on_bus(runs_file)))


def compute(frozen: Path, campaign_id: str, report: Callable[[Found | int], None]) -> tuple[str, str | None]:
    """Reports each design that is found, and the size of each batch of runs."""
    from hubweave.running.direct import run_campaign

    campaign, notes = _thawed(frozen)

    def on_outcome(outcome: Outcome) -> None:
        for design in outcome.designs:
            report(Found.model_validate(design, from_attributes=True))

    def run(runs_file: Path) -> Results:
        def on_batch(design: str, disruption: str, batch: RunBatch) -> None:
            writer.add(design, disruption, batch)
            report(batch.runs)

        with RunsWriter(runs_file) as writer:
            results = run_campaign(campaign, on_outcome=on_outcome, on_batch=on_batch)
        return replace(results, id=campaign_id, notes=notes)

    return _written(frozen.parent, run)


def _written(folder: Path, make: Callable[[Path], Results]) -> tuple[str, str | None]:
    with replacing(folder, last=CAMPAIGN_FILE) as new:
        results = make(new / RUNS_FILE)
        write_results(results, new)
    return results.state, results.reason
