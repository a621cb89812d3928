"""Cells as numbers, read with the decimal mark that the files show."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from hubweave.input.building import STAND_IN
from hubweave.input.fields import NUMBER_FIELDS
from hubweave.input.files.numbers import Mark, Written, parse_angle, parse_number
from hubweave.input.files.sheets import Cell, Row, Sheet
from hubweave.input.tables.advice import offer
from hubweave.input.tables.columns import is_stated, stating
from hubweave.input.tables.labels import field_of
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.units import Measured, note_units
from hubweave.text import counted, figure, listing, names, quoted

_UNLIMITED = {"unlimited", "no limit", "inf", "infinite", "infinity", "∞"}
_NIL = re.compile(r"[$€£]? ?[-–—] ?[$€£]?")  # how accounts show zero
_RATES = ("unit_cost", "unit_cost_per_distance")
_WHEN_EMPTY = {"capacity": "unlimited", "supply": "unlimited"} | dict.fromkeys(("fixed_cost", *_RATES), "0")
# These two reasons for a decimal mark are proofs, and so no guess.
_SAME_COLUMN, _BY_DELIMITER = "the same column", "commas separate this file's cells"
_TOTALLED = ("demand", "supply", "capacity", "fixed_cost")
Evidence = dict[Mark, str]  # a text that proves each decimal mark


class NumberColumn:
    """One column of numbers. Each different text in it is parsed once."""

    def __init__(self, table: Table, key: str, cells: Iterable[Cell] | None = None) -> None:
        """`cells` stand in for the column's own, where those that need parsing are known already."""
        self.table, self.key, self.index = table, key, table.columns[key]
        self.field = field = field_of(key)
        self.header = table.headers[self.index]
        own = table.cells(self.index) if cells is None else cells
        texts = dict.fromkeys(cell for cell in own if isinstance(cell, str) and cell)
        compass = {"lat": "ns", "lon": "ew"}.get(field)
        self.written = {text: parse_angle(text, compass) if compass else parse_number(text) for text in texts}
        self.numbers = {text: written for text, written in self.written.items() if written}
        self.settled: tuple[str, Mark, str] | None = None  # an ambiguous text, its mark, and the reason
        self.evidence: Evidence = {}
        for text, written in self.numbers.items():
            if written.mark:
                self.evidence.setdefault(written.mark, text)

    @property
    def measured(self) -> Measured:
        with_unit = [text for text, written in self.numbers.items() if written.unit]
        return Measured(self.table, self.key, self.field, (self.table.header_of(self.key), *with_unit[:1]))

    def first_row(self, text: str) -> Row:
        return next(row for row in self.table.rows if row[1][self.index] == text)

    def at(self, text: str) -> str:
        return self.table.at(self.first_row(text), self.key)


def read_numbers(records: dict[Table, list[Record]], findings: Findings) -> None:
    """Add the numbers to the records. All tables are read together, as one may show another's decimal mark."""
    columns = [
        NumberColumn(table, field)
        for table in records
        for field in table.columns
        if field_of(field) in NUMBER_FIELDS
    ]
    for column in columns:
        _fill_numbers(column, settle_mark(column, columns, findings), records[column.table], findings)
    note_settled_marks(columns, findings)
    note_units([column.measured for column in columns], findings)


def settle_mark(column: NumberColumn, columns: Sequence[NumberColumn], findings: Findings) -> Mark:
    """The decimal mark by which a column is read. Units that differ within it are a problem."""
    _check_units(column, findings)
    mark = _decimal_mark(column, columns, findings)
    if any(written.ambiguous for written in column.numbers.values()):
        agrees = findings.settled.setdefault("decimal", mark) == mark
        findings.settled["decimal"] = mark if agrees else None
    return mark


def _check_units(column: NumberColumn, findings: Findings) -> None:
    units: dict[str, str] = {}
    for text, written in column.numbers.items():
        if written.unit:
            same = {"eur": "€", "euro": "€", "usd": "$", "us$": "$", "gbp": "£"}
            units.setdefault(same.get(unit := written.unit.removesuffix("s"), unit), text)
    if len(units) > 1:
        first, second = list(units.values())[:2]
        cause = f"{quoted(second)} is not in the same unit as {quoted(first)}"
        findings.problem(column.at(second), cause, "Convert the column to one unit.")


