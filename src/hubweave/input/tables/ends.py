"""Which node each end of a lane is, even where suppliers, hubs and customers share IDs."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubweave.input.checks.network import LEGS
from hubweave.input.tables.nodes import Directory, note_loose_matches
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import kind_called, kinds_in, words
from hubweave.text import listing, quoted

Leg = tuple[str, str]
ENDS = ("from", "to")


@dataclass(slots=True)
class _Ends:
    lane: Record
    origins: dict[str, Record]
    destinations: dict[str, Record]
    legs: tuple[Leg, ...]  # that the lane could be


def resolve_ends(
    records: dict[Table, list[Record]], directory: Directory, has_suppliers: bool, findings: Findings
) -> None:
    """Put the nodes' final IDs in each lane. Lanes whose ends cannot be told are reported and removed."""
    options = {table: _possible_ends(table, lanes, directory, findings) for table, lanes in records.items()}
    sure = {table: {each.legs[0] for each in ends if len(each.legs) == 1} for table, ends in options.items()}
    needed = {LEGS[0], LEGS[2]} if has_suppliers else {LEGS[2]}
    missing = needed.difference(*sure.values())
    for table, ends in options.items():
        doubtful = [each for each in ends if len(each.legs) > 1]
        if doubtful and not _settle(table, doubtful, ends, sure[table], missing, options, findings):
            ends = [each for each in ends if len(each.legs) <= 1]
        for each in ends:
            for position, (end, found) in enumerate(
                zip(ENDS, (each.origins, each.destinations), strict=True)
            ):
                if found:  # an unknown end, or an impossible direction, is left for the network's checks
                    node = found[each.legs[0][position]] if each.legs else next(iter(found.values()))
                    each.lane.values[end] = node.values["id"]
        records[table] = [each.lane for each in ends]


def _possible_ends(
    table: Table, lanes: list[Record], directory: Directory, findings: Findings
) -> list[_Ends]:
    stated = table.end_kinds | dict(zip(ENDS, table.setting(findings.options.lane_ends) or (), strict=False))
    note_loose_matches(
        table, (lane.values.get(end, "") for lane in lanes for end in ENDS), directory, findings
    )
    possible = []
    for lane in lanes:
        origins = _nodes_at(lane, "from", stated, directory, findings)
        destinations = _nodes_at(lane, "to", stated, directory, findings)
        if origins is not None and destinations is not None:
            legs = [
                (a, b)
                for a, b in LEGS[:3]
                if a in origins and b in destinations and origins[a] is not destinations[b]
            ]
            possible.append(_Ends(lane, origins, destinations, tuple(legs)))
    return possible


def _nodes_at(
    lane: Record, end: str, stated: dict[str, str], directory: Directory, findings: Findings
) -> dict[str, Record] | None:
    """The nodes that an end may be, by kind; None after a problem."""
    if end not in lane.values:
        findings.problem(lane.at(end), f"the lane's `{end}` is empty", "Fill it in, or delete the row.")
        return None
    found = directory.find(lane.values[end])
    own = lane.values.pop(f"{end}_type", None)
    kind = (own and kind_called(own)) or stated.get(end)
    if not kind or not found:
        return found
    if kind not in found:
        cause = f"{quoted(lane.values[end])} is among the {listing(list(found))}, not the {kind}"
        findings.problem(lane.at(end), cause, "Correct it, or move the lane to a table of its own.")
        return None
    return {kind: found[kind]}


def _settle(
    table: Table,
    doubtful: list[_Ends],
    ends: Sequence[_Ends],
    sure: set[Leg],
    missing: set[Leg],
    options: dict[Table, list[_Ends]],
    findings: Findings,
) -> bool:
    """Narrow each doubtful lane to one leg, if the table's name or the rest of the files allow."""
    elsewhere = {
        leg for other in options if other is not table for each in options[other] for leg in each.legs
    }
    only_here = {leg for each in doubtful for leg in each.legs} & (missing - elsewhere)
    repeats = len({(each.lane.values["from"], each.lane.values["to"]) for each in ends}) < len(ends)
    grounds = [
        (_legs_by_name(table.sheet.name), "the table's name says so"),
        (sure, "the table's other lanes can only be such lanes"),
        (missing, "there would otherwise be no such lanes"),
    ]
    for legs, reason in grounds:
        if (
            not repeats
            and only_here <= legs
            and all(len(legs.intersection(each.legs)) == 1 for each in doubtful)
        ):
            for each in doubtful:
                each.legs = tuple(legs.intersection(each.legs))
            chosen = listing([f"from {a} to {b}" for a, b in sorted({each.legs[0] for each in doubtful})])
            findings.note(table.place, f"lanes with shared IDs are read as running {chosen}, since {reason}.")
            return True
    lane, (origin, destination) = doubtful[0].lane, doubtful[0].legs[-1]
    ways = listing([f"from a {a[:-1]} to a {b[:-1]}" for a, b in doubtful[0].legs], "or")
    findings.problem(
        lane.at(),
        f"IDs are shared, so the lane {quoted(lane.values['from'])} to {quoted(lane.values['to'])} could run {ways}",
        f"Set `lane_ends: {{{table.sheet.name}: [{origin}, {destination}]}}` if all its lanes are alike; "
        "otherwise add the columns Origin Type and Destination Type.",
    )
    return False


def _legs_by_name(name: str) -> set[Leg]:
    by_word = {"inbound": LEGS[0], "outbound": LEGS[2], "transfers": LEGS[1]}
    named = {leg for word, leg in by_word.items() if word in words(name).split()}
    return named or {leg for leg in LEGS if list(leg) == kinds_in(name)}
