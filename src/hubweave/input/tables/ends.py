"""Which node each end of a lane is, even where suppliers, hubs and customers share IDs."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubweave.input.checks.network import LEGS
from hubweave.input.tables.advice import offer
from hubweave.input.tables.directory import Directory, note_loose_matches
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import kind_of_type, kinds_in, words
from hubweave.text import counted, listing, quoted

Leg = tuple[str, str]
ENDS = ("from", "to")
_INBOUND, _TRANSFER, _OUTBOUND, _DIRECT = LEGS


@dataclass(slots=True)
class _Ends:
    lane: Record
    origins: dict[str, Record]
    destinations: dict[str, Record]
    legs: tuple[Leg, ...]  # that the lane could be


def resolve_ends(
    records: dict[Table, list[Record]], directory: Directory, kinds: set[str], findings: Findings
) -> None:
    """Put the nodes' final IDs in each lane. Lanes whose ends cannot be told are reported and removed.

    So are those of nodes that are not in use. `kinds` are those that the network has.
    """
    options = {table: _possible_ends(table, lanes, directory, findings) for table, lanes in records.items()}
    sure = {table: {each.legs[0] for each in ends if len(each.legs) == 1} for table, ends in options.items()}
    needed = {leg for leg in (_INBOUND, _OUTBOUND) if kinds.issuperset(leg)} or {_DIRECT}
    missing = needed.difference(*sure.values())
    for table, ends in options.items():
        doubtful = [each for each in ends if len(each.legs) > 1]
        if doubtful and not _settle(table, doubtful, ends, sure[table], missing, options, findings):
            ends = [each for each in ends if len(each.legs) <= 1]
        records[table] = [each.lane for each in ends if _fix_ends(each)]
        if dropped := len(ends) - len(records[table]):
            findings.note(
                table.place, f"left out with the nodes that are not in use: {counted(dropped, 'lane')}."
            )


def _fix_ends(each: _Ends) -> bool:
    """Whether both ends are in use."""
    in_use = True
    for position, (end, found) in enumerate(zip(ENDS, (each.origins, each.destinations), strict=True)):
        if found:  # an unknown end, or an impossible direction, is left for the network's checks
            node = found[each.legs[0][position]] if each.legs else next(iter(found.values()))
            each.lane.values[end] = node.values["id"]
            in_use &= node.in_use
    return in_use


def _possible_ends(
    table: Table, lanes: list[Record], directory: Directory, findings: Findings
) -> list[_Ends]:
    stated = table.end_kinds | dict(zip(ENDS, table.setting(findings.options.lane_ends) or (), strict=False))
    note_loose_matches(
        table, (lane.values.get(end, "") for lane in lanes for end in ENDS), directory, findings
    )
    for end in ENDS:
        _trust_names(table, lanes, end, directory, findings)
    possible = []
    for lane in lanes:
        origins = _nodes_at(lane, "from", stated, directory, findings)
        destinations = _nodes_at(lane, "to", stated, directory, findings)
        if origins is not None and destinations is not None:
            legs = [
                (a, b)
                for a, b in LEGS
                if a in origins and b in destinations and origins[a] is not destinations[b]
            ]
            possible.append(_Ends(lane, origins, destinations, tuple(legs)))
    if _DIRECT not in legs_by_name(table.sheet.name) and all(each.legs != (_DIRECT,) for each in possible):
        for each in possible:  # a shared ID alone is no sign of a direct lane
            if len(each.legs) > 1:
                each.legs = tuple(leg for leg in each.legs if leg != _DIRECT)
    return possible


def _trust_names(
    table: Table, lanes: list[Record], end: str, directory: Directory, findings: Findings
) -> None:
    """Where an end has both an ID and a name, and the ID is that of a node with another name."""
    if f"{end}_name" not in table.columns:
        return
    renamed = 0
    for lane in lanes:
        name, found = lane.values.pop(f"{end}_name", ""), directory.find(lane.values.get(end, ""))
        named = Record({"name": name}, table, lane.row)
        if not found or not all(named.is_named_otherwise(node) for node in found.values()):
            continue
        if directory.find(name):
            lane.values[end], renamed = name, renamed + 1
        else:
            other = quoted(next(iter(found.values())).values["name"])
            cause = f"the ID {quoted(lane.values[end])} is {quoted(name)} here, but {other} among the nodes"
            remedy = f"Correct one, or set {offer(ignore_columns=[table.header_of(f'{end}_name')])}."
            findings.problem(lane.at(end), cause, remedy)
    if renamed:
        findings.note(
            table.place,
            f"`{end}` is taken from the name, which its ID contradicts: {counted(renamed, 'lane')}.",
        )


def _nodes_at(
    lane: Record, end: str, stated: dict[str, str], directory: Directory, findings: Findings
) -> dict[str, Record] | None:
    """The nodes that an end may be, by kind; None after a problem."""
    if end not in lane.values:
        findings.problem(lane.at(end), f"the lane's `{end}` is empty", "Fill it in, or delete the row.")
        return None
    found = directory.find(lane.values[end])
    own = lane.values.pop(f"{end}_type", None)
    kind = (own and kind_of_type(own)) or stated.get(end)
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
    lanes = {tuple(map(each.lane.values.get, (*ENDS, "mode"))) for each in ends}
    repeats = len(lanes) < len(ends)
    grounds = [
        (legs_by_name(table.sheet.name), "the table's name says so"),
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
            if len(all_legs := {each.legs for each in ends}) == 1:
                findings.settled.setdefault("lane_ends", {})[table.sheet.name] = list(all_legs.pop()[0])
            findings.note(table.place, f"lanes with shared IDs are read as running {chosen}, since {reason}.")
            return True
    lane, (origin, destination) = doubtful[0].lane, doubtful[0].legs[-1]
    ways = listing([f"from a {a[:-1]} to a {b[:-1]}" for a, b in doubtful[0].legs], "or")
    findings.problem(
        lane.at(),
        f"IDs are shared, so the lane {quoted(lane.values['from'])} to {quoted(lane.values['to'])} could run {ways}",
        f"Set {offer(lane_ends={table.sheet.name: [origin, destination]})} if all its lanes are alike; "
        "otherwise add the columns Origin Type and Destination Type.",
    )
    return False


def legs_by_name(name: str) -> set[Leg]:
    by_word = {"inbound": _INBOUND, "outbound": _OUTBOUND, "transfers": _TRANSFER, "direct": _DIRECT}
    by_word |= {"ib": _INBOUND, "ob": _OUTBOUND}
    named = {leg for word, leg in by_word.items() if word in words(name).split()}
    return named or {leg for leg in LEGS if list(leg) == kinds_in(name)}
