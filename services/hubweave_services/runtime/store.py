"""One campaign's place on the bus: its facts, data, jobs and events."""

import hashlib
from datetime import UTC, datetime
from typing import TypeVar

from hubweave_proto import streams, subjects
from hubweave_proto.events import CampaignChanged, EndState, Event, Progress
from hubweave_proto.facts import FACTS, Ended, Fact, Submission
from hubweave_proto.jobs import Advance, Job
from hubweave_proto.subjects import ROLES
from hubweave_services.runtime.bus import Bus, Stored
from hubweave_services.runtime.connection import BusError

PIECES = b"pieces:"  # starts the stand-in for a message that is kept in pieces
HEADER_ROOM = 4_096

SomeFact = TypeVar("SomeFact", bound=Fact)


class Store:
    def __init__(self, bus: Bus, campaign: str) -> None:
        self.bus, self.campaign = bus, campaign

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
            subject = subjects.data(self.campaign, f"piece.{name}.{number}")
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
        await self.bus.publish_first(subjects.data(self.campaign, key), await self.fit(body))

    async def get(self, key: str) -> bytes:
        return await self.whole(await self._read(key))

    async def _read(self, key: str) -> bytes:
        subject = subjects.data(self.campaign, key)
        found = await self.bus.last(streams.DATA, subject, direct=True) or await self.bus.last(
            streams.DATA, subject
        )
        if found is None:
            raise BusError(f"campaign {self.campaign} has lost its data ({key}). Submit it again.")
        return found.body

    async def submission(self) -> Submission:
        return Submission.model_validate_json(await self.get("submission"))

    async def record(self, fact: Fact) -> None:
        body = await self.fit(fact.model_dump_json().encode())
        await self.bus.publish_first(subjects.fact(self.campaign, fact.key), body)

    async def has(self, key: str) -> bool:
        return await self.bus.last(streams.FACTS, subjects.fact(self.campaign, key)) is not None

    async def fact(self, kind: type[SomeFact], name: str | None = None) -> SomeFact | None:
        key = kind.kind if name is None else f"{kind.kind}.{name}"
        found = await self.bus.last(streams.FACTS, subjects.fact(self.campaign, key))
        return None if found is None else kind.model_validate_json(await self.whole(found.body))

    async def decode(self, stored: Stored) -> Fact:
        return FACTS[stored.subject.split(".")[4]].model_validate_json(await self.whole(stored.body))

    async def enqueue(self, job: Job, *, again: bool = False) -> None:
        """A job that was queued in the last few minutes is not queued twice, unless `again`."""
        message_id = None if again else f"{self.campaign}.{job.key}"
        await self.bus.publish(
            subjects.queue(job.role, self.campaign), job.model_dump_json().encode(), message_id
        )

    async def notify(self) -> None:
        """Tell an aggregator that the ledger has grown."""
        await self.enqueue(Advance(campaign=self.campaign), again=True)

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
            campaign=self.campaign, state=state, time=datetime.now(UTC), reason=reason, progress=progress
        )
        await self.record(ended)
        ended = await self.fact(Ended) or ended
        for role in ROLES:
            if role != "aggregator":
                await self.bus.purge(streams.queue_stream(role), subjects.queue(role, self.campaign))
        await self.announce_once(end_event(ended))
        return ended

    async def delete(self) -> None:
        """The ledger goes last, so that a deletion that was cut short can be finished."""
        await self.bus.purge(streams.EVENTS, subjects.all_public(self.campaign))
        await self.bus.purge(streams.DATA, subjects.data(self.campaign, ">"))
        await self.bus.purge(streams.FACTS, subjects.fact(self.campaign, ">"))


def end_event(ended: Ended) -> CampaignChanged:
    return CampaignChanged(
        campaign=ended.campaign,
        state=ended.state,
        time=ended.time,
        reason=ended.reason,
        **dict(ended.progress),
    )


async def campaigns_with(bus: Bus, kind: str) -> set[str]:
    """The campaigns whose ledgers have a fact that matches."""
    return set(map(subjects.campaign_of, await bus.subjects(streams.FACTS, subjects.fact("*", kind))))
