"""The campaigns that a worker has read lately."""

from cachetools import LRUCache

from hubweave_proto.facts import Submission
from hubweave_services.runtime.store import Store

ROOM = 200_000  # nodes and listed lanes; a larger campaign is kept alone


def _size(submission: Submission) -> int:
    networks = submission.definition.networks
    return min(ROOM, 2_000 + sum(len(network.nodes) + len(network.lanes or ()) for network in networks))


class Submissions:
    def __init__(self) -> None:
        self._kept: LRUCache[str, Submission] = LRUCache(ROOM, getsizeof=_size)

    async def get(self, store: Store) -> Submission:
        if store.campaign not in self._kept:
            self._kept[store.campaign] = await store.submission()
        return self._kept[store.campaign]