def _decimal_mark(column: NumberColumn, columns: Sequence[NumberColumn], findings: Findings) -> Mark:
    """For texts such as `1,250`. Nearer evidence counts first: the column, its table, then the other tables."""
    if len(column.evidence) > 1:
        both = listing([quoted(text) for text in column.evidence.values()])
        findings.note(column.table.place, f"{quoted(column.header)} mixes decimal points and commas: {both}.")
    elif (stated := findings.options.decimal) and column.evidence and stated not in column.evidence:
        _note_other_mark(column, stated, findings)
    doubtful = [text for text, written in column.numbers.items() if written.ambiguous]
    if not doubtful or findings.options.decimal:
        return findings.options.decimal or "point"
    text, written = doubtful[0], column.numbers[doubtful[0]]
    only_points = not any("," in each for each in doubtful)
    if only_points and column.table.sheet.delimiter == ";" and all(each.endswith("0") for each in doubtful):
        # Coordinates are pasted from maps, with points, even where 1.250 is a thousand and more.
        columns = [
            other for other in columns if other.field not in ("lat", "lon") or "comma" in other.evidence
        ]
    for evidence, where in _evidence(column, columns, only_points):
        if len(evidence) > 1:
            break
        for mark, proof in evidence.items():
            if not (only_points and mark == "point" and evidence is column.evidence):
                reason = f"{quoted(proof)} in {where} shows a decimal {mark}" if proof else where
                column.settled = text, mark, reason
            return mark
    cause = f"{quoted(text)} could be {_plain(written.value('point'))} or {_plain(written.value('comma'))}"
    remedy = "Set `decimal: point` for the first or `decimal: comma` for the second, in the campaign file."
    findings.problem(column.at(text), cause, remedy)
    return "point"


def note_settled_marks(columns: Sequence[NumberColumn], findings: Findings) -> None:
    """One note for all the columns of a sheet that were settled alike."""
    alike: dict[tuple[Sheet, Mark, str], list[tuple[NumberColumn, str]]] = {}
    for column in columns:
        if column.settled:
            text, mark, reason = column.settled
            alike.setdefault((column.table.sheet, mark, reason), []).append((column, text))
    for (_, mark, reason), ((first, text), *others) in alike.items():
        headers = dict.fromkeys(column.header for column, _ in others if column.header != first.header)
        likewise = f"; likewise under {names(headers)}" if headers else ""
        settled = f"{quoted(text)} is read as {_plain(first.numbers[text].value(mark))}, since {reason}"
        is_stated_already = all(
            is_stated(each.table, each.key, findings) for each, _ in ((first, text), *others)
        )
        if is_stated_already or reason == _BY_DELIMITER or _SAME_COLUMN in reason:
            findings.note(first.at(text), f"{settled}{likewise}. If that is wrong, set `decimal`.")
        else:
            brief = f"{quoted(text)} as {_plain(first.numbers[text].value(mark))}"
            other = "comma" if mark == "point" else "point"
            remedy = f"If that is right, set {offer(decimal=mark)}; if not, {offer(decimal=other)}."
            findings.assume(
                "Guessed", first.table.sheet.name, brief, first.at(text), settled + likewise, remedy
            )


def _note_other_mark(column: NumberColumn, stated: Mark, findings: Findings) -> None:
    """The setting decides only what is ambiguous, so a column may end up read both ways."""
    ((mark, proof),) = column.evidence.items()
    if column.field not in ("lat", "lon"):
        doubtful = [(text, written) for text, written in column.numbers.items() if written.ambiguous]
        others = [f" {quoted(text)} is {_plain(written.value(stated))}." for text, written in doubtful[:1]]
        settled = f"{quoted(proof)} is read with a decimal {mark}, in spite of `decimal: {stated}`."
        findings.note(column.at(proof), settled + "".join(others))


def _evidence(
    column: NumberColumn, columns: Sequence[NumberColumn], only_points: bool
) -> Iterator[tuple[Evidence, str]]:
    sheet = column.table.sheet
    yield column.evidence, _SAME_COLUMN
    yield (
        {m: t for other in columns if other.table.sheet is sheet for m, t in other.evidence.items()},
        "the same table",
    )
    if only_points and sheet.delimiter == ",":
        yield {"point": ""}, _BY_DELIMITER
    yield {mark: text for other in columns for mark, text in other.evidence.items()}, "another table"


def _plain(number: float) -> str:
    return figure(number).replace(",", "")


