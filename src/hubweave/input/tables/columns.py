"""Which column of a table gives which field."""

import re
from typing import Any

from hubweave.errors import Problem
from hubweave.input.fields import FIELDS, NUMBER_FIELDS
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import (
    IN_WORDS,
    TODAY_WORDS,
    holds_figures,
    holds_flags,
    is_current,
    status_called,
)
from hubweave.input.tables.product_columns import is_of_a_product, match_product_columns
from hubweave.input.tables.sizes import SIZE_COLUMN, match_columns_by_name, match_size_columns
from hubweave.input.tables.subjects import speaks_of_sizes
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import (
    AMOUNT_HEADERS,
    AXES,
    Meaning,
    is_code,
    key_of,
    kind_called,
    kinds_in,
    meaning,
    words,
)
from hubweave.model.network import KINDS
from hubweave.text import listing, quoted

_SURE_ID_RANK, _NAME_RANKS = 2, (3, 2)
_AMOUNTS = {"suppliers": "supply", "customers": "demand"}
_NO_AMOUNT = re.compile(r"cost|price|share|growth|risk|time|rank|\b(min|std|dev|sd|lat|lon)\b")
_COST_BY_NAME = {
    "fixed_cost": r"\b(fixed|opening)\b",
    "unit_cost": r"\b(var|variable|unit|handling|production)\b",
}


def fields_of(kind: str) -> tuple[str, ...]:
    """What a column can give in a table of this kind. `size` is the name of one of a site's `sizes`."""
    if kind not in FIELDS:
        return ("id", "name", *sorted(AXES)) if kind == "locations" else ()
    return (*("size" if field == "sizes" else field for field in FIELDS[kind]), "in_use")


def stated_columns(table: Table, findings: Findings) -> dict[str, str | None]:
    """The user's own mapping: that of the table, over that of its kind."""
    columns = findings.options.columns
    general = columns.get("nodes", {}) if table.holds != "lanes" else {}
    stated = general | columns.get(table.holds, {}) | (table.setting(columns) or {})
    fields = fields_of(table.holds)
    return {
        f: header
        for f, header in stated.items()
        if f in fields or ("size" in fields and SIZE_COLUMN.fullmatch(f))
    }


def match_columns(table: Table, findings: Findings) -> None:
    """Fill in `table.columns`."""
    stated = stated_columns(table, findings)
    for field, header in stated.items():
        called = table.columns_called(header) if header else []
        if called and field != "in_use" and called[0] not in table.also_used:
            table.columns[field] = called[0]
    match_product_columns(table, unused_columns(table))
    if "size" in fields_of(table.holds) and "size" not in stated:
        match_size_columns(table, findings)
    candidates = _candidates(table)
    for field, options in candidates.items():
        if field not in table.columns and stated.get(field, "") is not None:
            _choose(table, field, options, findings)
    if table.holds == "lanes":
        table.columns |= _end_names(table, candidates)
    elif "id" not in table.columns and "id" not in stated and not table.is_for_all:
        _take_unnamed_ids(table, findings)
    if "name" not in stated:
        ranked = {
            found.rank: index for found, index in candidates.get("id", []) if index != table.columns.get("id")
        }
        table.columns |= next(({"name": ranked[rank]} for rank in _NAME_RANKS if rank in ranked), {})
    if {"lat", "lon"} <= table.columns.keys():
        table.columns = {field: index for field, index in table.columns.items() if field not in ("x", "y")}
    _settle_bare_cost(table, stated, findings)
    if table.holds in ("suppliers", "hubs") and "size" not in stated:
        _settle_size(table)
        match_columns_by_name(table, unused_columns(table), findings)
    if table.holds == "suppliers":
        _settle_supplier_columns(table, stated, candidates)


def _candidates(table: Table) -> dict[str, list[tuple[Meaning, int]]]:
    """For each field, the columns whose headers could give it."""
    candidates: dict[str, list[tuple[Meaning, int]]] = {}
    for index in unused_columns(table):
        header = table.headers[index]
        found = meaning(header, table.holds)
        if not found and table.is_part and table.holds == "hubs" and AMOUNT_HEADERS.fullmatch(key_of(header)):
            found = Meaning("capacity", 9)
        if found and _suits(table, index, found.field):
            candidates.setdefault(found.field, []).append((found, index))
    if table.holds == "lanes":
        _ends_from_kinds(candidates)
    return candidates


