"""Studies as folders: the user's files, a campaign file and the runs. Nothing about them is kept anywhere else."""

import hashlib
import json
import os
import secrets
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.text import quoted
from hubweave_services.gateway.paths import checked_name, inside, save
from hubweave_services.gateway.refusals import RefusalError, too_large
from hubweave_services.gateway.settings import MAX_FILES, MAX_STUDIES, MAX_STUDY_BYTES, MAX_TEXT_BYTES, WORK

FORMAT = 1
CAMPAIGN, MARKER, RUNS, REPLACED = "campaign.yaml", ".study.json", "runs", ".replaced"
TRASH = ".trash"  # beside the studies
FIRST_CAMPAIGN = """\
# The workbench edits this file, and keeps your comments. To run it without the workbench:
#   hubweave run campaign.yaml --out results
format: 2
networks:
  - path: {path}
design:
  hubs: optimal
  variants: [basic]
disruptions:
  - name: one site out
    target: [suppliers, hubs]
    count: 1                        # drawn at random
    loss: 1                         # as a share of its capacity
    recovery_time: 20               # days
    recovery: step
horizon: {{max_recovery_time: 30}}    # days for which each disruption is followed
"""


class Study:
    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name

    def require_format(self) -> None:
        """A folder that was made by hand has no marker, and is of the first format."""
        try:
            is_known = json.loads((self.folder / MARKER).read_bytes())["format"] == FORMAT
        except FileNotFoundError:
            return
        except (ValueError, KeyError, TypeError):
            is_known = False
        if not is_known:
            cause = "its format is not one that this version knows"
            raise InputError(Problem(f"Study {quoted(self.name)}", cause, "Upgrade Hubweave."))

    def files(self, *, with_runs: bool = False) -> dict[str, Path]:
        """By their paths in the study. Hidden files and links are no part of it."""
        found = {}
        for parent, folders, names in os.walk(self.folder):
            skips_runs = parent == str(self.folder) and not with_runs
            folders[:] = [one for one in folders if one[0] != "." and not (skips_runs and one == RUNS)]
            for path in (Path(parent, name) for name in names if name[0] not in ".~"):
                if path.is_file() and not path.is_symlink():
                    found[path.relative_to(self.folder).as_posix()] = path
        return dict(sorted(found.items()))

    def digest(self) -> str:
        """Changes whenever the content of any file does, by whatever hand."""
        stats = ((name, path, path.stat()) for name, path in self.files().items())
        each = [
            (name, _file_digest(path, stat.st_size, stat.st_mtime_ns, stat.st_ino))
            for name, path, stat in stats
        ]
        return hashlib.sha256(ascii(each).encode()).hexdigest()

    def text(self) -> str:
        """The campaign file, for editing."""
        if (path := self.folder / CAMPAIGN).stat().st_size > MAX_TEXT_BYTES:
            raise too_large(CAMPAIGN, MAX_TEXT_BYTES)
        try:
            return path.read_bytes().decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError(Problem(CAMPAIGN, "it is not UTF-8 text", "Save it as that.")) from None


