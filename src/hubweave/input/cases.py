"""A network as a case changes it. Only the base is stored; the rest is derived wherever it is needed."""

import threading

from cachetools import LRUCache

from hubweave.input.changes import apply_changes
from hubweave.model.campaign import Campaign
from hubweave.model.cases import Case, Point, case_label
from hubweave.model.network import Network
from hubweave.model.places import KeyPath, Locate, within
from hubweave.model.schema import BASE
from hubweave.naming import token
from hubweave.text import quoted

CACHE_SIZE = 100_000  # nodes and listed lanes of the networks that are kept; a larger one is kept alone


def _size(entry: tuple[Network, Case, Network]) -> int:
    return min(CACHE_SIZE, 1_000 + len(entry[2].nodes) + len(entry[2].lanes or ()))


# An entry holds what it was made from, so that the identities in its key stay in use.
_kept: LRUCache[tuple[int, int, str], tuple[Network, Case, Network]] = LRUCache(CACHE_SIZE, getsizeof=_size)
_lock = threading.Lock()


def case_network(campaign: Campaign, network: str, case: str = BASE) -> Network:
    """The campaign's network of this name, as it is in this case."""
    base = campaign.network(network)
    if case == BASE:
        return base
    if (point := next((point for point in campaign.points if point.name == case), None)) is None:
        raise KeyError(f"the campaign has no case {quoted(case)}")
    return derived(base, point, within(f"case {quoted(point.stated.name)}"))


def derived(base: Network, point: Point, locate: Locate) -> Network:
    """It is named for both, which gives its designs IDs of their own. `locate` names places in the stated case."""

    def place(keys: KeyPath) -> str:
        if keys[:1] == (len(point.stated.changes),):
            return locate(("sweep", *keys[1:]))
        return locate(("changes", *keys) if keys else ())

    key = id(base), id(point.stated), point.name
    with _lock:
        if key not in _kept:
            name = token(case_label(base.name, point.name))
            _kept[key] = (
                base,
                point.stated,
                apply_changes(base, point.changes, place).model_copy(update={"name": name}),
            )
        return _kept[key][2]
