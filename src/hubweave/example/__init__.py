"""Examples to start from: real European cities, with invented volumes and costs."""

import os
import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from hubweave.errors import InputError, Problem, refuse

CAMPAIGN_FILE = "campaign.yaml"


def write_example(
    folder: str | os.PathLike[str], *, overwrite: bool = False, large: bool = False, xlsx: bool = False
) -> Path:
    """Write the example's tables and campaign file, and return the latter's path. Edited files are kept safe.

    The example is a short first study of today's network. The `large` one has sizes, stock and reinforced designs.
    With `xlsx`, the tables are one workbook, which serves as a template.
    """
    contents = _contents(files(__name__) / ("large" if large else "short"), Path(folder))
    if xlsx:
        contents = _as_workbook(contents, Path(folder) / CAMPAIGN_FILE)
    try:
        refuse(
            Problem(
                str(path), "exists and differs from the example", "Choose another folder, or pass --force."
            )
            for path, data in contents.items()
            if not overwrite and path.exists() and path.read_bytes() != data
        )
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(Problem(str(error.filename or folder), cause, "Choose another folder.")) from None
    return Path(folder) / CAMPAIGN_FILE


def _as_workbook(contents: dict[Path, bytes], campaign: Path) -> dict[Path, bytes]:
    from hubweave.example.template import template_workbook

    tables = {path: data for path, data in contents.items() if path != campaign}
    book = next(iter(tables)).parent.with_suffix(".xlsx")
    text = re.sub(rf"(?<=path: ){book.stem}( {{0,5}})|\b{book.stem}/", book.name, contents[campaign].decode())
    text = text.replace("a folder of CSV files", "a workbook").replace(
        "is no lanes.csv", "are no listed lanes"
    )
    workbook = template_workbook({path.stem: data.decode() for path, data in tables.items()})
    return {campaign: text.encode(), book: workbook}


def _contents(source: Traversable, target: Path) -> dict[Path, bytes]:
    if source.is_file():
        return {target: source.read_bytes()}
    parts = (_contents(item, target / item.name) for item in sorted(source.iterdir(), key=lambda i: i.name))
    return {path: data for part in parts for path, data in part.items()}
