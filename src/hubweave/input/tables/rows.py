"""Rows that are no node or lane: totals, footnotes, repeated headers, and rows that were split wrongly."""

import math
import re
from collections.abc import Sequence
from operator import itemgetter

from hubweave.input.files.numbers import Mark, parse_number
from hubweave.input.files.sheets import Cell, Row, text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.table import Findings, Table, filled
from hubweave.input.tables.vocabulary import KIND_WORDS, TYPE_HEADERS, key_of, meaning
from hubweave.text import counted, names, quoted

_TOTAL = r"(grand |sub-? ?)?(total[set]?|sum|summe|gesamt|gesamtsumme|insgesamt|totaal|suma|somme|[σ∑])"
_ALL = rf"overall|all( ({'|'.join(KIND_WORDS.values())})s)?"
TOTAL_LABEL = re.compile(rf"({_TOTAL}|{_ALL}) ?:?", re.IGNORECASE)
_MAYBE_TOTAL = re.compile(rf"{_TOTAL}\b.*|.* {_TOTAL}|({_ALL}) ?:?", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[#*(]|[-=_`~]{3,}|(source|notes?|generated|exported|printed|page|end of)\b|[^:]{2,30}: ", re.IGNORECASE
)
_THOUSANDS = re.compile(r"[$€£]?[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?")
_MOST_TOTALS = 200  # more rows than this are not summed up one by one
_MARGIN_ROWS = 10
UNREADABLE = math.nan  # a cell whose row has been reported already
_MARKS: tuple[Mark, ...] = ("point", "comma")


def drop_other_rows(table: Table, findings: Findings) -> None:
    if table.sheet.is_typed:  # it has no titles or remarks, but may have been given a total
        _drop_totals(table, findings)
        return
    table.rows = [row for row in table.rows if row[1] != table.headers]
    _drop_units_row(table, findings)
    _drop_footnotes(table, findings)
    _drop_overlong_rows(table, findings)
    _drop_totals(table, findings)
    _drop_stray_figures(table, findings)
    _note_split_numbers(table, findings)


def drop_margins(table: Table, findings: Findings) -> None:
    """As `drop_other_rows`, for a table that a query reads. Such a one may be long, so its ends are looked at first."""
    _drop_units_row(table, findings)
    last = [cells for _, cells in table.rows[-_MARGIN_ROWS:]]
    if any(filled(cells) == 1 for cells in last):
        _drop_footnotes(table, findings)
    if max(map(len, map(itemgetter(1), table.rows)), default=0) > len(table.headers):
        _drop_overlong_rows(table, findings)
    if any(isinstance(cell, str) and TOTAL_LABEL.fullmatch(cell) for cells in last for cell in cells[:2]):
        _drop_totals(table, findings)


def _drop_stray_figures(table: Table, findings: Findings) -> None:
    """Sums and trials that are jotted below a table, after an empty row, name no node."""
    rows, labels = table.rows, [index for index, header in enumerate(table.headers) if is_label(header)]
    end = len(rows)
    while labels and end and all(rows[end - 1][1][index] == "" for index in labels):
        end -= 1
    if not 0 < end < len(rows) or findings.options.total_rows == "keep":
        return
    if (
        sum(rows[end - 1][0] < number < rows[end][0] for number, _ in table.sheet.rows)
        == rows[end][0] - rows[end - 1][0] - 1
    ):
        return  # no empty row sets them off
    table.rows, place = rows[:end], table.at(rows[end])
    cause = f"left out, as they stand below the table and name nothing: {counted(len(rows) - end, 'row')}"
    if findings.options.total_rows == "drop":
        findings.note(place, f"{cause}.")
    else:
        findings.settled["total_rows"] = "drop"
        remedy = f"Fill in the IDs or, if that is right, set {offer(total_rows='drop')}."
        findings.assume("Figures not read", table.sheet.name, f"row {rows[end][0]}", place, cause, remedy)


def _drop_units_row(table: Table, findings: Findings) -> None:
    """A second line of the header has no label and no number, as in `, deg, deg, pallets`."""
    if len(table.rows) < 2:
        return
    row, cells = table.rows[0], table.rows[0][1]
    labels = [cell for header, cell in zip(table.headers, cells, strict=False) if is_label(header)]
    texts = [text_of(cell) for cell in cells if cell not in ("", "-")]
    unlabelled = labels and all(cell in ("", "-") for cell in labels)
    if unlabelled and not any(map(parse_number, texts)):
        findings.note(
            table.at(row), f"taken for units ({names(texts)}) and left out. No figure is converted."
        )
        del table.rows[0]


def _drop_footnotes(table: Table, findings: Findings) -> None:
    """A remark stands alone in its row, marked as one or set off below the table."""
    if filled(list(table.headers)) < 2:
        return
    rows = table.rows
    end = next((index + 1 for index in range(len(rows) - 1, -1, -1) if filled(rows[index][1]) > 1), len(rows))
    kept = []
    for index, row in enumerate(rows):
        text = text_of(next(cell for cell in row[1] if cell != "")) if filled(row[1]) == 1 else ""
        set_off = index >= end and row[0] - rows[end - 1][0] > index - end + 1 and text.count(" ") > 1
        if set_off or _FOOTNOTE.match(text):
            findings.note(table.at(row), f"{quoted(text)} is taken for a remark and left out.")
        else:
            kept.append(row)
    table.rows = kept


def _drop_overlong_rows(table: Table, findings: Findings) -> None:
    """An unquoted `1,250` between commas moves every later cell one column on."""
    if table.sheet.delimiter is None:
        return
    width = len(table.headers)
    named = max(index + 1 for index, header in enumerate(table.headers) if header)
    ragged = sum(len(cells) > width for _, cells in table.rows) * 2 < len(table.rows)
    for row in table.rows:
        cells = row[1]
        split_number = named < len(cells) and str(cells[named]).isdigit() and str(cells[named - 1]).isdigit()
        shifted = len(cells) > width and (filled(cells[width:]) or (ragged and _has_split_number(cells)))
        if shifted or (split_number and table.sheet.delimiter == "," and len(str(cells[named])) == 3):
            cause = f"has {len(cells)} cells, but the header names {named}"
            remedy = f"Put quotes round any value that holds a {quoted(table.sheet.delimiter)}, or name the column."
            findings.problem(table.at(row), cause, remedy)
            cells[:] = [
                cell if is_label(table.headers[i]) else UNREADABLE for i, cell in enumerate(cells[:width])
            ]


def _note_split_numbers(table: Table, findings: Findings) -> None:
    """An unquoted `1,250` makes no row too long if the row's last cells are left out, as other rows show."""
    if table.sheet.delimiter != "," or not table.rows:
        return
    lengths = {number: len(cells) for number, cells in table.sheet.rows}
    shortest, width = min(lengths[number] for number, _ in table.rows), len(table.headers)
    labels = list(map(is_label, table.headers))
    columns = [i for i in range(width - 1) if table.headers[i] and not labels[i] and not labels[i + 1]]
    doubtful = [
        (row, index)
        for row in table.rows
        for index in columns
        if isinstance(rest := row[1][index + 1], str)
        and ((shortest < width and lengths[row[0]] > shortest) or rest.startswith("0"))
        and _THOUSANDS.fullmatch(f"{row[1][index]},{rest}")
    ]
    if doubtful:
        row, index = doubtful[0]
        first, second = (f"{row[1][i]} under {quoted(table.headers[i])}" for i in (index, index + 1))
        others = f", like {counted(len(doubtful) - 1, 'other')} in the table" if len(doubtful) > 1 else ""
        text = quoted(f"{row[1][index]},{row[1][index + 1]}")
        cause = f"{text} in row {row[0]} is read as {first} and {second}{others}"
        findings.guess_layout(
            table, f"{text} as two cells", cause, "If it is one number, put quotes round it."
        )


def _has_split_number(cells: Sequence[Cell]) -> bool:
    return bool(re.search(r"(^|,)[^,a-zA-Z]*[0-9],[0-9]", ",".join(map(str, cells))))


def is_label(header: str) -> bool:
    fields = {found.field for kind in ("hubs", "lanes") if (found := meaning(header, kind))}
    return bool(fields & {"id", "from", "to"}) or bool(TYPE_HEADERS.fullmatch(key_of(header)))


def _drop_totals(table: Table, findings: Findings) -> None:
    labels = [index for index, header in enumerate(table.headers) if is_label(header)] or [0]
    suspects = {
        index: label for index, row in enumerate(table.rows) if (label := _suspect(row, labels)) is not None
    }
    if not suspects or findings.options.total_rows == "keep":
        return
    others = [row for index, row in enumerate(table.rows) if index not in suspects]
    dropped, previous = set(), -1
    for number, (index, label) in enumerate(suspects.items()):
        groups = [table.rows[previous + 1 : index], others if number < _MOST_TOTALS else []]
        if _is_total(table, table.rows[index], label, groups, labels, findings):
            dropped.add(index)
        previous = index
    table.rows = [row for index, row in enumerate(table.rows) if index not in dropped]


def _suspect(row: Row, labels: list[int]) -> str | None:
    """The label that makes a row look like a total; empty for a row without any."""
    texts = [row[1][index] for index in labels]
    first = row[1][0] or next((cell for cell in row[1] if cell != ""), "")
    for text in texts if first in texts else (*texts, first):
        if isinstance(text, str) and _MAYBE_TOTAL.fullmatch(text):
            return text
    return "" if texts.count("") == len(texts) else None


def _is_total(
    table: Table, row: Row, label: str, groups: list[list[Row]], labels: list[int], findings: Findings
) -> bool:
    cells, place, called = row[1], table.at(row), quoted(label) if label else "the row"
    fields = [
        found.field if (found := meaning(h, "hubs") or meaning(h, "lanes")) else "" for h in table.headers
    ]
    figures = [i for i in range(len(fields)) if i not in labels and _number(cells[i], "point")]
    sums = [i for i in figures if any(_adds_up(cells[i], group, i) for group in groups)]
    placed = any(fields[i] in ("lat", "lon", "x", "y") and i not in sums for i in figures)
    ends = [i for i in labels if meaning(table.headers[i], "lanes") and cells[i] != ""]
    exact, forced = bool(TOTAL_LABEL.fullmatch(label)), findings.options.total_rows == "drop"
    if (placed or len({meaning(table.headers[i], "lanes") for i in ends}) > 1) and not (exact and forced):
        if exact and placed:
            findings.note(
                place, f"{called} has coordinates, so it is kept as a place; if not, set `total_rows: drop`."
            )
        return False
    if sums:
        reason = f"its {quoted(table.headers[sums[-1]])} is the sum of other rows"
    elif exact and (forced or not figures):
        reason = "`total_rows` says so" if forced else "it holds no figures"
    elif exact or (label and figures and _sums_are_plausible(cells, groups[1], figures)):
        if not forced:
            cause = f"{called} looks like a total, but is not the sum of the other {counted(len(groups[1]), 'row')}"
            findings.problem(place, cause, "Delete the row, or set `total_rows: drop` or `total_rows: keep`.")
            return True
        reason = "`total_rows` says so"
    else:
        return False
    findings.note(place, f"{called} is left out as a total, since {reason}.")
    return True


def _number(cell: Cell, mark: Mark) -> float:
    if isinstance(cell, float):
        return 0 if math.isnan(cell) else cell
    return written.value(mark) if (written := parse_number(cell)) else 0


def _adds_up(cell: Cell, rows: list[Row], column: int) -> bool:
    return any(
        math.isclose(
            _number(cell, mark), sum(_number(cells[column], mark) for _, cells in rows), rel_tol=1e-3
        )
        for mark in _MARKS
    )


def _sums_are_plausible(cells: list[Cell], rows: list[Row], figures: list[int]) -> bool:
    """A total that is out of date still exceeds each of its parts."""
    return all(_number(cells[i], "point") > _number(row[1][i], "point") for i in figures for row in rows)
