"""A network's cases side by side: their cheapest designs, the sites that those open, and their regrets."""

import math
from dataclasses import dataclass
from functools import cached_property

from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.today import Sites, sites_of, sites_today
from hubweave.output.answer.costs import SAME_COST
from hubweave.output.answer.sites import chooses_suppliers
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import LONGEST_PHRASE
from hubweave.text import printable


@dataclass(frozen=True)
class Record:
    """How one design's sites fare in the cases that any design can serve."""

    design: Design
    unserved: list[str]  # the cases in which it has no cost
    worst: Regret | None  # of the others

    @property
    def rank(self) -> tuple[int, float]:
        return len(self.unserved), math.inf if self.worst is None else self.worst.regret or 0


class Cases:
    def __init__(self, base: NetworkView) -> None:
        self.base, self.views = base, base.cases
        self.cheapest = {case: view.cheapest for case, view in self.views.items() if view.cheapest}
        self._regrets = {(row.design, row.case): row for row in base.regrets}

    def regret(self, design: Design | None, case: str) -> Regret | None:
        return self._regrets.get((design.id, case)) if design else None

    def holds(self, design: Design, case: str) -> bool:
        """Whether its sites, as they are, are as cheap as any in that case."""
        row = self.regret(design, case)
        return bool(
            row and row.cost is not None and not row.note and (row.regret or 0) <= SAME_COST * row.cost
        )

    def reason(self, case: str) -> str:
        """Why a case has no design."""
        designs = (design for design in self.views[case].designs.values() if design.variant == "basic")
        return printable(
            next((design.reason for design in designs if design.reason), "its work was not done")
        )

    @cached_property
    def records(self) -> dict[str, Record]:
        """By design, of those that were priced: today's, then each case's cheapest, then the others."""
        served = {row.case for row in self.base.regrets if row.cost is not None}
        found, others = {}, [design for view in self.views.values() for design in view.solved]
        for design in filter(None, [self.base.today, *self.cheapest.values(), *others]):
            if rows := [row for case in self.views if case in served and (row := self.regret(design, case))]:
                worst = max(
                    (row for row in rows if row.cost is not None),
                    key=lambda row: row.regret or 0,
                    default=None,
                )
                found[design.id] = Record(design, [row.case for row in rows if row.cost is None], worst)
        return found

    @property
    def steadiest(self) -> Record | None:
        """The one that serves most cases, with the least worst regret; the first of equals."""
        return min(self.records.values(), key=lambda record: record.rank, default=None)

    def sites(self, design: Design) -> Sites:
        return sites_today(self.base.network, design) if design.variant == "current" else sites_of(design)

    @cached_property
    def openings(self) -> dict[str, dict[str, str | None]]:
        """For each site that is a choice and is open today or in any case, its size in the cases that open it."""
        choices = any(map(chooses_suppliers, self.views.values()))
        suppliers = {one.id for view in self.views.values() for one in view.network.suppliers}
        found: dict[str, dict[str, str | None]] = (
            {site: {} for site in self.sites(self.base.today)} if self.base.today else {}
        )
        for case, design in self.cheapest.items():
            for site, size in sites_of(design).items():
                found.setdefault(site, {})[case] = size
        ranked = sorted(found, key=lambda site: (-len(found[site]), site not in suppliers, site))
        return {site: found[site] for site in ranked if choices or site not in suppliers}

    def home_of(self, site: str) -> NetworkView:
        """The first case that has the site."""
        return next(view for view in self.views.values() if site in view.sites)

    def label(self, site: str) -> str:
        return self.home_of(site).label(site)


def case_called(case: str) -> str:
    name = printable(case)
    return f"“{name if len(name) <= LONGEST_PHRASE else name[: LONGEST_PHRASE - 1] + '…'}”"
