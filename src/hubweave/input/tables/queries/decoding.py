"""A table's cells as typed columns, with numbers read as the reader reads them."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from hubweave.input.files.numbers import parse_angle, parse_number
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.rows import is_label
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.values import NumberColumn, note_settled_marks, settle_mark
from hubweave.input.tables.vocabulary import meaning

# Numbers that mean the same under either decimal mark, or that prove the point. Arrow reads them all at once.
_PLAIN = r"^(-?(0|[1-9][0-9]{0,14})(\.([0-9]{1,2}|[0-9]{4,}))?|-?0\.[0-9]{3})$"
_WHOLE = r"^(0|[1-9][0-9]{0,14})$"
_CODE = r"^(0[0-9]|[0-9]{16})[0-9]*$"  # digits that a number would not keep
_BLANKS = ("-", "–", "—")  # among numbers, as accounts show nothing
_EXACT = 2**53


def typed_tables(used: Mapping[Table, Collection[int]], findings: Findings) -> dict[Table, Any]:
    """An Arrow table for each. Numbers in doubt are a problem in the `used` columns, and stay text in the others."""
    arrays = {table: [_array(table, index) for index in range(len(table.headers))] for table in used}
    written = {
        (table, index): column
        for table, own in arrays.items()
        for index, array in enumerate(own)
        if pa.types.is_string(array.type) and (column := _as_written(table, index, array))
    }
    columns = list(written.values())
    for (table, index), column in written.items():
        own = findings if index in used[table] else Findings(findings.options)
        before = len(own.problems)
        mark = settle_mark(column, columns, own)
        if len(own.problems) == before:
            values = {
                text: each.value(mark) / (100 if each.unit == "%" else 1)
                for text, each in column.numbers.items()
            }
            arrays[table][index] = _as_numbers(arrays[table][index], values)
    note_settled_marks(
        [column for (table, index), column in written.items() if index in used[table]], findings
    )
    return {
        table: pa.table(list(map(_whole_if_possible, own)), table.labels) for table, own in arrays.items()
    }


def _array(table: Table, index: int) -> Any:
    """Numbers where the file stores only numbers, and otherwise text. Empty cells are null."""
    cells = [row[1][index] for row in table.rows]
    kinds = {str} if table.sheet.delimiter else set(map(type, cells))
    if float in kinds and not any(cell and cell not in _BLANKS for cell in cells if isinstance(cell, str)):
        return pa.array([None if isinstance(cell, str) else cell for cell in cells], pa.float64())
    array = pa.array(list(map(text_of, cells)) if float in kinds else cells, pa.string())
    return pc.if_else(pc.equal(array, ""), None, array)


def _as_written(table: Table, index: int, array: Any) -> NumberColumn | None:
    """The column's texts that need parsing, if all of them are numbers. IDs are numbers only if plainly whole."""
    header, texts = table.headers[index], array.drop_null()
    if is_label(header) and not pc.all(pc.match_substring_regex(texts, _WHOLE)).as_py():
        return None
    found = meaning(header, "locations")
    key = found.field if found and found.field in ("lat", "lon") else "figure"
    compass = {"lat": "ns", "lon": "ew"}.get(key)

    def is_number(text: str) -> bool:
        return text in _BLANKS or bool(parse_angle(text, compass) if compass else parse_number(text))

    if len(texts) and not is_number(texts[0].as_py()):  # most columns of text are known by this
        return None
    is_plain = pc.match_substring_regex(texts, _PLAIN)
    others = texts.filter(pc.invert(is_plain)).unique()
    if pc.any(pc.match_substring_regex(others, _CODE)).as_py() or not all(map(is_number, others.to_pylist())):
        return None
    proof = texts.filter(pc.and_(is_plain, pc.match_substring(texts, ".")))[:1]
    stored = (
        {text_of(cell) for cell in table.cells(index) if isinstance(cell, float)}
        if not table.sheet.delimiter
        else ()
    )
    typed = [text for text in (*others.to_pylist(), *proof.to_pylist()) if text not in stored]
    return NumberColumn(replace(table, columns={key: index}), key, typed)


def _as_numbers(array: Any, values: Mapping[str, float]) -> Any:
    """`values` are those of the texts that are not plain."""
    position = pc.index_in(array, pa.array([*values, *_BLANKS], pa.string()))
    parsed = pa.array([*values.values(), *[None] * len(_BLANKS)], pa.float64()).take(position)
    return pc.coalesce(parsed, pc.if_else(position.is_null(), array, None).cast(pa.float64()))


def _whole_if_possible(array: Any) -> Any:
    """So that a number joined to a text is `D1`, not `D1.0`."""
    if not pa.types.is_floating(array.type):
        return array
    is_whole = pc.and_(pc.equal(pc.floor(array), array), pc.less(pc.abs(array), float(_EXACT)))
    return array.cast(pa.int64()) if pc.all(is_whole).as_py() else array
