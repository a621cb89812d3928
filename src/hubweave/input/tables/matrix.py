"""A matrix with origins down and destinations across, unrolled into one lane for each filled cell."""

import re

from hubweave.errors import CellAddress, Place, refuse
from hubweave.input.checks.network import LEGS, size_problems
from hubweave.input.files.sheets import HEADER_SEARCH_ROWS, Row, Sheet, text_of
from hubweave.input.tables.advice import offer
from hubweave.input.tables.cells import counts_rows
from hubweave.input.tables.directory import Directory
from hubweave.input.tables.rows import TOTAL_LABEL
from hubweave.input.tables.table import Findings, Table, filled, setting_for, with_waivers
from hubweave.input.tables.vocabulary import is_rate_per_distance, kinds_in, meaning, words
from hubweave.model.network import KINDS
from hubweave.text import counted, names, quoted

_NO_LANE = {"", "-", "–", "—", "x", "n/a", "na", "none", "inf", "∞"}
_SUBJECTS = {
    "fixed_cost": r"\bfixed\b",
    "emissions": r"\b(emissions?|co2e?)\b",
    "unit_cost": r"\b(rates?|unit costs?|costs? per|variable)\b",
    "distance": r"\b(distances?|km|miles|mileage)\b",
    "capacity": r"\bcapacit(y|ies)\b",
}
_BARE_COST = r"\b(costs?|freight|prices?|tariffs?)\b"


def read_matrix(sheet: Sheet, directory: Directory, findings: Findings) -> Table | None:
    """None if the sheet is no matrix of the network's nodes."""
    frame = _frame(sheet, directory)
    if frame is None:
        return None
    start, edge = frame
    top = [text_of(cell) for cell in sheet.rows[start][1]]
    across = {i: text for i, text in enumerate(top) if i > edge and text and not _is_margin(text, directory)}
    body = [row for row in sheet.rows[start + 1 :] if filled(row[1][edge + 1 :])]
    down = [row for row in body if not _is_margin(text_of(row[1][edge]), directory)]
    labels = [*top[edge + 1 :], *(text_of(cells[edge]) for _, cells in body)]
    if margins := [label for label in dict.fromkeys(labels) if label and _is_margin(label, directory)]:
        findings.note(sheet.place, f"left out of the matrix, as they name no node: {names(margins)}.")
    for number, cells in down:
        if filled(cells[len(top) :]):
            cause = f"has {len(cells)} cells, but the header has {len(top)}"
            findings.problem(
                Place.of(f"{sheet.place}, row {number}", CellAddress(sheet.place, number)),
                cause,
                "Put quotes round numbers that hold a comma.",
            )
    refuse(size_problems(0, sum(filled(cells) - 1 for _, cells in down), sheet.place))
    rows: list[Row] = [
        (number, [text_of(cells[edge]), text, cells[index]])
        for number, cells in down
        for index, text in across.items()
        if index < len(cells) and str(cells[index]).lower() not in _NO_LANE
    ]
    above = [*(text_of(cell) for _, cells in sheet.rows[:start] for cell in cells), *top[: edge + 1]]
    caption = " ".join(filter(None, above))
    field, is_guess = _field(sheet, caption, findings)
    padded = [(number, cells + [""] * (len(top) - len(cells))) for number, cells in down]
    grid = Table(
        sheet, top, padded, "lanes", {"from": edge}, also_used=dict.fromkeys(across, field), is_guess=is_guess
    )
    columns = {"from": 0, "to": 1, field: 2}
    table = Table(sheet, ["rows", "columns", "cells"], rows, "lanes", columns, title=caption)
    table.grid = with_waivers(grid, findings.options)
    sides = [text_of(cells[edge]) for _, cells in body]
    if figures := [side for side in sides if _is_margin(side, directory) and not TOTAL_LABEL.fullmatch(side)]:
        cause = f"the figures beside {names(figures)} are not read, as it is a matrix of lanes"
        findings.guess_layout(
            table, f"the row {quoted(figures[0])} as no lanes", cause, "A query can read them."
        )
    if _is_transposed(
        [text_of(cells[edge]) for _, cells in down], list(across.values()), top[edge], directory
    ):
        table.columns |= {"from": 1, "to": 0}
        findings.note(
            sheet.place, "origins are read across and destinations down, as lanes cannot run the other way."
        )
    _drop_impossible_cells(table, directory, findings)
    return table


