"""The sheets of a folder, a workbook, a single table, or of data frames."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import holds_workbook, missing_file
from hubweave.input.files.delimited import read_delimited
from hubweave.input.files.frames import read_parquet, sheet_of_frame
from hubweave.input.files.sheets import PARQUET_ENDINGS, TEXT_ENDINGS, WORKBOOK_ENDINGS, Sheet
from hubweave.input.tables.assumptions import leave_out
from hubweave.input.tables.exports import refuse_export
from hubweave.input.tables.queries.reshaping import is_source, reshaped
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.table import Findings, names_table, setting_for
from hubweave.input.tables.vocabulary import header_score
from hubweave.limits import MAX_FILE_BYTES
from hubweave.text import quoted

MAX_TABLES = 100
_HEAD_BYTES = 100_000
_FORMS = (
    "Give a JSON or YAML file, a workbook (.xlsx, .xls, .ods), or a CSV or Parquet file or a folder of them."
)
_ENDINGS = (*TEXT_ENDINGS, *WORKBOOK_ENDINGS, *PARQUET_ENDINGS)
Source = Path | Mapping[str, Any]  # a path, or tables by their names


def place_of(source: Source) -> str:
    return str(source) if isinstance(source, Path) else "read_network"


def read_sheets(source: Source, findings: Findings) -> tuple[list[Sheet], list[str]]:
    """The sheets to be read, after ranges and queries, and the names of all that are there."""
    options, place = findings.options, place_of(source)
    sheets, present = _in_files(source, findings) if isinstance(source, Path) else (_in_frames(source), [])
    if not (options.tables or options.queries or options.ranges):
        filled = {sheet.name for sheet in sheets if len(sheet.rows) > 1}
        refuse_export(place, (sheet.name for sheet in sheets), filled.__contains__)
    for sheet in sheets:
        if sheet.is_hidden and setting_for(sheet, options.tables) != "ignore":
            leave_out(sheet.name, sheet.place, "hidden, so not read", findings, "Unhide it")
        elif not sheet.rows and not sheet.is_hidden and role_by_name(sheet.name):
            findings.note(sheet.place, "is empty, so it is left out.")
    present += [*(sheet.name for sheet in sheets), *options.ranges, *options.queries]
    if not findings.has_unparsed_file:
        sheets = reshaped([sheet for sheet in sheets if sheet.rows], place, findings)
    elif options.queries or options.ranges:
        raise InputError(*findings.problems)
    wanted = [sheet for sheet in sheets if sheet.rows and setting_for(sheet, options.tables) != "ignore"]
    if not wanted or len(wanted) > MAX_TABLES:
        cause = f"holds more than {MAX_TABLES} tables, which is the limit" if wanted else "holds no table"
        raise InputError(*findings.problems or [Problem(place, cause, _FORMS)])
    return wanted, present


def _in_frames(frames: Mapping[str, Any]) -> list[Sheet]:
    return [sheet_of_frame(str(name), f"table {quoted(str(name))}", frame) for name, frame in frames.items()]


def _in_files(path: Path, findings: Findings) -> tuple[list[Sheet], list[str]]:
    """The sheets, and the names of the files."""
    if not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise InputError(missing_file(path))
    if not path.is_dir() and path.suffix.lower() not in _ENDINGS:
        kind = f"a {quoted(path.suffix)} file" if path.suffix else "a file without an ending"
        raise InputError(Problem(str(path), f"{kind} cannot be read", _FORMS))
    files, others = _table_files(path, findings) if path.is_dir() else ([path], [])
    sheets: list[Sheet] = []
    for file in files:
        if file != path and _is_ignored(file, findings) and not is_source(file.stem, findings.options):
            continue
        try:
            sheets += _sheets_of(file, findings)
        except InputError as error:
            if _is_parquet(file) and not all(map(_is_parquet, files)) and not _is_asked_for(file, findings):
                # Earlier releases read such a folder, as they passed over Parquet.
                leave_out(file.stem, str(file), error.problems[0].cause, findings, "Mend it")
            else:
                findings.problems += error.problems
                findings.has_unparsed_file = True
    return sheets, [file.stem for file in (*files, *others)]


def _is_ignored(file: Path, findings: Findings) -> bool:
    return any(
        role == "ignore" and names_table(name, file.stem) for name, role in findings.options.tables.items()
    )


def _is_asked_for(file: Path, findings: Findings) -> bool:
    options = findings.options
    return any(names_table(name, file.stem) for name in options.tables) or is_source(file.stem, options)


def _is_parquet(file: Path) -> bool:
    return file.suffix.lower() in PARQUET_ENDINGS


def _table_files(folder: Path, findings: Findings) -> tuple[list[Path], list[Path]]:
    """The files that are tables, and the others."""

    def is_table(file: Path) -> bool:
        if file.suffix.lower() == ".txt":  # a read-me, unless its name says otherwise
            return bool(role_by_name(file.stem)) or _is_asked_for(file, findings)
        return file.suffix.lower() in _ENDINGS

    try:
        present = sorted(
            file for file in folder.iterdir() if not file.name.startswith((".", "~")) and not file.is_dir()
        )
        files = [file for file in present if is_table(file)]
        usual = {file.stem for file in files if not _is_parquet(file)}
        files = [file for file in files if not (_is_parquet(file) and file.stem in usual)]  # not both copies
        sizes = {file: file.stat().st_size for file in files}
        # A Parquet file that is too large by itself is dealt with when it is read.
        size = sum(own for file, own in sizes.items() if own <= MAX_FILE_BYTES or not _is_parquet(file))
    except OSError as error:
        cause = f"cannot be read ({error.strerror})"
        raise InputError(Problem(str(error.filename), cause, "Check the path and its permissions.")) from None
    if len(files) > MAX_TABLES or size > MAX_FILE_BYTES:
        by_name = {file.stem: file for file in files}
        refuse_export(str(folder), by_name, lambda name: _has_rows(by_name[name]))
        cause = (
            f"holds more than {MAX_TABLES} tables or {MAX_FILE_BYTES // 10**6} MB of them, which is the limit"
        )
        raise InputError(Problem(str(folder), cause, "Keep the network's tables in a folder of their own."))
    for file in present:
        if file not in files and file.suffix.lower() in (".yaml", ".yml") and not files:
            raise InputError(Problem(str(folder), "holds no table", f"Did you mean {quoted(str(file))}?"))
    others, read = [file for file in present if file not in files], {file.stem for file in files}
    for file in others:
        if file.stem in read and file.suffix.lower() not in (".yaml", ".yml"):
            findings.note(str(file), "not read, as another file has its name.")
        elif (
            role_by_name(file.stem)
            and file.suffix.lower() not in (".yaml", ".yml")
            and not _is_ignored(file, findings)
        ):
            cause = "not read, as it is no CSV file, workbook or Parquet file"
            leave_out(file.stem, str(file), cause, findings, "Save it as one")
    return files, others


def _has_rows(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as stream:
        return len(stream.read(_HEAD_BYTES).strip().splitlines()) > 1
    return False


def _sheets_of(file: Path, findings: Findings) -> list[Sheet]:
    if _is_parquet(file):
        return [read_parquet(file)]
    if not holds_workbook(file) and file.suffix.lower() in (*TEXT_ENDINGS, ".xls"):
        return [read_delimited(file, findings.notes, findings.options.encoding, header_score)]
    from hubweave.input.files.workbook import read_workbook

    sheets = read_workbook(file)
    used = [sheet for sheet in sheets if sheet.rows]
    if (
        len(used) == 1
        and not role_by_name(used[0].name)
        and not setting_for(used[0], findings.options.tables)
    ):
        hidden = [sheet for sheet in sheets if sheet.is_hidden]
        return [replace(used[0], name=file.stem, alias=used[0].name), *hidden]  # the "Sheet1" of hubs.xlsx
    return sheets
