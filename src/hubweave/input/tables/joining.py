"""Adds the columns of one table of nodes to the nodes of another."""

from collections.abc import Sequence

from hubweave.errors import MOST_PROBLEMS_SHOWN
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.columns import unused_columns
from hubweave.input.tables.directory import Directory, note_loose_matches
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import key_of, meaning
from hubweave.text import quoted, suggestion


def join_on_names_if_needed(
    table: Table, rows: Sequence[Record], directory: Directory, findings: Findings
) -> bool:
    """Where IDs are only row numbers, the rows get the IDs that their names have. False after a problem."""
    if "name" not in table.columns:
        return _join_on_a_label(table, rows, directory, findings)
    kind = table.holds
    by_id = [directory.find(row.values["id"]).get(kind) for row in rows]
    if all(
        node and row.values.get("name") == node.values.get("name")
        for row, node in zip(rows, by_id, strict=True)
    ):
        return True
    by_name = [directory.called(row.values.get("name", "")).get(kind) for row in rows]
    clashes = [
        (row, node)
        for row, node, named in zip(rows, by_id, by_name, strict=True)
        if node and row.is_named_otherwise(node, closely=named not in (None, node))
    ]
    if all(by_name) and by_name != by_id:
        _take_ids(rows, by_name)
        cause = f"joined on the names, as its IDs are not those that the {kind} have"
        findings.guess_layout(table, "a join on the names", cause)
        return True
    if clashes:
        row, node = clashes[0]
        cause = (
            f"the ID {quoted(row.values['id'])} is {quoted(row.values['name'])} here, "
            f"but {quoted(node.values['name'])} at {node.at()}"
        )
        remedy = (
            "Give both tables the same IDs or the same names; or, to join on the IDs all the same, "
            f"set {offer(columns={table.sheet.name: {'name': None}})}."
        )
        findings.problem(row.at(), cause, remedy)
    for row, found in zip(rows, by_id, strict=True):
        if found and not clashes and row.is_named_otherwise(found, closely=True):
            both = f"{quoted(row.values['name'])} is taken for {quoted(found.values['name'])}"
            findings.note(row.at(), f"{both}, as they have the same ID; likewise other such rows.")
            break
    return not clashes


def _join_on_a_label(table: Table, rows: Sequence[Record], directory: Directory, findings: Findings) -> bool:
    """A column such as `City` serves as the name, if it tells the nodes apart and both tables have it."""
    nodes = [node for by_kind in directory.by_id.values() for node in by_kind.values()]
    listing = nodes[0].table if nodes else table
    theirs = {key_of(listing.headers[index]): index for index in unused_columns(listing, waived=True)}
    for own in unused_columns(table):
        found, other = meaning(table.headers[own], table.holds), theirs.get(key_of(table.headers[own]))
        if other is None or not found or found.field != "id" or holds_figures(table.cells(own)):
            continue
        by_label = {text_of(node.row[1][other]).casefold(): node for node in nodes if node.table is listing}
        named = [by_label.get(text_of(row.row[1][own]).casefold()) for row in rows]
        by_id = [directory.find(row.values["id"]).get(table.holds) for row in rows]
        clashes = [row for row, a, b in zip(rows, named, by_id, strict=True) if a and b and a is not b]
        if len(by_label) < len(nodes) or not clashes:
            continue
        header = table.headers[own]
        if not all(named):
            cause = f"its {quoted(header)} is that of another ID in {listing.place}"
            findings.problem(
                clashes[0].at(),
                cause,
                f"Give both tables the same IDs, or set {offer(ignore_columns=[header])}.",
            )
            return False
        _take_ids(rows, named)
        table.also_used[own] = "name"
        cause = f"joined on {quoted(header)}, as its IDs are not those that the {table.holds} have"
        findings.guess_layout(table, f"a join on {quoted(header)}", cause)
        break
    return True


def _take_ids(rows: Sequence[Record], nodes: Sequence[Record | None]) -> None:
    for row, node in zip(rows, nodes, strict=True):
        row.values["id"] = node and node.values["id"]


def add_columns(table: Table, rows: Sequence[Record], directory: Directory, findings: Findings) -> None:
    note_loose_matches(table, (row.values["id"] for row in rows), directory, findings)
    for row in rows:
        name = row.values["id"]
        node = directory.find(name).get(table.holds)
        if node is None and row.in_use:
            known = (
                directory.by_id
                if len(findings.problems) * len(directory.by_id) < 2_000 * MOST_PROBLEMS_SHOWN
                else {}
            )
            remedy = suggestion(name, known, f"Correct it, or add it to the table of {table.holds}.")
            findings.problem(row.at("id"), f"{quoted(name)} is not among the {table.holds}", remedy)
        elif node is None or not node.in_use:
            continue
        elif not row.in_use:
            node.in_use = False
        elif node.additions and node.additions[-1].table is table:
            cause = f"the ID {quoted(name)} is used twice; the first is at row {node.additions[-1].row[0]}"
            findings.problem(row.at("id"), cause, "Merge the two rows.")
        else:
            node.add(row, ("id",), findings)
