"""The columns that say where a node is by name. One of them may be the node's ID or name as well."""

import re
from collections.abc import Sequence
from functools import cache

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.columns import stated_columns
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import KIND_WORDS, key_of
from hubweave.limits import MAX_NAME_LENGTH

# For each field, its headers from the surest to the least sure.
_HEADERS = {
    "city": ("city", "town|municipality|locality"),
    "region": ("state(or)?(per)?(province)?|province|canton|prefecture", "county", "region"),
    "country": ("country",),
    "postcode": ("post(al)?code|zip(code)?",),
}


def read_addresses(nodes: Sequence[Record], findings: Findings) -> None:
    """This comes after all else is read, so that these columns never change what a table is taken for."""
    columns_of = cache(lambda table: _address_columns(table, findings))
    for node in nodes:
        for record in (node, *node.additions):
            for field, column in columns_of(record.table).items():
                record.table.also_used.setdefault(column, field)
                if (cell := record.row[1][column]) == cell and (text := text_of(cell)[:MAX_NAME_LENGTH]):
                    node.values.setdefault(field, text)


def has_address(node: Record) -> bool:
    return "city" in node.values or "postcode" in node.values


def tell_namesakes_apart(table: Table, repeated: Sequence[Sequence[Record]], findings: Findings) -> bool:
    """Where cities are the IDs, and a region or country differs in all rows of each, that is added to their IDs."""
    columns = _address_columns(table, findings)
    if columns.get("city") != table.columns["id"]:
        return False
    for column in (columns[field] for field in ("region", "country") if field in columns):
        if all(len({row.row[1][column] for row in group} - {""}) == len(group) for group in repeated):
            for row in (row for group in repeated for row in group):
                row.values["id"] += f", {text_of(row.row[1][column])}"
            return True
    return False


def _address_columns(table: Table, findings: Findings) -> dict[str, int]:
    labels = {table.columns.get("id"), table.columns.get("name")}
    taken = {*table.columns.values(), table.product_column, *table.waived} - labels
    keys = {index: key_of(header) for index, header in enumerate(table.headers) if index not in taken}
    # Among customers, `Customer City` is their own, and `Warehouse City` is not.
    kind = KIND_WORDS[table.holds].replace(" ?", "").replace(" ", "") if table.holds in KIND_WORDS else ""
    whose = f"(?:{kind}|site|location|shipto|delivery)?"
    found = {field: table.columns[field] for field in _HEADERS if field in table.columns}
    for field in _HEADERS.keys() - stated_columns(table, findings).keys():
        patterns = (f"{whose}(?:{pattern})(name|code)?" for pattern in _HEADERS[field])
        if matching := [i for pattern in patterns for i in keys if re.fullmatch(pattern, keys[i])]:
            found[field] = matching[0]
    return found
