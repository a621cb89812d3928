"""Rows and columns by product, folded into maps."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.columns import is_stated, stating
from hubweave.input.tables.product_columns import columns_by_product
from hubweave.input.tables.table import Findings, Range, Record, Table
from hubweave.input.tables.vocabulary import is_code, key_of, kind_called, meaning, words
from hubweave.model.products import BY_PRODUCT, Product
from hubweave.text import near_match, quoted

_LIMITS = ("supply", "capacity")
_NO_PRODUCT = ("", "all", "any", "allproducts")  # the row's figures are of all together


def fold_products(
    table: Table, rows: list[Record], key: Callable[[Record], Hashable], findings: Findings
) -> list[Record]:
    """One row for each node or lane, and size. Figures of no product must agree in all its rows."""
    if (known := findings.range) is None:
        return rows
    for row in rows if "products" in table.columns else ():
        if isinstance(text := row.values.pop("products", ""), str) and key_of(text) not in _NO_PRODUCT:
            row.values["products"] = [_named(one, known) for one in _listed(text, known)]
    if table.first_products:
        _fold_columns(table, rows, known)
    if table.product_column is None and table.product is None:
        return rows
    fields = [field for field in BY_PRODUCT if field in table.columns]
    restricts = table.holds != "customers" and (not fields or kind_called(table.sheet.name) is not None)
    groups: dict[Hashable, list[tuple[Record, list[str]]]] = {}
    for row in rows:
        text = table.product or text_of(row.row[1][table.product_column or 0])
        products = [] if key_of(text) in _NO_PRODUCT else [_named(one, known) for one in _listed(text, known)]
        groups.setdefault((key(row), row.values.get("size")), []).append((row, products))
    whole = [_folded(group, fields, findings) for group in groups.values()]
    for first in whole if restricts else ():
        if first.parts:
            first.values["products"] = list(first.parts)
    _note_repeated_limits(table, fields, whole, findings)
    return whole


def _folded(group: list[tuple[Record, list[str]]], fields: list[str], findings: Findings) -> Record:
    """Rows of no product go first. Where they give a figure, the others may leave it empty."""
    group.sort(key=lambda member: bool(member[1]))
    first = group[0][0]
    shared = {field for row, products in group if not products for field in fields if field in row.values}
    for row, products in group:
        own = [field for field in fields if products and (field in row.values or field not in shared)]
        figures = {field: _figure(row, field, findings) for field in own}
        if first is not row and not row.values.items() <= first.values.items():
            first.add(row, ("id", "from", "to"), findings)
            first.additions = first.additions[:-1]
        if "supply" in figures and isinstance(first.values.get("supply"), float):
            first.values.setdefault("capacity", first.values.pop("supply"))
        for product in products:
            _take(first, row, product, figures, findings)
    return first


def _listed(text: str, known: Range) -> list[str]:
    if text in known.products or known.find(text):
        return [text]
    return [part.strip() for part in re.split("[;,|]", text) if part.strip()]


def _named(text: str, known: Range) -> str:
    """Without a list of products, one that nobody wants is added, unless it looks like a slip."""
    if (product := known.find(text)) is None:
        near = None if any(map(str.isdigit, text)) or known.is_listed else near_match(text, known.products)
        if not known.is_listed and not near:
            known.add(Product.model_construct(id=text))
        product = text
    known.used.add(product)
    return product


def _figure(row: Record, field: str, findings: Findings) -> Any:
    if field in row.values:
        return row.values.pop(field)
    if field in findings.defaults(row.table.holds):
        return findings.defaults(row.table.holds)[field]
    if field == "demand":
        findings.problem(row.at(field), "the demand is empty", "Fill it in, or delete the row.")
    elif field in (*_LIMITS, "unit_cost"):
        meant = "unlimited" if field in _LIMITS else "0"
        header = quoted(row.table.headers[row.table.columns[field]])
        findings.note(row.table.place, f"an empty {header} is taken as {meant} for that row's product.")
    return None if field in _LIMITS else 0.0


def _take(first: Record, row: Record, product: str, figures: dict[str, Any], findings: Findings) -> None:
    first.parts = first.parts or {}
    earlier = first.parts.get(product)
    first.parts[product] = earlier or row
    for field, amount in figures.items():
        each = first.values.setdefault(field, {})
        if not isinstance(each, dict):
            cause = f"the {field} is given both for {quoted(product)} and for all products"
            findings.problem(row.at(field), cause, "Keep one of the two.")
        elif earlier is None:
            each[product] = amount
        elif field in findings.options.add_up:
            each[product] = None if None in (each[product], amount) else each[product] + amount
        elif field in ("demand", *_LIMITS) or each[product] != amount:
            cause = f"the {field} of {quoted(product)} is given twice; the first is at row {earlier.row[0]}"
            summing = f", or set `add_up: [{field}]` to use their total" * (
                field not in ("stock", "emissions")
            )
            findings.problem(row.at(field), cause, f"Keep one row{summing}.")


def _fold_columns(table: Table, rows: Sequence[Record], known: Range) -> None:
    """An empty cell or a dash leaves the product out."""
    columns = list(columns_by_product(table))
    known.used.update(product for _, product, _ in columns)
    needed = {"demand", "supply", *["unit_cost"] * (table.holds == "lanes")} & table.first_products.keys()
    for row in rows:
        maps: dict[str, dict[str, Any]] = {field: {} for field in needed}
        for key, product, field in columns:
            if key in row.values:
                maps.setdefault(field, {})[product] = row.values.pop(key)
        row.values |= maps


def _note_repeated_limits(
    table: Table, fields: list[str], rows: Sequence[Record], findings: Findings
) -> None:
    for field in (field for field in fields if field in _LIMITS):
        maps = [each for row in rows if isinstance(each := row.values.get(field), dict) and len(each) > 1]
        if maps and all(len(set(each.values())) == 1 and None not in each.values() for each in maps):
            if is_stated(table, field, findings):
                continue
            header = quoted(table.header_of(field))
            cause = f"{header} is the same for all products, and is read as a limit on each"
            confirming = offer(**stating(table, field))
            remedy = f"If they share it, give it in a row with no product; if not, set {confirming}."
            brief = f"{header} as a limit on each product"
            findings.assume("Guessed", table.sheet.name, brief, table.at(None, field), cause, remedy)


def tidy_product_columns(table: Table, unused: Iterable[int], findings: Findings) -> None:
    """Under a product, a dash means none of it. Other figures beside those of products may be a misspelt one's."""
    columns = list(columns_by_product(table))
    for index in (table.columns[key] for key, _, _ in columns):
        for _, cells in table.rows:
            if str(cells[index]).lower() in ("-", "–", "—", "n/a"):
                cells[index] = ""
    if not columns or findings.range is None:
        return
    absent = findings.range.products.keys() - {product for _, product, _ in columns}
    for header in (table.headers[index] for index in unused if holds_figures(table.cells(index))):
        if key_of(header) in ("total", "sum") or meaning(header, table.holds) or is_code(header):
            continue
        if near := next(
            filter(None, (near_match(word, absent) for word in (header, *words(header).split()))), None
        ):
            remedy = f"Did you mean {quoted(near)}? If not, set {offer(ignore_columns=[header])}."
            findings.problem(table.place, f"the column {quoted(header)} names no product", remedy)
