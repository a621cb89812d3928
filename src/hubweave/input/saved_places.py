"""The table in which `check --write` saves the coordinates that were looked up, so that they can be corrected."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from hubweave.errors import InputError, Problem, refuse
from hubweave.gazetteer.spelling import key
from hubweave.input.files.delimited import read_delimited
from hubweave.input.files.sheets import text_of
from hubweave.spreadsheets import write_csv
from hubweave.text import listing, quoted

FORMAT = 1


class Located(NamedTuple):
    """A node with its address, and the place that was found for it."""

    id: str
    city: str | None
    region: str | None
    country: str | None
    postcode: str | None
    lat: float
    lon: float
    found: str


def identity(labels: Sequence[str | None]) -> tuple[str, ...]:
    """Of an ID and an address. It survives a spreadsheet, which drops leading zeros."""
    return tuple(key(label or "").lstrip("0") for label in labels)


def write_places(path: Path, rows: Iterable[Located]) -> None:
    write_csv(path, [*Located._fields, "format"], ([*row, FORMAT] for row in rows))


def read_places(path: Path) -> list[Located]:
    sheet = read_delimited(path, [], None, lambda cells: len(set(cells).intersection(Located._fields)))
    header = [text_of(cell) for cell in sheet.rows[0][1]] if sheet.rows else []
    if lacking := [field for field in Located._fields if field not in header]:
        cause = f"it has no column {listing(lacking, 'or')}"
        raise InputError(Problem(str(path), cause, "Keep the header that `check --write` gave it."))
    places, problems = [], []
    for number, cells in sheet.rows[1:]:
        row = dict.fromkeys(header, "") | dict(zip(header, map(text_of, cells), strict=False))
        degrees = {}
        for axis, most in (("lat", 90), ("lon", 180)):
            try:
                degrees[axis] = float(row[axis].replace(",", "."))
            except ValueError:
                degrees[axis] = float("nan")
            if not abs(degrees[axis]) <= most:
                place, cause = f"{path}, row {number}, column {axis!r}", f"{quoted(row[axis])} is no {axis}"
                problems.append(Problem(place, cause, f"Give degrees from -{most} to {most}."))
        labels = row["id"], row["city"], row["region"], row["country"], row["postcode"]
        places.append(Located(*labels, degrees["lat"], degrees["lon"], row["found"]))
    refuse(problems)
    return places
