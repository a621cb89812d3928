"""Units that the tables name, where they make figures unfit to be used as they stand."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hubweave.input.files.numbers import CURRENCY_CODES
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import key_of, words
from hubweave.text import names, quoted

_AMOUNTS = ("supply", "demand", "capacity")
_SIGNS = str.maketrans({"€": " eur ", "$": " usd ", "£": " gbp "})
_LOADS = (
    "kg",
    "t|tonnes?|tons?",
    "lbs?",
    "pallets?",
    "teu|containers?",
    "cases?",
    "cartons?",
    "box(es)?",
    "m3|cbm",
)
_HOURS, _WEEKS = "h|hours?", "weeks?"
# The fields that must agree, and for each of their units the words that name it.
_DIMENSIONS = (
    ((*_AMOUNTS, "unit_cost"), _LOADS),
    ((*_AMOUNTS, "fixed_cost"), ("annual|yearly|year", "monthly|month", "weekly|week", "daily|day")),
    (("fixed_cost", "unit_cost"), tuple(CURRENCY_CODES.replace("eur", "eur(os?)?").split("|"))),
    (("distance",), ("km|kilomet(er|re)s", "mi|miles")),
    (("recovery_time",), (_HOURS, "d|days?", _WEEKS)),
)
_SCALED = re.compile(
    rf"(?<![0-9][ ,.'])\b(0{{3}}s?|1 ?000s?|thousands?|[mb]illions?|mio|mn|bn|k|[kmt]({CURRENCY_CODES}))\b"
    r"|\b(k|mm?)[€$£]|[€$£] ?(k|mm?)\b"
)
_BY_THE_LOAD = re.compile(r"\bper (truck|vehicle|load|trip|shipment)")
_UNIT_HEADERS = re.compile("currency(code)?|ccy|uom|units?(ofmeasure(ment)?)?")


class Measured(NamedTuple):
    table: Table
    field: str
    texts: tuple[str, ...]  # the header, and a cell that names its unit


def note_units(columns: Sequence[Measured], findings: Findings) -> None:
    _note_mixed_units(columns, findings)
    for table, field, texts in columns:
        scaled = any(table.holds in change.kinds and change.multiply for change in findings.options.changes)
        if _SCALED.search(texts[0].lower()) and not scaled:
            hint = f"`changes: [{{{table.holds}: all, multiply: {{{field}: FACTOR}}}}]`"
            findings.note(
                table.place,
                f"the figures under {quoted(texts[0])} are read as they stand, not scaled. To scale them, set {hint}.",
            )
        if field == "unit_cost" and _BY_THE_LOAD.search(words(texts[0])):
            doubt = f"{quoted(texts[0])} is read as a cost for each unit, which holds only if demand counts loads."
            findings.note(table.place, doubt)
            findings.caveats.append(doubt)
        if field == "recovery_time" and (
            odd := [text for text in texts if _names(text, f"{_HOURS}|{_WEEKS}")]
        ):
            findings.note(
                table.place,
                f"{quoted(odd[0])} is not converted, so give the campaign's `horizon` in that unit.",
            )
    for table in dict.fromkeys(column.table for column in columns):
        _note_unit_columns(table, findings)
    for place, title in dict.fromkeys((column.table.place, column.table.title) for column in columns):
        if _SCALED.search(title.lower()):
            findings.note(
                place, f"the figures are read as they stand, not scaled as {quoted(title)} suggests."
            )


def _names(text: str, unit: str) -> bool:
    return bool(re.search(rf"(\b|\d)({unit})\b", words(text.translate(_SIGNS))))


def _note_mixed_units(columns: Sequence[Measured], findings: Findings) -> None:
    for fields, units in _DIMENSIONS:
        first_use: dict[str, tuple[Table, str]] = {}
        for table, _, texts in (column for column in columns if column.field in fields):
            for text in texts:
                for unit in units:
                    if _names(text, unit):
                        first_use.setdefault(unit, (table, text))
        if len(first_use) > 1:
            (table, text), (other_table, other) = list(first_use.values())[:2]
            findings.note(
                table.place,
                f"{quoted(text)} is not in the same unit as {quoted(other)} in {other_table.place}. "
                "The figures are used as they stand, so convert one of them.",
            )


def _note_unit_columns(table: Table, findings: Findings) -> None:
    for index, header in enumerate(table.headers):
        if index not in table.columns.values() and _UNIT_HEADERS.fullmatch(key_of(header)):
            texts = dict.fromkeys(text_of(cells[index]) for _, cells in table.rows)
            units = {text.casefold(): text for text in texts if text.strip("-") and not text[0].isdigit()}
            if len(units) > 1:
                findings.note(
                    table.place,
                    f"its rows differ in {quoted(header)} ({names(units.values(), 4)}). "
                    "The figures are used as they stand, so convert them to one unit.",
                )
