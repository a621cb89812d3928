"""Replaces a folder's files all together or not at all, so that neither the old nor the new are ever lost."""

import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hubweave.errors import HubweaveError, Problem

SCRATCH_PREFIX = ".partial-"


@contextmanager
def replacing(folder: Path, stale: Iterable[str] = (), *, last: str | None = None) -> Iterator[Path]:
    """An empty folder whose files take the place of those in `folder` once all are written.

    The `stale` files go even if nothing replaces them. `last` is the first to go and the last to come, so a folder
    that has it is whole.
    """
    token = secrets.token_hex(3)
    scratch = folder / f"{SCRATCH_PREFIX}{token}"
    old, new = scratch / "old", scratch / "new"
    try:
        old.mkdir(parents=True)
        new.mkdir()
        yield new
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    names = sorted((path.name for path in new.iterdir()), key=lambda name: name == last)
    going = [name for name in dict.fromkeys([*reversed(names), *stale]) if (folder / name).is_file()]
    moves = [(folder, old, name) for name in going] + [(new, folder, name) for name in names]
    done = 0
    try:
        for source, target, name in moves:
            (source / name).replace(target / name)
            done += 1
    except BaseException as error:
        with suppress(OSError):  # the message then says where the files are
            for source, target, moved in reversed(moves[:done]):
                (target / moved).replace(source / moved)
            new = new.replace(folder / f"new-{token}")
            old.rmdir()
            scratch.rmdir()
        if not isinstance(error, OSError):
            raise
        kept = f"{folder} and {old}" if old.exists() else folder
        where = f"the old files stay in {kept} and the new ones are in {new}"
        cause = f"it cannot be replaced ({error.strerror}), so {where}"
        remedy = "Use them there, or close any program that has this file open and try again."
        raise HubweaveError(str(Problem(str(folder / name), cause, remedy))) from None
    shutil.rmtree(scratch, ignore_errors=True)
