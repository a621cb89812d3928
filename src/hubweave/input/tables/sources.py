"""The sheets of a folder, a workbook or a single table."""

import os
from contextlib import suppress
from pathlib import Path

from hubweave.errors import InputError, Problem
from hubweave.input.files.decoding import holds_workbook, missing_file
from hubweave.input.files.delimited import read_delimited
from hubweave.input.files.sheets import TEXT_ENDINGS, WORKBOOK_ENDINGS, Sheet
from hubweave.input.tables.exports import refuse_export
from hubweave.input.tables.roles import role_by_name
from hubweave.input.tables.table import Findings, names_table, setting_for
from hubweave.input.tables.vocabulary import header_score
from hubweave.limits import MAX_FILE_BYTES
from hubweave.text import quoted

MAX_TABLES = 100
_HEAD_BYTES = 100_000
_FORMS = "Give a JSON or YAML file, a workbook (.xlsx, .xls, .ods), a CSV file, or a folder of CSV files."


def read_sheets(path: Path, findings: Findings) -> tuple[list[Sheet], list[str]]:
    """The sheets to be read, and the names of all that are there."""
    if not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise InputError(missing_file(path))
    if not path.is_dir() and path.suffix.lower() not in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS):
        kind = f"a {quoted(path.suffix)} file" if path.suffix else "a file without an ending"
        raise InputError(Problem(str(path), f"{kind} cannot be read", _FORMS))
    files = _table_files(path, findings) if path.is_dir() else [path]
    ignored = [name for name, role in findings.options.tables.items() if role == "ignore"]
    sheets: list[Sheet] = []
    for file in files:
        try:
            if not any(names_table(name, file.stem) for name in ignored):
                sheets += _sheets_of(file, findings)
        except InputError as error:
            findings.problems += error.problems
            findings.has_unparsed_file = True
    if not findings.options.tables:
        filled = {sheet.name for sheet in sheets if len(sheet.rows) > 1}
        refuse_export(str(path), (sheet.name for sheet in sheets), filled.__contains__)
    for sheet in sheets:
        if not sheet.rows and role_by_name(sheet.name):
            findings.note(sheet.place, "is empty, so it is left out.")
    wanted = [
        sheet for sheet in sheets if sheet.rows and setting_for(sheet, findings.options.tables) != "ignore"
    ]
    if not wanted or len(wanted) > MAX_TABLES:
        cause = f"holds more than {MAX_TABLES} tables, which is the limit" if wanted else "holds no table"
        raise InputError(*findings.problems or [Problem(str(path), cause, _FORMS)])
    return wanted, [*(sheet.name for sheet in sheets), *(file.stem for file in files)]


def _table_files(folder: Path, findings: Findings) -> list[Path]:
    def is_table(file: Path) -> bool:
        if file.suffix.lower() == ".txt":  # a read-me, unless its name says otherwise
            return bool(role_by_name(file.stem)) or any(
                names_table(n, file.stem) for n in findings.options.tables
            )
        return file.suffix.lower() in (*TEXT_ENDINGS, *WORKBOOK_ENDINGS)

    try:
        present = sorted(
            file for file in folder.iterdir() if not file.name.startswith((".", "~")) and not file.is_dir()
        )
        files = [file for file in present if is_table(file)]
        size = sum(file.stat().st_size for file in files)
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
        if file not in files and role_by_name(file.stem):
            findings.note(str(file), "not read, as it is neither a CSV file nor a workbook.")
    return files


def _has_rows(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as stream:
        return len(stream.read(_HEAD_BYTES).strip().splitlines()) > 1
    return False


def _sheets_of(file: Path, findings: Findings) -> list[Sheet]:
    if not holds_workbook(file) and file.suffix.lower() in (*TEXT_ENDINGS, ".xls"):
        return [read_delimited(file, findings.notes, findings.options.encoding, header_score)]
    from hubweave.input.files.workbook import read_workbook

    sheets = read_workbook(file, findings.notes)
    used = [sheet for sheet in sheets if sheet.rows]
    if (
        len(used) == 1
        and not role_by_name(used[0].name)
        and not setting_for(used[0], findings.options.tables)
    ):
        return [Sheet(file.stem, used[0].place, used[0].rows)]  # the "Sheet1" of hubs.xlsx
    return sheets
