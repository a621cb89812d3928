"""A site's sizes, from a row for each or from a set of columns for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import KIND_WORDS, is_code, meaning, words
from hubweave.model.network import Size
from hubweave.text import figure, names

SIZE_FIGURES = tuple(field for field in Size.model_fields if field not in ("name", "current"))
_SIZE_FIELDS = (*SIZE_FIGURES, "current")
SIZE_COLUMN = re.compile(rf"sizes\.(.+)\.({'|'.join(SIZE_FIGURES)})")  # as a key of `Table.columns`
_SIZE_WORDS = re.compile(
    r"\b(low|med(ium)?|mid|high|small|large|big|standard|x*[sml]|size|option|tier|level)\b"
)
# Words that tell columns apart by something other than size.
_NO_SIZE = re.compile(
    r"(fy ?)?(19|20)\d\d|(q|h|year|month|week|period) ?\d+|min(imum)?|in|out|(in|out)bound|storage|old"
    r"|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
)


def match_size_columns(table: Table, findings: Findings) -> None:
    """Headers such as `Low Capacity` and `High Capacity`, each with a cost of the same label."""
    groups: dict[str, dict[str, int]] = {}
    for index, header in enumerate(table.headers):
        if index not in table.columns.values() and (found := _labelled(header)):
            groups.setdefault(found[0], {}).setdefault(found[1], index)
    sizes = {label: own for label, own in groups.items() if {"capacity", "fixed_cost"} <= own.keys()}
    if len(sizes) > 1:
        table.columns |= {f"sizes.{label}.{key}": i for label, own in sizes.items() for key, i in own.items()}
        findings.note(table.place, f"its columns give the sizes {names(sizes)}, of which a site has one.")


def match_columns_by_name(table: Table, unused: Sequence[int], findings: Findings) -> None:
    """In a table called `capacity` or `fixed_costs`, one column of figures is that, and several are sizes."""
    found = meaning(re.sub(rf"^({KIND_WORDS['suppliers']})s? ", "", words(table.sheet.name)), "hubs")
    if not found or found.field not in SIZE_FIGURES or table.columns.keys() - {"id", "name"}:
        return
    figures = {
        table.headers[i]: i for i in unused if holds_figures(table.cells(i)) and not is_code(table.headers[i])
    }
    if len(figures) == 1:
        table.columns[found.field] = next(iter(figures.values()))
    elif figures and all(_SIZE_WORDS.search(words(label)) for label in figures):
        table.columns |= {f"sizes.{label}.{found.field}": index for label, index in figures.items()}
        findings.note(table.place, f"its columns give the {found.field} of the sizes {names(figures)}.")


def _labelled(header: str) -> tuple[str, str] | None:
    """The label and the field, where a word or two stand before or after the name of a figure."""
    parts = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:80]))
    if meaning(re.sub(r"[()\[\]]", " ", header), "hubs"):
        return None
    for length in (1, 2):
        for start in range(len(parts) - length + 1):
            label, rest = parts[start : start + length], parts[:start] + parts[start + length :]
            found = meaning(" ".join(rest), "hubs")
            field = found and ("fixed_cost" if found.field == "cost" else found.field)
            if field in SIZE_FIGURES and not _NO_SIZE.fullmatch(words(" ".join(label))):
                return " ".join(label), str(field)
    return None


def fold_size_columns(table: Table, records: Sequence[Record]) -> None:
    """A size whose cells are all empty is not on offer at that site."""
    keys = [found for key in table.columns if (found := SIZE_COLUMN.fullmatch(key))]
    for record in records if keys else ():
        sizes: dict[str, dict[str, object]] = {}
        for key in keys:
            if key[0] in record.values:
                sizes.setdefault(key[1], {"name": key[1]})[key[2]] = record.values.pop(key[0])
        if sizes:
            record.values["sizes"] = list(sizes.values())
            record.size_sources = tuple((record, f"sizes.{label}.") for label in sizes)


def fold_size_rows(rows: Sequence[Record], findings: Findings) -> Record:
    """The rows of one site as one. A row that names no size gives the site's own figures."""
    sized = [row for row in rows if "size" in row.values]
    sizes = []
    for row in sized:
        if "capacity" not in row.table.columns and "supply" in row.values:
            row.values["capacity"] = row.values.pop("supply")
        figures = {field: row.values.pop(field) for field in _SIZE_FIELDS if field in row.values}
        sizes.append({"name": row.values.pop("size"), **figures})
    site = rows[0]
    for row in rows[1:]:
        site.add(row, ("id",), findings)
    if sizes:
        site.values["sizes"], site.size_sources = sizes, tuple((row, "") for row in sized)
    return site


def name_sizes(rows: Sequence[Record]) -> bool:
    """Rows of one site are its sizes, named by capacity, if they differ only so that the larger costs more."""
    limit = "supply" if "supply" in rows[0].values else "capacity"
    pairs = [(row.values.get(limit), row.values.get("fixed_cost")) for row in rows]
    rest = [{k: v for k, v in row.values.items() if k not in (limit, *_SIZE_FIELDS)} for row in rows]
    if any(None in pair for pair in pairs) or any(other != rest[0] for other in rest):
        return False
    if not all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(sorted(pairs))):  # type: ignore[operator]
        return False
    for row in rows:
        row.values["size"] = figure(row.values[limit]).replace(",", "")
    return True


def for_every_site(rows: Sequence[Record], sites: Sequence[Record]) -> list[Record]:
    """The rows of a table of sizes that names no site."""
    return [replace(row, values=row.values | {"id": site.values["id"]}) for site in sites for row in rows]
