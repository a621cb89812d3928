"""Names that stay inside a study and that every system can store, and writing that is whole or not at all."""

import os
import re
import secrets
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.text import printable, quoted

LONGEST_NAME, DEEPEST_PATH = 200, 4  # in bytes, and in parts
_FORBIDDEN = re.compile(r'[/\\:*?"|]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


def checked_name(name: str) -> str:
    if not name or printable(name) != name or _FORBIDDEN.search(name) or len(name.encode()) > LONGEST_NAME:
        remedy = (
            f'Use up to {LONGEST_NAME} letters, without / \\ : * ? " |, and no dot or space at either end.'
        )
        raise InputError(Problem(quoted(name), "it cannot be the name of a file or a study", remedy))
    return name


def inside(folder: Path, relative: str) -> Path:
    """The place of a file, given with forward slashes. A link that leads out of the folder is refused too."""
    parts = [checked_name(part) for part in relative.split("/")]
    path = folder.joinpath(*parts)
    if len(parts) > DEEPEST_PATH or not path.resolve().is_relative_to(folder.resolve()):
        cause = f"it lies outside the study, or more than {DEEPEST_PATH - 1} folders deep in it"
        raise InputError(Problem(quoted(relative), cause, "Put the file in the study's own folder."))
    return path


def save(path: Path, text: str) -> None:
    scratch = path.with_name(f".partial-{secrets.token_hex(4)}")
    try:
        with scratch.open("wb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
