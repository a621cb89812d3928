"""Columns that were passed over but look as if they matter."""

import re
from collections.abc import Sequence

from hubweave.input.fields import NUMBER_FIELDS
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.columns import fields_of, mapping_hint, stated_columns, unused_columns
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import is_code, is_per_distance, key_of, meaning, words
from hubweave.text import listing, names, near_match, quoted

_COST_OR_LIMIT = re.compile(
    r"capac|cost|demand|suppl[yi](?!er)|price|fixed|throughput|limit|expense|tariff|freight|surcharge|penalty"
    r"|\b(rates?|cap|max\w*|min|minimum|moq|rent\w*|lease|fees?|charges?|dut(y|ies)|tolls?|tax|capex|opex"
    r"|overheads?|investment|budget)\b"
)
_IMPORTANT = re.compile("status|probab|cover|stock|inventory|distance|single|^(is )?(open|closed|active)$")
# Optional, but they shape the answer.
_WEIGHTY = {"suppliers": ("supply",), "hubs": ("capacity", "fixed_cost"), "lanes": ("unit_cost",)}


def note_doubtful_columns(table: Table, given: set[str], findings: Findings) -> None:
    """`given` are the fields that any table of its kind gives."""
    stated = stated_columns(table, findings)
    free = [field for field in fields_of(table.holds) if field not in table.columns and field not in stated]
    lacking = [field for field in _WEIGHTY.get(table.holds, ()) if field in free and field not in given]
    lacking = [field for field in lacking if field not in findings.defaults(table.holds)]
    weighty, figures = [], []
    for index in _filled_columns(table, findings):
        header, found = table.headers[index], meaning(table.headers[index], table.holds)
        if found and stated.get(found.field, "") is None:
            continue
        numeric = holds_figures(table.cells(index))
        fitting = [field for field in free if len(field) > 4 and (field in NUMBER_FIELDS) == numeric]
        likely = (
            None
            if found
            else near_match(
                key_of(header), [field for field in fitting if field not in ("status", "current", "products")]
            )
        )
        if _is_cost_or_limit(table, index) or (numeric and likely):
            weighty.append(header)
        if not header and not table.is_part:
            findings.note(table.place, f"column {index + 1} has no header, so it is ignored.")
        elif is_per_distance(header) and numeric:
            remedy = "Give a lane's rate for each unit and distance, or one rate for all in `lane_rule`."
            findings.note(table.place, f"the column {quoted(header)} is ignored. {remedy}")
        elif (
            likely or header in weighty or _IMPORTANT.search(words(header)) or (found and found.field in free)
        ):
            field = likely or next((f for f in fitting if f.split("_")[0][:5] in key_of(header)), None)
            hint = f" If it is the {field}, set {mapping_hint(table, field, header)}." if field else ""
            findings.note(table.place, f"the column {quoted(header)} is ignored.{hint}")
        elif lacking and header and not found and numeric and not is_code(header):
            figures.append(header)
    if figures:
        findings.note(
            table.place,
            f"the figures under {names(figures)} are ignored, and no column gives the {listing(lacking, 'or')}. "
            f"If they do, name them, as in {mapping_hint(table, lacking[0], figures[0])}.",
        )
    _caveat(table, weighty + figures * ("supply" in lacking), findings)


def caveat_on_unused_table(table: Table, findings: Findings) -> None:
    headers = [table.headers[i] for i in _filled_columns(table, findings) if _is_cost_or_limit(table, i)]
    if not headers and _COST_OR_LIMIT.search(words(table.sheet.name)):
        findings.caveats.append(
            f"The table {quoted(table.sheet.name)} is not used, but may hold costs or limits."
        )
    _caveat(table, headers, findings)


def _filled_columns(table: Table, findings: Findings) -> list[int]:
    waived = set(map(key_of, findings.options.ignore_columns))
    return [
        index
        for index in unused_columns(table, unnamed=True)
        if key_of(table.headers[index]) not in waived
        and any(cells[index] not in ("", "0", 0) for _, cells in table.rows)
    ]


def _is_cost_or_limit(table: Table, index: int) -> bool:
    header = table.headers[index]
    named = _COST_OR_LIMIT.search(words(header)) or re.search("[$€£]", header)
    return bool(named) and not is_code(header) and holds_figures(table.cells(index), share=0.5)


def _caveat(table: Table, headers: Sequence[str], findings: Findings) -> None:
    if headers:
        one = len(headers) == 1
        findings.caveats.append(
            f"The column{'' if one else 's'} {names(headers)} of {quoted(table.sheet.name)} "
            f"{'looks like a cost or a limit, but is' if one else 'look like costs or limits, but are'} not used."
        )
