"""Rows that are marked as not in use."""

import re

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.cells import IN_WORDS, NO, OUT_WORDS, STATUSES, YES, status_called
from hubweave.input.tables.columns import mapping_hint, stated_columns
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import KIND_WORDS, key_of
from hubweave.text import counted, names, quoted

_KINDS = "|".join(KIND_WORDS.values()).replace(" ?", "").replace(" ", "")
_SUBJECT = f"(is|row|record|account|site|node|location|lane|route|model|{_KINDS})?"
_STATUS = re.compile(f"{_SUBJECT}(status|state|inclusion(type|status)?|scope)")
_IN = re.compile(
    f"{_SUBJECT}(included?|inuse|used?|active|enabled?|inscope|inmodel|valid)((in|for)(model|study|analysis|run|scenario|optimi[sz]ation)|flag|yn)?"
)
_OUT = re.compile(
    f"{_SUBJECT}(excluded?|inactive|disabled?|deleted?|ignored?|obsolete|skip|unused|notinuse)(frommodel|flag|yn)?"
)
_PLAINLY_MARKS = {"include", "included", "exclude", "excluded", "consider", ""}
_TICKS = {"x", "✓", "✔"}


def leave_out_marked(table: Table, findings: Findings) -> None:
    """Move them to `table.left_out`. A column that says nothing else is then used up."""
    stated = stated_columns(table, findings)
    if stated.get("in_use", "") is None:
        return
    mapped = {key_of(header): field for field, header in stated.items() if header}
    for index, header in enumerate(table.headers):
        key = {"in_use": "inuse", "status": "status", None: key_of(header)}.get(
            mapped.get(key_of(header)), ""
        )
        if not table.rows or not key or (stated.get("status", "") is None and key.endswith("status")):
            continue
        out = _marks_of_exclusion(table, index, key)
        marked = [row for row in table.rows if text_of(row[1][index]) in out] if out else []
        if marked:
            table.left_out += marked
            table.rows = [row for row in table.rows if text_of(row[1][index]) not in out]
            findings.note(
                table.at(marked[0]),
                f"left out, as {quoted(header)} says {names(sorted(out), 4)}: {counted(len(marked), 'row')}. "
                f"To keep such rows, set {mapping_hint(table, 'in_use', None)}.",
            )


def _marks_of_exclusion(table: Table, index: int, key: str) -> set[str]:
    """The column's texts that mean "leave this row out"."""
    by_header = _STATUS.fullmatch(key) or _IN.fullmatch(key) or _OUT.fullmatch(key)
    if not by_header and key_of(text_of(table.rows[0][1][index])) not in _PLAINLY_MARKS - {""}:
        return set()
    keys = {text: key_of(text) for text in map(text_of, {cells[index] for _, cells in table.rows})}
    said = {text.lower() if text.lower() in _TICKS else each for text, each in keys.items()}
    if not by_header and not said <= _PLAINLY_MARKS:
        return set()
    yes, no = YES | _TICKS, NO | ({""} if said & _TICKS and not said & NO else set())
    if _OUT.fullmatch(key):
        out, known = yes | OUT_WORDS, no | IN_WORDS
    elif _IN.fullmatch(key):
        out, known = no | OUT_WORDS, yes | IN_WORDS
    elif key.endswith("status") and table.holds != "customers":
        if all(status_called(text) for text in keys if text):
            return set()  # a site or lane that is closed stays in the network
        out, known = OUT_WORDS, IN_WORDS
    elif key.endswith("state") and not said <= IN_WORDS | OUT_WORDS | {""}:
        return set()  # as in an address
    else:
        out, known = OUT_WORDS | {*STATUSES["closed"]}, IN_WORDS | {*STATUSES["consider"]}
        if table.holds == "customers":
            out, known = out | (NO if said <= YES | NO else set()), known | YES | {"open"}
    if said <= out | known | {""}:
        table.also_used[index] = "in_use"
    return {text for text, each in keys.items() if (text.lower() if text.lower() in _TICKS else each) in out}
