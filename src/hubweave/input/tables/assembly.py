"""From sheets to a network: sort the tables, read their cells, join them, and check the whole."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.building import build_network
from hubweave.input.grouping import grouped
from hubweave.input.options import ReadingOptions
from hubweave.input.pricing import with_caveats
from hubweave.input.tables.columns import ignored_headers
from hubweave.input.tables.coordinates import require_coordinates, settle_coordinates
from hubweave.input.tables.directory import Directory
from hubweave.input.tables.ends import resolve_ends
from hubweave.input.tables.labels import read_labels
from hubweave.input.tables.lanes import gather_lanes
from hubweave.input.tables.locations import look_up_coordinates
from hubweave.input.tables.matrix import read_matrix
from hubweave.input.tables.nodes import gather_nodes, make_ids_unique, unused_nodes
from hubweave.input.tables.product_columns import columns_by_product, take_products_from_names
from hubweave.input.tables.product_survey import survey_products
from hubweave.input.tables.rates import RATE, convert_rates
from hubweave.input.tables.settings import setting_problems
from hubweave.input.tables.sorting import report_unused, sort_sheets
from hubweave.input.tables.sources import read_sheets
from hubweave.input.tables.subjects import is_foreign
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.unused import note_doubtful_columns
from hubweave.input.tables.values import note_empty_cells, read_numbers
from hubweave.input.use import NetworkReading, TablesError, TableUse
from hubweave.model.lane_rule import DEFAULT_LANE_RULE
from hubweave.model.network import DEFAULT_COST_CAVEAT, KINDS, Network
from hubweave.model.places import KeyPath, within
from hubweave.text import names


def read_tables(path: Path, name: str, options: ReadingOptions) -> NetworkReading:
    findings = Findings(options)
    records: dict[Table, list[Record]] = {}
    try:
        _read_records(path, records, findings)
        elements = _join(path, records, findings)
        note_empty_cells(elements, findings)
        network = _build(path, name, elements, findings)
    except InputError as error:
        _note_unused_columns(records, findings)
        failure = TablesError(*error.problems)
        failure.notes, failure.tables = tuple(dict.fromkeys(findings.notes)), tuple(map(_use, records))
        raise failure from None
    _note_unused_columns(records, findings)
    if network.hubs_are_sources:
        findings.note(str(path), "there is no table of suppliers, so the hubs are the sources.")
    network = with_caveats(network, [*network.caveats, *findings.caveats])
    return NetworkReading(network, tuple(dict.fromkeys(findings.notes)), tuple(map(_use, records)))


def _note_unused_columns(tables: Collection[Table], findings: Findings) -> None:
    for table in tables:
        for twin in tables:  # the same rows, read as another kind
            if twin.sheet is table.sheet and twin is not table and not table.is_part:
                table.also_used |= {i: f"the {twin.holds}' {field}" for field, i in twin.columns.items()}
        given = {
            field.rpartition(".")[2]
            for other in tables
            if other.holds == table.holds
            for field in other.columns
        }
        if not table.is_matrix and table.holds != "locations":
            note_doubtful_columns(table, given | {"supply"} if "capacity" in given else given, findings)


def _read_records(path: Path, records: dict[Table, list[Record]], findings: Findings) -> None:
    sheets, present = read_sheets(path, findings)
    tables, others = sort_sheets(survey_products(sheets, findings), findings)
    if not findings.has_unparsed_file:
        every_table = tables + others + findings.unreadable
        findings.problems += setting_problems(findings.options, str(path), present, every_table)
        _report_missing_kinds(path, tables, others, findings)
    records |= {table: read_labels(table, findings) for table in tables}
    if findings.has_unparsed_file or findings.unreadable or _missing_kinds(tables, findings):
        read_numbers(records, findings)
        # With a table missing, problems between tables would be noise.
        raise InputError(*grouped(findings.problems))
    listed = Directory(
        row
        for table in tables
        if table.holds in KINDS and others
        for row in (*records[table], *unused_nodes(table))
        if "id" in row.values
    )
    for table in others:
        if matrix := read_matrix(table.sheet, listed, findings):
            records[matrix] = read_labels(matrix, findings)
        else:
            report_unused(table, findings)
    rule, unread = findings.options.lane_rule, [table for table in others if not is_foreign(table.sheet.name)]
    if (
        unread
        and {table.holds for table in records}.isdisjoint(("hubs", "lanes"))
        and not (rule and rule.direct)
    ):
        findings.problem(
            str(path),
            f"there are no hubs and no lanes (not understood: {names(table.sheet.name for table in unread)})",
            f"Set `tables: {{{unread[0].sheet.name}: hubs}}`; or, if there are none, give `direct` in `lane_rule`.",
        )
    if findings.range:
        take_products_from_names(records, findings.range)
    read_numbers(records, findings)


def _missing_kinds(tables: Sequence[Table], findings: Findings) -> list[str]:
    """Suppliers can serve customers without hubs, and a change may add either."""
    held = {table.holds for table in [*tables, *findings.unreadable]}
    has_sites = held & {"suppliers", "hubs"} or any(change.add for change in findings.options.changes)
    return ["hubs"] * (not has_sites) + ["customers"] * ("customers" not in held)


def _report_missing_kinds(
    path: Path, tables: Sequence[Table], others: Sequence[Table], findings: Findings
) -> None:
    for kind in _missing_kinds(tables, findings):
        cause = "there are no suppliers or hubs" if kind == "hubs" else f"there are no {kind}"
        remedy = f"Add a table called {kind}, or a `type` column that says supplier, hub or customer."
        lists = [table for table in others if table.holds != "lanes" and not is_foreign(table.sheet.name)]
        if lists:
            cause += f" (not understood: {names(table.sheet.name for table in lists)})"
            remedy = f"Call their table {kind}, or set `tables: {{{lists[0].sheet.name}: {kind}}}`."
        if len({table.sheet for table in [*tables, *others]}) == 1 and not path.is_dir():
            remedy = "Give the folder that holds all the tables, or add a `type` column: supplier, hub or customer."
        if kind == "hubs" and (own := [table for table in tables if table.holds == "customers"]):
            remedy += (
                f" If any customer may be a hub, set `tables: {{{own[0].sheet.name}: [hubs, customers]}}`."
            )
        findings.problem(str(path), cause, remedy)


def _join(path: Path, records: dict[Table, list[Record]], findings: Findings) -> dict[str, list[Record]]:
    listed = {kind: gather_nodes(kind, records, findings) for kind in KINDS}
    elements = {kind: [node for node in listed[kind] if node.in_use] for kind in KINDS}
    nodes = [node for kind in KINDS for node in elements[kind]]
    look_up_coordinates(nodes, records, findings)
    settle_coordinates(str(path), nodes, findings)
    lanes = {table: rows for table, rows in records.items() if table.holds == "lanes"}
    for kind in KINDS:
        if listed[kind] and not elements[kind] and (kind != "hubs" or not lanes):
            cause = f"all the {kind} are marked as not in use"
            problem = Problem(listed[kind][0].table.place, cause, "Mark at least one as in use.")
            raise InputError(*grouped(findings.problems), problem)
    directory = Directory(node for kind in KINDS for node in listed[kind] if lanes)
    make_ids_unique(listed, findings)
    if lanes:
        resolve_ends(lanes, directory, {kind for kind in KINDS if listed[kind]}, findings)
        elements["lanes"] = gather_lanes(lanes, nodes, findings)
        for rate in (RATE, "emissions_per_distance"):
            convert_rates(elements["lanes"], rate, any("lat" in node.values for node in nodes), findings)
    elif findings.defaults("lanes"):
        findings.problem(
            "setting values.lanes", "there is no table of lanes", "Use `lane_rule` to price the lanes."
        )
    elif findings.unreadable:
        raise InputError(*grouped(findings.problems))
    if not lanes:
        require_coordinates(nodes, findings)
    return elements


def _build(path: Path, name: str, elements: dict[str, list[Record]], findings: Findings) -> Network:
    def locate(keys: KeyPath) -> str:
        match keys:
            case ("products", *_):
                return within(str(path))(keys)
            case (str(kind), int(index), str(field), str(product)):
                return elements[kind][index].of_product(field, product)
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
            case (str(kind), int(index), "sizes", int(size), *rest):
                if not (sources := elements[kind][index].size_sources):
                    return f"{path}, setting values.{kind}.sizes"
                source, prefix = sources[size]
                return source.at(prefix + "".join(map(str, rest)))
        return within(str(path))(keys)

    data: dict[str, Any] = {kind: [record.values for record in records] for kind, records in elements.items()}
    data |= {"name": name, "hubs_are_sources": not elements["suppliers"]}
    if known := findings.range:
        data["products"] = [dict(product) for product in known.products.values() if product.id in known.used]
    return build_network(data, locate, _with_direct_lanes(path, elements, findings), findings.problems)


def _with_direct_lanes(path: Path, elements: dict[str, list[Record]], findings: Findings) -> ReadingOptions:
    """Without hubs and listed lanes, the only lanes that a rule can make are the direct ones."""
    options = findings.options
    rule = options.lane_rule or DEFAULT_LANE_RULE
    adds_hubs = any(change.add and change.add.hubs for change in options.changes)
    if elements["hubs"] or adds_hubs or "lanes" in elements or rule.direct is not None:
        return options
    findings.note(str(path), "there is no table of hubs, so lanes run straight from suppliers to customers.")
    findings.caveats += [] if options.lane_rule else [DEFAULT_COST_CAVEAT]
    return options.with_rule(rule.model_copy(update={"direct": True}))


def _use(table: Table) -> TableUse:
    fields = table.also_used | {index: field for field, index in table.columns.items()}
    fields |= {
        table.columns[key]: f"{field} of {product}" for key, product, field in columns_by_product(table)
    }
    fields |= {} if table.product_column is None else {table.product_column: "product"}
    used = tuple((table.headers[index] or f"column {index + 1}", fields[index]) for index in sorted(fields))
    holds = "a matrix of lanes" if table.is_matrix else table.holds
    return TableUse(table.place, holds, len(table.rows), used, tuple(ignored_headers(table)))
