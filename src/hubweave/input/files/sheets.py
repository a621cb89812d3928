"""A grid of cells, from a CSV file, a workbook, a data frame or a query."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any, NamedTuple

from hubweave.errors import InputError, Problem

Cell = str | float  # an empty cell is ""
Row = tuple[int, list[Cell]]  # with its number in the file, from 1
Faults = dict[tuple[int, int], str]  # error cells and formulas without a result, by row and column from 0
Ranges = list[tuple[tuple[int, int], tuple[int, int]]]  # each one's first and last cell, from 0

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
PARQUET_ENDINGS = (".parquet",)
MAX_ROWS = 1_100_000
MAX_CELLS = 20_000_000
HEADER_SEARCH_ROWS = 50

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # the sheet's name, or the file's without its ending
    place: str
    rows: list[Row]  # without the empty ones
    delimiter: str | None = None  # None in a workbook
    is_typed: bool = False  # from a data frame, Parquet or a query, so its first row is its header
    is_hidden: bool = False  # so its rows are not read
    alias: str = ""  # the name of a workbook's only sheet, where the table goes by the file's
    waived: frozenset[int] = frozenset()  # columns that are not to be read, whatever their headers

    @property
    def names(self) -> list[str]:
        """What ranges and queries may call it, with accents spelt as in a campaign file."""
        return [unicodedata.normalize("NFC", name) for name in (self.name, self.alias) if name]


class Grid(NamedTuple):
    """A sheet as a workbook library gives it."""

    values: list[list[Any]]
    merged: Ranges
    faults: Faults


def tidy(text: str) -> str:
    """Without stray spaces, invisible marks, or the wrapping by which `="007"` is kept as text."""
    if text.isalnum() and text.isascii():
        return text
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def text_of(cell: Cell) -> str:
    """A workbook's 12 is "12"."""
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if cell.is_integer() else repr(cell)


def require_size(rows: int, cells: int, place: str) -> None:
    for size, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if size > limit:
            cause = f"spans {size:,} {what}, and the limit is {limit:,}"
            raise InputError(
                Problem(place, cause, "Delete unused rows and columns, and stray cells far out.")
            )
