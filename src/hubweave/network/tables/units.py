"""Columns that have to share a unit, but name different ones. Nothing is ever converted."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hubweave.network.tables.table import Findings, Table
from hubweave.network.tables.vocabulary import words
from hubweave.text import quoted

_AMOUNTS = ("supply", "demand", "capacity")
_SIGNS = str.maketrans({"€": " eur ", "$": " usd ", "£": " gbp "})
# The fields that must agree, and for each of their units the words that name it.
_DIMENSIONS = (
    (_AMOUNTS, ("kg", "t|tonnes?|tons?", "lbs?", "pallets?", "teu|containers?")),
    ((*_AMOUNTS, "fixed_cost"), ("annual|yearly|year", "monthly|month", "weekly|week", "daily|day")),
    (("fixed_cost", "unit_cost"), ("eur|euros?", "usd", "gbp", "chf")),
    (("distance",), ("km|kilomet(er|re)s", "mi|miles")),
    (("recovery_time",), ("h|hours?", "d|days?", "weeks?")),
)


class Measured(NamedTuple):
    table: Table
    field: str
    texts: tuple[str, ...]  # the header, and a cell that names its unit


def note_mixed_units(columns: Sequence[Measured], findings: Findings) -> None:
    for fields, units in _DIMENSIONS:
        first_use: dict[str, tuple[Table, str]] = {}
        for table, _, texts in (column for column in columns if column.field in fields):
            for text in texts:
                for unit in units:
                    if re.search(rf"(\b|\d)({unit})\b", words(text.translate(_SIGNS))):
                        first_use.setdefault(unit, (table, text))
        if len(first_use) > 1:
            (table, text), (other_table, other) = list(first_use.values())[:2]
            findings.note(
                table.place,
                f"{quoted(text)} is not in the same unit as {quoted(other)} in {other_table.place}. "
                "The figures are used as they stand, so convert one of them.",
            )
