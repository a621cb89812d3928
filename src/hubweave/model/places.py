"""Where a value stands in the input."""

from collections.abc import Callable

from hubweave.text import printable

KeyPath = tuple[str | int, ...]
Locate = Callable[[KeyPath], str]  # names the place of the value that these keys lead to


def spelt(keys: KeyPath) -> str:
    """A place in a document as text, as in `hubs[2].capacity`."""
    return printable(
        "".join(f"[{key}]" if isinstance(key, int) else f".{key[:60]}" for key in keys).lstrip(".")
    )


def within(place: str) -> Locate:
    return lambda keys: ", ".join(filter(None, [place, spelt(keys)]))


def below(locate: Locate, *start: str | int) -> Locate:
    return lambda keys: locate((*start, *keys))
