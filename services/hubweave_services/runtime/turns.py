"""Campaigns take turns in one queue, so that a small one never waits for a huge one to finish."""

import time

from cachetools import LRUCache

from hubweave_proto import streams, subjects
from hubweave_proto.subjects import Role
from hubweave_services.runtime.bus import Bus


class Turns:
    """A job goes to the back of the queue if one behind it belongs to a campaign that has waited longer."""

    def __init__(self, bus: Bus, role: Role) -> None:
        self._bus, self._stream, self._pattern = bus, streams.queue_stream(role), subjects.queue(role, "*")
        self._served: LRUCache[str, float] = LRUCache(10_000)  # by subject
        self._rival = 0  # the sequence number of the job that others are making way for

    async def must_yield(self, subject: str, sequence: int) -> bool:
        if subject in self._served:
            if sequence >= self._rival:
                self._rival = await self._find_rival(subject, sequence)
            if sequence < self._rival:
                return True
        self._served[subject], self._rival = time.monotonic(), 0
        return False

    async def _find_rival(self, subject: str, sequence: int) -> int:
        queued = await self._bus.subjects(self._stream, self._pattern)
        for other in sorted(queued, key=lambda other: self._served.get(other, 0)):
            if self._served.get(other, 0) >= self._served[subject]:
                break
            if behind := await self._bus.next(self._stream, other, sequence):
                return behind.sequence
        return 0
