"""Several rows about one node or lane: sizes, amounts to add up, or a breakdown that a network has no place for."""

import re
from collections.abc import Callable, Hashable, Sequence

from hubweave.input.fields import NUMBER_FIELDS
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.addresses import tell_namesakes_apart
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.columns import mapping_hint, unused_columns
from hubweave.input.tables.product_rows import fold_products
from hubweave.input.tables.sizes import fold_size_rows, name_sizes
from hubweave.input.tables.subjects import is_period
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import words
from hubweave.text import counted, names, quoted

_PRODUCT = re.compile(r"\b(product|sku|item|commodity|material|article)s?(name|id|code)?\b")


def one_row_each(
    table: Table, rows: list[Record], key: Callable[[Record], Hashable], findings: Findings
) -> list[Record]:
    """Repeats that nothing explains are kept, for the network's checks to report."""
    rows = fold_products(table, rows, key, findings)
    if "size" not in table.columns and len(set(map(key, rows))) == len(rows):
        return rows
    groups: dict[Hashable, list[Record]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    repeated = [group for group in groups.values() if len(group) > 1]
    if "size" in table.columns:
        return [fold_size_rows(group, findings) for group in groups.values()]
    if table.columns.keys() & findings.options.add_up:
        for first, *others in repeated:
            for row in others:
                first.add(row, (), findings)
        return [group[0] for group in groups.values()]
    if table.holds == "customers" and tell_namesakes_apart(table, repeated, findings):
        return rows
    column = _telling_column(table, repeated)
    may_be_sizes = column is None or not _subject(table.headers[column])
    if table.holds in ("suppliers", "hubs") and may_be_sizes and all(map(name_sizes, repeated)):
        if column is not None and not holds_figures(table.cells(column)):
            table.also_used[column] = "size"
            for row in (row for group in repeated for row in group):
                row.values["size"] = text_of(row.row[1][column]) or row.values["size"]
        sites = names(group[0].values["id"] for group in repeated)
        cause = f"the rows of {sites} are read as sizes, since the larger cost more"
        findings.guess_layout(table, "repeated rows as sizes", cause)
        return [fold_size_rows(group, findings) for group in groups.values()]
    if column is None:
        return rows
    _report_breakdown(table, column, repeated, findings)
    return [group[0] for group in groups.values()]


def spell_alike(table: Table, rows: Sequence[Record], field: str, findings: Findings) -> None:
    """A text that groups rows gets its first spelling throughout, whatever its letter case and punctuation."""
    first: dict[str, str] = {}
    texts = dict.fromkeys(row.values[field] for row in rows if field in row.values)
    usual = {text: first.setdefault(words(text) or text, text) for text in texts}
    if odd := [text for text in texts if usual[text] != text]:
        findings.note(table.place, f"taken for other spellings, as of {quoted(usual[odd[0]])}: {names(odd)}.")
        for row in rows:
            if field in row.values:
                row.values[field] = usual[row.values[field]]


def _subject(header: str) -> str | None:
    return "product" if _PRODUCT.search(words(header)) else "period" if is_period(header) else None


def _telling_column(table: Table, repeated: Sequence[Sequence[Record]]) -> int | None:
    """An unused column that tells the rows of every group apart, by values that recur in the table."""
    found = []
    for index in unused_columns(table, waived=True):
        apart = all(len({row.row[1][index] for row in group}) == len(group) for group in repeated)
        recurs = len({cells[index] for _, cells in table.rows}) < len(table.rows)
        if apart and (_subject(table.headers[index]) or (recurs and len(repeated) > 1)):
            found.append((not _subject(table.headers[index]), holds_figures(table.cells(index)), index))
    return min(found)[2] if found else None


def _report_breakdown(
    table: Table, column: int, repeated: Sequence[Sequence[Record]], findings: Findings
) -> None:
    header, noun = table.headers[column], table.holds[:-1]
    values = dict.fromkeys(text_of(cells[column]) for _, cells in table.rows)
    cause = f"has a row for each {quoted(header)} ({names(values, 4)}) of {counted(len(repeated), noun)}"
    subject = _subject(header)
    if subject:
        cause += (
            ", and a network has only one period" if subject == "period" else ", but demand is not by product"
        )
    remedy = f"Keep the rows of one {subject or quoted(header)}"
    if amounts := [
        field for field in table.columns if field in NUMBER_FIELDS and field in ("demand", "supply")
    ]:
        remedy += f", or set `add_up: [{amounts[0]}]` to use their total"
    if not subject and table.holds != "customers":
        field = "mode" if table.holds == "lanes" else "size"
        remedy += f"; or, if it is their {field}, set {mapping_hint(table, field, header)}"
    if not subject and findings.range is None:
        remedy += f"; or, if it is the product, set {offer(columns={'products': {'id': header}})}"
    findings.problem(table.place, cause, remedy + ".")
    table.also_used[column] = subject or "breakdown"
