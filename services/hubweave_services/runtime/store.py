"""One campaign's place on the bus: its facts, data, jobs and events."""

import hashlib
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import TypeVar

from hubweave import __version__
from hubweave.model.campaign import Campaign
from hubweave.running.plan import planned_tasks
from hubweave_proto import streams, subjects
from hubweave_proto.events import CampaignChanged, EndState, Event, Progress
from hubweave_proto.facts import FACTS, Ended, Fact, Submission, Submitted
from hubweave_proto.jobs import Advance, Job, SolveDesign
from hubweave_proto.message import EARLIER_FORMATS, FORMAT, FORMATS, WorkFormat
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import Bus, Stored
from hubweave_services.runtime.connection import BusError

PIECES = b"pieces:"  # starts the stand-in for a message that is kept in pieces
HEADER_ROOM = 4_096

SomeFact = TypeVar("SomeFact", bound=Fact)


class Store:
    """An earlier release's campaign has another `format`. This one only reads, cancels, deletes or takes it over."""

    def __init__(self, bus: Bus, campaign: str, format: WorkFormat = FORMAT) -> None:
        self.bus, self.campaign, self.format = bus, campaign, format

    @property
    def earlier(self) -> list["Store"]:
        """The campaign's place in each earlier format, the oldest first."""
        return [Store(self.bus, self.campaign, format) for format in reversed(EARLIER_FORMATS)]

    def fact_subject(self, key: str) -> str:
        return subjects.fact(self.campaign, key, self.format)

    def data_subject(self, key: str) -> str:
        return subjects.data(self.campaign, key, self.format)

    @property
    def largest_body(self) -> int:
        return min(self.bus.client.max_payload, 1_000_000) - HEADER_ROOM

    async def fit(self, body: bytes) -> bytes:
        """The body itself, or a stand-in for its pieces. They are named by content and go with the campaign."""
        if len(body) <= self.largest_body:
            return body
        size = self.largest_body
        name, starts = f"{hashlib.sha256(body).hexdigest()}-{size}", range(0, len(body), size)
        for number, start in enumerate(starts):
            subject = self.data_subject(f"piece.{name}.{number}")
            await self.bus.publish_first(subject, body[start : start + size])
        return PIECES + f"{name}:{len(starts)}".encode()

    async def whole(self, body: bytes) -> bytes:
        """Undoes `fit`."""
        if not body.startswith(PIECES):
            return body
        name, count = body.removeprefix(PIECES).decode().split(":")
        if not name.replace("-", "").isalnum():
            raise ValueError("the name of its pieces is not valid")
        return b"".join([await self._read(f"piece.{name}.{number}") for number in range(int(count))])

    async def put(self, key: str, body: bytes) -> None:
        await self.bus.publish_first(self.data_subject(key), await self.fit(body))

    async def get(self, key: str) -> bytes:
        return await self.whole(await self._read(key))

    async def _read(self, key: str) -> bytes:
        subject = self.data_subject(key)
        found = await self.bus.last(streams.DATA, subject, direct=True) or await self.bus.expect(
            lambda: self.bus.last(streams.DATA, subject)
        )
        if found is None:
            raise BusError(f"campaign {self.campaign} has lost its data ({key}). Submit it again.")
        return found.body

    async def submission(self) -> Submission:
        return Submission.model_validate_json(await self.get("submission"))

    async def put_submission(self, submission: Submission) -> None:
        await self.put("submission", submission.model_dump_json(exclude_none=True).encode())

    async def record(self, fact: Fact) -> bool:
        """False if its key has a fact already."""
        # An earlier release refuses new fields.
        body = fact.model_dump_json(exclude_none=self.format != FORMAT)
        return await self.bus.publish_first(self.fact_subject(fact.key), await self.fit(body.encode()))

    async def has(self, key: str) -> bool:
        return await self.bus.last(streams.FACTS, self.fact_subject(key)) is not None

    async def fact(self, kind: type[SomeFact], name: str | None = None) -> SomeFact | None:
        key = kind.kind if name is None else f"{kind.kind}.{name}"
        found = await self.bus.last(streams.FACTS, self.fact_subject(key))
        return None if found is None else kind.model_validate_json(await self.whole(found.body))

    async def decode(self, stored: Stored) -> Fact:
        kind = subjects.key_of(stored.subject).partition(".")[0]
        return FACTS[kind].model_validate_json(await self.whole(stored.body))

    async def enqueue(self, job: Job, *, again: bool = False) -> None:
        """A job that was queued in the last few minutes is not queued twice, unless `again`."""
        message_id = None if again else f"{self.campaign}.{job.key}"
        await self.bus.publish(
            subjects.queue(job.role, self.campaign, self.format), job.model_dump_json().encode(), message_id
        )

    async def start(self, campaign: Campaign) -> None:
        """Queue the first jobs."""
        for network in campaign.networks:
            for task in planned_tasks(campaign, network, {}):
                await self.enqueue(SolveDesign(campaign=self.campaign, task=task))
        await self.notify()

    async def notify(self) -> None:
        """Tell an aggregator that the ledger has grown."""
        await self.enqueue(Advance(format=self.format, campaign=self.campaign), again=True)

    async def announce(self, event: Event, message_id: str | None = None) -> None:
        await self.bus.publish(event.subject, event.model_dump_json().encode(), message_id)

    async def announce_once(self, event: Event) -> None:
        """Looks before it publishes, for live subscribers would hear even a message that the stream refuses."""
        if await self.bus.last(streams.EVENTS, event.subject) is None:
            await self.bus.publish_first(event.subject, event.model_dump_json().encode())

    async def last_progress(self) -> Progress:
        found = await self.bus.last(streams.EVENTS, subjects.public("campaign", self.campaign, "progress"))
        if found is None:
            return Progress()
        event = CampaignChanged.model_validate_json(found.body)
        return Progress(**event.model_dump(include=set(Progress.model_fields)))

    async def end(
        self, state: EndState, reason: str | None = None, progress: Progress | None = None
    ) -> Ended:
        """End the campaign and drop its waiting work. If it has ended already, that end stands."""
        progress = progress or await self.last_progress()
        ended = Ended(
            format=self.format,
            campaign=self.campaign,
            state=state,
            time=datetime.now(UTC),
            reason=reason,
            progress=progress,
        )
        if not await self.record(ended):
            first = await self.bus.expect(lambda: self.fact(Ended))
            ended = first or ended
        await self._drop_jobs(role for role in ROLES if role != "aggregator")
        if (submitted := await self.fact(Submitted)) and submitted.taken_from:
            for earlier in self.earlier:
                await earlier._refer_onwards(submitted, ended)
        await self.announce_once(end_event(ended))
        return ended

    async def _drop_jobs(self, roles: Iterable[Role]) -> None:
        for role in roles:
            stream = streams.queue_stream(role, self.format)
            await self.bus.purge(stream, subjects.queue(role, self.campaign, self.format))

    async def _refer_onwards(self, submitted: Submitted, ended: Ended) -> None:
        """Tell this earlier format's commands where the results are, in the one way that they show: as a failure."""
        if await self.bus.last(streams.DATA, self.data_subject("submission")) is None:
            return  # this format never had the campaign
        reason = (
            f"Hubweave {__version__} took it over, and its state there is {ended.state}. This command is too old "
            f"to fetch it. Upgrade Hubweave, and run `hubweave results {self.campaign}`."
        )
        state = "cancelled" if ended.state == "cancelled" else "failed"
        await self._drop_jobs(ROLES)
        await self.record(ended.model_copy(update={"format": self.format, "state": state, "reason": reason}))
        await self.record(submitted.model_copy(update={"format": self.format, "taken_from": None}))

    async def forget_work(self) -> None:
        """Leave the campaign as it was when it was submitted, but without jobs."""
        await self._drop_jobs(ROLES)
        for kind in FACTS.keys() - {Submitted.kind}:
            for key in (kind, f"{kind}.>"):
                await self.bus.purge(streams.FACTS, self.fact_subject(key))
        await self.bus.purge(streams.DATA, self.data_subject("runs.>"))

    async def hide_from_earlier(self) -> None:
        """Their workers drop the jobs of a campaign that they cannot find.

        The oldest goes first, since a release that found it in an older format alone would take it over.
        """
        for earlier in self.earlier:
            await self.bus.purge(streams.FACTS, earlier.fact_subject(Submitted.kind))

    async def delete(self) -> None:
        """In every format. The ledger goes last, so that a deletion that was cut short can be finished."""
        await self.bus.purge(streams.EVENTS, subjects.all_public(self.campaign))
        for stream, subject in ((streams.DATA, Store.data_subject), (streams.FACTS, Store.fact_subject)):
            for store in (*self.earlier, self):
                await self.bus.purge(stream, subject(store, ">"))


def end_event(ended: Ended) -> CampaignChanged:
    return CampaignChanged(
        campaign=ended.campaign,
        state=ended.state,
        time=ended.time,
        reason=ended.reason,
        **dict(ended.progress),
    )


async def find_store(bus: Bus, campaign: str) -> Store | None:
    """In the latest format that has the campaign."""
    for format in FORMATS:
        if await (store := Store(bus, campaign, format)).has(Submitted.kind):
            return store
    return None


async def campaigns_with(bus: Bus, kind: str, format: WorkFormat = FORMAT) -> set[str]:
    """The campaigns whose ledgers have a fact that matches."""
    return set(map(subjects.campaign_of, await bus.subjects(streams.FACTS, subjects.fact("*", kind, format))))
