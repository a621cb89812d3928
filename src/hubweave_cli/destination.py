"""The --out folder: one run at a time, and never two campaigns' results mixed or one's silently lost."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.model.schema import Frozen
from hubweave.output.folder import CAMPAIGN_FILE, FILES, GEOJSON_FILE, read_provenance, replacing
from hubweave_cli.locking import locked
from hubweave_proto.message import FORMAT, WorkFormat

WORK_FOLDER = ".hubweave"


class Unfinished(Frozen):
    """Marks a folder whose results are not yet whole."""

    format: WorkFormat = FORMAT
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

    def holds_completed(self, fingerprints: Collection[str]) -> bool:
        earlier = read_provenance(self.folder)
        is_whole = all((self.folder / name).exists() for name in FILES if name != GEOJSON_FILE)
        is_same = earlier is not None and earlier.fingerprint in fingerprints and earlier.state == "completed"
        return is_same and is_whole and not self._marker.exists()

    def require_free(self, *, fingerprints: Collection[str] = (), campaign: str | None = None) -> None:
        """Refuse if the folder holds anything of a campaign other than the one with these fingerprints or ID."""
        unfinished, earlier = self.unfinished, read_provenance(self.folder)
        if unfinished:
            if unfinished.fingerprint in fingerprints or unfinished.campaign == campaign:
                return
            cause = "it holds an interrupted run of a different campaign, which its own command would resume"
        elif self._marker.exists():
            cause = "it holds an interrupted run that this version cannot read"
        elif earlier:
            if earlier.fingerprint in fingerprints or earlier.id == campaign:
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
        self.mark(unfinished)

    def mark(self, unfinished: Unfinished) -> None:
        with replacing(self._marker) as scratch:
            scratch.write_text(unfinished.model_dump_json(), encoding="utf-8")

    def clear_results(self) -> None:
        for name in dict.fromkeys((CAMPAIGN_FILE, *FILES)):
            (self.folder / name).unlink(missing_ok=True)

    def finish(self) -> None:
        self._marker.unlink(missing_ok=True)
        shutil.rmtree(self.work, ignore_errors=True)


@contextmanager
def hold(folder: Path) -> Iterator[Destination]:
    """Make the folder and lock it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.R_OK | os.W_OK):
            raise PermissionError(0, "it is read-only")
    except OSError as error:
        cause = "it is a file, not a folder" if isinstance(error, FileExistsError) else str(error.strerror)
        raise InputError(Problem(str(folder), cause, "Choose another --out.")) from None
    with locked(folder):
        yield Destination(folder)
