"""The --out folder: one run at a time, and never two campaigns' results mixed or one's silently lost."""

import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.model.campaign import Campaign
from hubweave.model.schema import Frozen
from hubweave.output.folder import CAMPAIGN_FILE, FILES, OPTIONAL_FILES, Provenance, read_provenance
from hubweave.output.replacement import SCRATCH_PREFIX, replacing
from hubweave_cli.locking import locked
from hubweave_proto.message import FORMAT, WorkFormat

WORK_FOLDER = ".hubweave"


class Unfinished(Frozen):
    """Marks a folder whose results are not yet whole."""

    format: WorkFormat = FORMAT
    campaign: str
    fingerprint: str
    bus: str | None = None  # None is the folder's private server

    def is_of(self, campaign: Campaign) -> bool:
        return self.fingerprint == campaign.fingerprint(self.format)


def _are_of(results: Provenance, campaign: Campaign) -> bool:
    """Each release's fingerprint counts for its own results only."""
    version = results.versions.get("hubweave")
    as_run = campaign if version in ("0.1.0", "0.2.0") else campaign.with_one_measure()
    return results.fingerprint == as_run.fingerprint(format=1 if version == "0.1.0" else 2)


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

    def holds_completed(self, campaign: Campaign) -> bool:
        earlier = read_provenance(self.folder)
        is_whole = all((self.folder / name).exists() for name in FILES if name not in OPTIONAL_FILES)
        is_same = earlier is not None and _are_of(earlier, campaign) and earlier.state == "completed"
        return is_same and is_whole and not self._marker.exists()

    def require_free(self, *, campaign: Campaign | None = None, campaign_id: str | None = None) -> None:
        """Refuse if the folder holds anything of a campaign other than this one, or the one with this ID."""
        unfinished, earlier = self.unfinished, read_provenance(self.folder)
        if unfinished:
            if (campaign and unfinished.is_of(campaign)) or unfinished.campaign == campaign_id:
                return
            cause = "it holds an interrupted run of a different campaign, which its own command would resume"
        elif self._marker.exists():
            cause = "it holds an interrupted run that this version cannot read"
        elif earlier:
            if (campaign and _are_of(earlier, campaign)) or earlier.id == campaign_id:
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

    def require_replaceable(self) -> None:
        """Windows keeps a file that another program has open, as Excel does a workbook."""
        for path in (self.folder / name for name in FILES):
            try:
                path.open("r+b").close()
            except FileNotFoundError:
                continue
            except PermissionError:
                remedy = "Close the program that has it open, or choose another --out."
                raise InputError(Problem(str(path), "it cannot be replaced", remedy)) from None

    def begin(self, unfinished: Unfinished) -> None:
        """Earlier results stay until the new ones are ready to take their place."""
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir(mode=0o700)
        with replacing(self.work) as new:
            (new / self._marker.name).write_text(unfinished.model_dump_json(), encoding="utf-8")

    def new_results(self) -> AbstractContextManager[Path]:
        """A folder to write results into, which then take the place of all earlier ones."""
        return replacing(self.folder, FILES, last=CAMPAIGN_FILE)

    def finish(self) -> None:
        """The results are whole, so drop the stored work, and any files that a killed command left half written."""
        self._marker.unlink(missing_ok=True)
        for scratch in (self.work, *self.folder.glob(f"{SCRATCH_PREFIX}*")):
            shutil.rmtree(scratch, ignore_errors=True)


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
