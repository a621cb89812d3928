"""CSV files, with commas, semicolons, tabs or bars between the cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import read_text
from hubweave.input.files.sheets import HEADER_SEARCH_ROWS, Cell, Row, Sheet, require_size, tidy

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_SAMPLE = 100_000
HeaderScore = Callable[[Iterable[Cell]], int]  # how much a row looks like a header


def read_delimited(path: Path, notes: list[str], encoding: str | None, score: HeaderScore) -> Sheet:
    text = read_text(path, notes, encoding)
    if _MARKUP.match(text):
        cause = "is a web page or XML, not a table"
        raise InputError(Problem(str(path), cause, "Open it in a spreadsheet and save it as .xlsx or CSV."))
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = text[:_SAMPLE]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(sample, candidate, score))
    lines = text.count("\n")
    require_size(lines, lines + text.count(delimiter), str(path))
    return Sheet(path.stem, str(path), _rows(text, delimiter, str(path)), delimiter)


def _fit(sample: str, delimiter: str, score: HeaderScore) -> tuple[int, int]:
    """The right delimiter brings out the header; failing that, it splits the most lines."""
    lines = [line for line in sample.split("\n") if line.strip(_DELIMITERS + " ")][:HEADER_SEARCH_ROWS]
    rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
    split = [row for row in rows if len(row) > 1]
    best = max((score(row) for row in split), default=0)
    return best if best > 1 else 0, len(split)


def _rows(text: str, delimiter: str, place: str) -> list[Row]:
    # A space after a closing quote is harmless; any other slip in quoting would swallow cells or rows.
    text = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE) if '" ' in text else text
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[Row] = []
    number = 0
    try:
        for number, raw in enumerate(reader, 1):
            cells: list[Cell] = [tidy(cell) for cell in raw]
            if any(cells):
                rows.append((number, cells))
    except csv.Error:
        remedy = 'Close the quote, and write a quote within a cell twice, as in "5"" pipe".'
        cause = "a cell that starts with a quote does not end with one, or is far too long"
        raise InputError(Problem(f"{place}, row {number + 1}", cause, remedy)) from None
    return rows
