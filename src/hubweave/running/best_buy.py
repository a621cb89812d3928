"""Expected total costs, how sure they are, and which designs the runs can tell apart."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hubweave.model.campaign import Settings
from hubweave.model.figures import Shortages, SummaryRow
from hubweave.simulation.measures.statistics import FEW_SEEN, student

TIE = 1e-9  # of a cost

ShortageIndex = Mapping[tuple[str, str | None], Shortages | None]  # by design and disruption


class _Term(NamedTuple):
    """What one disruption adds to a design's cost."""

    row: SummaryRow
    price: float
    shortages: Shortages | None

    @property
    def margins(self) -> tuple[float, float]:
        row, mean = self.row, self.row.unmet_demand or 0
        if row.unmet_demand_low is None or row.unmet_demand_high is None:
            return (math.inf, math.inf) if self.price else (0.0, 0.0)
        return self.price * (mean - row.unmet_demand_low), self.price * (row.unmet_demand_high - mean)


class TotalCosts:
    """Only of designs that have been tested against every disruption with a rate."""

    def __init__(self, settings: Settings, rows: Sequence[SummaryRow], shortages: ShortageIndex) -> None:
        prices = {one.name: settings.price_of_shortage(one) for one in settings.disruptions}
        rated = sum(price is not None for price in prices.values())
        terms: dict[str, list[_Term]] = {}
        for row in sorted(rows, key=lambda row: row.disruption or ""):
            if row.cost is not None and row.expected_shortage_cost is not None:
                term = _Term(
                    row, prices[row.disruption or ""] or 0, shortages.get((row.design, row.disruption))
                )
                terms.setdefault(row.design, []).append(term)
        self._terms = {design: own for design, own in terms.items() if len(own) == rated}
        self.totals = {
            design: math.fsum([own[0].row.cost or 0, *(term.row.expected_shortage_cost or 0 for term in own)])
            for design, own in self._terms.items()
        }

    def interval(self, design: str) -> tuple[float, float] | tuple[None, None]:
        """At 95%. Disruptions are drawn apart, so their errors add up in squares."""
        if design not in self.totals:
            return None, None
        below, above = (
            math.hypot(*side) for side in zip(*(t.margins for t in self._terms[design]), strict=True)
        )
        return (
            (None, None) if math.isinf(above) else (self.totals[design] - below, self.totals[design] + above)
        )

    def contenders(self) -> list[str]:
        """The lowest and those that the runs do not show to be dearer. Of twins, only the first is listed."""
        distinct: list[str] = []
        for design in self.totals:
            if not any(self._are_twins(design, other) for other in distinct):
                distinct.append(design)
        ranked = sorted(distinct, key=self.totals.__getitem__)
        return [design for design in ranked if design == ranked[0] or not self._is_dearer(design, ranked[0])]

    def _are_twins(self, design: str, other: str) -> bool:
        """They cost the same, and fared the same in the runs."""

        def figures(terms: list[_Term]) -> list[float]:
            groups = (mean for term in terms if term.shortages for mean in term.shortages.groups)
            return [terms[0].row.cost or 0, *(term.row.unmet_demand or 0 for term in terms), *groups]

        one, two = figures(self._terms[design]), figures(self._terms[other])
        return len(one) == len(two) and bool(np.allclose(one, two, rtol=TIE, atol=0))

    def _is_dearer(self, design: str, lowest: str) -> bool:
        margin = math.hypot(*map(_margin, self._terms[design], self._terms[lowest]))
        return self.totals[design] - self.totals[lowest] > margin + TIE * self.totals[lowest]


def _margin(own: _Term, lowest: _Term) -> float:
    """By how much the runs may overstate the one's shortage cost less the other's. Both met the same events."""
    if not (
        own.shortages and lowest.shortages and len(own.shortages.groups) == len(lowest.shortages.groups) > 1
    ):
        return math.hypot(own.margins[0], lowest.margins[1])
    difference = np.subtract(own.shortages.groups, lowest.shortages.groups)
    half_width = student(len(difference)) * float(difference.std(ddof=1)) / math.sqrt(len(difference))
    seen = (np.abs(difference - np.median(difference)) > TIE * lowest.shortages.unseen).sum()
    unseen = max(own.shortages.unseen, lowest.shortages.unseen) if seen < FEW_SEEN else 0.0
    return own.price * max(half_width, unseen)
