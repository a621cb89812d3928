"""What cells say: a status, yes or no, in or out of use, or a figure."""

from collections.abc import Iterable
from itertools import islice

from hubweave.input.files.numbers import parse_number
from hubweave.input.files.sheets import Cell, text_of
from hubweave.input.tables.vocabulary import key_of

STATUSES = {
    "consider": ("consider", "candidate", "potential", "optional"),
    "open": ("open", "opened", "mustopen", "forcedopen"),
    "closed": ("closed", "close", "exclude", "excluded"),
}
YES, NO = {"yes", "y", "true", "t", "1", "ja", "oui", "si"}, {"no", "n", "false", "f", "0", "nein", "non"}
TODAY_WORDS = {"existing", "current"}  # of a site or lane, in a column of statuses or in one for `current`
NOT_TODAY_WORDS = {"new", "potential", "candidate", "planned", "proposed", "closed"}
IN_WORDS = {"include", "included", "in", "inuse", "use", "used", "active", "enabled", "on", "live", "inscope"}
OUT_WORDS = {
    *(
        "exclude",
        "excluded",
        "out",
        "notinuse",
        "donotuse",
        "notused",
        "unused",
        "inactive",
        "notactive",
        "off",
    ),
    *(
        "disabled",
        "outofscope",
        "ignore",
        "ignored",
        "deleted",
        "removed",
        "obsolete",
        "discontinued",
        "retired",
    ),
    *("archived", "omit", "omitted", "skip"),
}


def status_called(text: str) -> str | None:
    key = text if text in STATUSES else key_of(text)
    return next((status for status, known in STATUSES.items() if key in known), None)


def is_current(text: str) -> bool | None:
    """None if the text does not say."""
    word = key_of(text) or text
    if word in YES or word in TODAY_WORDS or word in ("open", "x", "✓", "✔"):
        return True
    return False if word in NO or word in NOT_TODAY_WORDS or word == "-" else None


def holds_figures(cells: Iterable[Cell], share: float = 1.0) -> bool:
    """Whether that share of the first filled cells are numbers."""
    sample = list(islice((cell for cell in cells if cell not in ("", "-")), 100))
    figures = sum(isinstance(cell, float) or bool(parse_number(cell)) for cell in sample)
    return figures > 0 and figures >= share * len(sample)


def holds_flags(cells: Iterable[Cell]) -> bool:
    """Whether all the filled cells are words for yes or no."""
    flags = (
        isinstance(cell, str) and cell.isalpha() and cell.lower() in YES | NO for cell in cells if cell != ""
    )
    return next(flags, False) and all(flags)


def counts_rows(cells: Iterable[Cell]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, as in the index that pandas writes."""
    return all(text_of(cell) == str(number) for number, cell in enumerate(cells))
