"""Compares the designs of one network with each other."""

import math
from collections import defaultdict
from collections.abc import Sequence

from hubweave.model.campaign import Settings
from hubweave.model.figures import RankedRow, SummaryRow, Verdict

TIE = 1e-9


def rank(settings: Settings, network: str, rows: Sequence[SummaryRow]) -> tuple[list[RankedRow], Verdict]:
    """One network's rows with the comparing columns filled in, and the designs that answer its questions."""
    totals = _expected_total_costs(settings, rows)
    rivals: dict[str | None, list[tuple[float, float]]] = defaultdict(list)
    for row in rows:
        if row.cost is not None and row.resilience is not None:
            rivals[row.disruption].append((row.cost, row.resilience))
    ranked = [
        RankedRow(
            **dict(row),
            efficient=_is_efficient(row, rivals[row.disruption]),
            expected_total_cost=totals.get(row.design),
        )
        for row in rows
    ]
    reinforce = settings.design.reinforce
    target = reinforce.target_resilience if reinforce else None
    against = [row for row in rows if reinforce and row.disruption == reinforce.against]
    reaching = [row for row in against if target is not None and (row.resilience or 0) >= target]
    return ranked, Verdict(
        network=network,
        cheapest=_cheapest([row for row in rows if row.variant != "reinforced"]),
        lowest_expected_total_cost=min(totals, key=totals.__getitem__, default=None),
        target_resilience=target,
        cheapest_reaching_target=_cheapest(reaching),
    )


def _cheapest(rows: Sequence[SummaryRow]) -> str | None:
    costs = {row.design: row.cost for row in rows if row.cost is not None}
    return min(costs, key=costs.__getitem__, default=None)


def _is_efficient(row: SummaryRow, rivals: list[tuple[float, float]]) -> bool | None:
    if row.cost is None or row.resilience is None:
        return None
    for cost, resilience in rivals:
        saving, gain = (row.cost - cost) / (row.cost or 1), resilience - row.resilience
        if min(saving, gain) >= -TIE and max(saving, gain) > TIE:
            return False
    return True


def _expected_total_costs(settings: Settings, rows: Sequence[SummaryRow]) -> dict[str, float]:
    """Only of designs that have been tested against every disruption with a rate."""
    rated = sum(disruption.rate is not None for disruption in settings.disruptions)
    terms: dict[str, list[float]] = {}
    for row in rows:
        if row.cost is not None and row.expected_shortage_cost is not None:
            terms.setdefault(row.design, [row.cost]).append(row.expected_shortage_cost)
    return {design: math.fsum(parts) for design, parts in terms.items() if len(parts) == 1 + rated}
