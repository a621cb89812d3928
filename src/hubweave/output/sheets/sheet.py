"""A sheet, and how its columns look."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView, by_interest

MOST_DETAIL_ROWS = 10_000  # no design is begun past this many rows, which keeps the workbook quick
MOST_ROWS = 150_000  # even within a design

Cell = str | float | bool | None
Row = Sequence[Cell]
Style = Literal["text", "prose", "count", "amount", "level", "share"]

_ENDINGS: dict[Style, str] = {
    "prose": "finding assumption change",
    "count": "_count runs worst_run step rank elements_out customers_cut_off",
    "share": "gap utilisation service service_low service_high service_left share",
    "level": "resilience resilience_low resilience_high risk 5_percent gain gain_low gain_high "
    "on_current on_current_low on_current_high",
    "amount": "emissions demand_low demand_high "
    "cost cost_low cost_high bound flow throughput capacity demand distance recover seconds _hub_rule "
    "saved regret shortfall stock _cover survive recovery_time",
}


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]
    left_out: str | None = None  # a note for the sheet Assumptions


def style_of(column: str) -> Style:
    """By how the column's name ends."""
    return next((style for style, ends in _ENDINGS.items() if column.endswith(tuple(ends.split()))), "text")


def by_design(
    name: str,
    networks: list[NetworkView],
    columns: str,
    rows_of: Callable[[NetworkView, Design], Iterable[Row]],
) -> Sheet:
    """A sheet with many rows for each design, the shortlisted ones first, as far as there is room."""
    designs = by_interest(networks)
    rows: list[Row] = []
    whole = 0
    for view, design in designs:
        if len(rows) >= MOST_DETAIL_ROWS:
            break
        own = ((design.network, design.id, *row) for row in rows_of(view, design))
        rows += islice(own, MOST_ROWS - len(rows))
        whole += next(own, None) is None
    note = (
        f"The sheet {name} covers {whole:,} of {len(designs):,} designs in full, "
        "those named in the answer first. designs.json and criticality.csv cover them all."
    )
    return Sheet(name, ("network", "design", *columns.split()), rows, note if whole < len(designs) else None)
