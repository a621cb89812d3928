"""Layouts that the reader does not take as they are, each with the range or query that reshapes it.

They are looked for only after reading has failed, so they never change what tables mean.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from hubweave.errors import Problem
from hubweave.input.fields import NUMBER_FIELDS
from hubweave.input.files.numbers import parse_number
from hubweave.input.files.sheets import Sheet, text_of
from hubweave.input.tables.advice import offer, sql_name, sql_text
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.queries.ranges import range_text
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.rows import is_label
from hubweave.input.tables.subjects import is_history, is_period, period_named
from hubweave.input.tables.table import Findings, Table, find_table
from hubweave.input.tables.vocabulary import (
    PRODUCT_HEADERS,
    is_code,
    key_of,
    kind_called,
    kinds_in,
    meaning,
    words,
)
from hubweave.model.network import KINDS
from hubweave.text import listing, names, quoted

_LOAD = re.compile(r"\b(demand|quantity|qty|units|volume|weight|pallets?|ton(ne)?s?|kg|cases|containers)\b")
_PRICED = re.compile("cost|price|rate|freight|value|revenue")
_NO_DEMAND = "no column gives the demand"
Advice = tuple[str, str]  # a cause and its remedy


@dataclass(frozen=True)
class Failure:
    """What is known of a reading that failed."""

    tables: Sequence[Table]  # every sheet, under its own headers
    troubled: set[Table]  # those that have a problem
    unread: set[Table]  # those that gave no nodes or lanes
    lacks_demand: bool


def with_layouts(
    problems: Sequence[Problem],
    sheets: Sequence[Sheet],
    read: Collection[Table],
    place: str,
    findings: Findings,
) -> list[Problem]:
    """The problems, with a table's layout in place of all that follows from it. `place` is that of the whole."""
    tables = [find_table(sheet, findings.options) for sheet in sheets]
    troubled = {table for table in tables if any(_is_of(problem, table) for problem in problems)}
    places = {table.place for table in read}
    unread = {table for table in tables if table.place not in places}
    has_demand = any("demand" in table.columns for table in read) or "demand" in findings.defaults(
        "customers"
    )
    if not (found := dict(_layout_problems(Failure(tables, troubled, unread, not has_demand), findings))):
        return list(problems)
    others = (
        problem for problem in problems if problem.place != place and not problem.cause.startswith(_NO_DEMAND)
    )
    return [*found.values(), *(each for each in others if not any(_is_of(each, table) for table in found))]


def _is_of(problem: Problem, table: Table) -> bool:
    return f"{problem.place},".startswith(f"{table.place},")


def _layout_problems(failure: Failure, findings: Findings) -> Iterator[tuple[Table, Problem]]:
    layouts: tuple[Callable[[Table, Failure], Advice | None], ...] = (
        _side_by_side,
        _attribute_rows,
        _shipments,
        _orders,
        _periods_down,
        _periods_across,
        _signed_quantities,
        _pairs_of_keys,
        _names_that_differ,
    )
    for table in (
        each for each in failure.tables if each.rows and each.sheet.name not in findings.options.queries
    ):
        if advice := next(filter(None, (layout(table, failure) for layout in layouts)), None):
            yield table, Problem(table.place, *advice)


def rates_from_totals(table: Table) -> str | None:
    """The query that divides the costs of loads by their sizes, if the table has lanes with both."""
    ends, loads = _lane_columns(table), _loads(table)
    if not loads or not {"from", "to", "cost"} <= ends.keys():
        return None
    kept = [
        f"{_column(table, ends[key])} AS {sql_name(key)}" for key in ("from", "to", "mode") if key in ends
    ]
    rate = f"sum({_column(table, ends['cost'])}) / sum({_one_of(table, loads)}) AS unit_cost"
    query = _query(table, f"SELECT {', '.join(kept)}, {rate}", "GROUP BY ALL", called="freight rates")
    return query + _choices(table, loads)


