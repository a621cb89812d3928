"""What each table holds, judged by its name and its headers."""

import re
from dataclasses import replace
from operator import itemgetter

from hubweave.errors import Problem
from hubweave.input.files.sheets import Row, text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.subjects import is_foreign
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import (
    TYPE_HEADERS,
    key_of,
    kind_called,
    kind_of_type,
    kinds_in,
    meaning,
    speaks_of_lanes,
    words,
)
from hubweave.model.network import KINDS
from hubweave.text import quoted, suggestion


def role_by_name(name: str) -> str | None:
    kinds = kinds_in(name)
    if len(kinds) > 1 or speaks_of_lanes(name):
        return "lanes"
    hints = {"customers": r"\bdemands?\b", "suppliers": r"\bsuppl(y|ies)\b(?! chain)"}
    return next(iter(kinds or [kind for kind, hint in hints.items() if re.search(hint, words(name))]), None)


def role_of(table: Table, findings: Findings, alone: bool) -> str | None:
    """A kind, "nodes" for a table with a `type` column, or None where neither name nor headers tell."""
    if stated := table.setting(findings.options.tables):
        return str(stated)
    named = role_by_name(table.sheet.name)
    column = _type_column(table, findings)
    types = set() if column is None else set(map(text_of, set(table.cells(column))))
    kinds = {_kind_meant(text, findings) for text in types} & set(KINDS)
    lane_fields = {found.field for header in table.headers if (found := meaning(header, "lanes"))}
    if len(kinds_in(table.sheet.name)) > 1 and kinds and not lane_fields >= {"from", "to"}:
        return "nodes"  # as in "DCs and Factories"
    general = alone or named is None or key_of(table.sheet.name).startswith("facilit")
    plain = {kind_called(text) for text in types} & set(KINDS)
    if general and not is_foreign(table.sheet.name) and len(plain if named else kinds) > (named is not None):
        return "nodes"
    ends = lane_fields & {"from", "to", *KINDS}
    if ends >= {"from", "to"} or (
        len(ends) > 1
        and lane_fields & {"distance", "unit_cost", "cost", "unit_cost_per_distance"}
        and not _placed(table)
        and not _just_a_kind(table)
    ):
        return "lanes"
    return named or _role_by_headers(table, lane_fields)


def _kind_meant(text: str, findings: Findings) -> str | None:
    stated = (kind for word, kind in findings.options.types.items() if key_of(word) == key_of(text))
    return next(stated, None) or kind_of_type(text)


def _placed(table: Table) -> bool:
    return any((found := meaning(h, "hubs")) and found.field in ("lat", "x") for h in table.headers)


def _just_a_kind(table: Table) -> bool:
    return kind_called(table.sheet.name) in KINDS


def _role_by_headers(table: Table, lane_fields: set[str]) -> str | None:
    has_ids = any((found := meaning(header, "hubs")) and found.field == "id" for header in table.headers)
    for kind, field in (("customers", "demand"), ("suppliers", "supply")):
        if any(field in words(header).split() and meaning(header, kind) for header in table.headers):
            return kind if has_ids or not meaning(table.headers[0], kind) else None
    if not has_ids:
        return None
    if len(kinds := lane_fields.intersection(KINDS)) == 1:
        return kinds.pop()
    return "hubs" if not kinds and lane_fields & {"fixed_cost", "capacity"} else None


def _type_column(table: Table, findings: Findings) -> int | None:
    stated = (table.setting(findings.options.columns) or findings.options.columns.get("nodes", {})).get(
        "type"
    )
    keys = [key_of(header) for header in table.headers]
    found = [
        i for i, key in enumerate(keys) if (key == key_of(stated) if stated else TYPE_HEADERS.fullmatch(key))
    ]
    return max(
        found,
        key=lambda i: sum(bool(_kind_meant(text_of(c[i]), findings)) for _, c in table.rows[:500]),
        default=None,
    )


def split_by_type(table: Table, findings: Findings) -> list[Table]:
    """One table for each kind, without the columns that its rows leave empty."""
    column = _type_column(table, findings)
    if column is None:
        remedy = f"Add one, or name it: {offer(columns={table.sheet.name: {'type': 'HEADER'}})}."
        findings.problem(table.place, "has no `type` column", remedy)
        return []
    table.columns = {"type": column}
    by_kind: dict[str, list[Row]] = {}
    by_text: dict[str, list[Row]] = {}
    for row in table.rows:
        by_text.setdefault(text_of(row[1][column]), []).append(row)
    for text, rows in by_text.items():
        if (kind := _kind_meant(text, findings)) in (*KINDS, "lanes"):
            by_kind[kind] = sorted([*by_kind.get(kind, ()), *rows], key=itemgetter(0))
        elif kind != "ignore":
            mapping = (
                f", or say what it is: {offer(types={text: 'KIND'})}, where KIND is one of those or ignore"
                if text
                else ""
            )
            remedy = suggestion(
                text, ["supplier", "hub", "customer"], f"Write supplier, hub or customer{mapping}."
            )
            cause = f"{quoted(text)} is no kind of node" if text else "is empty"
            findings.problems += [Problem(table.at(row, "type"), cause, remedy) for row in rows]
    return [
        replace(
            table,
            headers=[
                header if any(cells[i] != "" for _, cells in rows) else ""
                for i, header in enumerate(table.headers)
            ],
            rows=rows,
            holds=kind,
            columns={"type": column},
            is_part=True,
            end_kinds={},
            also_used={},
            left_out=[],
        )
        for kind, rows in by_kind.items()
    ]
