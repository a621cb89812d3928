"""What reading took on trust: columns and tables that it guessed at, and those that it passed over."""

import re
from collections.abc import Collection

from hubweave.input.fields import NUMBER_FIELDS
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.advice import offer, sql_name
from hubweave.input.tables.cells import counts_rows, holds_figures
from hubweave.input.tables.columns import fields_of, is_stated, stated_columns, stating, unused_columns
from hubweave.input.tables.labels import field_of
from hubweave.input.tables.layouts import rates_from_totals
from hubweave.input.tables.product_columns import is_of_a_product
from hubweave.input.tables.subjects import is_period
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import TELLING_WORDS, is_code, is_per_distance, key_of, meaning, words
from hubweave.text import listing, near_match, quoted

_IN_WORDS = {"unit_cost": "a cost for each unit", "fixed_cost": "a fixed cost"}
_BLANKS = ("", "-", "–", "n/a", "na", "none", "tbd", "?")
_ROUGH_FIGURE = re.compile(
    r"[<>~≈]? ?([$€£] ?\d.*|\d[\d.,]* ?(k|m|mn|bn|mio)\b.*|[\d.,]+ ?[^\W\d]*/\w+)", re.IGNORECASE
)
_SAYS_MUCH = re.compile("status|single|^(is )?(open|closed|active)$")


def note_assumptions(tables: Collection[Table], findings: Findings) -> None:
    """`tables` are those that give nodes, lanes or locations."""
    for table in tables:
        if table.is_guess:
            cause = f"read as {table.holds}, though only its cells suggest that"
            findings.guess_layout(table, f"the rows as {table.holds}", cause)
        if (
            "name" in table.columns
            and _has_figures(table, table.columns["name"])
            and not is_stated(table, "name", findings)
        ):
            _note_guess(table, "name", findings)  # a label changes nothing, so its figures would be lost
        for key in table.columns:
            if is_guessed(table, key, findings):
                _note_guess(table, key, findings)
    read = [
        table.grid or table for table in (*tables, *findings.aside) if table.holds and not table.is_implied
    ]
    for table in read:
        for twin in read:  # the same rows, read as another kind or by a query
            if twin.sheet is table.sheet and twin is not table and not table.is_part:
                theirs = twin.also_used | {i: f"the {twin.holds}' {key}" for key, i in twin.columns.items()}
                table.also_used |= {index: theirs[index] for index in theirs.keys() - table.columns.values()}
    for table in read:
        given = {field_of(key) for other in tables if other.holds == table.holds for key in other.columns}
        for index in unused_columns(table, unnamed=True):
            _note_unread(table, index, given, findings)


def leave_out(name: str, place: str, cause: str, findings: Findings, remedy: str = "") -> None:
    remedy = remedy or f"Say what it holds with {offer(tables={name: 'KIND'})} or reshape it with `queries`"
    remedy += f"; or set {offer(tables={name: 'ignore'})}."
    findings.assume("Tables left out", name, "", place, cause, remedy)
    findings.settled.setdefault("tables", {})[name] = "ignore"


def is_guessed(table: Table, key: str, findings: Findings) -> bool:
    """Whether a cost, a limit or a demand is read from a column of which neither header nor setting says so."""
    telling = TELLING_WORDS.get(field_of(key))
    if not telling or is_stated(table, key, findings):
        return False
    if table.grid:
        return table.grid.is_guess
    if field_of(key) == "unit_cost" and (table.product_column is not None or is_of_a_product(table, key)):
        telling += "|cost"  # no other cost is by product
    return not re.search(telling, words(table.header_of(key)))


def _note_guess(table: Table, key: str, findings: Findings) -> None:
    field, name = field_of(key), table.sheet.name
    what = "the cells" if table.is_matrix else quoted(table.header_of(key))
    if is_of_a_product(table, key):
        cause = f"the figures under the products' names are read as the {field}"
        findings.guess_layout(
            table, f"the products' columns as {_IN_WORDS.get(field, f'the {field}')}", cause
        )
        return
    brief = f"{what} as {_IN_WORDS.get(field, f'the {field}')}"
    remedy = f"If that is right, set {offer(**stating(table, key))}."
    if field == "unit_cost" and (query := rates_from_totals(table)):
        remedy = f"If it is the whole cost of each row's load, divide it with {query}. "
        remedy += f"If it is a rate already, set {offer(**stating(table, key))}."
    elif key in _IN_WORDS:
        other = next(each for each in _IN_WORDS if each != key)
        remedy += f" If it is {_IN_WORDS[other]}, set {_as_other_cost(table, key, other)}."
    findings.assume("Guessed", name, brief, table.at(None, key), f"a guess reads {brief}", remedy)


