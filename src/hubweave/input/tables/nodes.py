"""Suppliers, hubs and customers from their tables, with IDs that are unique across the three kinds."""

from collections.abc import Sequence

from hubweave.input.building import REQUIRED, STAND_IN
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.columns import ignored_headers, mapping_hint, unused_columns
from hubweave.input.tables.directory import Directory
from hubweave.input.tables.joining import add_columns, join_on_names_if_needed
from hubweave.input.tables.repeats import one_row_each, spell_alike
from hubweave.input.tables.sizes import fold_size_columns, for_every_site
from hubweave.input.tables.table import Findings, Record, Table, fill_defaults
from hubweave.input.tables.vocabulary import is_code, kind_called
from hubweave.model.network import KINDS
from hubweave.text import counted, listing, names, quoted


def gather_nodes(kind: str, records: dict[Table, list[Record]], findings: Findings) -> list[Record]:
    """The first table lists the nodes. Each later one adds columns to those nodes, or adds more nodes.

    Those that are not in use are among them.
    """
    tables = sorted((table for table in records if table.holds == kind), key=_listing_first)
    nodes: list[Record] = []
    fields: set[str] = set()
    for table in tables:
        rows = (
            for_every_site(records[table], nodes) if table.is_for_all else _with_ids(records[table], findings)
        )
        rows += unused_nodes(table)
        own, directory = set(table.columns) - {"id", "name", "type"}, Directory(nodes)
        own |= {"products"} if table.product_column is not None and not own else set()
        known = bool(nodes) and any(
            directory.find(row.values["id"])
            or (own - fields and directory.called(row.values.get("name", "")))
            for row in rows
        )
        adds = own - fields or table.product or own.intersection(findings.options.add_up)
        lists_more = not known and (table.is_part or (kind_called(table.sheet.name) == kind and not own))
        if table is not tables[0] and ((known and adds) or not (own & fields or lists_more)):
            if join_on_names_if_needed(table, rows, directory, findings):
                add_columns(table, _one_each(table, rows, findings), directory, findings)
            else:
                findings.unreadable.append(table)
        else:
            if nodes and not table.is_part:
                cause = f"its rows are added to the {kind} of {tables[0].place}"
                otherwise = f"If not, set {offer(tables={table.sheet.name: 'ignore'})}."
                findings.guess_layout(table, f"the rows as more {kind}", cause, otherwise)
            nodes += _one_each(table, rows, findings)
        fields |= own
    in_use = [node for node in nodes if node.in_use]
    fill_defaults(kind, in_use, findings)
    if kind in REQUIRED and nodes:
        _require_amounts(REQUIRED[kind], in_use, tables, findings)
    limits = {"supply", "capacity", "sizes"}
    if kind == "suppliers" and nodes and limits.isdisjoint(fields.union(*(node.values for node in nodes))):
        findings.note(tables[0].place, "no column gives the supply, so it is unlimited.")
    return nodes


def unused_nodes(table: Table) -> list[Record]:
    """Just the IDs and names of the rows that are left out."""
    labels: dict[str, int] = {
        field: table.columns[field] for field in ("id", "name") if field in table.columns
    }
    values = (
        {field: text for field, i in labels.items() if (text := text_of(row[1][i]))} for row in table.left_out
    )
    pairs = zip(values, table.left_out, strict=True)
    return [Record(own, table, row, in_use=False) for own, row in pairs if "id" in own]


def _one_each(table: Table, rows: list[Record], findings: Findings) -> list[Record]:
    """A node is out of use only if all its rows are."""
    used = [row for row in rows if row.in_use]
    fold_size_columns(table, used)
    if "size" in table.columns:
        spell_alike(table, used, "id", findings)
    used = one_row_each(table, used, lambda row: row.values["id"], findings)
    unused = {row.values["id"]: row for row in rows if not row.in_use}
    for row in used if unused else ():
        unused.pop(row.values["id"], None)
    return [*used, *unused.values()]


def _listing_first(table: Table) -> tuple[bool, bool, bool, int]:
    plainly_named = table.is_part or kind_called(table.sheet.name) == table.holds
    count = len(set(table.cells(table.columns["id"]))) + len(table.left_out) if "id" in table.columns else 0
    return not plainly_named, not table.columns.keys() & {"lat", "x"}, "size" in table.columns, -count


def _with_ids(records: list[Record], findings: Findings) -> list[Record]:
    for record in records:
        if "id" not in record.values:
            findings.problem(
                record.at("id"),
                "the ID is empty",
                "Fill it in, delete the row, or leave it out with `ranges`.",
            )
    return [record for record in records if "id" in record.values]


def _require_amounts(field: str, nodes: list[Record], tables: Sequence[Table], findings: Findings) -> None:
    kind = tables[0].holds
    lacking = [node for node in nodes if field not in node.values]
    giving = [table for table in tables if field in table.columns]
    default = f"`values: {{{kind}: {{{field}: NUMBER}}}}`"
    if lacking and not giving:
        unused = [quoted(header) for table in tables for header in ignored_headers(table)]
        cause = f"no column gives the {field}" + (f" (not understood: {listing(unused)})" if unused else "")
        remedy = f"Add one, name it with {mapping_hint(tables[0], field)}, or give one figure for all with {default}."
        figures = [
            table.headers[index]
            for table in tables
            for index in unused_columns(table)
            if holds_figures(table.cells(index)) and not is_code(table.headers[index])
        ]
        if len(figures) > 1:
            remedy += (
                f" If {names(figures, 3)} are products, list them: {offer(products=[{'id': 'HEADER'}])}."
            )
        findings.problem(tables[0].place, cause, remedy)
    for node in lacking:
        node.values[field] = {} if findings.range else STAND_IN
        if giving and not any(table in findings.unreadable for table in giving):
            elsewhere = "" if node.table in giving else f" in {giving[0].place}"
            cause = f"{quoted(node.values['id'])} has no {field}{elsewhere}"
            findings.problem(node.at(field), cause, f"Fill it in, or set {default} for all that lack one.")


def make_ids_unique(nodes: dict[str, list[Record]], findings: Findings) -> None:
    """Hubs keep their IDs, or else suppliers do. Of the others, those that clash get a prefix; all, if numbered."""
    ids = {kind: {node.values["id"] for node in nodes[kind]} for kind in KINDS}
    for kind in ("suppliers", "customers") if ids["hubs"] else ("customers",):
        rivals = [other for other in KINDS if other != kind and ids[other] & ids[kind]]
        shared = {name for other in rivals for name in ids[other] & ids[kind]}
        if not shared:
            continue
        numbered = all(name.isdigit() for name in ids[kind])
        renamed = [node for node in nodes[kind] if numbered or node.values["id"] in shared]
        first = next(node.values["id"] for node in renamed if node.values["id"] in shared)
        for node in renamed:
            node.values["id"] = f"{kind[:-1]}-{node.values['id']}"
        findings.note(
            renamed[0].table.place,
            f"the {kind} share {counted(len(shared), 'ID')} with the {listing(rivals)}, so "
            f"{'all' if numbered else 'those'} {kind} get a prefix: "
            f"{quoted(first)} is {quoted(f'{kind[:-1]}-{first}')}.",
        )
