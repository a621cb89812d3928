"""Advances campaigns when their ledgers grow, watches the queues, and deletes what is past retention."""

import logging
import time
from datetime import UTC, datetime, timedelta

from prometheus_client import CollectorRegistry, Gauge

from hubweave_proto import streams, subjects
from hubweave_proto.facts import Ended, Submitted
from hubweave_proto.jobs import Advance
from hubweave_proto.message import EARLIER_FORMATS
from hubweave_proto.subjects import ROLES
from hubweave_services.aggregator.gauges import CampaignCollector
from hubweave_services.aggregator.succession import Succession
from hubweave_services.aggregator.tracker import Tracker
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.queues import backlog, drop_stranded_jobs
from hubweave_services.runtime.service import Service
from hubweave_services.runtime.store import Store, campaigns_with, find_store

SURVEY_EVERY = 5  # seconds

log = logging.getLogger(__name__)


class AggregatorService(Service[Advance]):
    role = "aggregator"
    job_type = Advance
    jobs_at_once = 4  # so that summing up a huge trial holds up no other campaign

    def __init__(self, registry: CollectorRegistry) -> None:
        self._trackers: dict[str, Tracker] = {}
        self._advancing: dict[str, bool] = {}  # whether more has come since it began
        self._end_times: dict[str, datetime] = {}
        self._succession = Succession()
        self._earlier_end_times: dict[str, datetime] = {}
        self._surveyed_at = -float(SURVEY_EVERY)
        self._collector = CampaignCollector()
        registry.register(self._collector)
        self._depth = Gauge("hubweave_queue_depth", "Jobs waiting or in hand", ["queue"], registry=registry)

    async def handle(self, store: Store, job: Advance, body: bytes) -> None:
        """While one job advances a campaign it covers for the others: it goes on until nothing is new."""
        campaign = store.campaign
        if campaign in self._advancing:
            self._advancing[campaign] = True
            return
        self._advancing[campaign] = True
        try:
            while self._advancing[campaign] and campaign not in self._end_times:
                self._advancing[campaign] = False
                await self._advance(store)
        finally:
            del self._advancing[campaign]

    async def give_up(self, store: Store, job: Advance, reason: str) -> None:
        """The campaign's other notices ask for the same work, and go with this one."""
        await super().give_up(store, job, reason)
        await store.bus.purge(streams.JOBS, subjects.queue(self.role, store.campaign))

    async def _advance(self, store: Store) -> None:
        """A tracker is kept only while it has had no error and its campaign runs."""
        tracker = self._trackers.pop(store.campaign, None)
        if tracker is None:
            definition = (await store.submission()).definition
            tracker = Tracker(store, definition, self._collector.start(store.campaign))
        if await tracker.advance():
            self._trackers[store.campaign] = tracker
        else:
            await self._note_end(store)

    async def _note_end(self, store: Store) -> None:
        if ended := await store.fact(Ended):
            self._end_times[store.campaign] = ended.time

    async def tend(self, bus: Bus) -> None:
        for role in ROLES:
            self._depth.labels(role).set(await backlog(bus, role) or 0)
        if time.monotonic() - self._surveyed_at >= min(SURVEY_EVERY, bus.settings.ack_wait / 2):
            self._surveyed_at = time.monotonic()
            for role in ROLES:
                await drop_stranded_jobs(bus, role)
            await self._survey(bus)

    async def _survey(self, bus: Bus) -> None:
        """Look at every running campaign now and then: another aggregator may be taking all its notices."""
        shown = self._collector.campaigns
        submitted, ended = await campaigns_with(bus, Submitted.kind), await campaigns_with(bus, Ended.kind)
        for deleted in shown - submitted:
            self._collector.forget(deleted)
            self._trackers.pop(deleted, None)
        for campaign in (submitted - ended) | set(self._trackers):
            if campaign in submitted:
                await Store(bus, campaign).notify()
        for campaign in ended - set(self._end_times) - set(self._trackers) - set(self._advancing):
            await self._note_end(Store(bus, campaign))
        await self._succession.look(bus, submitted, submitted - ended)
        await self._note_earlier_ends(bus, submitted)
        await self._delete_expired(bus)

    async def _note_earlier_ends(self, bus: Bus, ours: set[str]) -> None:
        ended = {
            one for format in EARLIER_FORMATS for one in await campaigns_with(bus, Ended.kind, format)
        } - ours
        self._earlier_end_times = {one: end for one, end in self._earlier_end_times.items() if one in ended}
        for campaign in ended - set(self._earlier_end_times):
            if (store := await find_store(bus, campaign)) and (end := await store.fact(Ended)):
                self._earlier_end_times[campaign] = end.time

    async def _delete_expired(self, bus: Bus) -> None:
        oldest = datetime.now(UTC) - timedelta(days=bus.settings.retention_days)
        for campaign, end_time in (self._earlier_end_times | self._end_times).items():
            if end_time < oldest:
                log.info("deleting campaign %s, which is past retention", campaign)
                await Store(bus, campaign).delete()
                self._end_times.pop(campaign, None)
                self._collector.forget(campaign)


SERVICE = AggregatorService
