"""Coordinates from a table of their own, looked up by ID, by name or by a column that names the location."""

import re
from collections.abc import Sequence

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.columns import unused_columns
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import AXES, words
from hubweave.text import counted, names, quoted

_NAMES_A_PLACE = re.compile(r"\b(location|loc|place|site|city|town|address|zip|post ?code|postal|plz)")


def look_up_coordinates(
    nodes: Sequence[Record], records: dict[Table, list[Record]], findings: Findings
) -> None:
    for source in (table for table in records if table.holds == "locations"):
        lacking: dict[Table, list[Record]] = {}
        for node in nodes:
            if node.in_use and AXES.isdisjoint(node.values):
                lacking.setdefault(node.table, []).append(node)
        places = [place for place in records[source] if not AXES.isdisjoint(place.values)]
        for table, members in lacking.items():
            _look_up(table, members, source, places, findings)


def key_columns(table: Table) -> list[int]:
    """Those that may name a location, the likeliest first. A name goes before an ID, which may be a row number."""
    located = [
        i for i in unused_columns(table, waived=True) if _NAMES_A_PLACE.search(words(table.headers[i]))
    ]
    return located + [table.columns[field] for field in ("name", "id") if field in table.columns]


def _look_up(
    table: Table, nodes: list[Record], source: Table, places: list[Record], findings: Findings
) -> None:
    def key(record: Record, column: int) -> str:
        return text_of(record.row[1][column]).casefold()

    indexes: dict[int, dict[str, list[Record]]] = {column: {} for column in key_columns(source)}
    for column, index in indexes.items():
        for place in places:
            index.setdefault(key(place, column), []).append(place)
        index.pop("", None)
    hits = {
        (own, theirs): sum(len(index.get(key(node, own), ())) == 1 for node in nodes)
        + sum(key(node, own) in index for node in nodes)
        for own in key_columns(table)
        for theirs, index in indexes.items()
    }
    own, theirs = max(hits, key=lambda pair: hits[pair])
    if not hits[own, theirs]:
        return
    by_id = (own, theirs) == (table.columns["id"], source.columns.get("id"))
    missing = []
    for node in nodes:
        found = indexes[theirs].get(key(node, own), [])
        if by_id and found and node.is_named_otherwise(found[0]):
            cause = f"the ID {quoted(node.values['id'])} is {quoted(node.values['name'])} here, but "
            cause += f"{quoted(found[0].values['name'])} in {source.place}"
            findings.problem(node.at(), cause, "Give both tables the same IDs, or the same names.")
        for place in found:
            position = {axis: value for axis, value in place.values.items() if axis in AXES}
            node.add(Record(position, source, place.row), (), findings)
        if not found:
            missing.append(text_of(node.row[1][own]))
    table.also_used.setdefault(own, "location")
    source.also_used.setdefault(theirs, "location")
    rest = f" Not found: {names(missing)}." if missing else ""
    count = counted(len(nodes) - len(missing), table.holds[:-1])
    findings.note(
        table.place,
        f"the coordinates of {count} are looked up in {source.place}, by {quoted(table.headers[own])}.{rest}",
    )
