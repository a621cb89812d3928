"""Reading settings that name a table, a field or a header that is not there."""

from collections.abc import Iterable, Iterator, Sequence

from hubweave.errors import Problem
from hubweave.input.fields import FIELDS
from hubweave.input.options import ReadingOptions
from hubweave.input.tables.columns import fields_of
from hubweave.input.tables.sizes import SIZE_COLUMN
from hubweave.input.tables.table import Table, names_table
from hubweave.model.products import Product
from hubweave.text import listing, names, quoted, suggestion


def setting_problems(
    options: ReadingOptions, place: str, present: Sequence[str], tables: Sequence[Table]
) -> Iterator[Problem]:
    """`present` are the names of all the files and sheets."""
    by_table = {key: list(getattr(options, key)) for key in ("tables", "matrices", "lane_ends")}
    by_table["columns"] = [
        name for name in options.columns if name not in (*FIELDS, "nodes", "locations", "products")
    ]
    waived = options.ignore_columns
    by_table["ignore_columns"] = list(waived) if isinstance(waived, dict) else []
    for setting, named in by_table.items():
        for name in named:
            if not any(names_table(name, other) for other in present):
                remedy = suggestion(name, present, f"The tables are {names(dict.fromkeys(present), 12)}.")
                yield Problem(f"{place}, setting {setting}", f"there is no table {quoted(name)}", remedy)
    for kind, values in options.values.items():
        allowed = [field for field in FIELDS[kind] if field not in ("id", "name", "from", "to")]
        yield from _unknown_fields(list(values), allowed, f"{place}, setting values.{kind}")
    for name, mapping in options.columns.items():
        where = f"{place}, setting columns.{name}"
        if name == "products":
            yield from _unknown_fields(list(mapping), list(Product.model_fields), where)
            continue
        meant = [
            table for table in tables if name in (table.holds, "nodes") or names_table(name, table.sheet.name)
        ]
        fields = dict.fromkeys(field for table in meant for field in fields_of(table.holds))
        given = [field for field in mapping if not SIZE_COLUMN.fullmatch(field)]
        yield from (
            _unknown_fields(given, [*(fields_of(name) or fields), "type", "product"], where) if meant else ()
        )
        yield from _unknown_headers(filter(None, mapping.values()), meant or tables, where)
    for name, headers in (waived if isinstance(waived, dict) else {"": waived}).items():
        if meant := [table for table in tables if not name or names_table(name, table.sheet.name)]:
            yield from _unknown_headers(headers, meant, f"{place}, setting ignore_columns")


def _unknown_headers(given: Iterable[str], tables: Sequence[Table], place: str) -> Iterator[Problem]:
    headers = [header for table in tables for header in table.headers if header]
    for header in given:
        if not any(table.columns_called(header) for table in tables):
            remedy = suggestion(header, headers, f"The headers are {names(dict.fromkeys(headers), 12)}.")
            yield Problem(place, f"there is no column {quoted(header)}", remedy)


def _unknown_fields(given: list[str], allowed: list[str], place: str) -> Iterator[Problem]:
    for field in given:
        if field not in allowed:
            remedy = suggestion(
                field,
                allowed,
                f"The fields are {listing(allowed, most=20)}; the field comes before the colon.",
            )
            yield Problem(place, f"{quoted(field)} is no field", remedy)