def _frame(sheet: Sheet, directory: Directory) -> tuple[int, int] | None:
    """The row and the column that hold the labels: most of those must be nodes."""

    def mostly_nodes(texts: list[str]) -> bool:
        labels = [text for text in texts if text and not _is_margin(text, directory)]
        return bool(labels) and 2 * sum(bool(directory.find(text)) for text in labels) >= len(labels)

    for start, (_, cells) in enumerate(sheet.rows[:-1][:HEADER_SEARCH_ROWS]):
        edge = next(index for index, cell in enumerate(sheet.rows[start + 1][1]) if cell != "")
        edge += edge == 0 and cells[0] == "" and _is_index(sheet.rows[start:], directory)
        side = [text_of(row[edge]) for _, row in sheet.rows[start + 1 :] if filled(row[edge + 1 :])]
        corner = text_of(cells[edge]) if edge < len(cells) else ""
        if directory.find(corner) and corner in side + [text_of(c) for c in cells[edge + 1 :]]:
            return None  # a row of data, not of labels
        if mostly_nodes([text_of(cell) for cell in cells[edge + 1 :]]) and mostly_nodes(side):
            return start, edge
    return None


def _is_index(rows: list[Row], directory: Directory) -> bool:
    """Whether the first column is a data frame's count of rows, which stands before the matrix's own labels."""
    corner, label = (directory.find(text_of(cells[1])) if cells[1:] else {} for _, cells in rows[:2])
    return bool(label) and not corner and counts_rows(cells[0] for _, cells in rows[1:])


def _is_margin(label: str, directory: Directory) -> bool:
    """A total, a description, or the capacities and demands along a transport table's edges."""
    if directory.find(label):
        return False
    return bool(TOTAL_LABEL.fullmatch(label)) or any(meaning(label, kind) for kind in KINDS)


def _field(sheet: Sheet, caption: str, findings: Findings) -> tuple[str, bool]:
    """What the cells hold, and whether that is a guess."""
    if stated := setting_for(sheet, findings.options.matrices):
        return str(stated), False
    if is_rate_per_distance(sheet.name) or is_rate_per_distance(caption):
        return "unit_cost_per_distance", False
    for text in (words(sheet.name), words(caption)):
        subjects = [field for field, pattern in _SUBJECTS.items() if re.search(pattern, text)]
        if len(subjects) == 1 and not (subjects == ["distance"] and re.search(_BARE_COST, text)):
            return subjects[0], False
    about = words(f"{sheet.name} {caption}")
    if not re.search(_BARE_COST, about) or re.search(_SUBJECTS["distance"], about):
        remedy = (
            f"Set {offer(matrices={sheet.name: 'FIELD'})}, where FIELD is unit_cost (for each unit shipped), "
            "distance, capacity or fixed_cost (paid once for a lane in use)."
        )
        place = Place.of(sheet.place, CellAddress(sheet.place))
        findings.problem(place, "is a matrix, but its name does not say of what", remedy)
    return "unit_cost", True


def _is_transposed(down: list[str], across: list[str], corner: str, directory: Directory) -> bool:
    def fits(origins: list[str], destinations: list[str]) -> bool:
        return all(directory.find(text).keys() != {"customers"} for text in origins) and all(
            directory.find(text).keys() != {"suppliers"} for text in destinations
        )

    return fits(across, down) and (not fits(down, across) or kinds_in(corner) == ["customers"])


def _drop_impossible_cells(table: Table, directory: Directory, findings: Findings) -> None:
    """A square matrix also fills its diagonal, and the ways back upstream."""

    def possible(origin: str, destination: str) -> bool:
        starts, ends = directory.find(origin), directory.find(destination)
        if not starts or not ends:
            return True
        return any(a in starts and b in ends and starts[a] is not ends[b] for a, b in LEGS)

    start, end = table.columns["from"], table.columns["to"]
    kept = [row for row in table.rows if possible(str(row[1][start]), str(row[1][end]))]
    if len(kept) < len(table.rows):
        count = counted(len(table.rows) - len(kept), "cell")
        findings.note(table.place, f"left out, as no lane can run that way: {count}.")
    table.rows = kept
