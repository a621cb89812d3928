"""Examples to start from: real European cities, with invented volumes and costs."""

import os
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from hubweave.errors import InputError, Problem, refuse

CAMPAIGN_FILE = "campaign.yaml"


def write_example(folder: str | os.PathLike[str], *, overwrite: bool = False, large: bool = False) -> Path:
    """Write the example's tables and campaign file, and return the latter's path. Edited files are kept safe.

    The example is a short first study of today's network. The `large` one has sizes, stock and reinforced designs.
    """
    contents = _contents(files(__name__) / ("large" if large else "short"), Path(folder))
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


def _contents(source: Traversable, target: Path) -> dict[Path, bytes]:
    if source.is_file():
        return {target: source.read_bytes()}
    parts = (_contents(item, target / item.name) for item in sorted(source.iterdir(), key=lambda i: i.name))
    return {path: data for part in parts for path, data in part.items()}