def _side_by_side(table: Table, failure: Failure) -> Advice | None:
    if table not in failure.troubled:
        return None
    gaps = groupby(range(len(table.headers)), lambda i: not table.headers[i] and not any(table.cells(i)))
    blocks = [block for is_gap, columns in gaps if not is_gap and len(block := list(columns)) > 1]
    ends = [
        max((n for n, cells in table.rows if any(cells[i] != "" for i in block)), default=0)
        for block in blocks
    ]
    headers = [header for block in blocks for header in {table.headers[i] for i in block}]
    if len(blocks) < 2 or (len(set(ends)) == 1 and len(set(headers)) == len(headers)):
        return None
    name, top = table.sheet.name, table.sheet.rows[-len(table.rows) - 1][0]
    ranges = {
        f"{name} {number}": range_text(name, (top, block[0]), (max(end, top), block[-1]))
        for number, (block, end) in enumerate(zip(blocks, ends, strict=True), 1)
    }
    return f"holds {len(blocks)} tables side by side", f"Read each by itself with {offer(ranges=ranges)}."


def _attribute_rows(table: Table, failure: Failure) -> Advice | None:
    """Each row gives one figure of one node, and says in a cell which figure that is."""
    values = [i for i, header in enumerate(table.headers) if key_of(header) in ("value", "amount", "figure")]
    if len(values) != 1 or not (table in failure.troubled or failure.lacks_demand):
        return None
    for index in range(len(table.headers)):
        texts = _texts(table, index)
        meant = (meaning(text, kind) for text in texts[:50] for kind in KINDS)
        if len({found.field for found in meant if found} & NUMBER_FIELDS) > 1:
            source, value = sql_name(table.sheet.name), _column(table, values[0])
            pivot = f"PIVOT {source} ON {_column(table, index)} USING sum({value})"
            cause = f"has a row for each {quoted(table.labels[index])} of a node ({names(texts, 4)})"
            return cause, f"Make those its columns with {offer(queries={table.sheet.name: pivot})}."
    return None


def _shipments(table: Table, failure: Failure) -> Advice | None:
    if table not in failure.troubled or not _is_log(table) or not (query := rates_from_totals(table)):
        return None
    ends = _lane_columns(table)
    if not _repeats(table, [ends["from"], ends["to"]]):
        return None
    return (
        "lists shipments, several on a lane",
        f"If each row's cost is that of its whole load, get rates with {query}.",
    )


def _orders(table: Table, failure: Failure) -> Advice | None:
    ends, loads = _lane_columns(table), _loads(table)
    customer = ends.get("customers", ends.get("to"))
    if customer is None or not loads or not _is_log(table):
        return None
    if not failure.lacks_demand and not (
        table in failure.troubled and "from" not in ends and _repeats(table, [customer])
    ):
        return None
    products = [f"{_column(table, index)} AS product" for index in _product_columns(table)[:1]]
    select = [f"{_column(table, customer)} AS id", *products, f"sum({_one_of(table, loads)}) AS demand"]
    query = _query(table, f"SELECT {', '.join(select)}", "GROUP BY ALL", called="total demand")
    remedy = f"Sum them by customer with {query}{_choices(table, loads)}."
    return "is a list of orders", f"{remedy} They must cover the same time as capacities and fixed costs do."


def _periods_down(table: Table, failure: Failure) -> Advice | None:
    keys = [index for index, header in enumerate(table.headers) if is_label(header)] or [0]
    keys += _product_columns(table)
    columns = (i for i, header in enumerate(table.headers) if is_period(header) and i not in keys)
    if table not in failure.troubled or not _repeats(table, keys):
        return None
    if (index := next((i for i in columns if not _repeats(table, [*keys, i])), None)) is None:
        return None
    periods, column = _texts(table, index), _column(table, index)
    are_years = all(period_named(period) == "year" for period in periods)
    last = max(periods) if are_years else periods[-1]
    one = _query(
        table, f"SELECT * EXCLUDE {column}", f"WHERE {column} = {last if last.isdigit() else sql_text(last)}"
    )
    cause = f"has a row for each {quoted(table.labels[index])} ({names(periods, 4)}), and a network has one period"
    remedy = f"Take one, as with {one}."
    if not are_years and any("demand" in words(header) for header in (table.sheet.name, *table.headers)):
        remedy += f" Or, if capacities and fixed costs are for all of them together, set {offer(add_up=['demand'])}."
    return cause, remedy


