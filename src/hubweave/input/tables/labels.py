"""Cells that are no numbers: names, which stay text, statuses, and yes or no."""

from hubweave.input.fields import FLAG_FIELDS, NUMBER_FIELDS
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.cells import IN_WORDS, NO, STATUSES, TODAY_WORDS, YES, is_current, status_called
from hubweave.input.tables.columns import mapping_hint
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import key_of
from hubweave.text import quoted, suggestion


def field_of(key: str) -> str:
    """Of a key of `Table.columns`, which may be that of one size's figure."""
    return key.rpartition(".")[2]


def read_labels(table: Table, findings: Findings) -> list[Record]:
    """A record for each row, holding the text of its filled cells."""
    records = [Record({}, table, row) for row in table.rows]
    for field in table.columns:
        if field_of(field) not in NUMBER_FIELDS and field != "type":
            _fill_labels(table, field, records, findings)
    return records


def _fill_labels(table: Table, field: str, records: list[Record], findings: Findings) -> None:
    index = table.columns[field]
    convert = _status if field == "status" else _flag if field in FLAG_FIELDS else None
    for record in records:
        cell = record.row[1][index]
        if cell != "" and cell == cell:  # not the nan of an unreadable row
            record.values[field] = (
                convert(record, field, text_of(cell), findings) if convert else text_of(cell)
            )


def _status(record: Record, field: str, text: str, findings: Findings) -> str:
    if status := status_called(text):
        return status
    if key_of(text) in TODAY_WORDS:
        record.values.setdefault("current", True)
    elif key_of(text) not in IN_WORDS:
        remedy = f"Write consider, open or closed; or ignore the column: {mapping_hint(record.table, field, None)}."
        findings.problem(record.at(field), f"{quoted(text)} is no status", suggestion(text, STATUSES, remedy))
    return "consider"


def _flag(record: Record, field: str, text: str, findings: Findings) -> bool:
    if field == "current" and (said := is_current(text)) is not None:
        return said
    word = text.lower()
    if word not in YES and word not in NO and word not in ("x", "-", "✓", "✔"):
        findings.problem(record.at(field), f"{quoted(text)} is neither yes nor no", "Write yes or no.")
    return word not in NO and word != "-"
