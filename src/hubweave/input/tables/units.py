"""Units that the tables name, where they make figures unfit to be used as they stand."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hubweave.input.files.numbers import CURRENCY_CODES
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.columns import is_stated, stating
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import AXES, TELLING_WORDS, goods_in, key_of, words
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
    (("emissions", "emissions_per_distance"), ("g|grams?", "kg|kilograms?", "t|tonnes?|tons?", "lbs?")),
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
    key: str  # of `Table.columns`
    field: str
    texts: tuple[str, ...]  # the header, and a cell that names its unit


def note_units(columns: Sequence[Measured], findings: Findings) -> None:
    _note_mixed_units(columns, findings)
    for column in columns:
        table, _, field, texts = column
        scaled = any(table.holds in change.kinds and change.multiply for change in findings.options.changes)
        scale = next((text for text in (texts[0], table.title) if _SCALED.search(text.lower())), None)
        if scale and not scaled and field in TELLING_WORDS:
            change = {table.holds: "all", "multiply": {field: "FACTOR"}}
            cause = f"the figures under {quoted(scale)} are read as they stand, not scaled"
            _assume(
                [column], quoted(scale), cause, f"To scale them, set {offer(changes=[change])}.", findings
            )
        if field == "unit_cost" and _BY_THE_LOAD.search(words(texts[0])):
            cause = (
                f"{quoted(texts[0])} is read as a cost for each unit, which holds only if demand counts loads"
            )
            _assume(
                [column], quoted(texts[0]), cause, "A query can divide it by what a load holds.", findings
            )
        if field == "recovery_time" and (
            odd := [text for text in texts if _names(text, f"{_HOURS}|{_WEEKS}")]
        ):
            remedy = "so give the campaign's `horizon` in that unit"
            findings.note(table.place, f"{quoted(odd[0])} is not converted, {remedy}.")
    for table in dict.fromkeys(column.table for column in columns):
        _note_unit_columns([each for each in columns if each.table is table], findings)


def _assume(columns: Sequence[Measured], brief: str, cause: str, remedy: str, findings: Findings) -> None:
    """Naming all the columns in settings makes it a mere note."""
    table = columns[0].table
    if unnamed := [each for each in columns if not is_stated(each.table, each.key, findings)]:
        remedy += f" If they are right as they are, set {offer(**stating(unnamed[0].table, unnamed[0].key))}."
        findings.assume("Units not converted", table.sheet.name, brief, table.place, cause, remedy)
    else:
        findings.note(table.place, f"{cause}. {remedy}")


def _names(text: str, unit: str) -> bool:
    return bool(re.search(rf"(\b|\d)({unit})\b", words(text.translate(_SIGNS))))


def _emitted(text: str) -> str:
    """The words for what is emitted, without those for what it is emitted by: "kg" of `kgCO2e/tonne-km`."""
    return re.sub(r"co2\w*|ghg", " ", words(text).partition(" per ")[0])


def _note_mixed_units(columns: Sequence[Measured], findings: Findings) -> None:
    uses: list[list[tuple[str, Measured, str]]] = [
        [
            (unit, column, text)
            for column in columns
            if column.field in fields
            for text in column.texts
            for unit in units
            if _names(_emitted(text) if "emissions" in fields else text, unit)
        ]
        for fields, units in _DIMENSIONS
    ]
    rates = [column for column in columns if column.field == "unit_cost"]
    uses.append([(goods, each, each.texts[0]) for each in rates if (goods := goods_in(each.texts[0]))])
    pairs = {
        (own[0][1:], other[1:]): None
        for own in uses
        if (other := next((u for u in own if u[0] != own[0][0]), None))
    }
    for (column, text), (rival, theirs) in pairs:
        cause = f"{quoted(text)} is not in the same unit as {quoted(theirs)} in {rival.table.place}"
        remedy = "The figures are used as they stand, so convert one of them, in the file or by a query."
        _assume([column, rival], f"{quoted(theirs)} beside {quoted(text)}", cause, remedy, findings)


def _note_unit_columns(columns: Sequence[Measured], findings: Findings) -> None:
    table, figures = columns[0].table, [column for column in columns if column.field not in AXES]
    for index, header in enumerate(table.headers):
        if figures and index not in table.columns.values() and _UNIT_HEADERS.fullmatch(key_of(header)):
            texts = dict.fromkeys(text_of(cells[index]) for _, cells in table.rows)
            units = {text.casefold(): text for text in texts if text.strip("-") and not text[0].isdigit()}
            if len(units) > 1:
                cause = f"its rows differ in {quoted(header)} ({names(units.values(), 4)})"
                remedy = "The figures are used as they stand, so convert them to one unit."
                _assume(figures[:1], names(units.values(), 3), cause, remedy, findings)
