"""The latest readings of studies, so that turning a table's pages reads no file again."""

import asyncio
from typing import NamedTuple

from cachetools import LRUCache

from hubweave_services.gateway.children import Children
from hubweave_services.gateway.studies import Study

PAGE_ROWS = 100
MOST_KEPT = 6


class Reading(NamedTuple):
    check: dict[str, list[str]]
    view: bytes  # JSON, for the page
    pages: list[list[bytes]]  # of each table, as compressed JSON


class Readings:
    def __init__(self, children: Children) -> None:
        self._children = children
        self._kept: LRUCache[tuple[str, str], asyncio.Task[Reading]] = LRUCache(MOST_KEPT)

    async def of(self, study: Study) -> Reading:
        """All who ask for the same state of a study share one reading."""
        key = study.name, await asyncio.to_thread(study.digest)
        if (task := self._kept.get(key)) is None:
            task = self._kept[key] = asyncio.create_task(self._children.call("reading.inspect", study.folder))
        try:
            return await asyncio.shield(task)
        finally:
            # The child may have read a later state than the key stands for.
            if task.done() and (task.exception() or await asyncio.to_thread(study.digest) != key[1]):
                self._kept.pop(key, None)
