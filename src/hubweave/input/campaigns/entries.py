"""The networks that a campaign names: by path, by path with reading settings, or written out in place."""

import os
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.files.sheets import WORKBOOK_ENDINGS
from hubweave.input.networks import inspect_network, is_document, reading_of
from hubweave.input.options import ReadingOptions
from hubweave.input.use import NetworkReading
from hubweave.model.places import Locate

_TABLE_ENDINGS = (".csv", ".tsv", *WORKBOOK_ENDINGS)


class NetworkEntry(ReadingOptions):
    path: str


def expand(entry: Any, folder: Path) -> Iterator[Any]:
    """The entry itself or, for a folder that holds JSON files and no tables, one entry for each of those."""
    name = entry.get("path") if isinstance(entry, dict) else entry
    files = []
    if (
        isinstance(name, str)
        and os.access(path := resolve(name, folder), os.R_OK | os.X_OK)
        and path.is_dir()
    ):
        files = sorted(file for file in path.iterdir() if not file.name.startswith("."))
    networks = [file for file in files if file.suffix.lower() == ".json" and is_document(file)]
    if not networks or any(file.suffix.lower() in _TABLE_ENDINGS for file in files):
        yield entry
        return
    for file in networks:
        yield (entry if isinstance(entry, dict) else {}) | {"path": str(Path(str(name)) / file.name)}


def read_entry(entry: Any, folder: Path, locate: Locate, overrides: dict[str, Any]) -> NetworkReading:
    """`overrides` are reading settings from the command line."""
    if isinstance(entry, dict) and isinstance(entry.get("places"), str):
        entry = entry | {"places": str(resolve(entry["places"], folder))}
    if isinstance(entry, dict) and "path" not in entry and ("hubs" in entry or "customers" in entry):
        settings = {key: entry[key] for key in ("changes", "strict", "places") if key in entry}
        flagged = ReadingOptions.stated(settings | overrides, locate)
        data = {key: value for key, value in entry.items() if key not in settings}
        return reading_of(data, locate, flagged)
    if isinstance(entry, str | int) and entry != "":
        entry = {"path": str(entry)}
    if not isinstance(entry, dict):
        remedy = "Give a path, or `path` with reading settings."
        raise InputError(Problem(locate(()), "does not name a network", remedy))
    options = NetworkEntry.stated(entry | overrides, locate)
    return inspect_network(resolve(options.path, folder), options)


def resolve(name: str, folder: Path) -> Path:
    """Relative to the campaign file, which may have been written on Windows, or beside names made on a Mac."""
    name = name.replace("\0", "\\0")
    forward = name.replace("\\", "/")
    spellings = (folder / each for each in (name, unicodedata.normalize("NFD", forward)))
    return next(filter(os.path.lexists, spellings), folder / forward)
