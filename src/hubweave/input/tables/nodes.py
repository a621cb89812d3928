"""Suppliers, hubs and customers from their tables, with IDs that are unique across the three kinds."""

from collections.abc import Iterable, Sequence

from hubweave.errors import MOST_PROBLEMS_SHOWN
from hubweave.input.building import REQUIRED, STAND_IN
from hubweave.input.tables.columns import ignored_headers, mapping_hint
from hubweave.input.tables.table import Findings, Record, Table, fill_defaults
from hubweave.input.tables.vocabulary import kind_called
from hubweave.model.network import KINDS
from hubweave.text import counted, listing, names, quoted, suggestion


class Directory:
    """Finds the nodes that a cell means: by ID, else by ID in another letter case, else by name."""

    def __init__(self, nodes: Iterable[Record]) -> None:
        self.by_id: dict[str, dict[str, Record]] = {}
        self._by_folded_id: dict[str, list[Record]] = {}
        self._by_name: dict[str, list[Record]] = {}
        for node in nodes:
            self.by_id.setdefault(node.values["id"], {}).setdefault(node.table.holds, node)
            self._by_folded_id.setdefault(node.values["id"].casefold(), []).append(node)
            if "name" in node.values:
                self._by_name.setdefault(node.values["name"].casefold(), []).append(node)

    def find(self, text: str) -> dict[str, Record]:
        """By kind. A looser match counts only where it is the only one of its kind."""
        if text in self.by_id:
            return self.by_id[text]
        found = self._by_folded_id.get(text.casefold()) or self._by_name.get(text.casefold(), [])
        by_kind = {node.table.holds: node for node in found}
        return by_kind if len(by_kind) == len(found) else {}


def note_loose_matches(table: Table, texts: Iterable[str], directory: Directory, findings: Findings) -> None:
    loose = [text for text in dict.fromkeys(texts) if text not in directory.by_id and directory.find(text)]
    if loose:
        findings.note(table.place, f"matched by name or in another letter case: {names(loose, most=4)}.")


def gather_nodes(kind: str, records: dict[Table, list[Record]], findings: Findings) -> list[Record]:
    """The first table lists the nodes. Each later one adds columns to those nodes, or adds more nodes."""
    tables = sorted((table for table in records if table.holds == kind), key=_listing_first)
    nodes: list[Record] = []
    fields: set[str] = set()
    for table in tables:
        rows = _with_ids(records[table], findings)
        own, directory = set(table.columns) - {"id", "name", "type"}, Directory(nodes)
        known = any(directory.find(row.values["id"]) for row in rows)
        if table is not tables[0] and ((known and own - fields) or not own & fields):
            _add_columns(table, rows, directory, findings)
        else:
            if nodes:
                findings.note(table.place, f"its rows are added to the {kind} of {tables[0].place}.")
            nodes += rows
        fields |= own
    fill_defaults(kind, nodes, findings)
    if kind in REQUIRED and nodes:
        _require_amounts(REQUIRED[kind], nodes, tables, findings)
    return nodes


def _listing_first(table: Table) -> tuple[bool, bool, int]:
    plainly_named = table.is_part or kind_called(table.sheet.name) == table.holds
    return not plainly_named, not table.columns.keys() & {"lat", "x"}, -len(table.rows)


def _with_ids(records: list[Record], findings: Findings) -> list[Record]:
    for record in records:
        if "id" not in record.values:
            findings.problem(record.at("id"), "the ID is empty", "Fill it in, or delete the row.")
    return [record for record in records if "id" in record.values]


def _add_columns(table: Table, rows: list[Record], directory: Directory, findings: Findings) -> None:
    note_loose_matches(table, (row.values["id"] for row in rows), directory, findings)
    for row in rows:
        name = row.values["id"]
        node = directory.find(name).get(table.holds)
        if node is None:
            known = directory.by_id if len(findings.problems) < MOST_PROBLEMS_SHOWN else {}
            remedy = suggestion(name, known, f"Correct it, or add it to the table of {table.holds}.")
            findings.problem(row.at("id"), f"{quoted(name)} is not among the {table.holds}", remedy)
        elif node.additions and node.additions[-1].table is table:
            cause = f"the ID {quoted(name)} is used twice; the first is at row {node.additions[-1].row[0]}"
            findings.problem(row.at("id"), cause, "Merge the two rows.")
        else:
            node.add(row, ("id",), findings)


def _require_amounts(field: str, nodes: list[Record], tables: Sequence[Table], findings: Findings) -> None:
    kind = tables[0].holds
    lacking = [node for node in nodes if field not in node.values]
    giving = [table for table in tables if field in table.columns]
    default = f"`values: {{{kind}: {{{field}: NUMBER}}}}`"
    if lacking and not giving:
        unused = [quoted(header) for table in tables for header in ignored_headers(table)]
        cause = f"no column gives the {field}" + (f" (not understood: {listing(unused)})" if unused else "")
        remedy = f"Add one, name it with {mapping_hint(tables[0], field)}, or give one figure for all with {default}."
        findings.problem(tables[0].place, cause, remedy)
    for node in lacking:
        node.values[field] = STAND_IN
        if giving:
            elsewhere = "" if node.table in giving else f" in {giving[0].place}"
            cause = f"{quoted(node.values['id'])} has no {field}{elsewhere}"
            findings.problem(node.at(field), cause, f"Fill it in, or set {default} for all that lack one.")


def make_ids_unique(nodes: dict[str, list[Record]], findings: Findings) -> None:
    """Hubs keep their IDs. Where the others are numbered all get a prefix, and otherwise only those that clash."""
    ids = {kind: {node.values["id"] for node in nodes[kind]} for kind in KINDS}
    for kind in ("suppliers", "customers"):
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
