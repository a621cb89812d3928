"""The sets of sites that may give a better design, and which of them to work on next."""

import heapq
from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.incumbent import EXACT, Incumbent
from hubweave.design.location.finishing import Finisher
from hubweave.design.location.search import SiteSearch

EFFORT_GROWTH, MOST_EFFORT = 3, 243


@dataclass
class _Tried:
    merit: float
    cost: float
    effort: int = 1  # in all


class Candidates:
    """Each set is finished once. Where that takes annealing, the best are finished again with more effort."""

    def __init__(self, best: Incumbent, search: SiteSearch, finisher: Finisher, *, is_merged: bool) -> None:
        self._best, self._search, self._finisher, self._is_merged = best, search, finisher, is_merged
        self._tried: dict[bytes, _Tried] = {}
        self._least_merit = np.inf  # of the sets that have given a design
        self.first_work, self.further_work, search.ceiling = 0.0, 0.0, np.inf

    def has_new(self) -> bool:
        search = self._search
        search.ceiling = self._best.cutoff
        if self._is_merged:  # merits are then above the true costs
            search.ceiling = max(search.ceiling, self._least_merit * (1 - EXACT))
        while search.found and search.found[0][1] in self._tried:
            heapq.heappop(search.found)
        return bool(search.found and search.found[0][0] < search.ceiling)

    def has_tried(self) -> bool:
        return bool(self._tried)

    def finish_new(self, penalties: Floats) -> None:
        (merit, key), before = heapq.heappop(self._search.found), self._finisher.work
        self._tried[key] = tried = _Tried(merit, self._finisher.finish(self._search.unpack(key), penalties))
        self._least_merit = min(self._least_merit, merit if tried.cost < np.inf else np.inf)
        self.first_work += self._finisher.work - before

    def finish_again(self, penalties: Floats) -> None:
        """The set that promises most for the effort that it has had: by its cost so far, and by its merit."""
        least = min(tried.merit for tried in self._tried.values())
        spread = max(min(self._best.cost, 1.5 * least) - least, EXACT * least)

        def rank(key: bytes) -> float:
            tried = self._tried[key]
            hope = (tried.merit + min(tried.cost, least + 2 * spread)) / 2
            return float(hope + spread * (np.log2(tried.effort) / 8 + 10 * (tried.merit > least + spread)))

        key, before = min(self._tried, key=rank), self._finisher.work
        tried = self._tried[key]
        effort = min(
            EFFORT_GROWTH ** round(np.log(2 * tried.effort + 1) / np.log(EFFORT_GROWTH)), MOST_EFFORT
        )
        tried.cost = min(tried.cost, self._finisher.finish(self._search.unpack(key), penalties, effort))
        tried.effort += effort
        self.further_work += self._finisher.work - before
