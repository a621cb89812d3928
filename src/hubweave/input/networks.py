"""Reads a network in any of its forms: JSON, YAML, a folder of tables, a workbook, one table, or data frames."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.building import build_network
from hubweave.input.checks.doubts import doubts
from hubweave.input.files.decoding import AnyPath
from hubweave.input.files.documents import DOCUMENT_ENDINGS, Document, read_document
from hubweave.input.geocoding import remarks_on_places
from hubweave.input.options import TABLE_OPTIONS, ReadingOptions
from hubweave.input.saved_places import Located
from hubweave.input.tables.assembly import read_tables
from hubweave.input.use import NetworkReading
from hubweave.limits import MAX_NAME_LENGTH
from hubweave.memory import no_collection
from hubweave.model.network import Network
from hubweave.model.places import Locate, within
from hubweave.text import printable

log = logging.getLogger("hubweave.network.reading")  # the released name, which users may filter on


def read_network(
    path: AnyPath | Mapping[str, Any], *, max_distance: float | None = None, **options: Any
) -> Network:
    """A structurally checked network. What had to be settled on the way is logged as warnings.

    In place of a path it takes tables by name: data frames, Arrow tables or lists of dicts.
    `options` are the settings of `ReadingOptions`, as they would stand beside `path` in a campaign file.
    """
    settings = ReadingOptions.stated({"max_distance": max_distance, **options}, within("read_network"))
    reading = inspect_network(path, settings)
    for note in reading.notes:
        log.warning("%s", printable(note))
    return reading.network


def inspect_network(
    path: AnyPath | Mapping[str, Any], options: ReadingOptions | None = None
) -> NetworkReading:
    """The network, with an account of each table and column and of what was assumed."""
    options = options or ReadingOptions()
    notes: list[str] = []
    with no_collection():
        if isinstance(path, Mapping):
            return with_doubts(read_tables(path, "network", options), options)
        if not isinstance(path, str | os.PathLike):
            remedy = 'Give a path, or tables by name, as in {"hubs": hubs, "customers": customers}.'
            raise InputError(Problem("read_network", f"a {type(path).__name__} is no network", remedy))
        path = Path(path)
        if is_document(path):
            return network_in(read_document(path, notes, options.encoding), options, notes)
        return with_doubts(read_tables(path, default_name(path), options), options)


def with_doubts(reading: NetworkReading, options: ReadingOptions) -> NetworkReading:
    network, trusted = reading.network, options.coordinates is not None
    found = [
        *remarks_on_places(network, reading.located, trust_positions=trusted),
        *doubts(network, trust_positions=trusted),
    ]
    return replace(reading, remarks=(*reading.remarks, *found))


def is_document(path: Path) -> bool:
    return path.suffix.lower() in DOCUMENT_ENDINGS and not os.path.isdir(path)  # noqa: PTH112 (never raises)


def network_in(document: Document, options: ReadingOptions, notes: list[str]) -> NetworkReading:
    """The network that a JSON or YAML file holds."""
    if "networks" in document.data:
        cause = "is a campaign file, where a network is expected"
        raise InputError(Problem(str(document.path), cause, "Give a campaign file alone, or only networks."))
    if misplaced := [key for key in TABLE_OPTIONS if getattr(options, key)]:
        cause = f"`{misplaced[0]}` is a setting for tables, and this file is not one"
        raise InputError(Problem(str(document.path), cause, "Remove the setting."))
    data = {"name": default_name(document.path)} | document.data
    return reading_of(data, document.locate, options, notes)


def reading_of(
    data: dict[str, Any], locate: Locate, options: ReadingOptions, notes: Sequence[str] = ()
) -> NetworkReading:
    """Of a network in its JSON form."""
    located: list[Located] = []
    network = build_network(data, locate, options, located=located)
    return with_doubts(NetworkReading(network, tuple(notes), located=located), options)


def default_name(path: Path) -> str:
    """The file's name without its ending, or the folder's name."""
    name = path.resolve().name if os.path.isdir(path) else path.stem  # noqa: PTH112
    return printable(name)[:MAX_NAME_LENGTH] or "network"
