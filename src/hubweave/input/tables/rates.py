"""Rates by the mile or the kilometre, as a header or a column of units says."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from hubweave.graph.building import KM_IN_A_MILE
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import is_for_a_vehicle, words
from hubweave.text import counted, quoted

RATE = "unit_cost_per_distance"
_UNITS = {"miles": re.compile(r"\b(mi|\w*miles?|mileage)\b"), "km": re.compile(r"\b(t?kms?|\w*kilomet\w+)\b")}
_KM = {"km": 1.0, "miles": KM_IN_A_MILE}
_UNIT_HEADER = re.compile(r"(uom|units?|basis|per|measure|type)$")
_OF_COST, _OF_DISTANCE = re.compile("cost|rate|price|tariff|basis|^per$"), re.compile("dist|length")


@lru_cache(maxsize=1024)
def length_unit(text: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(words(text))), None)


def read_rate_units(table: Table, lanes: Sequence[Record], findings: Findings) -> None:
    """A unit cost becomes a cost per distance in each row whose unit says so."""
    _drop_rates_already_applied(table, lanes, findings)
    column = _unit_column(table, RATE)
    if column is None or not table.columns.keys() & {"unit_cost", RATE}:
        return
    table.also_used[column] = "unit of the rate"
    if RATE in table.columns:
        return
    moved = [
        lane for lane in lanes if "unit_cost" in lane.values and length_unit(text_of(lane.row[1][column]))
    ]
    for lane in moved:
        lane.values[RATE] = lane.values.pop("unit_cost")
        if is_for_a_vehicle(unit := text_of(lane.row[1][column])):
            remedy = "Divide it by what a vehicle carries, and give it for each unit and distance."
            findings.problem(
                lane.at("unit_cost"), f"a rate in {quoted(unit)} is not for one unit of goods", remedy
            )
    if moved:
        findings.note(
            table.place,
            f"the rate of {counted(len(moved), 'lane')} is for each unit and distance, "
            f"as {quoted(table.headers[column])} says {quoted(text_of(moved[0].row[1][column]))}.",
        )


def _drop_rates_already_applied(table: Table, lanes: Sequence[Record], findings: Findings) -> None:
    """A sheet often shows a rate, a distance, and the cost that it works out from them."""
    if not {RATE, "unit_cost", "distance"} <= table.columns.keys():
        return
    figures = [[lane.values.get(field) or 0 for field in (RATE, "distance", "unit_cost")] for lane in lanes]
    if all(math.isclose(rate * length, cost, rel_tol=0.005, abs_tol=0.005) for rate, length, cost in figures):
        index = table.columns.pop(RATE)
        table.also_used[index] = "part of unit_cost"
        for lane in lanes:
            lane.values.pop(RATE, None)
        cause = f"{quoted(table.headers[index])} is not added, as the unit cost already holds it"
        findings.guess_layout(table, f"{quoted(table.headers[index])} as part of the unit cost", cause)


def _unit_column(table: Table, field: str) -> int | None:
    """A bare `Unit` is that of the rate where its cells say more than a unit of length, or there is no distance."""
    for index in range(len(table.headers)) if not table.is_matrix else ():
        header = words(table.headers[index])
        if index in table.columns.values() or not _UNIT_HEADER.search(header):
            continue
        texts = [text for text in map(text_of, set(table.cells(index))) if length_unit(text)]
        if not texts or "fixed" in header:
            continue
        bare = all(len(words(text).split()) == 1 and words(text) != "tkm" for text in texts)
        of_distance = _OF_DISTANCE.search(header) or (bare and "distance" in table.columns)
        if (field == RATE) == bool(_OF_COST.search(header) or not of_distance):
            return index
    return None


def convert_rates(lanes: Sequence[Record], rate: str, geographic: bool, findings: Findings) -> None:
    """Put each rate in the unit that its lane is measured in."""
    rated = [lane for lane in lanes if lane.values.get(rate)]
    rule = findings.options.lane_rule
    measured = (rule.distance_unit if rule else "km") if geographic else None
    columns: dict[tuple[Table, str], int | None] = {}

    def unit_of(lane: Record, field: str) -> str | None:
        table, cells = (source := lane.source(field)).table, source.row[1]
        if (table, field) not in columns:
            columns[table, field] = _unit_column(table, field) if field in (RATE, "distance") else None
        column, own = columns[table, field], table.columns.get(field)
        texts = [] if column is None else [text_of(cells[column])]
        texts += [] if own is None else [table.headers[own], str(cells[own]).lstrip("0123456789., ")]
        texts += [table.sheet.name, table.title] if table.is_matrix else []
        return next(filter(None, map(length_unit, texts)), None)

    converted: dict[tuple[Table, str, str], int] = {}
    for lane in rated:
        per, unit = unit_of(lane, rate), unit_of(lane, "distance") if "distance" in lane.values else measured
        if per and unit and per != unit:
            lane.values[rate] *= _KM[unit] / _KM[per]
            key = lane.source(rate).table, per, unit
            converted[key] = converted.get(key, 0) + 1
    for (table, per, unit), count in converted.items():
        findings.note(
            table.place,
            f"the rate of {counted(count, 'lane')} is converted from {per} to {unit}, as distances are in {unit}.",
        )
