"""What the cells of a table tell of whether it holds lanes, and of their ends."""

from collections.abc import Sequence
from itertools import permutations

from hubweave.input.checks.network import LEGS
from hubweave.input.tables.cells import holds_figures
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.table_profile import SITES, TableProfile, holding, known_nodes
from hubweave.input.tables.vocabulary import meaning, words
from hubweave.model.network import KINDS
from hubweave.text import quoted

_LANE_FIGURES = {"distance", "unit_cost", "cost", "unit_cost_per_distance"}
_MOSTLY = 0.75  # of a column's different texts, so that a slip in one is reported as such


def is_matrix(profile: TableProfile, profiles: Sequence[TableProfile]) -> bool:
    """Most of its headers are nodes."""
    across = {
        header.casefold() for header in profile.table.headers[1:] if header and not meaning(header, "hubs")
    }
    if (
        not across
        or profile.is_stated
        or (profile.is_sure and profile.role != "lanes")
        or "to" in profile.columns
    ):
        return False
    known = known_nodes(profiles, profile).values()
    return 2 * sum(any(header in keys for keys in known) for header in across) > len(across)


def is_in_lanes(profile: TableProfile, profiles: Sequence[TableProfile]) -> bool:
    """Whether a table of lanes or a matrix names its rows."""
    for other in profiles:
        table = other.table
        if other is profile or not (
            table.holds == "lanes" or other.is_matrix or other.figures <= {"unit_cost"}
        ):
            continue
        ends = [index for end, index in (other.columns | table.columns).items() if end in ("from", "to")]
        labels = [i for i in range(len(table.headers)) if not i or not holds_figures(table.cells(i))]
        named = [other.texts(index) for index in (ends if len(ends) == 2 else labels)]
        if any(not profile.keys.isdisjoint(texts) for texts in [*named, map(str.casefold, table.headers)]):
            return True
    return False


def find_lane_ends(profile: TableProfile, profiles: Sequence[TableProfile], findings: Findings) -> None:
    """Two columns that hold only nodes' IDs are the ends of lanes, whatever their headers."""
    table = profile.table
    if profile.is_matrix or table.setting(findings.options.matrices):
        return
    if table.holds == "lanes":
        if {"from", "to"} <= {*profile.columns, *table.columns}:
            return
    elif (
        profile.is_sure
        or profile.is_foreign
        or profile.is_placed
        or profile.figures & {"demand", "supply"}
        or not profile.lane_fields & _LANE_FIGURES
        or (table.holds and profile.has_unique_ids)
    ):
        return
    known = known_nodes(
        [each for each in profiles if each.is_sure or each.has_unique_ids or "demand" in each.figures],
        profile,
    )
    shares = {
        (index, kind): len(texts & keys) / len(texts)
        for index, header in enumerate(table.headers)
        if ((found := meaning(header, "lanes")) is None or found.field in ("from", "to", *KINDS))
        and (texts := profile.texts(index))
        for kind, keys in known.items()
    }
    if ends := _likeliest_ends(table, shares, profiles):
        table.holds, table.columns = "lanes", dict(zip(("from", "to"), ends, strict=True))
        origin, destination = (quoted(table.headers[index]) for index in ends)
        cause = f"lanes run from {origin} to {destination}, as those columns hold the nodes' IDs"
        findings.guess_layout(table, f"lanes as running from {origin} to {destination}", cause)


def _likeliest_ends(
    table: Table, shares: dict[tuple[int, str], float], profiles: Sequence[TableProfile]
) -> tuple[int, int] | None:
    """Where more than two columns would do, their headers decide, or nothing does."""
    id_headers = {
        words(g.table.headers[g.columns["id"]]) for g in holding(profiles, *KINDS) if "id" in g.columns
    }

    def fit(index: int, end: str, kinds: Sequence[str]) -> float:
        found = meaning(table.headers[index], "lanes")
        if found and found.field in ("from", "to") and found.field != end:
            return 0
        if sum(shares[index, kind] for kind in kinds) < _MOSTLY:
            return 0
        return 1 + bool(found or words(table.headers[index]) in id_headers)

    scores = {
        (a, b): fit(a, "from", SITES) * fit(b, "to", KINDS[1:])
        for a, b in permutations(dict.fromkeys(index for index, _ in shares), 2)
        if any(shares[a, start] and shares[b, end] for start, end in LEGS)
    }
    best = [pair for pair, score in scores.items() if score and score == max(scores.values())]
    if len(set(map(frozenset, best))) != 1:
        return None
    return max(best, key=lambda ends: (shares[ends[1], "customers"], -ends[0]))


def leave_out_lanes_elsewhere(profile: TableProfile, profiles: Sequence[TableProfile]) -> None:
    """Periods, conversions and bands also have a From and a To, which name no node."""
    nodes = set().union(*known_nodes(profiles, profile).values()) if profile.table.holds == "lanes" else set()

    def names_nodes(each: TableProfile) -> bool:
        ends = [(each.columns | each.table.columns).get(end) for end in ("from", "to")]
        return None not in ends and any(not nodes.isdisjoint(each.texts(end or 0)) for end in ends)

    if not nodes or profile.is_sure or not {"from", "to"} <= profile.columns.keys() or names_nodes(profile):
        return
    if (
        profile.is_foreign
        or not profile.lane_fields & _LANE_FIGURES
        or any(map(names_nodes, holding(profiles, "lanes", but=profile)))
    ):
        profile.table.holds = ""
