"""Sorts sheets into tables of nodes, tables of lanes, and the rest, which may be matrices."""

from collections.abc import Sequence
from dataclasses import replace

from hubweave.errors import refuse
from hubweave.input.checks.network import size_problems
from hubweave.input.files.sheets import Sheet
from hubweave.input.tables.columns import mapping_hint, match_columns
from hubweave.input.tables.roles import role_by_name, role_of, split_by_type
from hubweave.input.tables.rows import drop_other_rows
from hubweave.input.tables.table import Findings, Table, find_table
from hubweave.input.tables.vocabulary import kind_called, words
from hubweave.limits import MAX_NODES
from hubweave.model.network import KINDS
from hubweave.text import names


def sort_sheets(sheets: Sequence[Sheet], findings: Findings) -> tuple[list[Table], list[Table]]:
    """The tables whose columns are understood, and the others."""
    found = [find_table(sheet, findings.options) for sheet in sheets]
    for table in found:
        is_matrix = table.setting(findings.options.matrices)
        table.holds = "" if is_matrix else role_of(table, findings, alone=len(found) == 1) or ""
    _let_plants_be_hubs(found, findings)
    trials = {table: _trial(table, findings) for table in found if table.holds not in ("", "nodes")}
    tables, others = [], []
    for table in found:
        if table.holds != "nodes" and not _is_list(table, trials, findings):
            others.append(table)
            continue
        if len(table.rows) > 2 * MAX_NODES and table.holds in KINDS:  # the exact count is checked later
            refuse(size_problems(len(table.rows), 0, table.place))
        elif table.holds == "lanes":
            refuse(size_problems(0, len(table.rows), table.place))
        drop_other_rows(table, findings)
        for part in split_by_type(table, findings) if table.holds == "nodes" else [table]:
            match_columns(part, findings)
            if not part.rows:
                findings.note(part.place, "has no rows, so it is left out.")
            elif report_missing_keys(part, findings):
                tables.append(part)
    return tables, others


def _trial(table: Table, findings: Findings) -> set[str]:
    """The fields that the table would give."""
    copy = replace(table, columns={}, end_kinds={}, rows=[])
    match_columns(copy, Findings(findings.options))
    return set(copy.columns)


def _is_list(table: Table, trials: dict[Table, set[str]], findings: Findings) -> bool:
    """Beside a proper table of its kind, one that gives nothing but IDs is a matrix or has no part in the network."""
    if table not in trials:
        return False
    if table.holds == "lanes":
        return {"from", "to"} <= trials[table]
    if trials[table] - {"id", "name"} or table.setting(findings.options.tables):
        return True
    if kind_called(table.sheet.name) == table.holds:
        return True
    rivals = [other for other in trials if other is not table and other.holds == table.holds]
    return not any(trials[other] - {"id", "name"} or kind_called(other.sheet.name) for other in rivals)


def _let_plants_be_hubs(tables: Sequence[Table], findings: Findings) -> None:
    """With plants and customers alone, the question is which plants to use."""
    if any(table.holds in ("hubs", "nodes") for table in tables):
        return
    for table in tables:
        plants = {"plant", "plants", "factory", "factories"} & {
            *words(" ".join([table.sheet.name, *table.headers[:3]])).split()
        }
        if table.holds == "suppliers" and plants and not table.setting(findings.options.tables):
            table.holds = "hubs"
            findings.note(table.place, "the plants are read as hubs, since no other table holds hubs.")


def report_missing_keys(table: Table, findings: Findings) -> bool:
    """Whether the table has the columns that say what its rows are about."""
    keys = ("from", "to") if table.holds == "lanes" else ("id",)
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
    if table.setting(findings.options.matrices):
        cause = "is no matrix: its first row and column do not name the network's nodes"
        findings.problem(
            table.place, cause, "Put the origins' IDs down the side and the destinations' across the top."
        )
    elif table.holds == "lanes" and (role_by_name(name) == "lanes" or table.setting(findings.options.tables)):
        match_columns(table, findings)
        report_missing_keys(table, findings)
    else:
        findings.note(
            table.place,
            f"ignored, as its name and headers ({names(filter(None, table.headers), 4)}) give nothing to use. "
            f"If it is needed, say what it holds, as in `tables: {{{name}: hubs}}`, and map its `columns`.",
        )