def _as_other_cost(table: Table, key: str, other: str) -> str:
    """The setting that makes a column the other kind of cost, which is a sum if the table has that already."""
    name = table.sheet.name
    if table.is_matrix:
        return offer(matrices={name: other})
    if other not in table.columns:
        return offer(columns={table.holds if table.is_part else name: {other: table.header_of(key)}})
    first, second = (sql_name(table.header_of(each)) for each in (other, key))
    total = f"coalesce({first}, 0) + coalesce({second}, 0) AS {other}"
    return offer(queries={name: f"SELECT * EXCLUDE ({first}, {second}), {total} FROM {sql_name(name)}"})


def _note_unread(table: Table, index: int, given: set[str], findings: Findings) -> None:
    """`given` are the fields that any table of its kind gives."""
    header, label, name = table.headers[index], table.labels[index], table.sheet.name
    found = meaning(header, table.holds) if fields_of(table.holds) else None
    if found and stated_columns(table, findings).get(found.field, "") is None:
        return
    if index == 0 and not header and counts_rows(table.cells(0)):
        return
    if _has_figures(table, index):
        naming = _naming(table, label, given, findings)
        remedy = f"{naming}; or set {offer(ignore_columns={name: [label]})}."
        place = table.at_column(label)
        findings.assume("Figures not read", name, quoted(label), place, "its figures are not read", remedy)
    elif found and found.field in (*NUMBER_FIELDS, "cost") and any(table.cells(index)):
        remedy = f"Put numbers there, or set {offer(ignore_columns={name: [label]})}."
        findings.assume("Not usable", name, quoted(label), table.at_column(label), "holds no figures", remedy)
    elif ((found and found.field != "id") or _SAYS_MUCH.search(words(header))) and any(table.cells(index)):
        findings.note(table.place, f"the column {quoted(header)} is ignored.")


def _has_figures(table: Table, index: int) -> bool:
    """Also where there are remarks among them, or they are written as no reader would take them, as `$700K`."""
    cells = (cell for cell in table.cells(index) if str(cell).lower() not in _BLANKS)
    return holds_figures(
        (0.0 if _ROUGH_FIGURE.fullmatch(text_of(cell)) else cell for cell in cells), share=0.25
    )


def _naming(table: Table, label: str, given: set[str], findings: Findings) -> str:
    """A ready-made mapping where the header names one field that is lacking, and otherwise the choices."""
    if table.holds == "products":
        return f"Name it with {offer(columns={'products': {'FIELD': label}})}, where FIELD is size or value"
    if is_per_distance(label):
        return "Give a lane's rate for each unit and distance, or one rate for all in `lane_rule`"
    is_grid = table.holds == "lanes" and "to" not in table.columns
    figures = [field for field in fields_of(table.holds) if field in NUMBER_FIELDS and not is_grid]
    main = [field for field in figures if field in TELLING_WORDS or field == "distance"]
    main = [field for field in main if field != "capacity" or table.holds != "suppliers"]
    lacking = [field for field in main if field not in given and field not in findings.defaults(table.holds)]
    named = [field for field in lacking if field in ("demand", "supply", "capacity", "fixed_cost")]
    named = [field for field in named if re.search(TELLING_WORDS[field], words(label))]
    is_qualified = re.search(r"\b(min|minimum|std|dev|cost|price|share|used|storage)\b", words(label))
    likely = named[0] if len(named) == 1 and not is_qualified else near_match(key_of(label), lacking)
    key = table.holds if table.is_part else table.sheet.name
    if likely and (likely in named[:1] or abs(len(likely) - len(label)) < 3):
        return f"If it is the {likely}, set {offer(columns={key: {likely: label}})}"
    choices = [
        field
        for field in main
        if field in lacking or (field in table.columns and is_guessed(table, field, findings))
    ]
    if not choices or is_code(label) or is_period(label):
        return "A query can use it"
    return f"Name it with {offer(columns={key: {'FIELD': label}})}, where FIELD is {listing(choices, 'or')}"
