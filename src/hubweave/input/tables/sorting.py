"""Sorts sheets into tables of nodes, tables of lanes, and the rest, which may be matrices."""

from collections.abc import Sequence
from dataclasses import replace

from hubweave.errors import refuse
from hubweave.input.checks.network import size_problems
from hubweave.input.files.sheets import Sheet
from hubweave.input.tables.assumptions import leave_out
from hubweave.input.tables.columns import likely_amount, mapping_hint, match_columns, unused_columns
from hubweave.input.tables.evidence import settle_roles
from hubweave.input.tables.marks import leave_out_marked
from hubweave.input.tables.product_rows import tidy_product_columns
from hubweave.input.tables.product_survey import product_column
from hubweave.input.tables.roles import role_of, split_by_type
from hubweave.input.tables.rows import drop_other_rows
from hubweave.input.tables.subjects import is_foreign
from hubweave.input.tables.table import Findings, Table, find_table
from hubweave.input.tables.vocabulary import kind_called, meaning, words
from hubweave.limits import MAX_NODES
from hubweave.text import names

_LABELS = {"id", "name", "type"}


def sort_sheets(sheets: Sequence[Sheet], findings: Findings) -> tuple[list[Table], list[Table]]:
    """The tables whose columns are understood, and the others."""
    found = [part for sheet in sheets for part in _tables_in(sheet, findings, alone=len(sheets) == 1)]
    found = settle_roles(found, findings)
    trials = {table: _trial(table, findings) for table in found if table.holds}
    tables, others = [], []
    for table in found:
        if not _is_list(table, trials, findings):
            others.append(table)
            continue
        if not table.is_part:
            drop_other_rows(table, findings)
        leave_out_marked(table, findings)
        if not table.rows and not table.left_out:
            findings.note(table.place, "has no rows, so it is left out.")
            continue
        match_columns(table, findings)
        tidy_product_columns(table, unused_columns(table), findings)
        if report_missing_keys(table, findings):
            tables.append(table)
    _take_likely_amounts(tables, findings)
    return tables, others


def _take_likely_amounts(tables: Sequence[Table], findings: Findings) -> None:
    given = {(table.holds, field) for table in tables for field in table.columns}
    for table in tables:
        for field, index in likely_amount(table, findings).items():
            if (table.holds, field) not in given:
                table.columns[field] = index


def _tables_in(sheet: Sheet, findings: Findings, alone: bool) -> list[Table]:
    """One for each role that the sheet's name, its headers or the settings give it."""
    table = find_table(sheet, findings.options)
    stated = table.setting(findings.options.tables)
    if findings.range:
        table.range, table.product_column = findings.range, product_column(table, findings.range, findings)
    if isinstance(stated, tuple):
        return [
            replace(table, holds=kind, columns={}, also_used={}, left_out=[])
            for kind in dict.fromkeys(stated)
        ]
    if not table.setting(findings.options.matrices):
        table.holds = role_of(table, findings, alone) or ""
    if len(sheet.rows) == 1:
        findings.aside.append(replace(table, holds=""))
        findings.note(table.place, "has no rows, so it is left out.")
        return []
    if table.holds == "lanes":
        refuse(size_problems(0, len(table.rows) * (table.product_column is None), table.place))
    elif table.holds and len(table.rows) > 2 * MAX_NODES and not (findings.options.add_up or findings.range):
        refuse(size_problems(len(table.rows), 0, table.place))  # the exact count is checked later
    if table.holds != "nodes":
        return [table]
    drop_other_rows(table, findings)
    return split_by_type(table, findings)


def _trial(table: Table, findings: Findings) -> set[str]:
    """The fields that the table would give."""
    copy = replace(table, columns=dict(table.columns), end_kinds={}, also_used={}, rows=table.rows[:100])
    leave_out_marked(copy := replace(copy, left_out=[]), quiet := Findings(findings.options))
    match_columns(copy, quiet)
    by_product = ["products"] * (table.product_column is not None)
    return {*by_product, *copy.columns, *copy.also_used.values(), *likely_amount(copy, findings)}


def _is_list(table: Table, trials: dict[Table, set[str]], findings: Findings) -> bool:
    """Beside a proper table of its kind, one that gives nothing but IDs is a matrix or has no part in the network."""
    if table not in trials:
        return False
    if table.holds == "lanes":
        return {"from", "to"} <= trials[table]
    if trials[table] - _LABELS or table.is_part or table.setting(findings.options.tables):
        return True
    if kind_called(table.sheet.name) == table.holds:
        return True
    rivals = [other for other in trials if other is not table and other.holds == table.holds]
    return not any(
        trials[other] - _LABELS or other.is_part or kind_called(other.sheet.name) for other in rivals
    )


def report_missing_keys(table: Table, findings: Findings) -> bool:
    """Whether the table has the columns that say what its rows are about."""
    keys = ("from", "to") if table.holds == "lanes" else () if table.is_for_all else ("id",)
    for key in keys:
        if key not in table.columns:
            what = {"id": "IDs", "from": "origins", "to": "destinations"}[key]
            headers = names(filter(None, table.headers), 12)
            cause = f"no column gives the {table.holds}' {what}; the headers are {headers}"
            findings.problem(
                table.place, cause, f"Call one `{key}`, or name it with {mapping_hint(table, key)}."
            )
    if all(key in table.columns for key in keys):
        return True
    findings.unreadable.append(table)
    return False


def report_unused(table: Table, findings: Findings) -> None:
    """For a sheet that turned out to be no matrix either."""
    name = table.sheet.name
    plainly_lanes = kind_called(name) == "lanes" and not words(name).startswith(
        ("transport", "freight", "shipping")
    )
    meant = plainly_lanes or table.setting(findings.options.tables)
    has_an_end = any((found := meaning(h, "lanes")) and found.field in ("from", "to") for h in table.headers)
    if table.setting(findings.options.matrices):
        cause = "is no matrix: its first row and column do not name the network's nodes"
        findings.problem(
            table.place, cause, "Put the origins' IDs down the side and the destinations' across the top."
        )
    elif table.holds == "lanes" and (meant or (has_an_end and not is_foreign(name))):
        match_columns(table, findings)
        report_missing_keys(table, findings)
    else:
        table.holds, table.columns = "", {}
        findings.aside.append(table)
        cause = "left out, as nothing shows that it is about the network's nodes or lanes"
        leave_out(name, table.place, f"{cause} ({names(filter(None, table.headers), 4)})", findings)
