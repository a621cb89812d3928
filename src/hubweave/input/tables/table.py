"""A sheet's header and rows, and the records that are made of them."""

import re
from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any, get_args

from hubweave.errors import CellAddress, Place, Problem
from hubweave.input.files.sheets import HEADER_SEARCH_ROWS, Cell, Row, Sheet, text_of
from hubweave.input.options import Additive, ReadingOptions
from hubweave.input.saved_places import Located
from hubweave.input.tables.advice import offer, sql_name
from hubweave.input.tables.vocabulary import goods_in, header_score, key_of, words
from hubweave.input.use import Assumption, Topic
from hubweave.limits import MAX_NAME_LENGTH
from hubweave.model.network import ADDRESS
from hubweave.model.products import Product
from hubweave.text import figure, quoted

_SAME_NAME = 0.85


@dataclass(eq=False)
class Range:
    """The products, where demand is given by product."""

    products: dict[str, Product]
    headers: frozenset[str]  # keys of headers that name a column of products, besides the usual ones
    is_listed: bool = False  # if not, they are those that the demand names
    used: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._loosely = {words(product.name or ""): product.id for product in self.products.values()}
        self._loosely |= {words(product): product for product in self.products}

    def add(self, product: Product) -> None:
        self.products[product.id] = product
        self._loosely.setdefault(words(product.id), product.id)

    def find(self, text: str) -> str | None:
        """By ID, else by ID or name in any letter case and punctuation."""
        return text if text in self.products else self._loosely.get(words(text) or "?")


@dataclass
class Findings:
    """The settings in force, and what has come up so far."""

    options: ReadingOptions
    notes: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # to stand beside the answer, whatever the settings
    settled: dict[str, Any] = field(default_factory=dict)  # settings that would state what was inferred
    aside: list["Table"] = field(default_factory=list)  # that hold no nodes or lanes
    problems: list[Problem] = field(default_factory=list)
    unreadable: list["Table"] = field(default_factory=list)  # reported already, for want of a key column
    empty_cells: list[tuple[str, list["Record"]]] = field(default_factory=list)  # with their field
    located: list[Located] = field(default_factory=list)  # the nodes whose coordinates were looked up
    has_unparsed_file: bool = False  # reported already
    range: Range | None = None

    def copy(self) -> "Findings":
        """One that can go on without changing this one."""
        return Findings(**{key: copy(value) for key, value in vars(self).items()} | {"options": self.options})

    def note(self, place: str, text: str) -> None:
        self.notes.append(f"{place}: {text}")

    def assume(self, topic: Topic, table: str, brief: str, place: str, cause: str, remedy: str) -> None:
        self.assumptions.append(Assumption(topic, table, brief, Problem(place, cause, remedy)))

    def guess_layout(self, table: "Table", brief: str, cause: str, otherwise: str = "") -> None:
        """For a guess at how a table is laid out. Naming the table in a setting makes it a mere note."""
        name = table.sheet.name
        if table.setting(self.options.tables) or table.setting(self.options.matrices):
            self.note(table.place, f"{cause}. {otherwise}".strip())
            return
        confirming = (
            offer(matrices={name: table.matrix_field})
            if table.is_matrix
            else offer(tables={name: "nodes" if table.is_part else table.holds})
        )
        remedy = f"If that is right, set {confirming}. {otherwise}".strip()
        self.assume("Guessed", name, brief, table.place, cause, remedy)

    def defaults(self, kind: str) -> dict[str, Any]:
        return next((values for other, values in self.options.values.items() if other == kind), {})

    def problem(self, place: str, cause: str, remedy: str) -> None:
        self.problems.append(Problem(place, cause, remedy))


