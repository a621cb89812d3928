"""Which column of a table gives which field."""

import re

from hubweave.input.fields import FIELDS
from hubweave.input.files.numbers import parse_number
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import (
    AMOUNT_HEADERS,
    IMPORTANT,
    Meaning,
    is_per_distance,
    key_of,
    meaning,
    words,
)
from hubweave.model.network import KINDS
from hubweave.text import listing, near_match, quoted

_CODES = re.compile(r"zip|post|plz|phone|fax|\b(id|no|nr|number|code|year)\b")
_WEIGHTY = {
    "hubs": ("capacity", "fixed_cost"),
    "lanes": ("unit_cost",),
}  # optional, but they shape the answer
_SURE_ID_RANK, _NAME_RANKS = 2, (3, 2)


def stated_columns(table: Table, findings: Findings) -> dict[str, str | None]:
    """The user's own mapping: that of the table, over that of its kind."""
    columns = findings.options.columns
    general = columns.get("nodes", {}) if table.holds != "lanes" else {}
    stated = general | columns.get(table.holds, {}) | (table.setting(columns) or {})
    return {field: header for field, header in stated.items() if field in FIELDS[table.holds]}


def match_columns(table: Table, findings: Findings) -> None:
    """Fill in `table.columns`."""
    stated = stated_columns(table, findings)
    for field, header in stated.items():
        exact = [index for index, other in enumerate(table.headers) if other == header]
        alike = [
            index
            for index, other in enumerate(table.headers)
            if header and other and key_of(other) == key_of(header)
        ]
        if exact or alike:
            table.columns[field] = (exact or alike)[0]
    candidates: dict[str, list[tuple[Meaning, int]]] = {}
    for index, header in enumerate(table.headers):
        found = meaning(header, table.holds)
        if not found and table.is_part and table.holds == "hubs" and AMOUNT_HEADERS.fullmatch(key_of(header)):
            found = Meaning("capacity", 9)
        if found and index not in table.columns.values():
            candidates.setdefault(found.field, []).append((found, index))
    if table.holds == "lanes":
        _ends_from_kinds(candidates)
    for field, options in candidates.items():
        if field not in table.columns and stated.get(field, "") is not None:
            _choose(table, field, options, findings)
    if table.holds != "lanes" and "id" not in table.columns and "id" not in stated:
        _take_unnamed_ids(table, findings)
    if "name" not in stated:
        ranked = {
            found.rank: index for found, index in candidates.get("id", []) if index != table.columns.get("id")
        }
        table.columns |= next(({"name": ranked[rank]} for rank in _NAME_RANKS if rank in ranked), {})
    if {"lat", "lon"} <= table.columns.keys():
        table.columns = {field: index for field, index in table.columns.items() if field not in ("x", "y")}
    _settle_bare_cost(table, stated, findings)


def _take_unnamed_ids(table: Table, findings: Findings) -> None:
    """The row labels of a data frame or a pivot table have no header."""
    first_named = next((index for index, header in enumerate(table.headers) if header), 0)
    if first_named and table.rows and all(cells[first_named - 1] != "" for _, cells in table.rows):
        table.columns["id"] = first_named - 1
        findings.note(table.place, f"column {first_named} has no header, and is read as the IDs.")


def _ends_from_kinds(candidates: dict[str, list[tuple[Meaning, int]]]) -> None:
    """Headers such as `Warehouse` and `Customer` stand for the ends, the upstream one first."""
    by_kind = [candidates.pop(kind) for kind in KINDS if kind in candidates]
    missing = [end for end in ("from", "to") if end not in candidates]
    if len(missing) == len(by_kind):
        candidates.update(zip(missing, by_kind, strict=True))


