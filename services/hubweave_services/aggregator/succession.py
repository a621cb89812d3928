"""Leaves earlier releases' campaigns to their workers, and takes over those that they can no longer finish."""

import logging
from collections import Counter
from itertools import product

from nats.aio.msg import Msg
from nats.aio.subscription import Subscription

from hubweave_proto import streams, subjects
from hubweave_proto.facts import Ended, Submitted
from hubweave_proto.message import EARLIER_FORMATS, WorkFormat
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.queues import backlog, consumer_of
from hubweave_services.runtime.store import Store, campaigns_with
from hubweave_services.runtime.takeover import heed_earlier_cancel, take_over

# In a row, with a role missing and no progress: a worker that restarts or reconnects is back sooner.
LOOKS = 5

Pool = tuple[WorkFormat, Role]

log = logging.getLogger(__name__)


class Succession:
    def __init__(self) -> None:
        self._listening: list[Subscription] = []
        self._heard: set[Pool] = set()  # those that renewed a lease or finished a job since the last look
        self._stalled: Counter[tuple[str, WorkFormat, int]] = Counter()  # looks, by ledger and its size

    async def look(self, bus: Bus, ours: set[str], running: set[str]) -> None:
        """`ours` are the campaigns that this release has a ledger for, and `running` those that have not ended."""
        unended: dict[str, WorkFormat] = {}  # a campaign belongs to the latest format that has it
        accepted: set[str] = set()
        for format in EARLIER_FORMATS:
            if found := await campaigns_with(bus, Submitted.kind, format) - accepted:
                accepted |= found
                unended |= dict.fromkeys(found - ours - await campaigns_with(bus, Ended.kind, format), format)
        taken = accepted & running
        await self._listen(bus, wanted=bool(unended or taken))
        present = await self._pools_present(bus) if unended or taken else set()
        stalled, self._stalled = self._stalled, Counter()
        for campaign, format in unended.items():
            missing = [
                role
                for role in ROLES
                if (format, role) not in present and await _is_needed(bus, format, role)
            ]
            # The aggregator of a release in between takes it over itself, and two must not do so at once.
            if not missing or any(later > format and role == "aggregator" for later, role in present):
                continue
            state = campaign, format, await _ledger_size(earlier := Store(bus, campaign, format))
            self._stalled[state] = stalled[state] + 1
            if self._stalled[state] >= LOOKS and not await earlier.has(Ended.kind):
                log.info("taking over campaign %s: its release has no %s left", campaign, ", ".join(missing))
                await take_over(earlier)
                taken.add(campaign)
        for store in (Store(bus, campaign) for campaign in taken):
            await heed_earlier_cancel(store)
            if present and not await store.has(Ended.kind):
                await store.hide_from_earlier()

    async def _pools_present(self, bus: Bus) -> set[Pool]:
        """An idle worker has a request waiting at its consumer, and a busy one is heard."""
        present, self._heard = self._heard, set()
        for format, role in product(EARLIER_FORMATS, ROLES):
            if (info := await consumer_of(bus, role, format)) and info.num_waiting:
                present.add((format, role))
        return present

    async def _listen(self, bus: Bus, wanted: bool) -> None:
        if not wanted:
            while self._listening:
                await self._listening.pop().unsubscribe()
        elif not self._listening:
            for format, role in product(EARLIER_FORMATS, ROLES):

                async def hear(_: Msg, pool: Pool = (format, role)) -> None:
                    self._heard.add(pool)

                consumer = f"{streams.queue_stream(role, format)}.{role}"
                for prefix in ("$JS.ACK", "$JS.ACK.*.*"):  # both of the server's forms
                    self._listening.append(await bus.client.subscribe(f"{prefix}.{consumer}.>", cb=hear))


async def _is_needed(bus: Bus, format: WorkFormat, role: Role) -> bool:
    """An autoscaler takes a pool without jobs to zero, and brings it back for the next. The aggregator always runs."""
    return role == "aggregator" or await backlog(bus, role, format) != 0


async def _ledger_size(store: Store) -> int:
    return len(await store.bus.subjects(streams.FACTS, subjects.fact(store.campaign, ">", store.format)))
