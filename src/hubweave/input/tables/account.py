"""The account of a reading: what each table and column was taken for, and the settings that would state it."""

from collections.abc import Collection
from typing import Any

from hubweave.input.tables.assumptions import is_guessed
from hubweave.input.tables.columns import fields_of, stating, unused_columns
from hubweave.input.tables.product_columns import columns_by_product
from hubweave.input.tables.sizes import SIZE_COLUMN
from hubweave.input.tables.table import Findings, Table
from hubweave.input.use import ColumnUse, TablesAccount, TableUse


def account_of(tables: Collection[Table], findings: Findings) -> TablesAccount:
    """`tables` are those that give nodes, lanes or locations."""
    listed = [table for table in tables if not table.is_implied]
    return TablesAccount(
        notes=tuple(dict.fromkeys(findings.notes)),
        tables=tuple(_use(table, findings) for table in (*listed, *findings.aside)),
        assumptions=tuple(dict.fromkeys(findings.assumptions)),
        settings=_settings(listed, findings),
    )


def _use(table: Table, findings: Findings) -> TableUse:
    shown = table.grid or table
    fields = shown.also_used | {index: key for key, index in shown.columns.items()}
    fields |= {
        table.columns[key]: f"{field} of {product}" for key, product, field in columns_by_product(table)
    }
    fields |= {} if table.product_column is None or not table.holds else {table.product_column: "product"}
    guessed = {table.columns[key] for key in table.columns if is_guessed(table, key, findings)}
    guessed = set(shown.also_used) if table.grid and guessed else guessed
    columns = tuple(ColumnUse(label, fields.get(i), i in guessed) for i, label in enumerate(shown.labels))
    holds = "a matrix of lanes" if table.is_matrix else table.holds
    is_guess = table.is_guess and not table.setting(findings.options.tables)
    return TableUse(table.sheet.name, table.sheet.place, holds, columns, shown.rows, table.totals, is_guess)


def _settings(tables: Collection[Table], findings: Findings) -> dict[str, Any]:
    settings: dict[str, Any] = {key: {} for key in ("tables", "matrices", "columns", "lane_ends")}
    for table in (*tables, *(table for table in findings.aside if table.holds == "products")):
        name, twins = table.sheet.name, [other for other in tables if other.sheet is table.sheet]
        if table.is_matrix:
            settings["matrices"][name] = table.matrix_field
            continue
        if table.is_part or (len(twins) <= 1 and not table.is_for_all):
            settings["tables"][name] = "nodes" if table.is_part else table.holds
        if len(table.end_kinds) == 2:
            settings["lane_ends"][name] = [table.end_kinds["from"], table.end_kinds["to"]]
        # Kinds that share a table may read one column differently, so each has a mapping of its own.
        own = settings["columns"].setdefault(table.holds if len(twins) > 1 else name, {})
        own |= {key: table.labels[index] for key, index in table.columns.items() if _can_map(table, key)}
        if table.product_column is not None:
            settings["columns"].setdefault(name, {})["product"] = table.labels[table.product_column]
    for key, value in findings.settled.items():
        settings[key] = settings.get(key, {}) | value if isinstance(value, dict) else value
    settings["ignore_columns"] = _unread([*tables, *findings.aside])
    return {key: value for key, value in settings.items() if value or key == "ignore_columns"}


def _can_map(table: Table, key: str) -> bool:
    """A header that also says of which kind one end of the lanes is would lose that by being mapped."""
    if table.holds == "products":
        return True
    if list(table.end_kinds) == [key] or "columns" not in stating(table, key):
        return False
    return key in fields_of(table.holds) or bool(SIZE_COLUMN.fullmatch(key))


def _unread(tables: Collection[Table]) -> dict[str, list[str]]:
    """Columns of text too, since a later release may learn to read them."""
    unread: dict[str, dict[str, None]] = {}
    for table in (table.grid or table for table in tables if table.holds):
        for index in unused_columns(table, unnamed=True, waived=True):
            if any(cell != "" for cell in table.cells(index)):
                unread.setdefault(table.sheet.name, {})[table.labels[index]] = None
    return {name: list(labels) for name, labels in unread.items()}
