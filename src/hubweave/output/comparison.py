"""The view of the paper's Table 2: basic beside hyperconnected designs, averaged over hub counts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from statistics import fmean

from hubweave.model.figures import SummaryRow
from hubweave.model.results import Results
from hubweave.model.schema import BASE


@dataclass(frozen=True)
class Averages:
    optimal_cost: float  # of the design with the cheapest basic design's hub count
    average_cost: float
    resilience: float
    risk: float


@dataclass(frozen=True)
class TableRow:
    group: str  # a network, or a group of them
    disruption: str
    networks: int
    basic: Averages | None
    hyperconnected: Averages | None

    def gap(self, figure: str) -> float | None:
        """From B to H in one field of `Averages`, as a share of B's figure."""
        if self.basic is None or self.hyperconnected is None or not getattr(self.basic, figure):
            return None
        return float(getattr(self.hyperconnected, figure) / getattr(self.basic, figure) - 1)


def paper_table(results: Results, group_of: Callable[[str], str] = str) -> list[TableRow]:
    """A row for each disruption and network, or each group of networks, in the base. Networks weigh the same.

    Where a network has both variants, only the hub counts that have both are averaged, so that the gap compares
    like with like.
    """
    tested: dict[tuple[str, str], dict[str, list[SummaryRow]]] = {}
    for row in results.rows:
        if (
            row.disruption is not None
            and row.resilience is not None
            and row.variant != "reinforced"
            and row.case == BASE
        ):
            tested.setdefault((row.disruption, group_of(row.network)), {}).setdefault(row.network, []).append(
                row
            )
    table = []
    for (disruption, group), networks in tested.items():
        basic, linked = zip(*map(_both_variants, networks.values()), strict=True)
        paired = [pair for pair in zip(basic, linked, strict=True) if all(pair)]
        if paired:
            basic, linked = zip(*paired, strict=True)
        table.append(TableRow(group, disruption, len(basic), _mean(basic), _mean(linked)))
    order = [disruption.name for disruption in results.campaign.disruptions]
    return sorted(table, key=lambda row: order.index(row.disruption))


def _both_variants(rows: list[SummaryRow]) -> tuple[Averages | None, Averages | None]:
    basic = sorted((row for row in rows if row.variant == "basic"), key=lambda row: row.cost or 0)
    linked = sorted((row for row in rows if row.variant == "hyperconnected"), key=lambda row: row.cost or 0)
    child = {row.parent: row for row in linked}
    if paired := [row for row in basic if row.design in child]:
        basic, linked = paired, [child[row.design] for row in paired]
    return _averages(basic), _averages(linked)


def _averages(rows: list[SummaryRow]) -> Averages | None:
    if not rows:
        return None
    means = (fmean(getattr(row, column) for row in rows) for column in ("cost", "resilience", "risk"))
    return Averages(rows[0].cost or 0, *means)


def _mean(networks: Sequence[Averages | None]) -> Averages | None:
    known = [averages for averages in networks if averages]
    if not known:
        return None
    return Averages(*(fmean(getattr(one, figure.name) for one in known) for figure in fields(Averages)))
