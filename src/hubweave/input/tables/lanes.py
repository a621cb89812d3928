"""Lanes from one table or several: more tables may add lanes, or add figures to the same lanes."""

from hubweave.input.tables.ends import ENDS
from hubweave.input.tables.table import Findings, Record, Table, fill_defaults
from hubweave.text import counted, quoted

_COSTS = {"fixed_cost", "unit_cost"}


def gather_lanes(records: dict[Table, list[Record]], ids: set[str], findings: Findings) -> list[Record]:
    lanes: list[Record] = []
    by_ends: dict[tuple[str, str], Record] = {}
    for table, rows in records.items():
        for row in rows:
            first = by_ends.setdefault((row.values["from"], row.values["to"]), row)
            if first.table is table or (first.additions and first.additions[-1].table is table):
                lanes.append(row)  # if it is a repeat, the network's checks report it
            else:
                first.add(row, ENDS, findings)
    defaults, rule = findings.defaults("lanes"), findings.options.lane_rule
    priced_by_rule = rule and (rule.fixed_cost_per_distance or rule.unit_cost_per_distance)
    if (
        not priced_by_rule
        and not _COSTS & defaults.keys()
        and ids.issuperset(end for ends in by_ends for end in ends)
    ):
        lanes = _settle_unpriced(lanes, list(records), findings)
    fill_defaults("lanes", lanes, findings)
    return lanes


def _settle_unpriced(lanes: list[Record], tables: list[Table], findings: Findings) -> list[Record]:
    """A lane that has a distance but no rate would be free, and the cheapest design would love it."""
    priced = {table for table in tables if _COSTS & table.columns.keys()}
    unpriced: dict[Table, list[Record]] = {}
    joined = set()  # tables that share lanes with one that has costs
    for lane in lanes:
        sources = [lane.table, *(addition.table for addition in lane.additions)]
        if priced.isdisjoint(sources):
            unpriced.setdefault(lane.table, []).append(lane)
        else:
            joined.update(sources)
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
        elif choice is None:
            findings.note(
                table.place,
                "its lanes have no cost, so they are free. A `lane_rule` can price them by distance.",
            )
    return [lane for lane in lanes if lane not in dropped]