@dataclass(eq=False)
class Table:
    sheet: Sheet
    headers: list[str]
    rows: list[Row]  # each at least as long as the headers
    holds: str = ""  # suppliers, hubs, customers, lanes or locations
    columns: dict[str, int] = field(default_factory=dict)  # by field
    end_kinds: dict[str, str] = field(default_factory=dict)  # for `from` and `to`, where they are stated
    grid: "Table | None" = None  # the matrix that this was unrolled from, into one row for each cell
    is_guess: bool = False  # only its cells show what it holds
    is_implied: bool = False  # sites that no table lists, taken from the lanes
    waived: frozenset[int] = frozenset()  # columns that are left unread on purpose
    totals: dict[str, float] = field(default_factory=dict, init=False)  # by field, before any join
    is_part: bool = False  # the rows of one kind, from a table with a `type` column
    is_for_all: bool = False  # sizes that every site of its kind may have
    title: str = ""  # what stands above the header
    also_used: dict[int, str] = field(default_factory=dict)  # columns that give no field, with their use
    left_out: list[Row] = field(default_factory=list)  # marked as not in use
    range: Range | None = None
    product_column: int | None = None
    product: str | None = None  # that all its rows are of
    first_products: dict[str, str] = field(default_factory=dict)  # by field, where each product has a column

    def cells(self, column: int) -> Iterator[Cell]:
        return (cells[column] for _, cells in self.rows)

    @property
    def is_matrix(self) -> bool:
        return self.grid is not None

    @property
    def matrix_field(self) -> str:
        return next(key for key in self.columns if key not in ("from", "to"))

    @cached_property
    def labels(self) -> list[str]:
        """Each column's name in settings and queries: its header, or `column3` where that will not do."""
        first = {header.casefold(): index for index, header in reversed(list(enumerate(self.headers)))}
        return [
            header
            if 0 < len(header) <= MAX_NAME_LENGTH and first[header.casefold()] == index
            else f"column{index + 1}"
            for index, header in enumerate(self.headers)
        ]

    def columns_called(self, name: str) -> list[int]:
        """The column that has this label, and then those whose headers differ only in case and punctuation."""
        key = key_of(name)
        exact = [index for index, label in enumerate(self.labels) if label == name]
        return exact + [
            index for index, header in enumerate(self.headers) if header and key_of(header) == key
        ]

    @property
    def place(self) -> Place:
        return Place.of(self.sheet.place, CellAddress(self.sheet.place))

    def at(self, row: Row | None, field_name: str | None = None) -> Place:
        """The place of a row, or of the cell that gives a field; without a row, of that field's column."""
        if self.is_matrix:
            return self.at_column(row and text_of(row[1][1]), row)
        columns = {use: index for index, use in self.also_used.items() if use in ADDRESS} | self.columns
        return self.at_column(self.labels[columns[field_name]] if field_name in columns else None, row)

    def at_column(self, label: str | None, row: Row | None = None) -> Place:
        text = self.sheet.place + (f", row {row[0]}" if row else "")
        text += f", column {quoted(label)}" if label else ""
        return Place.of(text, CellAddress(self.sheet.place, row[0] if row else None, label or None))

    def header_of(self, field_name: str) -> str:
        """The words that say what a field's figures are: its header, or a matrix's name and caption."""
        return (self.title or self.sheet.name) if self.is_matrix else self.headers[self.columns[field_name]]

    def setting(self, by_table: dict[str, Any]) -> Any:
        return setting_for(self.sheet, by_table)


