"""The --out folder: one run at a time, and never two campaigns' results mixed or one's silently lost."""

import fcntl
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from hubweave.errors import InputError, Problem
from hubweave.model.schema import Frozen
from hubweave.output.folder import CAMPAIGN_FILE, FILES, GEOJSON_FILE, read_provenance, replacing

WORK_FOLDER = ".hubweave"
LOCK_PATIENCE = 3  # seconds for a killed run's processes to be gone


class Unfinished(Frozen):
    """Marks a folder whose results are not yet whole."""

    format: Literal[1] = 1
    campaign: str
    fingerprint: str
    bus: str | None = None  # None is the folder's private server


class Destination:
    def __init__(self, folder: Path) -> None:
        self.folder, self.work = folder, folder / WORK_FOLDER
        self._marker = self.work / "unfinished.json"

    @property
    def unfinished(self) -> Unfinished | None:
        try:
            return Unfinished.model_validate_json(self._marker.read_bytes())
        except (OSError, ValueError):
            return None

    def holds_completed(self, fingerprint: str) -> bool:
        earlier = read_provenance(self.folder)
        is_whole = all((self.folder / name).exists() for name in FILES if name != GEOJSON_FILE)
        is_same = earlier is not None and (earlier.fingerprint, earlier.state) == (fingerprint, "completed")
        return is_same and is_whole and not self._marker.exists()

    def require_free(self, *, fingerprint: str | None = None, campaign: str | None = None) -> None:
        """Refuse if the folder holds anything of a campaign other than the one with this fingerprint or ID."""
        unfinished, earlier = self.unfinished, read_provenance(self.folder)
        if unfinished:
            if unfinished.fingerprint == fingerprint or unfinished.campaign == campaign:
                return
            cause = "it holds an interrupted run of a different campaign, which its own command would resume"
        elif self._marker.exists():
            cause = "it holds an interrupted run that this version cannot read"
        elif earlier:
            if earlier.fingerprint == fingerprint or earlier.id == campaign:
                return
            cause = f"it holds the results of a different campaign ({earlier.id})"
        elif taken := [name for name in FILES if (self.folder / name).exists()]:
            cause = f"it holds files that the results would replace ({', '.join(taken)})"
        else:
            return
        raise InputError(Problem(str(self.folder), cause, "Choose another --out, or add --overwrite."))

    def require_bus(self, address: str | None) -> None:
        """Refuse to leave an interrupted run's work behind on another bus."""
        if (unfinished := self.unfinished) and unfinished.bus != address:
            where = f"NATS at {unfinished.bus}" if unfinished.bus else "its private server"
            how = (
                f"Add --nats {unfinished.bus}" if unfinished.bus else "Leave out --nats and HUBWEAVE_NATS_URL"
            )
            remedy = f"{how} to resume it, or add --overwrite to start afresh."
            raise InputError(Problem(str(self.folder), f"this campaign was interrupted on {where}", remedy))

    def begin(self, unfinished: Unfinished) -> None:
        """Earlier results stay until the new ones are ready to take their place."""
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir(mode=0o700)
        with replacing(self._marker) as scratch:
            scratch.write_text(unfinished.model_dump_json())

    def clear_results(self) -> None:
        for name in dict.fromkeys((CAMPAIGN_FILE, *FILES)):
            (self.folder / name).unlink(missing_ok=True)

    def finish(self) -> None:
        self._marker.unlink(missing_ok=True)
        shutil.rmtree(self.work, ignore_errors=True)


@contextmanager
def hold(folder: Path) -> Iterator[Destination]:
    """Make the folder and lock it. The lock goes with the processes that hold it, however they end."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise PermissionError(0, "it is read-only")
        handle = os.open(folder, os.O_RDONLY)
    except OSError as error:
        cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else str(error.strerror)
        raise InputError(Problem(str(folder), cause, "Choose another --out.")) from None
    try:
        _lock(handle, folder)
        yield Destination(folder)
    finally:
        os.close(handle)


def _lock(handle: int, folder: Path) -> None:
    deadline = time.monotonic() + LOCK_PATIENCE
    while time.monotonic() < deadline:
        try:
            return fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.05)
        except OSError:  # a file system without locks
            return None
    remedy = "Wait for it, or choose another --out."
    raise InputError(Problem(str(folder), "another hubweave command is writing there", remedy))
