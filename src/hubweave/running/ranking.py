"""Compares the designs of one network with each other."""

from collections import defaultdict
from collections.abc import Sequence

from hubweave.model.campaign import Settings
from hubweave.model.figures import RankedRow, SummaryRow, Verdict
from hubweave.model.schema import BASE
from hubweave.running.best_buy import ShortageIndex, TotalCosts

TIE = 1e-9


def rank(
    settings: Settings,
    network: str,
    rows: Sequence[SummaryRow],
    shortages: ShortageIndex | None = None,
    case: str = BASE,
) -> tuple[list[RankedRow], Verdict]:
    """One network's rows with the comparing columns filled in, and the designs that answer its questions."""
    costs = TotalCosts(settings, rows, shortages or {})
    # Today's network is no buy if it misses a requirement.
    admissible = [row for row in rows if not (row.variant == "current" and row.reason)]
    contenders = TotalCosts(settings, admissible, shortages or {}).contenders()
    rivals: dict[str | None, list[SummaryRow]] = defaultdict(list)
    for row in rows:
        if row.cost is not None and row.resilience is not None:
            rivals[row.disruption].append(row)
    ranked = [
        RankedRow(
            **dict(row),
            efficient=_is_efficient(row, rivals[row.disruption]),
            efficient_with_emissions=None
            if row.emissions is None
            else _is_efficient(row, rivals[row.disruption], with_emissions=True),
            expected_total_cost=costs.totals.get(row.design),
            expected_total_cost_low=costs.interval(row.design)[0],
            expected_total_cost_high=costs.interval(row.design)[1],
        )
        for row in rows
    ]
    reinforce = settings.design.reinforce
    target = reinforce.target_resilience if reinforce else None
    reaching = [] if target is None else _reaching(settings, admissible, target)
    return ranked, Verdict(
        network=network,
        case=case,
        cheapest=_cheapest([row for row in rows if row.variant in ("basic", "hyperconnected")]),
        lowest_expected_total_cost=next(iter(contenders), None),
        best_buy=contenders[0] if len(contenders) == 1 else None,
        contenders=tuple(contenders) if len(contenders) > 1 else (),
        target_resilience=target,
        cheapest_reaching_target=_cheapest(reaching),
    )


def _reaching(settings: Settings, rows: Sequence[SummaryRow], target: float) -> list[SummaryRow]:
    """Those of the designs whose mean resilience, over what is reinforced against, is at least the target."""
    shares = {disruption.name: share for disruption, share in settings.reinforced_against()}
    leads: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        if row.disruption in shares and row.resilience is not None:
            leads[row.design].append(shares[row.disruption] * (row.resilience - target))
    return [row for row in rows if len(leads[row.design]) == len(shares) and sum(leads[row.design]) >= -1e-15]


def _cheapest(rows: Sequence[SummaryRow]) -> str | None:
    costs = {row.design: row.cost for row in rows if row.cost is not None}
    return min(costs, key=costs.__getitem__, default=None)


def _is_efficient(row: SummaryRow, rivals: list[SummaryRow], *, with_emissions: bool = False) -> bool | None:
    if row.cost is None or row.resilience is None:
        return None
    emissions = row.emissions or 0
    for rival in rivals:
        leads = (
            (row.cost - (rival.cost or 0)) / (row.cost or 1),
            (rival.resilience or 0) - row.resilience,
            (emissions - (rival.emissions or 0)) / (emissions or 1) if with_emissions else 0,
        )
        if min(leads) >= -TIE and max(leads) > TIE:
            return False
    return True
