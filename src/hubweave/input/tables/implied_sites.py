"""Sites that no table lists, and that stand only down the side of matrices."""

import re
from collections.abc import Sequence

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.cells import counts_rows
from hubweave.input.tables.rows import TOTAL_LABEL
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import meaning, speaks_of_lanes, words
from hubweave.text import names


def implied_sites(customers: Sequence[Table], others: Sequence[Table], findings: Findings) -> list[Table]:
    """Working upstream from the customers. Sites that get goods are hubs, and so are all if none does."""
    wanted = {text_of(cell) for table in customers for cell in table.cells(table.columns["id"])}
    known, receivers = set(wanted), set[str]()
    origins: dict[str, tuple[Table, int]] = {}
    waiting = [table for table in others if _is_about_lanes(table, findings)]
    while matrix := next((table for table in waiting if _leads_to(table, known)), None):
        waiting.remove(matrix)
        receivers.update(matrix.headers)
        for number, cells in matrix.rows:
            label = text_of(cells[_side(matrix)])
            if label and not TOTAL_LABEL.fullmatch(label) and not meaning(label, "customers"):
                origins.setdefault(label, (matrix, number))
        known.update(origins)
    if not origins or not wanted.isdisjoint(origins):
        return []
    hubs = receivers.intersection(origins) or origins.keys()
    tables: dict[tuple[Table, str], Table] = {}
    for site, (matrix, number) in origins.items():
        kind = "hubs" if site in hubs else "suppliers"
        empty = Table(
            matrix.sheet, [matrix.labels[_side(matrix)]], [], kind, {"id": 0}, is_part=True, is_implied=True
        )
        tables.setdefault((matrix, kind), empty).rows.append((number, [site]))
    for (matrix, kind), table in tables.items():
        if not matrix.setting(findings.options.matrices):
            name, sites = matrix.sheet.name, names(map(text_of, table.cells(0)), 3)
            cause = f"no table lists {sites}, so they are taken for {kind} with no cost or limit"
            remedy = f"Add a table of {kind}. If that is right, naming the matrix in `matrices` says so."
            findings.assume(
                "Guessed", name, "its origins as sites without a cost or a limit", matrix.place, cause, remedy
            )
    return list(tables.values())


def _is_about_lanes(table: Table, findings: Findings) -> bool:
    name = table.sheet.name
    is_named = speaks_of_lanes(name) or re.search(r"\b(cost|rate|tariff)s?\b", words(name))
    return bool(is_named or table.setting(findings.options.matrices))


def _side(table: Table) -> int:
    """The column of origins, which may follow a data frame's index."""
    return int(len(table.headers) > 1 and not table.headers[0] and counts_rows(table.cells(0)))


def _leads_to(table: Table, known: set[str]) -> bool:
    across = list(filter(None, table.headers[_side(table) + 1 :]))
    return 2 * sum(header in known for header in across) > len(across)