def _periods_across(table: Table, failure: Failure) -> Advice | None:
    periods = [index for index, header in enumerate(table.headers) if period_named(header)]
    is_of_customers = "customers" in kinds_in(" ".join([table.sheet.name, *table.headers]))
    if (
        len(periods) < 2
        or not failure.lacks_demand
        or not (is_of_customers or "demand" in words(table.sheet.name))
    ):
        return None
    cause = f"has a column for each period ({names((table.headers[i] for i in periods), 4)}), and a network has one"
    one = offer(columns={table.sheet.name: {"demand": table.headers[periods[-1]]}})
    if all(period_named(table.headers[index]) == "year" for index in periods):
        return cause, f"Take one, as with {one}."
    columns = [_column(table, index) for index in periods]
    total = _query(
        table, f"SELECT * EXCLUDE ({', '.join(columns)}), list_sum([{', '.join(columns)}]) AS demand"
    )
    return (
        cause,
        f"If capacities and fixed costs are for all of them together, set {total}. If for one, set {one}.",
    )


def _signed_quantities(table: Table, failure: Failure) -> Advice | None:
    """Supplies and demands share a column, and the lanes' origins show which sign is which."""
    figures = [index for index in range(1, len(table.headers)) if holds_figures(table.cells(index))]
    named = (
        i
        for i in figures
        if _LOAD.search(words(table.headers[i])) or re.search("flow|supply|net", key_of(table.headers[i]))
    )
    if not failure.lacks_demand or (index := next(named, None)) is None:
        return None
    amounts = {
        text_of(c[0]): number.value() for _, c in table.rows if (number := parse_number(text_of(c[index])))
    }
    if not min(amounts.values(), default=0) < 0 < max(amounts.values(), default=0):
        return None
    origins = {
        text
        for other in failure.tables
        if "from" in (ends := _lane_columns(other))
        for text in _texts(other, ends["from"])
    }
    signs = {amount > 0 for node, amount in amounts.items() if amount and node in origins}
    node, column, source = _column(table, 0), _column(table, index), sql_name(table.sheet.name)

    def split(supply: str, demand: str) -> str:
        parts = {
            "suppliers": (f", abs({column}) AS supply", supply),
            "customers": (f", abs({column}) AS demand", demand),
        }
        parts |= {"hubs": ("", "=")} if 0 in amounts.values() else {}
        return offer(
            queries={
                kind: f"SELECT {node} AS id{figure} FROM {source} WHERE {column} {sign} 0"
                for kind, (figure, sign) in parts.items()
            }
        )

    cause = f"{quoted(table.labels[index])} holds supplies and demands, told apart by their sign"
    if len(signs) == 1:
        return cause, f"Split them with {split('>', '<') if True in signs else split('<', '>')}."
    return (
        cause,
        f"If supplies are positive, set {split('>', '<')}. If they are negative, set {split('<', '>')}.",
    )


def _pairs_of_keys(table: Table, failure: Failure) -> Advice | None:
    """Two columns repeat what two other tables list under the same headers, so its own rows are lanes."""
    if table not in failure.troubled or "from" in _lane_columns(table) or _product_columns(table):
        return None
    lists = {
        index: (other, theirs)
        for index, header in enumerate(table.headers)
        for other in failure.tables
        for theirs in other.columns_called(header)[:1]
        if header and theirs < 2 and _repeats(table, [index]) and not _repeats(other, [theirs])
    }
    if len(lists) != 2 or _repeats(table, list(lists)):
        return None
    roles = {index: role_by_name(other.sheet.name) for index, (other, _) in lists.items()}
    start, end = sorted(lists, key=lambda index: (roles[index] != "suppliers", roles[index] != "hubs"))
    (origins, _), (destinations, key) = lists[start], lists[end]
    if roles[start] not in KINDS[:2] or not (roles[end] or failure.lacks_demand):
        return None
    name, theirs = table.sheet.name, destinations.sheet.name
    tables, columns = {name: "lanes"}, {name: {"from": table.labels[start], "to": table.labels[end]}}
    cause = f"has a row for each pair of {quoted(origins.sheet.name)} and {quoted(theirs)}, as lanes do"
    if roles[end]:
        return cause, f"Set {offer(tables=tables, columns=columns)}."
    tables[theirs], columns[theirs] = "customers", {"id": destinations.labels[key]}
    return cause, f"If those are the customers, set {offer(tables=tables, columns=columns)}."


