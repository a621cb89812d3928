"""Leaves an earlier release's campaigns to its workers, and takes over those that they can no longer finish."""

import logging
from collections import Counter

from nats.aio.msg import Msg
from nats.aio.subscription import Subscription

from hubweave_proto import streams, subjects
from hubweave_proto.facts import Ended, Submitted
from hubweave_proto.message import WorkFormat
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.queues import consumer_of
from hubweave_services.runtime.store import Store, campaigns_with
from hubweave_services.runtime.takeover import heed_earlier_cancel, take_over

LOOKS = (
    5  # in a row, with a role missing and no progress: a worker that restarts or reconnects is back sooner
)

log = logging.getLogger(__name__)


class Succession:
    def __init__(self, format: WorkFormat) -> None:
        self._format = format
        self._listening: list[Subscription] = []
        self._heard: set[str] = set()  # the roles that renewed a lease or finished a job since the last look
        self._stalled: Counter[tuple[str, int]] = Counter()  # looks, by campaign and size of its ledger

    async def look(self, bus: Bus, ours: set[str], running: set[str]) -> None:
        """`ours` are the campaigns that this release has a ledger for, and `running` those that have not ended."""
        accepted = await campaigns_with(bus, Submitted.kind, self._format)
        theirs = accepted - ours - await campaigns_with(bus, Ended.kind, self._format) if accepted else set()
        taken = accepted & running
        await self._listen(bus, wanted=bool(theirs or taken))
        present = await self._roles_present(bus) if theirs or taken else set()
        for campaign in taken:
            await heed_earlier_cancel(Store(bus, campaign))
            if present:
                await Store(bus, campaign, self._format).hide()
        stalled, self._stalled = self._stalled, Counter()
        for campaign in theirs if present != set(ROLES) else ():
            state = campaign, await _ledger_size(earlier := Store(bus, campaign, self._format))
            self._stalled[state] = stalled[state] + 1
            if self._stalled[state] >= LOOKS and not await earlier.has(Ended.kind):
                missing = ", ".join(role for role in ROLES if role not in present)
                log.info("taking over campaign %s: its release has no %s left", campaign, missing)
                await take_over(earlier)
                if present:
                    await earlier.hide()

    async def _roles_present(self, bus: Bus) -> set[Role]:
        """An idle worker has a request waiting at its consumer, and a busy one is heard."""
        heard, self._heard = self._heard, set()
        consumers = {role: await consumer_of(bus, role, self._format) for role in ROLES}
        return {role for role, info in consumers.items() if role in heard or (info and info.num_waiting)}

    async def _listen(self, bus: Bus, wanted: bool) -> None:
        if not wanted:
            while self._listening:
                await self._listening.pop().unsubscribe()
        elif not self._listening:
            for role in ROLES:

                async def hear(_: Msg, role: Role = role) -> None:
                    self._heard.add(role)

                consumer = f"{streams.queue_stream(role, self._format)}.{role}"
                for subject in (
                    f"$JS.ACK.{consumer}.>",
                    f"$JS.ACK.*.*.{consumer}.>",
                ):  # both of the server's forms
                    self._listening.append(await bus.client.subscribe(subject, cb=hear))


async def _ledger_size(store: Store) -> int:
    return len(await store.bus.subjects(streams.FACTS, subjects.fact(store.campaign, ">", store.format)))
