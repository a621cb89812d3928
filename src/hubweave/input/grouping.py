"""One message for one cause, however many rows it touches."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence

from hubweave.errors import Problem
from hubweave.model.validation import MOST_EXPLAINED
from hubweave.text import listing

_VALUE = re.compile(r"(?<!\w)'.*?'(?!\w)|-?\d+([,.]\d+)*(e[-+]?\d+)?")
_ALSO = re.compile(r" \(also in [^)]*\)")
_POSITION = re.compile(r"(?<=, )(row|line) (\d+)|\[\d+\]")
_COLUMN = re.compile(r", column '.*")
_MOST_ALIKE = 3  # problems that differ only in their values, before they are told as one


def grouped(problems: Iterable[Problem]) -> list[Problem]:
    """Those of one table with the same kind of cause are joined if they have one remedy, or are many."""
    groups = _by([[problem] for problem in dict.fromkeys(problems)], _same_remedy, 1)
    return [_as_one(group) for group in _by(groups, _same_kind, _MOST_ALIKE)]


def _same_remedy(problem: Problem) -> Hashable:
    return _same_kind(problem), problem.remedy


def _same_kind(problem: Problem) -> Hashable:
    if not _POSITION.search(problem.place):
        return problem
    return _POSITION.sub("", _COLUMN.sub("", problem.place)), _VALUE.sub("", _ALSO.sub("", problem.cause))


def _by(
    groups: list[list[Problem]], key: Callable[[Problem], Hashable], most_apart: int
) -> list[list[Problem]]:
    alike: dict[Hashable, list[list[Problem]]] = {}
    for group in groups:
        alike.setdefault(key(group[0]), []).append(group)
    merged = (
        [[p for group in each for p in group]] if len(each) > most_apart else each for each in alike.values()
    )
    return [group for each in merged for group in each]


def _as_one(group: Sequence[Problem]) -> Problem:
    first, others = group[0], group[1:]
    if not others:
        return first
    found = [match for problem in others if (match := _POSITION.search(problem.place)) and match[1]]
    numbers = list(dict.fromkeys(match[2] for match in found))
    if len(group) * 2 >= MOST_EXPLAINED:  # not all may have been looked at
        where = "in many more"
    elif len(numbers) == len(others) and f"{found[0][1]} {numbers[0]}," not in f"{first.place},":
        where = f"in {found[0][1]}{'s' * (len(numbers) > 1)} {listing(numbers, most=6)}"
    else:
        where = f"in {len(others):,} more"
    values = dict.fromkeys(
        value[0] for p in others if (value := _VALUE.search(p.cause)) and value[0] not in first.cause
    )
    shown = f": {listing(list(values), most=6)}" if values and len(group) * 2 < MOST_EXPLAINED else ""
    cause = f"{_ALSO.sub('', first.cause).rstrip('.')} (likewise {where}{shown})"
    also_at = (*first.also_at, *(place for problem in others for place in (problem.place, *problem.also_at)))
    return Problem(first.place, cause, first.remedy, also_at)
