"""Columns that release 0.1 passed over, and that cannot be used as what later ones take them for.

Tables that were read once must stay readable, so such a column becomes a caveat instead of an error.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from hubweave.errors import CellAddress, Problem
from hubweave.input.checks.stock import SPAN_REMEDY
from hubweave.input.files.sheets import Sheet
from hubweave.input.tables.advice import offer
from hubweave.input.tables.columns import is_stated
from hubweave.input.tables.labels import field_of
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import AXES, key_of, meaning
from hubweave.model.network import ADDRESS, STOCK_FIELDS
from hubweave.model.products import BY_PRODUCT
from hubweave.text import quoted

_FIRST = {
    "id",
    "name",
    "type",
    "from",
    "to",
    "demand",
    "supply",
    "failure_probability",
    "recovery_time",
    *AXES,
    *ADDRESS,  # of later date, but looked up only for tables that earlier releases refused
}
_FIRST_OF_HUBS_AND_LANES = {"capacity", "fixed_cost", "unit_cost", "status", "distance"}
_LATER_COST_RANK = 2  # release 0.1 knew only the surer headers of a cost
# A setting that is about a field shows that its columns are meant.
_ASKED_FOR: dict[str, Collection[str]] = {
    "span": STOCK_FIELDS,
    "carbon_price": ("emissions", "emissions_per_distance"),
}
Unusable = dict[tuple[str, int], tuple[Table, Problem]]  # by the table's place and the column's index


def unusable_columns(problems: Sequence[Problem], tables: Collection[Table], findings: Findings) -> Unusable:
    """There are none unless all the problems lie in such columns."""
    found: Unusable = {}
    for problem in problems:
        columns = [
            _optional(cell, tables, findings) for cell in {each._replace(row=None) for each in problem.cells}
        ]
        if not columns or None in columns:
            return {}
        for table, index in filter(None, columns):
            found.setdefault((table.sheet.place, index), (table, problem))
    return dict(sorted(found.items()))


def without_unusable(sheets: Sequence[Sheet], unusable: Unusable, findings: Findings) -> list[Sheet]:
    """The sheets with those columns waived, each of which gets its caveat."""
    for (_, index), (table, problem) in unusable.items():
        name, label = table.sheet.name, table.labels[index]
        brief = quoted(label) + " (needs `span`)" * (problem.remedy == SPAN_REMEDY)
        cause = f"{problem.cause}, so the column is not used"
        remedy = f"{problem.remedy} Or set {offer(ignore_columns={name: [label]})}."
        findings.assume("Not usable", name, brief, problem.place, cause, remedy)
    waived = {sheet: {index for place, index in unusable if place == sheet.place} for sheet in sheets}
    return [replace(sheet, waived=sheet.waived | own) if own else sheet for sheet, own in waived.items()]


def _optional(cell: CellAddress, tables: Collection[Table], findings: Findings) -> tuple[Table, int] | None:
    """The table and index of a column that may be left out."""
    readers = [
        (table, table.labels.index(cell.column))
        for table in tables
        if table.sheet.place == cell.table
        and not table.is_matrix
        and cell.column
        and cell.column in table.labels
    ]
    for table, index in readers:
        found = meaning(table.headers[index], table.holds)
        keys = [key for key, own in table.columns.items() if own == index] or ([found.field] if found else [])
        if (
            table.sheet.is_typed
            or index in table.waived
            or table.also_used.get(index) in ADDRESS
            or not all(_is_later(table, key, findings) for key in keys)
        ):
            return None
    return next(iter(readers), None)


def _is_later(table: Table, key: str, findings: Findings) -> bool:
    """Whether release 0.1 passed the column over, and no setting asks for it."""
    field = field_of(key)
    if field in _FIRST or (
        findings.range and field in BY_PRODUCT and (table.product_column is not None or table.first_products)
    ):
        return False
    if key in table.columns and is_stated(table, key, findings):
        return False
    if any(getattr(findings.options, setting) for setting, fields in _ASKED_FOR.items() if field in fields):
        return False
    if table.holds not in ("hubs", "lanes") or key not in _FIRST_OF_HUBS_AND_LANES:
        return True
    header = table.header_of(key) if key in table.columns else ""
    found = meaning(header, table.holds)
    if key == "distance":
        return key_of(header).startswith("transport")
    return found is not None and found.field.endswith("_cost") and found.rank >= _LATER_COST_RANK
