"""Workbooks. Their size is checked before they are unpacked into memory."""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import read_bytes
from hubweave.input.files.numbers import parse_number
from hubweave.input.files.old_excel import read_old_excel
from hubweave.input.files.opendocument import inspect_content
from hubweave.input.files.sheets import Cell, Faults, Grid, Ranges, Row, Sheet, require_size, tidy
from hubweave.limits import MAX_FILE_BYTES
from hubweave.text import quoted

MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES
_MOST_INDEX_BYTES = 10**7
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    KeyError,
    RuntimeError,
    ValueError,
)

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,99})(\d{1,99})["'][^<>]*(?<!/)>""")
# Cells that the workbook library hands over as empty, which would pass for no limit or no cost.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]* t="str")[^<>]*><f[^<>]*>([^<]*)(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
# A program that cannot calculate may store 0 for every formula, and ask the spreadsheet to work them out.
_STALE_RESULTS = re.compile(rb'fullCalcOnLoad="(1|true)"')
_ZERO_FORMULA = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]*><f[^<>]*>([^<]*)(?:</f>)?<v>0</v></c>')
# A number of ten digits may be more days than a date or duration can hold, on which the library crashes.
_STYLE_OF_HUGE_NUMBER = re.compile(
    rb"""\ss=["']\d+["'](?=[^<>]*(?<!/)>\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*)?"""
    rb"""<(?:\w+:)?v>-?(?:\d{10}|[\d.]+[eE]\+?0*(?:9|[1-9]\d)))"""
)


def read_workbook(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    try:
        grids = (_read_archive if data.startswith(b"PK") else read_old_excel)(data, str(path))
    except InputError:
        raise
    except _DAMAGE:
        cause = "cannot be opened as a workbook: it is damaged, has a password, or is another kind of file"
        raise InputError(Problem(str(path), cause, "Save it again as .xlsx, without a password.")) from None
    return [
        Sheet(name, f"{path}, sheet {quoted(name)}", _rows(grid) if grid else [], is_hidden=grid is None)
        for name, grid in grids.items()
    ]


def _read_archive(data: bytes, place: str) -> dict[str, Grid | None]:
    """Each sheet by its name; None for a hidden one."""
    faults, merged = _inspect_archive(data, place)
    book = CalamineWorkbook.from_filelike(_with_huge_numbers_plain(data))
    grids: dict[str, Grid | None] = {}
    for entry in book.sheets_metadata:
        if entry.visible != SheetVisibleEnum.Visible:
            grids[entry.name] = None
        elif entry.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(entry.name)
            values = sheet.to_python(skip_empty_area=False)
            ranges = sheet.merged_cell_ranges or merged.get(entry.name, [])
            grids[entry.name] = Grid(values, ranges, faults.get(entry.name, {}))
    return grids


def _with_huge_numbers_plain(data: bytes) -> io.BytesIO:
    """The workbook with no format on such cells, so that they are read as the numbers that they hold."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(_STYLE_OF_HUGE_NUMBER.search(archive.read(name)) for name in archive.namelist()):
            return io.BytesIO(data)
        with zipfile.ZipFile(plain := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, _STYLE_OF_HUGE_NUMBER.sub(b"", archive.read(name)))
    plain.seek(0)
    return plain


def _rows(source: Grid) -> list[Row]:
    grid = source.values
    for cells in grid:
        cells[:] = map(_cell, cells)
    for (row, column), text in source.faults.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        _put(grid[row], column, text)
    filled = [any(cell != "" for cell in cells) for cells in grid]
    width = max(map(len, grid), default=0)
    for (top, left), (bottom, right) in source.merged:
        if top >= len(grid) or left >= len(grid[top]):
            continue
        value = grid[top][left]
        is_figure = isinstance(value, float) or parse_number(value)
        if left == right or is_figure:  # one value for several cells; text across columns is a title
            for cells in grid[top : bottom + 1]:
                for column in range(left, min(right + 1, width)):
                    _put(cells, column, value)
    return [(index + 1, cells) for index, cells in enumerate(grid) if filled[index]]


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else tidy(str(value))


def _inspect_archive(data: bytes, place: str) -> tuple[dict[str, Faults], dict[str, Ranges]]:
    """Refuse what would unpack to too much, and find each sheet's errors and formulas without a result."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            cause = f"unpacks to {size // 10**6:,} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB"
            raise InputError(Problem(place, cause, "Copy the sheets that are needed to a new workbook."))
        if "content.xml" in archive.namelist():
            return inspect_content(archive.read("content.xml"), place)
        parts = dict(_sheet_parts(archive))
        with archive.open("xl/workbook.xml") as file:
            is_stale = bool(_STALE_RESULTS.search(file.read(_MOST_INDEX_BYTES)))
        faults, cells = {}, 0
        for member in archive.infolist():
            with archive.open(member) as file:
                xml = file.read(member.file_size + 1)  # fails if the stated size is untrue
            rows, columns = _extent(xml)
            cells += rows * columns
            require_size(rows, cells, place)
            if name := parts.get(member.filename.rpartition("/")[2]):
                faults[name] = _faults(xml, is_stale)
    return faults, {}


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's file name in the archive, with the name that the user sees."""

    def tags(part: str, tag: str) -> Iterator[dict[str, str]]:
        with archive.open(part) as file:
            xml = file.read(_MOST_INDEX_BYTES).decode(errors="replace")
        for found in re.findall(rf"<(?:\w+:)?{tag}\s[^<>]*>", xml):
            yield {key: html.unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', found)}

    targets = {tag["Id"]: tag["Target"] for tag in tags("xl/_rels/workbook.xml.rels", "Relationship") if tag}
    for sheet in filter(None, tags("xl/workbook.xml", "sheet")):
        yield targets[sheet["id"]].rpartition("/")[2], sheet["name"]


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. The whole rectangle is allocated, however empty."""
    rows = columns = 0
    for cell in _FILLED_CELL.finditer(xml):
        rows, columns = max(rows, int(cell[2])), max(columns, _column_number(cell[1]))
    return rows, columns


def _faults(xml: bytes, is_stale: bool) -> Faults:
    found = []
    if b' t="e"' in xml:
        found += _ERROR_CELL.findall(xml)
    if b"<f" in xml:
        formulas = _UNCOMPUTED_CELL.findall(xml) + (_ZERO_FORMULA.findall(xml) if is_stale else [])
        found += [(letters, row, b"=" + formula) for letters, row, formula in formulas]
    return {
        (int(row) - 1, _column_number(letters) - 1): html.unescape(text.decode(errors="replace"))
        for letters, row, text in found
    }


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
