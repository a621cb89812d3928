"""The table that lists the products."""

import re

from hubweave.errors import InputError
from hubweave.input.files.numbers import parse_number
from hubweave.input.files.sheets import Cell, text_of
from hubweave.input.tables.rows import drop_other_rows
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import PRODUCT_HEADERS, key_of, meaning
from hubweave.model.network import KINDS
from hubweave.model.products import Product
from hubweave.model.validation import validated
from hubweave.text import quoted

_NAMES = re.compile("(products?|skus?|items?|commodit(y|ies)|articles?)(list|master|data|families|groups)?")
_OWN = "(product|sku|item|unit)?"
_HEADERS = {
    "id": (f"{_OWN}(id|code|no|number)", PRODUCT_HEADERS.pattern, f"{_OWN}name"),
    "name": (f"{_OWN}name", f"{_OWN}description"),
    "size": (f"{_OWN}(size|room|space)(perunit)?", f"{_OWN}(volume|cube)(perunit)?"),
    "value": (f"{_OWN}value(perunit)?",),
}


def is_product_list(table: Table, findings: Findings) -> bool:
    if stated := table.setting(findings.options.tables):
        return bool(stated == "products")
    names_nodes = any((found := meaning(h, "lanes")) and found.field in KINDS for h in table.headers)
    return bool(_NAMES.fullmatch(key_of(table.sheet.name))) and not names_nodes


def read_product_list(table: Table, findings: Findings) -> tuple[list[Product], str]:
    """The products, and the header of their IDs."""
    drop_other_rows(table, findings)
    _match(table, findings)
    products: dict[str, Product] = {}
    for row in table.rows:
        cells = {field: row[1][index] for field, index in table.columns.items() if row[1][index] != ""}
        values = {
            field: _number(cell, findings) if field in ("size", "value") else text_of(cell)
            for field, cell in cells.items()
        }
        try:
            product = validated(Product, values, lambda keys: table.at(row, str(keys[0])))  # noqa: B023
        except InputError as error:
            findings.problems += error.problems
            product = Product.model_construct(id=str(values.get("id", "")))
        if products.setdefault(product.id, product) is not product and product.id:
            findings.problem(
                table.at(row), f"the product {quoted(product.id)} is listed twice", "Keep one row."
            )
    table.holds = "products"
    findings.aside.append(table)
    return [product for product in products.values() if product.id], table.headers[table.columns["id"]]


def _match(table: Table, findings: Findings) -> None:
    stated = findings.options.columns.get("products", {}) | (table.setting(findings.options.columns) or {})
    keys = [key_of(re.sub(r"\(.*?\)|\[.*?\]", "", header)) for header in table.headers]
    for field, patterns in _HEADERS.items():
        if field in stated:
            found = table.columns_called(stated[field]) if stated[field] else []
        else:
            found = [i for pattern in patterns for i, key in enumerate(keys) if re.fullmatch(pattern, key)]
            found = [index for index in found if index not in table.waived]
        free = [index for index in found + [0] * (field == "id") if index not in table.columns.values()]
        table.columns |= {field: free[0]} if free else {}


def _number(cell: Cell, findings: Findings) -> Cell:
    """A text that is no number, or could be two, stays text and is reported as such."""
    written = parse_number(cell) if isinstance(cell, str) else None
    if written is None or (written.ambiguous and "," in str(cell) and not findings.options.decimal):
        return cell
    return written.value(findings.options.decimal or "point")