def _choose(table: Table, field: str, options: list[tuple[Meaning, int]], findings: Findings) -> None:
    best, index = min(options, key=lambda option: option[0].rank)
    rivals = [other for found, other in options if found.rank == best.rank]
    differ = any(cells[other] != cells[index] for other in rivals[1:] for _, cells in table.rows)
    if differ and (field != "id" or best.rank <= _SURE_ID_RANK + 1):
        cause = f"the columns {listing([quoted(table.headers[i]) for i in rivals])} could each be the {field}"
        remedy = f"Remove one, or choose: {mapping_hint(table, field, table.headers[index])}."
        findings.problem(table.place, cause, remedy)
    table.columns[field] = index
    if best.kind:
        table.end_kinds[field] = best.kind


def _settle_bare_cost(table: Table, stated: dict[str, str | None], findings: Findings) -> None:
    """A column that is only called `Cost` is whichever of the two costs the table lacks."""
    index = table.columns.pop("cost", None)
    lacking = [
        field for field in ("unit_cost", "fixed_cost") if field not in table.columns and field not in stated
    ]
    if index is None or not lacking:
        return
    header = table.headers[index]
    table.columns[lacking[0]] = index
    if len(lacking) == 1:
        findings.note(
            table.place, f"{quoted(header)} is read as {lacking[0]}, the cost that no other column gives."
        )
    elif table.holds == "lanes":
        hint = mapping_hint(table, "fixed_cost", header)
        findings.note(
            table.place, f"{quoted(header)} is read as a cost for each unit. If it is fixed, set {hint}."
        )
    else:
        remedy = f"Rename it Fixed Cost or Unit Cost, or set {mapping_hint(table, 'fixed_cost', header)}."
        findings.problem(
            table.place, f"{quoted(header)} could be a fixed cost or a cost for each unit", remedy
        )


def mapping_hint(table: Table, field: str, header: str = "HEADER") -> str:
    shown = header if re.fullmatch(r"[\w ]+", header) else quoted(header)
    return f"`columns: {{{table.holds}: {{{field}: {shown}}}}}`"


def ignored_headers(table: Table) -> list[str]:
    used = set(table.columns.values())
    return [header for index, header in enumerate(table.headers) if header and index not in used]


def note_doubtful_columns(table: Table, findings: Findings) -> None:
    """Columns that were passed over but look as if they matter."""
    used, stated = set(table.columns.values()), stated_columns(table, findings)
    free = [field for field in FIELDS[table.holds] if field not in table.columns and field not in stated]
    lacking = [field for field in _WEIGHTY.get(table.holds, ()) if field in free]
    lacking = [field for field in lacking if field not in findings.defaults(table.holds)]
    for index, header in enumerate(table.headers):
        if index in used:
            continue
        found = meaning(header, table.holds)
        if (found and stated.get(found.field, "") is None) or all(
            cells[index] in ("", "0", 0) for _, cells in table.rows
        ):
            continue
        likely = near_match(key_of(header), [field for field in free if len(field) > 4 and field != "status"])
        if not header and not table.is_part:
            findings.note(table.place, f"column {index + 1} has no header, so it is ignored.")
        elif is_per_distance(header):
            remedy = "Give each lane's whole rate, or one rate for all in `lane_rule`."
            findings.note(
                table.place, f"the column {quoted(header)} is ignored, as it is per distance. {remedy}"
            )
        elif likely or IMPORTANT.search(words(header)) or (found and found.field != "id"):
            field = likely or next(
                (f for f in free if f.split("_")[0][:5] in key_of(header) and len(f) > 4), None
            )
            hint = f" If it is the {field}, set {mapping_hint(table, field, header)}." if field else ""
            findings.note(table.place, f"the column {quoted(header)} is ignored.{hint}")
        elif lacking and header and not found and _holds_figures(table, index):
            findings.note(
                table.place,
                f"the figures under {quoted(header)} are ignored, and no column gives the {listing(lacking, 'or')}. "
                f"If they do, name them, as in {mapping_hint(table, lacking[0], header)}.",
            )


def _holds_figures(table: Table, index: int) -> bool:
    cells = [cells[index] for _, cells in table.rows[:100] if cells[index] != ""]
    is_number = (isinstance(cell, float) or parse_number(cell) for cell in cells)
    return not _CODES.search(words(table.headers[index])) and all(is_number)
