"""From sheets to a network: sort the tables, read their cells, join them, and check the whole."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.building import build_network
from hubweave.input.checks.network import TRY_GREENFIELD
from hubweave.input.files.sheets import Sheet
from hubweave.input.grouping import grouped
from hubweave.input.options import ReadingOptions
from hubweave.input.pricing import with_caveats
from hubweave.input.tables.account import account_of
from hubweave.input.tables.addresses import read_addresses
from hubweave.input.tables.advice import offer
from hubweave.input.tables.assumptions import note_assumptions
from hubweave.input.tables.coordinates import require_coordinates, settle_coordinates
from hubweave.input.tables.directory import Directory
from hubweave.input.tables.ends import resolve_ends
from hubweave.input.tables.implied_sites import implied_sites
from hubweave.input.tables.labels import read_labels
from hubweave.input.tables.lanes import gather_lanes
from hubweave.input.tables.layouts import with_layouts
from hubweave.input.tables.locations import look_up_coordinates
from hubweave.input.tables.matrix import read_matrix
from hubweave.input.tables.nodes import gather_nodes, make_ids_unique, unused_nodes
from hubweave.input.tables.product_columns import take_products_from_names
from hubweave.input.tables.product_survey import survey_products
from hubweave.input.tables.rates import RATE, convert_rates
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.settings import setting_problems
from hubweave.input.tables.sorting import report_unused, sort_sheets
from hubweave.input.tables.sources import Source, place_of, read_sheets
from hubweave.input.tables.subjects import is_foreign
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.unusable import unusable_columns, without_unusable
from hubweave.input.tables.values import note_empty_cells, read_numbers
from hubweave.input.use import NetworkReading, TablesAccount, TablesError, caveats_of
from hubweave.model.lane_rule import DEFAULT_LANE_RULE
from hubweave.model.network import DEFAULT_COST_CAVEAT, KINDS, Network
from hubweave.model.places import KeyPath, within
from hubweave.text import names, quoted


def read_tables(source: Source, name: str, options: ReadingOptions) -> NetworkReading:
    start = Findings(options)
    try:
        sheets, present = read_sheets(source, start)
    except InputError as error:
        raise _failure(error.problems, account_of((), start)) from None
    first: TablesError | None = None
    while True:  # again for as long as there are columns that must be left out
        findings, records = start.copy(), dict[Table, list[Record]]()
        try:
            _read_records(source, sheets, present, records, findings)
            elements = _join(place_of(source), records, findings)
            note_empty_cells(elements, findings)
            network = _build(place_of(source), name, elements, findings)
            break
        except InputError as error:
            if first is None:
                note_assumptions(records, findings)
                problems = with_layouts(error.problems, sheets, records, place_of(source), findings)
                first = _failure(problems, account_of(records, findings))
            if not (unusable := unusable_columns(error.problems, records, findings)):
                raise first from None
            sheets = without_unusable(sheets, unusable, start)
    note_assumptions(records, findings)
    if network.hubs_are_sources and network.hubs:
        findings.note(place_of(source), "there is no table of suppliers, so the hubs are the sources.")
    account = account_of(records, findings)
    if options.strict and account.assumptions:
        raise _failure([each.problem for each in account.assumptions], account)
    caveats = [*network.caveats, *findings.caveats, *caveats_of(account.assumptions)]
    return NetworkReading(with_caveats(network, caveats), account=account, located=findings.located)


def _failure(problems: Sequence[Problem], account: TablesAccount) -> TablesError:
    failure = TablesError(*problems)
    failure.account = account
    return failure


def _read_records(
    source: Source,
    sheets: Sequence[Sheet],
    present: Sequence[str],
    records: dict[Table, list[Record]],
    findings: Findings,
) -> None:
    path = place_of(source)
    tables, others = sort_sheets(survey_products(sheets, findings), findings)
    if _missing_kinds(tables, findings) == ["hubs"]:
        tables += implied_sites([table for table in tables if table.holds == "customers"], others, findings)
    if not findings.has_unparsed_file:
        every_table = tables + others + findings.unreadable + findings.aside
        findings.problems += setting_problems(findings.options, path, present, every_table)
        _report_missing_kinds(source, tables, others, findings)
    records |= {table: read_labels(table, findings) for table in tables}
    if findings.has_unparsed_file or findings.unreadable or _missing_kinds(tables, findings):
        read_numbers(records, findings)
        findings.aside += [replace(table, holds="", columns={}) for table in others]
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
        and findings.options.needs_sites
        and {table.holds for table in records}.isdisjoint(("hubs", "lanes"))
        and not (rule and rule.direct)
    ):
        findings.problem(
            path,
            f"there are no hubs and no lanes (not understood: {names(table.sheet.name for table in unread)})",
            f"Set {_naming(unread, 'hubs')}; or, if there are none, give `direct` in `lane_rule`.",
        )
    if findings.range:
        take_products_from_names(records, findings.range)
    read_numbers(records, findings)


def _missing_kinds(tables: Sequence[Table], findings: Findings) -> list[str]:
    """Suppliers can serve customers without hubs, and a change may add either."""
    held = {table.holds for table in [*tables, *findings.unreadable]}
    has_sites = held & {"suppliers", "hubs"} or any(change.add for change in findings.options.changes)
    lacks_sites = findings.options.needs_sites and not has_sites
    return ["hubs"] * lacks_sites + ["customers"] * ("customers" not in held)


def _report_missing_kinds(
    source: Source, tables: Sequence[Table], others: Sequence[Table], findings: Findings
) -> None:
    for kind in _missing_kinds(tables, findings):
        cause = "there are no suppliers or hubs" if kind == "hubs" else f"there are no {kind}"
        remedy = f"Add a table called {kind}, or a `type` column that says supplier, hub or customer."
        lists = [table for table in others if table.holds != "lanes" and not is_foreign(table.sheet.name)]
        customers = [table for table in tables if table.holds == "customers"]
        without_demand = [table for table in customers if "demand" not in table.columns]
        sources = [table for table in findings.aside if role_by_name(table.sheet.name) == kind and table.rows]
        if sources:
            cause += f", as {quoted(sources[0].sheet.name)} is read only by a range or a query"
            remedy = f"To read it by itself as well, set {_naming(sources[:1], kind)}."
        elif lists:
            cause += f" (not understood: {names(table.sheet.name for table in lists)})"
            remedy = f"Call their table {kind}, or set {_naming(lists, kind)}."
        elif kind == "hubs" and 0 < len(without_demand) < len(customers):
            remedy = (
                f"If a table without demand lists the possible sites, set {_naming(without_demand, kind)}."
            )
        if (
            len({table.sheet for table in [*tables, *others, *findings.aside]}) == 1
            and isinstance(source, Path)
            and not source.is_dir()
        ):
            remedy = "Give the folder that holds all the tables, or add a `type` column: supplier, hub or customer."
            remedy += " For a list of customers alone, there is `hubweave greenfield`." * (
                kind == "hubs" and not tables
            )
        if kind == "hubs" and customers:
            own = min(customers, key=lambda table: table in without_demand)
            remedy += (
                f" If any customer may be a hub, set {offer(tables={own.sheet.name: ['hubs', 'customers']})}."
            )
            remedy = (
                f"{remedy} {TRY_GREENFIELD}" if others or sources else f"{TRY_GREENFIELD} Otherwise: {remedy}"
            )
        findings.problem(place_of(source), cause, remedy)


def _naming(tables: Sequence[Table], kind: str) -> str:
    """The setting is ready-made only where there is no choice of table."""
    return offer(tables={tables[0].sheet.name if len(tables) == 1 else "TABLE": kind})


def _join(path: str, records: dict[Table, list[Record]], findings: Findings) -> dict[str, list[Record]]:
    listed = {kind: gather_nodes(kind, records, findings) for kind in KINDS}
    elements = {kind: [node for node in listed[kind] if node.in_use] for kind in KINDS}
    nodes = [node for kind in KINDS for node in elements[kind]]
    look_up_coordinates(nodes, records, findings)
    for table in records:
        if table.holds == "locations" and "location" not in table.also_used.values():
            findings.guess_layout(
                table, "the rows as locations that no node needs", "no coordinates are taken from it"
            )
    read_addresses(nodes, findings)
    settle_coordinates(path, nodes, findings)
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


def _build(path: str, name: str, elements: dict[str, list[Record]], findings: Findings) -> Network:
    def locate(keys: KeyPath) -> str:
        match keys:
            case ("products", *_):
                return within(path)(keys)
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
        return within(path)(keys)

    data: dict[str, Any] = {kind: [record.values for record in records] for kind, records in elements.items()}
    data |= {"name": name, "hubs_are_sources": not elements["suppliers"]}
    if known := findings.range:
        data["products"] = [dict(product) for product in known.products.values() if product.id in known.used]
    options = _with_direct_lanes(path, elements, findings)
    return build_network(data, locate, options, findings.problems, findings.located)


def _with_direct_lanes(path: str, elements: dict[str, list[Record]], findings: Findings) -> ReadingOptions:
    """Without hubs and listed lanes, the only lanes that a rule can make are the direct ones."""
    options = findings.options
    rule = options.lane_rule or DEFAULT_LANE_RULE
    adds_hubs = not options.needs_sites or any(change.add and change.add.hubs for change in options.changes)
    if elements["hubs"] or adds_hubs or "lanes" in elements or rule.direct is not None:
        return options
    findings.note(path, "there is no table of hubs, so lanes run straight from suppliers to customers.")
    findings.caveats += [] if options.lane_rule else [DEFAULT_COST_CAVEAT]
    return options.with_rule(rule.model_copy(update={"direct": True}))