def _suits(table: Table, index: int, field: str) -> bool:
    """Whether the cells could be what the header suggests: flags are no cost, and figures no kind of node."""
    if field == "current":
        return not _holds_no_marks(table, index)
    if field in NUMBER_FIELDS or field == "cost":
        return not holds_flags(table.cells(index))
    return field not in ("from_type", "to_type") or not holds_figures(table.cells(index))


def _holds_no_marks(table: Table, index: int) -> bool:
    """As where `Current` heads this year's volumes. One word amiss among several marks is an error later."""
    texts = set(map(text_of, set(table.cells(index)))) - {""}
    others = [text for text in texts if is_current(text) is None]
    return len(others) > (len(texts) > 2) or holds_figures(others)


def _end_names(table: Table, candidates: dict[str, list[tuple[Meaning, int]]]) -> dict[str, int]:
    """Columns such as `Origin Name` beside `Origin ID`."""
    return {
        f"{end}_name": index
        for end in ("from", "to")
        for found, index in candidates.get(end, ())
        if found.rank == 1
        and end in table.columns
        and index not in table.columns.values()
        and not holds_figures(table.cells(index))
    }


def _settle_size(table: Table) -> None:
    """Where each site has one row, a `Size` only describes it. In a table of sizes, `Name` is the size's."""
    if speaks_of_sizes(table.sheet.name):
        if "size" not in table.columns and "name" in table.columns:
            table.columns["size"] = table.columns.pop("name")
    elif "id" not in table.columns or len(
        {words(text_of(cell)) for cell in table.cells(table.columns["id"])}
    ) == len(table.rows):
        table.columns.pop("size", None)


def _settle_supplier_columns(
    table: Table, stated: dict[str, str | None], candidates: dict[str, list[tuple[Meaning, int]]]
) -> None:
    """A capacity is the supply, unless that has a column too. A status such as `Approved` is not ours."""
    for _, index in candidates.get("supply", ()):
        if (
            index not in table.columns.values()
            and meaning(table.headers[index], "hubs")
            and "supply" in table.columns
        ):
            table.columns |= {} if "capacity" in stated else {"capacity": index}
    if "status" in table.columns and "status" not in stated:
        texts = map(text_of, set(table.cells(table.columns["status"])))
        if not any(status_called(text) or key_of(text) in IN_WORDS | TODAY_WORDS for text in texts):
            del table.columns["status"]


def likely_amount(table: Table, findings: Findings) -> dict[str, int]:
    """The one column of figures that is left, as the demand or supply, if its header or the table speaks for it."""
    field = _AMOUNTS.get(table.holds)
    if not field or field in (
        *table.columns,
        *stated_columns(table, findings),
        *findings.defaults(table.holds),
    ):
        return {}
    figures = [
        index
        for index in unused_columns(table)
        if holds_figures(table.cells(index), share=0.5)
        and not is_code(table.headers[index])
        and not _NO_AMOUNT.search(words(table.headers[index]))
    ]
    named = [index for index in figures if field in words(table.headers[index]).split()]
    is_pair = len(table.headers) == 2 and field == "demand" and kind_called(table.sheet.name)
    if not named and (field in words(table.sheet.name).split() or is_pair):
        named = figures
    return {field: named[0]} if len(named) == 1 and "id" in table.columns else {}


def _take_unnamed_ids(table: Table, findings: Findings) -> None:
    """The row labels of a data frame or a pivot table have no header. Other tables mostly start with their IDs."""
    first_named = next((index for index, header in enumerate(table.headers) if header), 0)
    if first_named and table.rows and all(cells[first_named - 1] != "" for _, cells in table.rows):
        table.columns["id"] = first_named - 1
        findings.note(table.place, f"column {first_named} has no header, and is read as the IDs.")
        return
    texts = [i for i in unused_columns(table)[:2] if not holds_figures(table.cells(i))]
    first = next(iter(texts or unused_columns(table)[:1]), None)
    others = [index for field, index in table.columns.items() if field != "type"]
    if first is not None and first < min(others, default=len(table.headers)) and any(table.cells(first)):
        table.columns["id"] = first
        findings.note(table.place, f"the first column, {quoted(table.headers[first])}, is read as the IDs.")


def _ends_from_kinds(candidates: dict[str, list[tuple[Meaning, int]]]) -> None:
    """Headers such as `Warehouse` and `Customer` stand for the ends, the upstream one first."""
    by_kind = [candidates.pop(kind) for kind in KINDS if kind in candidates]
    missing = [end for end in ("from", "to") if end not in candidates]
    if len(missing) == len(by_kind):
        candidates.update(zip(missing, by_kind, strict=True))


