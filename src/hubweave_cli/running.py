"""`hubweave run`, from a checked campaign to a full results folder."""

import asyncio
from importlib import import_module
from pathlib import Path

from hubweave import __version__
from hubweave.cores import usable_cores
from hubweave.model.campaign import Campaign
from hubweave.model.results import Results
from hubweave.output.folder import RUNS_FILE, read_results, write_results
from hubweave_cli.destination import Destination, Unfinished, hold
from hubweave_cli.local import LocalPlatform
from hubweave_cli.progress import show_progress, tell
from hubweave_proto.message import FORMAT
from hubweave_services import client
from hubweave_services.runtime.bus import Bus, open_bus
from hubweave_services.runtime.processes import has_unix_processes
from hubweave_services.runtime.settings import BusSettings

FAILURE_LOG = "services.log"
OUTPUT_MODULES = ("hubweave.output.runs_file", "jinja2", "xlsxwriter")


def run_to_folder(
    campaign: Campaign,
    notes: tuple[str, ...],
    folder: Path,
    settings: BusSettings,
    workers: int | None,
    overwrite: bool,
) -> Results:
    fingerprint, address = campaign.fingerprint(), settings.address if settings.nats_url else None
    with hold(folder) as destination:
        if not overwrite:
            if destination.holds_completed(campaign):
                tell(f"{folder} holds this campaign's results already; --overwrite runs it again")
                return _with_its_release_told(read_results(folder))
            destination.require_free(campaign=campaign)
            destination.require_bus(address)
        fresh = Unfinished(campaign=client.new_campaign_id(), fingerprint=fingerprint, bus=address)
        if not (address or has_unix_processes()):
            return _run_alone(fresh, campaign, notes, destination)
        run = _Run(campaign, notes, destination, fresh)
        try:
            results = (
                asyncio.run(run.on(settings)) if address else run.locally(settings, workers or usable_cores())
            )
        except KeyboardInterrupt:
            tell(
                "Interrupted. "
                + ("The campaign goes on. " if address else "")
                + "The same command resumes it."
            )
            raise
        destination.finish()
        return results


def _run_alone(
    fresh: Unfinished, campaign: Campaign, notes: tuple[str, ...], destination: Destination
) -> Results:
    """Nothing is stored on the way, so an interrupted run starts again."""
    from hubweave_cli.single_process import run_in_this_process

    destination.require_replaceable()
    with destination.new_results() as new:
        results = run_in_this_process(fresh.campaign, campaign, notes, new / RUNS_FILE)
        write_results(results, new)
    destination.finish()
    return results


class _Run:
    def __init__(
        self, campaign: Campaign, notes: tuple[str, ...], destination: Destination, fresh: Unfinished
    ) -> None:
        self._campaign, self._notes, self._destination, self._fresh = campaign, notes, destination, fresh
        earlier = destination.unfinished
        self._resumed = earlier if earlier and earlier.is_of(campaign) and earlier.bus == fresh.bus else fresh
        self._id = self._resumed.campaign

    def locally(self, settings: BusSettings, workers: int) -> Results:
        if self._resumed is self._fresh:
            self._destination.begin(self._fresh)
        elif self._resumed.format != FORMAT:
            tell(
                f"resuming campaign {self._id} from its start: an earlier release began it, with other numbers"
            )
            self._destination.begin(self._fresh.model_copy(update={"campaign": self._id}))
        with LocalPlatform(self._destination.work, settings, workers) as platform:
            results = asyncio.run(platform.supervise(self.on(platform.settings)))
        kept_log = self._destination.folder / FAILURE_LOG
        if results.state == "failed":
            platform.log.replace(kept_log)
            tell(f"The services' log is in {kept_log}")
        return results

    async def on(self, settings: BusSettings) -> Results:
        async with open_bus(settings, "hubweave") as bus:
            if await self._can_resume(bus):
                tell(f"resuming campaign {self._id}")
            elif self._fresh.bus:  # an ID is never used twice
                self._id = self._fresh.campaign
                self._destination.begin(self._fresh)
            await client.submit(bus, self._id, self._campaign, self._notes)
            for module in OUTPUT_MODULES:  # while the services work
                import_module(module)
            await show_progress(bus, self._id)
            return await _write(bus, self._id, self._destination)

    async def _can_resume(self, bus: Bus) -> bool:
        """Not if a deployment has deleted or cancelled it meanwhile."""
        return (
            await client.exists(bus, self._id) and (await client.status(bus, self._id)).state != "cancelled"
        )


async def fetch_to_folder(bus: Bus, campaign_id: str, folder: Path, overwrite: bool) -> Results:
    """`hubweave results`."""
    await client.require_ended(bus, campaign_id)
    with hold(folder) as destination:
        if not overwrite:
            destination.require_free(campaign_id=campaign_id)
        fingerprint = (await (await client.store_of(bus, campaign_id)).submission()).definition.fingerprint()
        destination.begin(Unfinished(campaign=campaign_id, fingerprint=fingerprint, bus=bus.settings.address))
        results = await _write(bus, campaign_id, destination)
        destination.finish()
        return results


async def _write(bus: Bus, campaign_id: str, destination: Destination) -> Results:
    with destination.new_results() as new:
        results = await client.fetch(bus, campaign_id, new / RUNS_FILE)
        write_results(results, new)
    return _with_its_release_told(results)


def _with_its_release_told(results: Results) -> Results:
    if (version := results.versions.get("hubweave", __version__)) != __version__:
        tell(
            f"note: Hubweave {version} computed these results. This is {__version__}, whose numbers may differ: "
            "run the campaign with --overwrite for those."
        )
    return results
