"""Fills a new study's folder from an example or a zip, and packs a study as a zip."""

import shutil
import zipfile
import zlib
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.example import write_example
from hubweave_services.gateway.paths import inside
from hubweave_services.gateway.settings import MAX_FILES, MAX_STUDY_BYTES, MAX_ZIP_ENTRIES
from hubweave_services.gateway.studies import MARKER, RUNS, Study


def example(folder: Path, source: str) -> None:
    write_example(folder, large=source == "large example", xlsx=source == "template")


def pack(folder: Path, target: Path) -> None:
    files = Study(folder).files(with_runs=True)
    with zipfile.ZipFile(
        target, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name in [*files, *[MARKER] * (folder / MARKER).exists()]:
            archive.write(folder / name, f"{folder.name}/{name}")


def unpack(upload: Path, folder: Path) -> None:
    """Only plain files are made, and none gets longer than the zip says. A folder that holds all else is dropped."""
    try:
        with zipfile.ZipFile(upload) as archive:
            for name, entry in _entries(archive).items():
                target = folder / name if name == MARKER else inside(folder, name)
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, target.open("xb") as file:
                    shutil.copyfileobj(source, file)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ValueError,
        FileExistsError,
        NotADirectoryError,
    ):
        cause = "it is damaged, has a password, or is no zip"
        raise InputError(Problem("The zip", cause, "Pack the study's folder again.")) from None


def _entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    listed = archive.infolist()
    if len(listed) > MAX_ZIP_ENTRIES or sum(entry.file_size for entry in listed) > MAX_STUDY_BYTES:
        raise _too_much(f"{MAX_ZIP_ENTRIES:,} entries or {MAX_STUDY_BYTES // 10**6:,} MB")
    entries = {one.filename.replace("\\", "/"): one for one in listed if not _is_litter(one)}
    tops = {name.partition("/")[0] for name in entries}
    if len(tops) == 1 and not tops & {"", ".."} and all("/" in name for name in entries):
        entries = {name.partition("/")[2]: entry for name, entry in entries.items()}
    if sum(not name.startswith(f"{RUNS}/") and name != MARKER for name in entries) > MAX_FILES:
        raise _too_much(f"{MAX_FILES} files")
    if not entries:
        raise InputError(Problem("The zip", "it holds no file", "Pack the study's folder again."))
    return entries


def _is_litter(entry: zipfile.ZipInfo) -> bool:
    """Folders, and the hidden files that systems leave."""
    parts = entry.filename.split("/")
    is_hidden = any(part.startswith((".", "__MACOSX")) and part not in (".", "..", MARKER) for part in parts)
    return entry.filename.endswith("/") or is_hidden


def _too_much(limit: str) -> InputError:
    remedy = "Leave out the runs, and what the study does not need."
    return InputError(Problem("The zip", f"it holds more than {limit}, which is the limit", remedy))
