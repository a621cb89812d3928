"""Writes a campaign file whose settings state all that reading inferred."""

import os
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from hubweave.errors import InputError, Problem
from hubweave.input.campaigns.entries import expand, read_entry, resolve
from hubweave.input.campaigns.file import CampaignReading, overrides_of
from hubweave.input.campaigns.flags import Flags
from hubweave.input.files.documents import YAML_ENDINGS, read_document
from hubweave.input.saved_places import write_places
from hubweave.input.tables.advice import flow_yaml
from hubweave.input.tables.table import names_table
from hubweave.input.use import NetworkReading
from hubweave.model.campaign import FORMAT_1_RULES, Campaign
from hubweave.model.places import within
from hubweave.text import printable, quoted

_HEADING = """\
# Written by `hubweave check --write`. Its settings state all that was inferred from the tables,
# so read them through, and correct what is wrong. With `--strict`, any new guess is an error.
"""
_COMMENTS = {
    "tables": "what each table holds",
    "matrices": "what each matrix's cells hold",
    "columns": "for each table, field: header",
    "ignore_columns": "columns that are not read",
    "places": "coordinates that were looked up by name, to be corrected there",
    "lane_ends": "the kinds of node that lanes join",
    "decimal": "the decimal mark of numbers such as 1,250",
    "total_rows": "rows that only sum up others",
    "unpriced_lanes": "lanes without a cost",
}
_WIDTH = 110


def write_pinned(
    source: Path, flags: Flags, reading: CampaignReading, target: Path, *, overwrite: bool = False
) -> list[Path]:
    """`reading` is that of `source`, a network or a campaign file. Nothing is written unless it reads the same.

    Coordinates that were looked up go into tables of their own, whose paths are returned.
    """
    if target.suffix.lower() not in YAML_ENDINGS:
        raise InputError(
            Problem(str(target), "a commented campaign file is YAML", "End its name with .yaml.")
        )
    # In a folder, so that they are not taken for the network's own tables.
    places = {
        number: target.parent / "places" / f"{target.stem}{f'-{number + 1}' * bool(number)}.csv"
        for number, network in enumerate(reading.networks)
        if network.located
    }
    for path in filter(os.path.lexists, () if overwrite else (target, *places.values())):
        raise InputError(Problem(str(path), "exists already", "Choose another name, or pass --force."))
    if not reading.from_file and os.path.lexists(target) and target.resolve() == source.resolve():
        raise InputError(Problem(str(target), "is the network itself", "Choose another name."))
    data = read_document(source, []).data if reading.from_file else {"networks": [str(source)]}
    folder = source.parent if reading.from_file else Path()
    stated = data["networks"] if isinstance(data["networks"], list) else [data["networks"]]
    entries = [each for entry in stated for each in expand(entry, folder)]
    lines = [f"format: {Campaign.model_fields['format'].default}", "networks:"]
    for number, (entry, network) in enumerate(zip(entries, reading.networks, strict=True)):
        with _trial_places(network) as trial:
            pinned = _pinned(entry, network, folder, overrides_of(flags) | trial)
        pinned |= {"places": str(places[number].absolute())} if trial else {}
        for key in pinned.keys() & {"path", "places"}:
            pinned[key] = _relative(resolve(pinned[key], folder), target.parent)
        lines += _entry_lines(pinned, network)
    rules = FORMAT_1_RULES if data.get("format") == 1 and "provenance" in data else {}
    rest = {
        key: value for key, value in (rules | data).items() if key not in ("format", "networks", "provenance")
    }
    rest |= {"units": flags.units} if flags.units else {}
    ending = (
        yaml.safe_dump(rest, sort_keys=False, allow_unicode=True, default_flow_style=False) if rest else ""
    )
    try:
        for number, path in places.items():
            path.parent.mkdir(exist_ok=True)
            write_places(path, reading.networks[number].located)
        target.write_text(_HEADING + "\n".join(lines) + "\n" + ending, encoding="utf-8")
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(Problem(str(target), cause, "Choose a file in a folder that exists.")) from None
    return list(places.values())


@contextmanager
def _trial_places(reading: NetworkReading) -> Iterator[dict[str, str]]:
    """The setting for a temporary table of the coordinates that were looked up, if any were."""
    with TemporaryDirectory() as scratch:
        write_places(path := Path(scratch, "places.csv"), reading.located)
        yield {"places": str(path)} if reading.located else {}


def _pinned(stated: Any, reading: NetworkReading, folder: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    """The entry with the inferred settings under its own, once it is seen to give the same network."""
    entry: dict[str, Any] = dict(stated) if isinstance(stated, dict) else {"path": str(stated)}
    if "path" not in entry and "max_distance" in overrides:
        remedy = "Give `max_distance` in its `lane_rule` instead."
        raise InputError(
            Problem(
                "--max-distance", "cannot be written for a network that stands in the campaign file", remedy
            )
        )
    entry |= overrides
    if not reading.account.tables:
        return entry
    for key, inferred in reading.account.settings.items():
        if key != "ignore_columns" and isinstance(inferred, dict):
            entry[key] = _merged(entry.get(key, {}), inferred)
        else:
            entry[key] = inferred if key == "ignore_columns" else entry.get(key) or inferred
    entry = {key: value for key, value in entry.items() if value != {}}
    place = f"network {quoted(reading.network.name)}"
    try:
        again = read_entry(entry | {"strict": True}, folder, within(place), {})
    except InputError as error:
        cause = f"its reading cannot be stated in full ({error.problems[0].place}: {error.problems[0].cause})"
    else:
        if again.network.model_dump(exclude={"caveats"}) == reading.network.model_dump(exclude={"caveats"}):
            return entry
        cause = "its tables read differently once their reading is stated"
    raise InputError(
        Problem(place, cause, "Give its tables plainer names and headers, or `queries` that do.")
    )


def _merged(own: dict[Any, Any], inferred: dict[str, Any]) -> dict[Any, Any]:
    """Settings by table. The user's own spelling of a name stays, and so do their own values."""
    merged = dict(own)
    for name, value in inferred.items():
        key = next((key for key in own if names_table(str(key), name)), name)
        merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else merged.get(key, value)
    return {key: value for key, value in merged.items() if value != {}}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _entry_lines(entry: dict[str, Any], reading: NetworkReading) -> Iterator[str]:
    for each in reading.account.assumptions:
        said = printable(f"{each.topic}: {quoted(each.table)}" + f", {each.brief}." * bool(each.brief))
        yield from textwrap.wrap(said, _WIDTH, initial_indent="  # ", subsequent_indent="  #   ")
    for number, (key, value) in enumerate(entry.items()):
        start = ("    " if number else "  - ") + f"{key}:"
        comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
        if isinstance(value, dict) and value:
            yield start + comment
            yield from (f"      {flow_yaml(name)}: {flow_yaml(item)}" for name, item in value.items())
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield start + comment
            yield from (f"      - {flow_yaml(item)}" for item in value)
        else:
            yield f"{start} {flow_yaml(value)}{comment}"