@lru_cache(maxsize=10_000)
def _file_digest(path: Path, *signs_of_change: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def revision_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _stamp() -> str:
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


class Studies:
    def __init__(self, folder: Path) -> None:
        self.folder, self._scratch = folder.resolve(), folder.resolve() / WORK / "scratch"
        self._lock = threading.RLock()  # for every change, each of which is a rename or a small write
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._scratch.mkdir(parents=True)

    def all(self) -> list[Study]:
        campaigns = sorted(self.folder.glob(f"[!.]*/{CAMPAIGN}"))
        return [Study(path.parent) for path in campaigns]

    def get(self, name: str) -> Study:
        if not (self.folder / checked_name(name) / CAMPAIGN).is_file():
            raise RefusalError(
                404, f"Study {quoted(name)}", "there is none of that name", "Choose one under Studies."
            )
        (study := Study(self.folder / name)).require_format()
        return study

    def scratch_path(self) -> Path:
        """On the studies' own disk, so that a rename puts it in place. The next start clears what is left."""
        return self._scratch / _stamp()

    @contextmanager
    def creating(self, name: str) -> Iterator[Path]:
        """An empty folder, which becomes the study once it is filled."""
        self._require_room(name)
        (new := self.scratch_path()).mkdir()
        try:
            yield new
            _complete(new)
            with self._lock:
                self._require_room(name)
                new.rename(self.folder / name)
        finally:
            shutil.rmtree(new, ignore_errors=True)

    def _require_room(self, name: str) -> None:
        place = f"Study {quoted(name)}"
        if os.path.lexists(self.folder / checked_name(name)):
            raise RefusalError(409, place, "that name is taken", "Choose another.")
        if len(self.all()) >= MAX_STUDIES:
            raise RefusalError(
                413, place, f"there are {MAX_STUDIES:,} studies, which is the limit", "Delete some."
            )

    def copy(self, study: Study, name: str) -> None:
        with self.creating(name) as new:
            for relative, path in study.files().items():
                (new / relative).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, new / relative)

    def place_for(self, name: str, file: str, size: int = 0) -> Path:
        """Where an upload of that size would go, unless a name or a limit forbids it."""
        study = Study(self.folder / checked_name(name))
        target = inside(study.folder, file)
        study.require_format()
        if not study.folder.is_dir():
            self._require_room(name)
        parents = (one for one in target.parents if one.is_relative_to(study.folder))
        if file.split("/")[0].lower() == RUNS or target.is_dir() or any(map(Path.is_file, parents)):
            raise RefusalError(
                409, quoted(file), "the study uses that name for something else", "Rename the file."
            )
        others = [path.stat().st_size for path in study.files().values() if path != target]
        if len(others) >= MAX_FILES:
            cause = f"the study has {MAX_FILES} files, which is the limit"
            raise RefusalError(413, quoted(file), cause, "Remove some, or join them in a workbook.")
        if sum(others) + size > MAX_STUDY_BYTES:
            raise too_large(f"Study {quoted(name)}", MAX_STUDY_BYTES)
        return target

    def store(self, name: str, file: str, upload: Path) -> None:
        with self._lock:
            target = self.place_for(name, file, upload.stat().st_size)
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.exists():
                shutil.copyfile(target, self._aside(name, target))
            upload.replace(target)
            _complete(self.folder / name)

    def remove_file(self, study: Study, file: str) -> None:
        with self._lock:
            if file == CAMPAIGN or file not in study.files():
                raise RefusalError(
                    404, quoted(file), "the study has no such table", "Choose one of its files."
                )
            (study.folder / file).replace(self._aside(study.name, study.folder / file))

    def _aside(self, name: str, file: Path) -> Path:
        """Where the last version of a file that is replaced or removed is kept."""
        (folder := self.folder / name / REPLACED).mkdir(exist_ok=True)
        return folder / file.name

    def rewrite(self, study: Study, revision: str, change: Callable[[str], str]) -> None:
        """Change the campaign file, unless someone else has since `revision`."""
        before = study.text()
        after = change(before) if revision_of(before) == revision else None
        with self._lock:
            if after is None or study.text() != before:
                cause = "it was changed in another tab or by hand, so your change was not saved"
                raise RefusalError(
                    409, CAMPAIGN, cause, "Look at it as it is now, and make your change again."
                )
            save(study.folder / CAMPAIGN, after)

    def discard(self, study: Study) -> str:
        """Move it to the trash, and return its ID there."""
        (place := self.folder / TRASH / _stamp()).mkdir(parents=True)
        study.folder.rename(place / study.name)
        return place.name

    def trash(self) -> dict[str, Study]:
        campaigns = sorted(self.folder.glob(f"{TRASH}/*/*/{CAMPAIGN}"), reverse=True)
        return {path.parent.parent.name: Study(path.parent) for path in campaigns}

    def in_trash(self, entry: str) -> Study:
        if study := self.trash().get(entry):
            return study
        raise RefusalError(404, quoted(entry), "no deleted study has that ID", "Choose one under Studies.")

    def restore(self, entry: str) -> str:
        """Under its old name, with a number if that has been taken since."""
        with self._lock:
            study, number = self.in_trash(entry), 1
            name = study.name
            while os.path.lexists(self.folder / name):
                name = f"{study.name[:40]} {(number := number + 1)}"
            self._require_room(name)
            study.folder.rename(self.folder / name)
            shutil.rmtree(study.folder.parent)
            return name


def _complete(folder: Path) -> None:
    """Give the folder a marker and a campaign file, where it lacks them."""
    if not (folder / MARKER).exists():
        save(folder / MARKER, json.dumps({"format": FORMAT}))
    Study(folder).require_format()
    if not (folder / CAMPAIGN).exists():
        first = next(iter(Study(folder).files()), "")
        parent = first.rpartition("/")[0] or "."
        path = first if first.lower().endswith((".yaml", ".yml")) else parent
        save(folder / CAMPAIGN, FIRST_CAMPAIGN.format(path=json.dumps(path, ensure_ascii=False)))