@dataclass(slots=True, eq=False)
class Record:
    """One node or lane. Other tables may add to its values."""

    values: dict[str, Any]
    table: Table
    row: Row
    additions: tuple["Record", ...] = ()
    in_use: bool = True  # if not, it is kept only so that what refers to it can be left out too
    size_sources: tuple[tuple["Record", str], ...] = ()  # each size's row, and the prefix of its columns
    parts: dict[str, "Record"] | None = None  # the row of each product

    def source(self, field_name: str | None) -> "Record":
        """The row that gave the field."""
        added = (
            each
            for each in self.additions
            if field_name in each.values and field_name not in self.table.columns
        )
        return next(added, self)

    def at(self, field_name: str | None = None) -> str:
        source = self.source(field_name)
        return source.table.at(source.row, field_name)

    def of_product(self, field_name: str, product: str) -> str:
        """The place of one product's figure."""
        source, key = self.source(field_name), f"products.{product}.{field_name}"
        row = (source.parts or {}).get(product, source)
        return row.table.at(row.row, key if key in row.table.columns else field_name)

    def add(self, other: "Record", keys: tuple[str, ...], findings: Findings) -> None:
        """Take in what another row says of the same node or lane."""
        for name, value in other.values.items():
            if isinstance(own := self.values.get(name), dict) or (
                isinstance(value, dict) and name in self.values
            ):
                if (both := _joined_maps(own, value, name in findings.options.add_up)) is None:
                    cause = f"the {name} is given by product, and also at {self.source(name).at()}"
                    findings.problem(other.at(name), cause, "Keep one of the two.")
                self.values[name] = both or own
            elif name == "products" and name in self.values:
                self.values[name] = list(dict.fromkeys([*self.values[name], *value]))
            elif name in findings.options.add_up and name in self.values:
                self.values[name] = None if None in (self.values[name], value) else self.values[name] + value
            elif name == "sizes" and (joined := _joined_sizes(self.values.get(name, []), value)):
                self.values[name] = joined
            elif self.values.setdefault(name, value) != value and name not in (*keys, "name"):
                findings.problem(other.at(name), *self._clash(other, name))
        self.additions += (other,)
        self.size_sources = self.size_sources or other.size_sources

    def _clash(self, other: "Record", name: str) -> tuple[str, str]:
        own, theirs = (
            figure(each) if isinstance(each, float) else quoted(str(each))
            for each in (self.values[name], other.values[name])
        )
        place = self.source(name).table.at(self.source(name).row)
        cause = (
            f"the {name} is {theirs}, but {own} at {place}" if name != "sizes" else f"{place} has other sizes"
        )
        if other.table is self.source(name).table:
            return cause, "Make the two rows agree."
        later, earlier = other.table, self.source(name).table
        leaving = f"leave a table out: {offer(tables={later.sheet.name: 'ignore'})}"
        if name not in get_args(Additive):
            return cause, f"Keep one, or {leaving}."
        units = [name in each.columns and goods_in(each.header_of(name)) for each in (later, earlier)]
        if all(units) and units[0] != units[1]:
            return f"{cause}; the first is for each {units[0]}, the second for each {units[1]}", (
                f"To add them up, set {_converting(earlier, name)} and {offer(add_up=[name])}, "
                f"where one {units[1]} is NUMBER times one {units[0]}."
            )
        return cause, f"Keep one, add them up with {offer(add_up=[name])}, or {leaving}."

    def is_named_otherwise(self, other: "Record", *, closely: bool = False) -> bool:
        """Whether both have names, which differ: in more than spelling, unless looked at `closely`."""
        own, theirs = self.values.get("name"), other.values.get("name")
        if not own or not theirs or own == theirs or (own := key_of(own)) == (theirs := key_of(theirs)):
            return False
        if closely or re.findall(r"\d+", own) != re.findall(r"\d+", theirs):
            return True
        return not (own in theirs or theirs in own or SequenceMatcher(None, own, theirs).ratio() > _SAME_NAME)


def _converting(table: Table, name: str) -> str:
    """The query that divides a table's figures by a NUMBER, and drops the unit from their heading."""
    if grid := table.grid:
        side = sql_name(grid.labels[grid.columns["from"]])
        select = f'{side} AS "from", COLUMNS(* EXCLUDE {side}) / NUMBER'
    else:
        column = sql_name(table.labels[table.columns[name]])
        select = f"* EXCLUDE {column}, {column} / NUMBER AS {name}"
    query = offer(queries={table.sheet.name: f"SELECT {select} FROM {sql_name(table.sheet.name)}"})
    return f"{query}, {offer(matrices={table.sheet.name: name})}" if grid else query


