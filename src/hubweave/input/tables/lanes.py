"""Lanes from one table or several: more tables may add lanes, or add figures to the same lanes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from hubweave.input.tables.advice import offer
from hubweave.input.tables.ends import ENDS, legs_by_name
from hubweave.input.tables.rates import RATE, read_rate_units
from hubweave.input.tables.repeats import one_row_each, spell_alike
from hubweave.input.tables.table import Findings, Record, Table, fill_defaults
from hubweave.input.tables.vocabulary import words
from hubweave.model.lane_rule import LEG_BETWEEN
from hubweave.text import counted, quoted

_COSTS = {"fixed_cost", "unit_cost", RATE}
_MODES = re.compile(r"\b(road|truck|rail|train|air|sea|ocean|barge|intermodal|parcel|ftl|ltl)\b")
Ends = tuple[str, str]


def gather_lanes(
    records: dict[Table, list[Record]], nodes: Sequence[Record], findings: Findings
) -> list[Record]:
    kinds = {node.values["id"]: node.table.holds for node in nodes}
    _modes_from_names(records, findings)
    if moded := [table for table in records if "mode" in table.columns]:
        spell_alike(moded[0], [row for rows in records.values() for row in rows], "mode", findings)
    for table, rows in records.items():
        read_rate_units(table, rows, findings)
    lanes = _without_chance_deliveries(_joined(records, findings), kinds, findings)
    twins = _twins(nodes)
    lanes += _ways_back(lanes, twins, findings)
    if not _COSTS & findings.defaults("lanes").keys() and all(
        end in kinds for lane in lanes for end in _ends(lane)
    ):
        lanes = _settle_unpriced(lanes, list(records), kinds, findings)
    lanes += _ways_home(lanes, twins, findings)
    fill_defaults("lanes", lanes, findings)
    return lanes


def _ends(lane: Record) -> Ends:
    return lane.values["from"], lane.values["to"]


def _joined(records: dict[Table, list[Record]], findings: Findings) -> list[Record]:
    """A row without a mode, such as a distance, adds to all the lanes that other tables have between its ends."""
    lanes: list[Record] = []
    by_ends: dict[Ends, list[Record]] = {}
    for table in sorted(records, key=lambda table: not any("mode" in row.values for row in records[table])):
        for row in one_row_each(
            table, records[table], lambda row: (*_ends(row), row.values.get("mode")), findings
        ):
            parallel, mode = by_ends.setdefault(_ends(row), []), row.values.get("mode")
            same = [
                lane
                for lane in parallel
                if lane.table is not table
                and (mode == lane.values.get("mode") or (mode is None and "mode" not in table.columns))
                and not (lane.additions and lane.additions[-1].table is table)
            ]
            for lane in same:
                lane.add(row, ENDS, findings)
            if not same:  # if it is a repeat, the network's checks report it
                parallel.append(row)
                lanes.append(row)
    return lanes


def _modes_from_names(records: dict[Table, list[Record]], findings: Findings) -> None:
    """As with `road_rates` and `rail_rates`, if they give the same figure for the same ends."""
    modes = {
        table: found[0]
        for table in records
        if "mode" not in table.columns and (found := _MODES.search(words(table.sheet.name)))
    }
    if any(
        modes[a] != modes[b]
        and (a.columns.keys() & b.columns.keys()) - set(ENDS)
        and not set(map(_ends, records[a])).isdisjoint(map(_ends, records[b]))
        for a, b in combinations(modes, 2)
    ):
        for table, mode in modes.items():
            findings.note(table.place, f"its lanes get the mode {quoted(mode)}, from its name.")
            for lane in records[table]:
                lane.values["mode"] = mode


def _without_chance_deliveries(
    lanes: list[Record], kinds: dict[str, str], findings: Findings
) -> list[Record]:
    """A matrix of distances also has those from suppliers to customers, which alone make no direct lane."""
    rule, direct = findings.options.lane_rule, ("suppliers", "customers")
    if "hubs" not in kinds.values() or (rule and rule.direct):
        return lanes
    matrices = {
        table
        for table in {lane.table for lane in lanes}
        if table.is_matrix and "distance" in table.columns and direct not in legs_by_name(table.sheet.name)
    }
    chance = [
        lane
        for lane in lanes
        if lane.table in matrices and not lane.additions and tuple(map(kinds.get, _ends(lane))) == direct
    ]
    if chance:
        findings.note(
            chance[0].table.place,
            f"left out, as a distance alone makes no lane from supplier to customer: {counted(len(chance), 'cell')}. "
            "To allow such lanes, give `direct` in `lane_rule`.",
        )
    dropped = set(chance)
    return [lane for lane in lanes if lane not in dropped]


def _twins(nodes: Sequence[Record]) -> dict[str, str]:
    """The ID of each hub that is a customer too, with its ID as a customer."""
    hubs = {(node.table.sheet, node.row[0]): node for node in nodes if node.table.holds == "hubs"}
    return {
        hub.values["id"]: node.values["id"]
        for node in nodes
        if node.table.holds == "customers" and (hub := hubs.get((node.table.sheet, node.row[0])))
    }


def _ways_back(lanes: Sequence[Record], twins: dict[str, str], findings: Findings) -> list[Record]:
    """Between places that are both hub and customer, a distance that is given one way holds for both."""
    hub_at = {customer: hub for hub, customer in twins.items()}
    listed = set(map(_ends, lanes)) if twins else set()
    added = [
        replace(lane, values=lane.values | dict(zip(ENDS, back, strict=True)))
        for lane in lanes
        if lane.values["from"] in twins
        and lane.values["to"] in hub_at
        and _COSTS.isdisjoint(lane.values)
        and (back := (hub_at[lane.values["to"]], twins[lane.values["from"]])) not in listed
    ]
    if added:
        cause = f"taken to hold the other way too: {counted(len(added), 'distance')}"
        findings.guess_layout(added[0].table, "distances as the same both ways", cause)
    return added


def _ways_home(lanes: Sequence[Record], twins: dict[str, str], findings: Findings) -> list[Record]:
    listed = set(map(_ends, lanes)) if twins else set()
    added = [
        Record({"from": hub, "to": customer, "distance": 0.0}, lanes[0].table, lanes[0].row)
        for hub, customer in twins.items()
        if lanes and (hub, customer) not in listed
    ]
    if added:
        count = counted(len(added), "lane")
        findings.note(
            lanes[0].table.place, f"added, so that a hub can serve its own place: {count} of length 0."
        )
    return added


def _settle_unpriced(
    lanes: list[Record], tables: list[Table], kinds: dict[str, str], findings: Findings
) -> list[Record]:
    """A lane that has a distance but no rate would be free, and the cheapest design would love it."""
    rule = findings.options.lane_rule
    ruled = {
        ends for ends, leg in LEG_BETWEEN.items() if rule and ((r := rule.rates(leg)) is None or r.has_cost)
    }
    priced = {table for table in tables if _COSTS & table.columns.keys()}
    unpriced: dict[Table, list[Record]] = {}
    joined = set()  # tables that share lanes with one that has costs
    for lane in lanes:
        sources = [lane.table, *(addition.table for addition in lane.additions)]
        if not priced.isdisjoint(sources):
            joined.update(sources)
        elif (kinds[lane.values["from"]], kinds[lane.values["to"]]) not in ruled:
            unpriced.setdefault(lane.table, []).append(lane)
    choice, dropped = findings.options.unpriced_lanes, set()
    for table, free in unpriced.items():
        count = counted(len(free), "lane")
        if choice == "drop":
            dropped.update(free)
            findings.note(table.place, f"left out for want of a cost: {count}.")
        elif choice is None and table in joined:
            ends = " to ".join(quoted(free[0].values[end]) for end in ENDS)
            remedy = (
                "Add the costs, or set `unpriced_lanes: drop` to leave them out or `keep` to make them free."
            )
            findings.problem(
                free[0].at(), f"no table gives a cost for {count}, the first from {ends}", remedy
            )
        elif choice is None and (priced or ruled):  # if no lane has a cost, that is said of the network
            findings.settled["unpriced_lanes"] = "keep"
            remedy = f"A `lane_rule` can price them by distance. If they are free, set {offer(unpriced_lanes='keep')}."
            cause = "its lanes have no cost, so they are free"
            findings.assume("Guessed", table.sheet.name, "lanes as free", table.place, cause, remedy)
    return [lane for lane in lanes if lane not in dropped]
