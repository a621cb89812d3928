"""Errors that a user can act on."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

MOST_PROBLEMS_SHOWN = 50


class CellAddress(NamedTuple):
    """A cell of an input table; or, where a part is None, a whole row, column or table."""

    table: str  # the table's place: its file, sheet, range or query
    row: int | None = None  # its number in the file, from 1
    column: str | None = None  # its header, or `column3` where that is empty or repeated


class Place(str):
    """The words for a place in a table, which keep its address for programs that show the table."""

    address: CellAddress

    @classmethod
    def of(cls, text: str, address: CellAddress) -> Self:
        place = cls(text)
        place.address = address
        return place


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: where it is, why it is wrong and what to do."""

    place: str
    cause: str
    remedy: str
    also_at: tuple[str, ...] = field(default=(), compare=False, repr=False)  # more places with this cause

    @property
    def cells(self) -> tuple[CellAddress, ...]:
        """The places in tables that it is about."""
        return tuple(place.address for place in (self.place, *self.also_at) if isinstance(place, Place))

    def __str__(self) -> str:
        return f"{self.place}: {self.cause.rstrip('.')}. {self.remedy}"


class HubweaveError(Exception):
    """A failure whose message is complete without a traceback."""


class InputError(HubweaveError, ValueError):
    """Bad input, with every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if hidden := len(self.problems) - len(lines):
            lines.append(f"... and {hidden:,} more problems.")
        return "\n".join(lines)


def refuse(problems: Iterable[Problem]) -> None:
    """Raise all the problems together, if there are any."""
    if found := tuple(problems):
        raise InputError(*found)