def _joined_maps(own: Any, more: Any, add_up: bool) -> dict[str, Any] | None:
    """Where both are by product, and do not contradict each other."""
    if not isinstance(own, dict) or not isinstance(more, dict):
        return None
    common = own.keys() & more.keys()
    if add_up:
        return own | more | {p: None if None in (own[p], more[p]) else own[p] + more[p] for p in common}
    return own | more if all(own[product] == more[product] for product in common) else None


def _joined_sizes(own: list[dict[str, Any]], more: list[dict[str, Any]]) -> list[dict[str, Any]] | None:
    """Where both name the same sizes, and give different figures of them."""
    by_name = {size["name"]: size for size in more}
    if {size["name"] for size in own} != by_name.keys() or any(
        len(size.keys() & by_name[size["name"]]) > 1 for size in own
    ):
        return None
    return [size | by_name[size["name"]] for size in own]


def fill_defaults(kind: str, records: list[Record], findings: Findings) -> None:
    """Apply the setting `values`, which never replaces a figure in a table."""
    for name, value in findings.defaults(kind).items():
        if all(name in record.values for record in records):
            ignoring = f"To replace the column, add `columns: {{{kind}: {{{name}: null}}}}`."
            reason = f"all the {kind} have their own. {ignoring}" if records else f"there are no {kind}."
            findings.note(f"setting values.{kind}.{name}", f"has no effect, as {reason}")
        for record in records:
            record.values.setdefault(name, value)


def names_table(name: str, table_name: str) -> bool:
    """Settings name a table in any letter case, with or without the file's ending."""
    stem, _, ending = name.rpartition(".")
    return key_of(table_name) in (
        key_of(name),
        key_of(stem if ending.lower() in ("csv", "tsv", "txt", "parquet") else name),
    )


def setting_for(sheet: Sheet, by_table: dict[str, Any]) -> Any:
    return next((value for name, value in by_table.items() if names_table(name, sheet.name)), None)


def filled(cells: list[Cell]) -> int:
    return len(cells) - cells.count("")


def find_table(sheet: Sheet, options: ReadingOptions, expected: Collection[str] = ()) -> Table:
    """The header is the row near the top that names the most known or `expected` columns. Above it is a title."""
    mapped = {key_of(header) for fields in options.columns.values() for header in fields.values() if header}
    mapped.update(filter(None, map(key_of, expected)))
    top = [cells for _, cells in sheet.rows[: 1 if sheet.is_typed else HEADER_SEARCH_ROWS]]
    widest = max(map(filled, top))

    def rank(index: int) -> tuple[int, bool]:
        cells = top[index]
        score = header_score(cells) + (
            sum(key_of(text_of(cell)) in mapped for cell in cells) if mapped else 0
        )
        unnamed_ids = cells[0] == "" and filled(cells) == widest - 1
        wide = filled(cells) * 2 > widest or (score > 0 and (filled(cells) > 1 or unnamed_ids))
        return score if wide else 0, wide

    start = max(range(len(top)), key=rank)
    while widest == 1 and start + 2 < len(top) and header_score(top[start + 1]):  # a title such as "Hubs"
        start += 1
    headers = [text_of(cell) for cell in top[start]]
    width, body = len(headers), sheet.rows[start + 1 :]
    rows = [row if len(row[1]) >= width else (row[0], row[1] + [""] * (width - len(row[1]))) for row in body]
    title = " ".join(cell for cells in top[:start] for cell in cells if cell and isinstance(cell, str))
    return with_waivers(Table(sheet, headers, rows, title=title), options)


def with_waivers(table: Table, options: ReadingOptions) -> Table:
    """The table, knowing which of its columns are to be left unread."""
    named = options.ignore_columns
    if isinstance(named, dict):
        named = table.setting(named) or ()
    table.waived = table.sheet.waived.union(*map(table.columns_called, named))
    return table
