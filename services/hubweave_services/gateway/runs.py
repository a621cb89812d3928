"""Starts runs and sees each to its end. All that a restart needs is in the run's folder and on the bus."""

import asyncio
import logging
import shutil
from collections.abc import Coroutine
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Gauge

from hubweave.errors import HubweaveError, InputError, Problem
from hubweave.text import quoted
from hubweave_proto import streams, subjects
from hubweave_proto.events import CampaignChanged, Progress
from hubweave_services import client
from hubweave_services.gateway.children import Children
from hubweave_services.gateway.paths import inside, save
from hubweave_services.gateway.records import RECORD, Found, Run, ShownRun
from hubweave_services.gateway.refusals import RefusalError
from hubweave_services.gateway.settings import MAX_RUNNING
from hubweave_services.gateway.studies import RUNS, Studies, Study
from hubweave_services.runtime.bus import open_bus
from hubweave_services.runtime.settings import BusSettings

FROZEN = ".submission"  # the campaign as it was read; it is there until the run is settled with the bus
MOST_DESIGNS = 200  # that a record lists

log = logging.getLogger(__name__)


class Runs:
    """Without `bus`, a child computes each run. On a `private` bus, a campaign is deleted once it is fetched."""

    def __init__(
        self,
        readers: Children,
        workers: Children,
        bus: BusSettings | None,
        private: bool,
        registry: CollectorRegistry,
    ) -> None:
        self._readers, self._workers, self._bus, self._private = readers, workers, bus, private
        self._live: dict[Path, tuple[Run, asyncio.Task[None]]] = {}
        self._chores: set[asyncio.Task[None]] = set()
        Gauge("hubweave_gateway_running", "Runs in progress", registry=registry).set_function(
            lambda: len(self._live)
        )
        self._ended = Counter("hubweave_gateway_runs", "Runs that have ended", ["state"], registry=registry)
        for state in ("completed", "failed", "cancelled"):
            self._ended.labels(state)

    def resume(self, studies: Studies) -> None:
        for study in (*studies.all(), *studies.trash().values()):
            for frozen in study.folder.glob(f"{RUNS}/*/{FROZEN}"):
                with suppress(InputError, OSError):  # listing the runs reports it
                    if (run := _stored(frozen.parent)).state == "running":
                        self._launch(frozen.parent, run)
                    else:
                        self._chore(self._settle(frozen.parent, run))

    async def start(self, studies: Studies, study: Study) -> Path:
        if len(self._live) >= MAX_RUNNING:
            cause = f"{MAX_RUNNING} runs are in progress, which is the limit"
            raise RefusalError(429, "Runs", cause, "Wait for one, or cancel it.")
        digest, new = await asyncio.to_thread(study.digest), studies.scratch_path()
        new.mkdir()
        self._workers.warm_up()  # while the study is read
        try:
            await self._readers.call("reading.freeze", study.folder, new / FROZEN)
            run = Run(id=client.new_campaign_id(), started=datetime.now(UTC), digest=digest)
            save(new / RECORD, run.model_dump_json())
            (study.folder / RUNS).mkdir(exist_ok=True)
            folder = new.rename(study.folder / RUNS / run.id)
        finally:
            shutil.rmtree(new, ignore_errors=True)
        self._launch(folder, run)
        return folder

    def folder_of(self, study: Study, run_id: str) -> Path:
        if not ((folder := inside(study.folder, f"{RUNS}/{run_id}")) / RECORD).is_file():
            raise RefusalError(
                404, f"Run {quoted(run_id)}", "the study has no such run", "Choose one under Runs."
            )
        return folder

    def show(self, folder: Path, digest: str) -> ShownRun:
        live = self._live.get(folder)
        try:
            run = live[0] if live else _stored(folder)
        except InputError as error:
            started = datetime.fromtimestamp(folder.stat().st_mtime, UTC)
            run = Run(id=folder.name, state="failed", reason=str(error), started=started, digest="")
        if run.state == "running" and not live and not (folder / FROZEN).exists():
            run.state, run.reason = "failed", "It was copied here before it had ended. Run the study again."
        files = sorted(path.name for path in folder.glob("[!.]*") if path.name != RECORD)
        return ShownRun(**dict(run), stale=run.digest != digest, files=files * (run.state != "running"))

    def of(self, study: Study) -> list[ShownRun]:
        """The latest first."""
        digest = study.digest()
        shown = [self.show(path.parent, digest) for path in study.folder.glob(f"{RUNS}/*/{RECORD}")]
        return sorted(shown, key=lambda run: run.started.timestamp(), reverse=True)

    async def cancel(self, within: Path) -> None:
        """The run in this folder, or all those of the study in it. The bus is told as soon as it can be reached."""
        for folder, (run, task) in list(self._live.items()):
            if folder.is_relative_to(within) and folder in self._live:
                task.cancel()
                self._end(folder, run, "cancelled")
                await asyncio.wait([task], timeout=5)

    def _launch(self, folder: Path, run: Run) -> None:
        self._live[folder] = run, self._chore(self._see_through(folder, run))

    def _chore(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        self._chores.add(task := asyncio.create_task(work))
        task.add_done_callback(self._chores.discard)
        return task

    async def _see_through(self, folder: Path, run: Run) -> None:
        try:
            ending = await (
                self._on_bus(self._bus, folder, run) if self._bus else self._in_child(folder, run)
            )
        except Exception as error:
            log.error("run %s failed: %s", run.id, error, exc_info=not isinstance(error, HubweaveError))
            ending = "failed", str(error)
        self._end(folder, run, *ending)

    async def _on_bus(self, settings: BusSettings, folder: Path, run: Run) -> Any:
        designs, seen = subjects.public("design", run.id, "*"), 0
        async with open_bus(settings, "hubweave-gateway", patient=True) as bus:
            await self._workers.call("computing.submit", settings, run.id, folder / FROZEN)
            run.step = "waiting"
            async for stored in client.events(bus, run.id, only_changes=True):
                if (change := CampaignChanged.model_validate_json(stored.body)).state != "accepted":
                    run.step = "computing"
                for field in Progress.model_fields:
                    setattr(run, field, getattr(change, field))
                while len(run.designs) < MOST_DESIGNS and (
                    found := await bus.next(streams.EVENTS, designs, seen)
                ):
                    run.designs.append(Found.model_validate_json(found.body))
                    seen = found.sequence
        run.step = "writing"
        return await self._workers.call("computing.fetch", settings, run.id, folder)

    async def _in_child(self, folder: Path, run: Run) -> Any:
        def note(news: Found | int) -> None:
            if isinstance(news, int):
                run.runs_done += news
            else:
                run.designs, run.designs_done = [*run.designs, news][:MOST_DESIGNS], run.designs_done + 1

        run.step = "computing"
        return await self._workers.call("computing.compute", folder / FROZEN, run.id, on_progress=note)

    def _end(self, folder: Path, run: Run, state: Any, reason: str | None = None) -> None:
        if run.state != "running":
            return
        run.state, run.reason, run.ended = state, reason, datetime.now(UTC)
        self._ended.labels(state).inc()
        save(folder / RECORD, run.model_dump_json())  # if this fails, the run stays in memory with its state
        del self._live[folder]
        self._chore(self._settle(folder, run))

    async def _settle(self, folder: Path, run: Run) -> None:
        """A shared bus keeps an ended campaign for its usual time, for dashboards and other tools."""
        if self._bus:
            async with open_bus(self._bus, "hubweave-gateway", patient=True) as bus:
                if await client.exists(bus, run.id):
                    if run.state != "completed":
                        await client.cancel(bus, run.id)
                    if self._private:
                        await client.delete(bus, run.id)
        (folder / FROZEN).unlink(missing_ok=True)


def _stored(folder: Path) -> Run:
    try:
        return Run.model_validate_json((folder / RECORD).read_bytes()).model_copy(update={"id": folder.name})
    except ValueError:
        cause = "it is damaged, or of a format that this version does not know"
        raise InputError(
            Problem(f"{folder.name}/{RECORD}", cause, "Upgrade Hubweave, or run again.")
        ) from None
