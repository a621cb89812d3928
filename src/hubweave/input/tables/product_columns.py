"""How a table tells products apart: by a column of them, by a column for each, or by its name."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from hubweave.input.tables.table import Range, Table
from hubweave.input.tables.vocabulary import KIND_WORDS, meaning, words
from hubweave.model.products import BY_PRODUCT

PRODUCT_KEY = re.compile(rf"products\.(.+)\.({'|'.join(BY_PRODUCT)})", re.DOTALL)  # of `Table.columns`
_USUAL = {"customers": "demand", "suppliers": "supply", "hubs": "capacity", "lanes": "unit_cost"}
_BY_NAME = {
    "emissions": r"\b(emissions?|co2e?|carbon)\b",
    "stock": r"\b(stocks?|inventory)\b",
    "unit_cost": r"\b(costs?|rates?|prices?|freight|handling)\b",
    "capacity": r"\bcapacit(y|ies)\b",
}


def match_product_columns(table: Table, unused: Iterable[int]) -> None:
    """Headers such as `chilled` or `Demand chilled`. A field's first column has the field's own key."""
    if table.range is None or table.holds not in _USUAL:
        return
    table.first_products = {}
    for index in unused:
        header = table.headers[index]
        if words(header) in ("products", "only products", "allowed products", "products made"):
            table.columns.setdefault("products", index)
        elif table.product_column is None and (found := _product_and_field(header, table, table.range)):
            product, field = found
            if field not in table.columns:
                table.columns[field], table.first_products[field] = index, product
            elif table.first_products.get(field, product) != product:
                table.columns.setdefault(f"products.{product}.{field}", index)


def is_of_a_product(table: Table, key: str) -> bool:
    """Whether this key of `Table.columns` is that of one product's column."""
    return key in table.first_products or bool(PRODUCT_KEY.fullmatch(key))


def columns_by_product(table: Table) -> Iterator[tuple[str, str, str]]:
    """The key, the product and the field of each column that is of one product."""
    yield from ((field, product, field) for field, product in table.first_products.items())
    yield from ((key, found[1], found[2]) for key in table.columns if (found := PRODUCT_KEY.fullmatch(key)))


def _product_and_field(header: str, table: Table, known: Range) -> tuple[str, str] | None:
    if product := known.find(header):
        name = words(table.sheet.name)
        field = next((f for f, said in _BY_NAME.items() if re.search(said, name)), _USUAL[table.holds])
        field = _field(field.replace("_", " "), table) or ""
        return (product, field) if field and not meaning(header, table.holds) else None
    parts = words(header).split()
    for cut in range(1, len(parts)):
        for label, rest in ((parts[:cut], parts[cut:]), (parts[cut:], parts[:cut])):
            if (product := known.find(" ".join(label))) and (said := _field(" ".join(rest), table)):
                return product, said
    return None


def _field(text: str, table: Table) -> str | None:
    found = meaning(text, table.holds)
    field = found and ("unit_cost" if found.field == "cost" else found.field)
    return field if field in BY_PRODUCT else None


def take_products_from_names(tables: Iterable[Table], known: Range) -> None:
    """As with `rates_dry` and `rates_chilled`: several tables of one kind, each called after another product."""
    named = {
        table: product
        for table in tables
        if table.product_column is None
        and not table.first_products
        and (product := _product_in(table.sheet.name, known))
    }
    different = Counter(kind for kind, _ in {(table.holds, product) for table, product in named.items()})
    for table, product in named.items():
        table.product = product if different[table.holds] > 1 else None


def _product_in(name: str, known: Range) -> str | None:
    parts = re.sub(rf"\b({'|'.join(KIND_WORDS.values())})s?\b", " ", words(name)).split()
    runs = (" ".join(parts[start:end]) for start in range(len(parts)) for end in range(len(parts), start, -1))
    return next(filter(None, map(known.find, runs)), None)
