"""A block of cells as a table of its own."""

import re
from typing import NamedTuple

from hubweave.errors import InputError, Problem
from hubweave.input.files.sheets import MAX_ROWS, Sheet
from hubweave.text import quoted

_RANGE = re.compile(r"(.+)!\$?([a-z]{1,3})\$?([0-9]{1,7})?:\$?([a-z]{1,3})\$?([0-9]{1,7})?", re.IGNORECASE)


class Block(NamedTuple):
    table: str
    rows: range  # by their numbers, from 1
    columns: range  # from 0


def parse_range(text: str, place: str) -> Block:
    """As in `Distances!E1:G2501`. `E:G` and `E3:G` run to the last row, and quotes may surround the name."""
    if not (found := _RANGE.fullmatch(text.strip())):
        raise InputError(Problem(place, f"{quoted(text)} is no range", "Write it as SHEET!A1:D40."))
    name = found[1][1:-1].replace("''", "'") if found[1][0] == found[1][-1] == "'" else found[1]
    rows = range(int(found[3] or 0), int(found[5] or MAX_ROWS) + 1)
    columns = range(_index(found[2]), _index(found[4]) + 1)
    if not rows or not columns:
        raise InputError(
            Problem(place, f"{quoted(text)} ends before it starts", "Give the top left cell first.")
        )
    return Block(name, rows, columns)


def range_text(table: str, first: tuple[int, int], last: tuple[int, int]) -> str:
    """The corners are each a row's number and a column's index."""
    return f"{table}!{_letters(first[1])}{first[0]}:{_letters(last[1])}{last[0]}"


def cut(sheet: Sheet, block: Block, name: str) -> Sheet:
    """Its rows keep their numbers in the file."""
    start, stop = block.columns.start, block.columns.stop
    rows = ((number, cells[start:stop]) for number, cells in sheet.rows if number in block.rows)
    filled = [row for row in rows if row[1].count("") < len(row[1])]
    return Sheet(name, f"{sheet.place}, range {quoted(name)}", filled, sheet.delimiter)


def _index(letters: str) -> int:
    return (
        sum(
            (ord(letter) - ord("A") + 1) * int(26**power)
            for power, letter in enumerate(letters.upper()[::-1])
        )
        - 1
    )


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
