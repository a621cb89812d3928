"""Users' text and numbers as they appear in messages."""

import difflib
import re
from collections.abc import Iterable, Sequence

# Control characters, line separators, lone surrogates, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
LONGEST_QUOTE = 60


def printable(text: str) -> str:
    """One line that a terminal shows and does not obey: control characters are spelt out, as in `\\x1b`."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    short = text if len(text) <= LONGEST_QUOTE else text[: LONGEST_QUOTE - 3] + "..."
    return f"'{printable(short)}'"


def figure(number: float) -> str:
    return f"{number:,.0f}" if 1e12 <= abs(number) < 1e16 else f"{number:,.12g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(words: Sequence[str], joint: str = "and", most: int = 12) -> str:
    """As in "a, b and c", or "a, b and 7 more"."""
    shown = list(words) if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def names(ids: Iterable[str], most: int = 6) -> str:
    return listing([quoted(name) for name in ids], most=most)


def near_match(word: str, known: Iterable[str]) -> str | None:
    """The known word that was probably meant."""
    by_key = {_loosely(other): other for other in known}
    close = difflib.get_close_matches(_loosely(word), by_key, n=1, cutoff=0.65)
    return by_key[close[0]] if close else None


def suggestion(word: str, known: Iterable[str], otherwise: str) -> str:
    match = near_match(word, known)
    return otherwise if match is None else f"Did you mean {quoted(match)}?"


def _loosely(word: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", word[:200].casefold())
