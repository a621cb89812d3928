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
from hubweave.limits import MAX_FILE_BYTES
from hubweave.reading.files import read_bytes
from hubweave.reading.opendocument import inspect_content
from hubweave.reading.sheets import Cell, Faults, Sheet, require_size, tidy
from hubweave.text import quoted

MAX_UNPACKED_BYTES = 2 * MAX_FILE_BYTES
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

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
# Cells that the workbook library hands over as empty, which would pass for no limit or no cost.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]* t="str")[^<>]*><f[^<>]*>([^<]*)(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(path: Path, notes: list[str]) -> list[Sheet]:
    data = read_bytes(path)
    try:
        faults = _inspect_archive(data, str(path)) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if not data.startswith(b"PK"):
            notes.append(
                f"{path}: in this old format, errors such as #N/A read as empty cells; .xlsx shows them."
            )
        sheets = []
        for entry in book.sheets_metadata:
            place = f"{path}, sheet {quoted(entry.name)}"
            if entry.visible != SheetVisibleEnum.Visible:
                notes.append(f"{place}: hidden, so not read.")
            elif entry.typ == SheetTypeEnum.WorkSheet:
                sheets.append(_sheet(book.get_sheet_by_name(entry.name), place, faults.get(entry.name, {})))
    except InputError:
        raise
    except _DAMAGE:
        cause = "cannot be opened as a workbook: it is damaged, has a password, or is another kind of file"
        raise InputError(Problem(str(path), cause, "Save it again as .xlsx, without a password.")) from None
    return sheets


def _sheet(source: Any, place: str, faults: Faults) -> Sheet:
    grid: list[list[Cell]] = [list(map(_cell, row)) for row in source.to_python(skip_empty_area=False)]
    for (row, column), text in faults.items():
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        grid[row][column] = text
    filled = [any(cell != "" for cell in cells) for cells in grid]
    for (top, left), (bottom, right) in source.merged_cell_ranges or ():
        if left == right and top < len(grid) and left < len(grid[top]):  # one value for several rows
            for cells in grid[top + 1 : bottom + 1]:
                cells[left : left + 1] = [grid[top][left]]
    return Sheet(
        source.name, place, [(index + 1, cells) for index, cells in enumerate(grid) if filled[index]]
    )


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else tidy(str(value))


def _inspect_archive(data: bytes, place: str) -> dict[str, Faults]:
    """Refuse what would unpack to too much, and find each sheet's errors and formulas without a result."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            cause = f"unpacks to {size // 10**6:,} MB, and the limit is {MAX_UNPACKED_BYTES // 10**6} MB"
            raise InputError(Problem(place, cause, "Copy the sheets that are needed to a new workbook."))
        if "content.xml" in archive.namelist():
            return inspect_content(archive.read("content.xml"), place)
        parts = dict(_sheet_parts(archive))
        faults, cells = {}, 0
        for member in archive.infolist():
            with archive.open(member) as file:
                xml = file.read(member.file_size + 1)  # fails if the stated size is untrue
            rows, columns = _extent(xml)
            cells += rows * columns
            require_size(rows, cells, place)
            if name := parts.get(member.filename.rpartition("/")[2]):
                faults[name] = _faults(xml)
    return faults


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's file name in the archive, with the name that the user sees."""

    def tags(part: str, tag: str) -> Iterator[dict[str, str]]:
        with archive.open(part) as file:
            xml = file.read(10**7).decode(errors="replace")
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


def _faults(xml: bytes) -> Faults:
    found = []
    if b' t="e"' in xml:
        found += _ERROR_CELL.findall(xml)
    if b"<f" in xml:
        found += [(letters, row, b"=" + formula) for letters, row, formula in _UNCOMPUTED_CELL.findall(xml)]
    return {
        (int(row) - 1, _column_number(letters) - 1): html.unescape(text.decode(errors="replace"))
        for letters, row, text in found
    }


@cache
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))