def _names_that_differ(table: Table, failure: Failure) -> Advice | None:
    """A matrix of which one side names sites, and the other nothing that another table knows."""
    if (
        table not in failure.troubled & failure.unread
        or len(table.headers) < 2
        or "to" in _lane_columns(table)
    ):
        return None
    lists = [other for other in failure.tables if other is not table and other.rows]
    known = {
        text
        for other in lists
        for index in range(min(2, len(other.headers)))
        for text in _texts(other, index)
    }
    customers = next((other for other in lists if kind_called(other.sheet.name) == "customers"), None)
    sides = {"rows": _texts(table, 0), "columns": list(filter(None, table.headers[1:]))}
    strange = [side for side, labels in sides.items() if known.isdisjoint(labels)]
    if (
        customers is None
        or len(strange) != 1
        or not all(sides.values())
        or not holds_figures(table.cells(1), share=0.5)
    ):
        return None
    listed = next(
        (index for index in range(len(customers.headers)) if not holds_figures(customers.cells(index))), 0
    )
    cause = (
        f"is a matrix, but its {strange[0]} match no customer: it has {quoted(sides[strange[0]][0])}, "
        f"where {quoted(customers.sheet.name)} has {names(_texts(customers, listed)[:1])}"
    )
    remedy = "Spell them alike in both tables."
    if strange == ["rows"] and [row[0] for row in table.rows] == [row[0] for row in customers.rows]:
        select = f"SELECT c.{_column(customers, listed)} AS customer, m.* EXCLUDE (row, {_column(table, 0)})"
        query = _query(table, select, f"m JOIN {sql_name(customers.sheet.name)} c USING (row)")
        keeping = offer(tables={customers.sheet.name: "customers"})
        remedy += f" Or, if they stand in the same order, set {query} and {keeping}."
    return cause, remedy


def _query(table: Table, select: str, rest: str = "", called: str = "") -> str:
    """The result replaces the table, or is `called` otherwise where the table's name would mislead."""
    name = called if called and is_history(table.sheet.name) else table.sheet.name
    return offer(queries={name: f"{select} FROM {sql_name(table.sheet.name)} {rest}".strip()})


def _column(table: Table, index: int) -> str:
    return sql_name(table.labels[index])


def _one_of(table: Table, columns: Sequence[int]) -> str:
    return _column(table, columns[0]) if len(columns) == 1 else '"HEADER"'


def _choices(table: Table, columns: Sequence[int]) -> str:
    return f", where HEADER is {listing([table.labels[index] for index in columns], 'or')}" * (
        len(columns) > 1
    )


def _texts(table: Table, index: int) -> list[str]:
    return [text_of(cell) for cell in dict.fromkeys(table.cells(index)) if cell != ""]


def _repeats(table: Table, columns: Sequence[int]) -> bool:
    return len(set(zip(*map(table.cells, columns), strict=True))) < len(table.rows)


def _lane_columns(table: Table) -> dict[str, int]:
    """The first column that could give each field of a lane."""
    meant = ((meaning(header, "lanes"), index) for index, header in reversed(list(enumerate(table.headers))))
    return {found.field: index for found, index in meant if found}


def _product_columns(table: Table) -> list[int]:
    return [index for index, header in enumerate(table.headers) if PRODUCT_HEADERS.fullmatch(key_of(header))]


def _loads(table: Table) -> list[int]:
    """The columns that could say how much each row is of."""
    return [
        index
        for index, header in enumerate(table.headers)
        if _LOAD.search(words(header))
        and not (_PRICED.search(words(header)) or is_code(header))
        and holds_figures(table.cells(index), share=0.5)
    ]


def _is_log(table: Table) -> bool:
    """Whether its rows are single orders or shipments."""
    return any(is_history(text) for text in (table.sheet.name, *table.headers))