def _choose(table: Table, field: str, options: list[tuple[Meaning, int]], findings: Findings) -> None:
    if len(options) > 1:
        options = [each for each in options if any(cell != "" for cell in table.cells(each[1]))] or options
    best, index = min(options, key=lambda option: option[0].rank)
    rivals = [other for found, other in options if found.rank == best.rank]
    differ = any(cells[other] != cells[index] for other in rivals[1:] for _, cells in table.rows)
    if differ and field == "id" and (likeliest := _likeliest_id(table, rivals)) is not None:
        index, differ = likeliest, False
        findings.note(table.place, f"of its columns of IDs, {quoted(table.headers[index])} is used.")
    if differ and (field != "id" or best.rank <= _SURE_ID_RANK + 1):
        cause = f"the columns {listing([quoted(table.headers[i]) for i in rivals])} could each be the {field}"
        remedy = f"Remove one, or choose: {mapping_hint(table, field, table.labels[index])}."
        places = tuple(table.at_column(table.labels[other]) for other in rivals)
        findings.problems.append(Problem(places[0], cause, remedy, places[1:]))
    table.columns[field] = index
    if best.kind:
        table.end_kinds[field] = best.kind


def _likeliest_id(table: Table, columns: list[int]) -> int | None:
    """`Customer ID` goes before `ID`, which may be a row number; and that before `Location ID`."""
    own = [index for index in columns if kinds_in(table.headers[index]) == [table.holds]]
    found = own or [index for index in columns if "location" not in words(table.headers[index])]
    return found[0] if len(found) == 1 else None


def _settle_bare_cost(table: Table, stated: dict[str, str | None], findings: Findings) -> None:
    """A column that is only called `Cost` is whichever of the two costs the table lacks."""
    index = table.columns.pop("cost", None)
    costs = ("unit_cost", "fixed_cost") if table.product_column is None else ("unit_cost",)
    lacking = [field for field in costs if field not in table.columns and field not in stated]
    if index is None or not lacking:
        return
    header = table.headers[index]
    named = [field for field in lacking if re.search(_COST_BY_NAME[field], words(table.sheet.name))]
    if table.holds != "lanes" and re.search(r"annual|year|month|week", words(header)):
        named = ["fixed_cost"]
    if named and named[0] not in lacking:
        return
    table.columns[(named or lacking)[0]] = index
    if len(named) != 1 and len(lacking) > 1 and table.holds != "lanes":
        choices = [mapping_hint(table, field, header) for field in ("fixed_cost", "unit_cost")]
        cause = f"{quoted(header)} could be a fixed cost or a cost for each unit"
        remedy = f"Rename it Fixed Cost or Unit Cost, or set {listing(choices, 'or')}."
        findings.problem(table.at_column(table.labels[index]), cause, remedy)


def mapping_hint(table: Table, field: str, header: str | None = "HEADER") -> str:
    return offer(columns={table.holds: {field: header}})


def is_stated(table: Table, key: str, findings: Findings) -> bool:
    """Whether a setting says that this column, or this matrix, gives the field."""
    if table.is_matrix:
        return bool(table.setting(findings.options.matrices))
    if is_of_a_product(table, key):  # no mapping can name these
        return bool(table.setting(findings.options.tables))
    header = stated_columns(table, findings).get(key)
    return bool(header) and table.columns[key] in table.columns_called(str(header))


def stating(table: Table, key: str) -> dict[str, Any]:
    """The setting that `is_stated` looks for."""
    if table.is_matrix:
        return {"matrices": {table.sheet.name: key}}
    if is_of_a_product(table, key):
        return {"tables": {table.sheet.name: "nodes" if table.is_part else table.holds}}
    return {
        "columns": {
            table.holds if table.is_part else table.sheet.name: {key: table.labels[table.columns[key]]}
        }
    }


def unused_columns(table: Table, *, unnamed: bool = False, waived: bool = False) -> list[int]:
    """Those without a header, and those that are left unread on purpose, count only where asked for."""
    used = {
        *table.columns.values(),
        *table.also_used,
        table.product_column,
        *(() if waived else table.waived),
    }
    return [index for index, header in enumerate(table.headers) if (header or unnamed) and index not in used]


def ignored_headers(table: Table) -> list[str]:
    return [table.headers[index] for index in unused_columns(table)]