def _fill_numbers(column: NumberColumn, mark: Mark, records: list[Record], findings: Findings) -> None:
    field, empty = column.key, []
    scale = _percent_scale(column, findings)
    values = {text: _value(text, written, column, mark, scale) for text, written in column.written.items()}
    for record in records:
        cell: Cell = record.row[1][column.index]
        if isinstance(cell, float):
            record.values[field] = STAND_IN if math.isnan(cell) else cell / scale
        elif not cell:
            empty.append(record)
        elif isinstance(value := values[cell], tuple):
            findings.problem(record.at(field), *value)
            record.values[field] = STAND_IN
        else:
            record.values[field] = value
    if column.field in _TOTALLED and column.table.holds != "lanes" and len(empty) < len(records):
        total = sum(record.values.get(field) or 0 for record in records)
        column.table.totals[column.field] = column.table.totals.get(column.field, 0) + total
    if dash := next((text for text, value in values.items() if value == 0 and _NIL.fullmatch(text)), None):
        findings.note(column.at(dash), f"{quoted(dash)} is read as 0.")
    if (
        column.table.is_matrix
        and field != "capacity"
        and (free := [r for r in records if r.values.get(field) == 0 and r.row[1][0] != r.row[1][1]])
    ):
        findings.note(
            free[0].at(field),
            f"a lane with a {field} of 0{_like_others(free)}. For no lane, leave the cell empty.",
        )
    if empty and field in _WHEN_EMPTY and field not in findings.defaults(column.table.holds):
        findings.empty_cells.append((field, empty))


def note_empty_cells(elements: dict[str, list[Record]], findings: Findings) -> None:
    """Those that neither another table, nor a site's sizes, nor a lane's other rate make up for."""
    if not findings.empty_cells:
        return
    whole = {part: each for kind in elements.values() for each in kind for part in (each, *each.additions)}
    for field, records in findings.empty_cells:
        instead = {field, "sizes", *(_RATES if field in _RATES else ())}
        if empty := [
            record for record in records if record in whole and instead.isdisjoint(whole[record].values)
        ]:
            table = empty[0].table
            place = table.at(empty[0].row, field)
            cause = f"empty, so taken as {_WHEN_EMPTY[field]}{_like_others(empty)}"
            is_main_cost = field in (_RATES if table.holds == "lanes" else ("fixed_cost", "unit_cost"))
            if is_main_cost and len(records) < len(table.rows) and not is_stated(table, field, findings):
                brief = f"empty {quoted(table.header_of(field))} as 0"  # which makes those the cheapest
                remedy = f"Fill it in or, if that is right, set {offer(**stating(table, field))}."
                findings.assume("Guessed", table.sheet.name, brief, place, cause, remedy)
            else:
                findings.note(place, f"{cause}.")


def _like_others(records: list[Record]) -> str:
    where = "matrix" if records[0].table.is_matrix else "column"
    return f", like {counted(len(records) - 1, 'other')} in the {where}" if len(records) > 1 else ""


def _value(text: str, written: Written | None, column: NumberColumn, mark: Mark, scale: float) -> Any:
    """The number; None for no limit; or the cause and remedy of a problem."""
    field = column.field
    if written and written.unit == "%" and field != "failure_probability":
        return f"{quoted(text)} is a percentage", f"Give the {field} as a plain number."
    if written:
        number = written.value(mark)
        return float(f"{number / 100:.15g}") if written.unit == "%" or scale == 100 else number
    if field in ("capacity", "supply") and text.lower() in _UNLIMITED:
        return None
    if field in ("fixed_cost", "unit_cost", "demand") and _NIL.fullmatch(text):
        return 0.0
    if text.startswith("="):
        return (
            f"the formula {quoted(text)} has no saved result",
            "Open the file in a spreadsheet and save it.",
        )
    when_empty = "no lane" if column.table.is_matrix else _WHEN_EMPTY.get(field)
    otherwise = f", or leave it empty for {when_empty}" if when_empty else ""
    return f"{quoted(text)} is not a number", f"Put a number there{otherwise}."


def _percent_scale(column: NumberColumn, findings: Findings) -> float:
    """100 where the header, not each cell, says that probabilities are in percent."""
    if column.field != "failure_probability" or not re.search("%|pct|percent", column.header.lower()):
        return 1
    stored = [cell for _, cells in column.table.rows if isinstance(cell := cells[column.index], float)]
    if any(stored) and max(stored) <= 1:  # a workbook stores 5% as 0.05
        cause = f"{figure(max(stored))} under {quoted(column.header)} could be a share or a percentage"
        findings.problem(
            column.table.place, cause, "Take the % out of the header, and give shares from 0 to 1."
        )
    elif stored or any(not written.unit for written in column.numbers.values()):
        findings.note(
            column.table.place, f"the figures under {quoted(column.header)} are read as percentages."
        )
    return 100
