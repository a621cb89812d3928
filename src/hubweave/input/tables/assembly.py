"""From sheets to a network: sort the tables, read their cells, join them, and check the whole."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hubweave.errors import InputError
from hubweave.input.building import build_network
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.columns import ignored_headers, note_doubtful_columns
from hubweave.input.tables.coordinates import require_coordinates, settle_coordinates
from hubweave.input.tables.ends import resolve_ends
from hubweave.input.tables.lanes import gather_lanes
from hubweave.input.tables.matrix import read_matrix
from hubweave.input.tables.nodes import Directory, gather_nodes, make_ids_unique
from hubweave.input.tables.settings import setting_problems
from hubweave.input.tables.sorting import report_unused, sort_sheets
from hubweave.input.tables.sources import read_sheets
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.values import read_labels, read_numbers
from hubweave.input.use import NetworkReading, TablesError, TableUse
from hubweave.model.network import KINDS, Network
from hubweave.model.places import KeyPath, within
from hubweave.text import names


def read_tables(path: Path, name: str, options: ReadingOptions) -> NetworkReading:
    findings = Findings(options)
    records: dict[Table, list[Record]] = {}
    try:
        _read_records(path, records, findings)
        elements = _join(path, records, findings)
        network = _build(path, name, elements, findings)
    except InputError as error:
        failure = TablesError(*error.problems)
        failure.notes, failure.tables = tuple(findings.notes), tuple(map(_use, records))
        raise failure from None
    return NetworkReading(network, tuple(findings.notes), tuple(map(_use, records)))


def _read_records(path: Path, records: dict[Table, list[Record]], findings: Findings) -> None:
    sheets, present = read_sheets(path, findings)
    tables, others = sort_sheets(sheets, findings)
    if not findings.has_unparsed_file:
        every_table = tables + others + findings.unreadable
        findings.problems += setting_problems(findings.options, str(path), present, every_table)
        _report_missing_kinds(path, tables, others, findings)
    records |= {table: read_labels(table, findings) for table in tables}
    has_both = {table.holds for table in tables} >= {"hubs", "customers"}
    if findings.has_unparsed_file or findings.unreadable or not has_both:
        read_numbers(records, findings)
        raise InputError(*findings.problems)  # with a table missing, problems between tables would be noise
    listed = Directory(
        row for table in tables if table.holds != "lanes" for row in records[table] if "id" in row.values
    )
    for table in others:
        if matrix := read_matrix(table.sheet, listed, findings):
            records[matrix] = read_labels(matrix, findings)
        else:
            report_unused(table, findings)
    for table in tables:
        note_doubtful_columns(table, findings)
    read_numbers(records, findings)


def _report_missing_kinds(
    path: Path, tables: Sequence[Table], others: Sequence[Table], findings: Findings
) -> None:
    held = {table.holds for table in [*tables, *findings.unreadable]}
    for kind in (kind for kind in ("hubs", "customers") if kind not in held):
        cause = f"there are no {kind}"
        remedy = f"Add a table called {kind}, or a `type` column that says supplier, hub or customer."
        if others:
            cause += f" (not understood: {names(table.sheet.name for table in others)})"
            remedy = f"Call their table {kind}, or set `tables: {{{others[0].sheet.name}: {kind}}}`."
        if len({table.sheet for table in [*tables, *others]}) == 1 and not path.is_dir():
            remedy = "Give the folder that holds all the tables, or add a `type` column: supplier, hub or customer."
        findings.problem(str(path), cause, remedy)


def _join(path: Path, records: dict[Table, list[Record]], findings: Findings) -> dict[str, list[Record]]:
    elements = {kind: gather_nodes(kind, records, findings) for kind in KINDS}
    nodes = [node for kind in KINDS for node in elements[kind]]
    if not elements["suppliers"]:
        findings.note(str(path), "there is no table of suppliers, so the hubs are the sources.")
    settle_coordinates(str(path), nodes, findings)
    directory = Directory(nodes)
    make_ids_unique(elements, findings)
    if lanes := {table: rows for table, rows in records.items() if table.holds == "lanes"}:
        resolve_ends(lanes, directory, bool(elements["suppliers"]), findings)
        elements["lanes"] = gather_lanes(lanes, {node.values["id"] for node in nodes}, findings)
    elif findings.defaults("lanes"):
        findings.problem(
            "setting values.lanes", "there is no table of lanes", "Use `lane_rule` to price the lanes."
        )
    elif findings.unreadable:
        raise InputError(*findings.problems)
    if not lanes:
        require_coordinates(nodes, findings)
    return elements


def _build(path: Path, name: str, elements: dict[str, list[Record]], findings: Findings) -> Network:
    def locate(keys: KeyPath) -> str:
        match keys:
            case (str(kind), int(index)):
                return elements[kind][index].at()
            case (str(kind), int(index), str(field)):
                record = elements[kind][index]
                if (
                    field in findings.defaults(kind)
                    and record.values[field] is findings.defaults(kind)[field]
                ):
                    return f"{path}, setting values.{kind}.{field}"
                return record.at(field)
        return within(str(path))(keys)

    data: dict[str, Any] = {kind: [record.values for record in records] for kind, records in elements.items()}
    data |= {"name": name, "hubs_are_sources": not elements["suppliers"]}
    return build_network(data, locate, findings.options, findings.problems)


def _use(table: Table) -> TableUse:
    used = tuple(
        (table.headers[index] or f"column {index + 1}", field)
        for field, index in sorted(table.columns.items(), key=lambda c: c[1])
    )
    holds = "a matrix of lanes" if table.is_matrix else table.holds
    return TableUse(table.place, holds, len(table.rows), used, tuple(ignored_headers(table)))
