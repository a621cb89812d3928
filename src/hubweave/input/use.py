"""A network together with an account of how its tables were used, and of what was assumed on the way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from hubweave.errors import InputError, Problem
from hubweave.input.files.sheets import Row
from hubweave.input.saved_places import Located
from hubweave.model.network import Network
from hubweave.text import listing, names

Topic = Literal["Guessed", "Units not converted", "Not usable", "Figures not read", "Tables left out"]
_MOST_NAMED = 4  # tables in a caveat, and items of each
_LONGEST_CAVEAT = 1_000


@dataclass(frozen=True)
class Assumption:
    """A guess, an unread column or a left-out table that could change a cost, a limit or a demand."""

    topic: Topic
    table: str
    brief: str  # a few words for the caveat; empty where the table's name says all
    problem: Problem  # in full, with the setting that clears it; this is the error where reading is strict


def caveats_of(assumptions: Iterable[Assumption]) -> Iterator[str]:
    """One line for each topic, as in: Figures not read: 'invest' and 'area' in 'warehouses'."""
    briefs: dict[str, dict[str, dict[str, None]]] = {topic: {} for topic in get_args(Topic)}
    for each in assumptions:
        briefs[each.topic].setdefault(each.table, {})[each.brief] = None
    for topic, tables in briefs.items():
        alike: dict[str, list[str]] = {}  # the tables of which the same is said
        for table, own in tables.items():
            alike.setdefault(listing(list(filter(None, own)), most=_MOST_NAMED), []).append(table)
        parts = [f"{said} in " * bool(said) + names(own) for said, own in alike.items()]
        if len(parts) > _MOST_NAMED:
            parts[_MOST_NAMED - 1 :] = ["and more in other tables"]
        if parts:
            yield f"{topic}: {'; '.join(parts)}"[: _LONGEST_CAVEAT - 1] + "."


@dataclass(frozen=True)
class ColumnUse:
    """What was made of one column."""

    label: str  # its header, or `column3` where that is empty or repeated; settings and queries call it so
    field: str | None = None  # that it gave, or what else it served for; None if it was not read
    is_guess: bool = False


@dataclass(frozen=True)
class TableUse:
    """What was made of one table. One that holds several kinds of node has an account for each."""

    name: str
    place: str
    holds: str  # empty if it was left out
    columns: tuple[ColumnUse, ...]
    cells: Sequence[Row] = field(repr=False)  # the rows that were read, each with its number in the file
    totals: dict[str, float] = field(default_factory=dict)  # of its demands, limits and fixed costs
    is_guess: bool = False  # neither its name nor a setting says what it holds


@dataclass(frozen=True)
class TablesAccount:
    """How far a network's tables were understood, whether or not they gave a network."""

    notes: tuple[str, ...] = ()  # what was settled by rule, and how
    tables: tuple[TableUse, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    settings: dict[str, Any] = field(default_factory=dict)  # that state all that was inferred


@dataclass(frozen=True)
class NetworkReading:
    network: Network
    remarks: tuple[str, ...] = ()  # on what is allowed, but is often a slip
    account: TablesAccount = field(default_factory=TablesAccount)
    located: Sequence[Located] = ()  # the nodes whose coordinates come from their addresses

    @property
    def notes(self) -> tuple[str, ...]:
        """All that there is to say, short of errors."""
        assumed = (str(each.problem) for each in self.account.assumptions)
        return (*self.account.notes, *assumed, *self.remarks)


class TablesError(InputError):
    """Tables that give no network. How far they were understood often explains why."""

    account = TablesAccount()
