"""Holds each table's role against the cells of the others: a table is used only on evidence of what it is."""

from collections.abc import Sequence
from dataclasses import replace

from hubweave.input.files.numbers import parse_number
from hubweave.input.files.sheets import text_of
from hubweave.input.tables.lane_evidence import (
    find_lane_ends,
    is_in_lanes,
    is_matrix,
    leave_out_lanes_elsewhere,
)
from hubweave.input.tables.locations import key_columns
from hubweave.input.tables.subjects import is_history, speaks_of_sizes
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.table_profile import SITES, TableProfile, holding, known_nodes
from hubweave.input.tables.vocabulary import AXES, kinds_in, meaning, words
from hubweave.model.network import KINDS


def settle_roles(tables: Sequence[Table], findings: Findings) -> list[Table]:
    """The same tables, of which one about both suppliers and hubs is split. An unused one holds nothing."""
    profiles = [TableProfile(table, findings) for table in tables]
    matrices = [profile for profile in profiles if is_matrix(profile, profiles)]
    for profile in matrices:
        profile.table.holds, profile.is_matrix = "lanes" if profile.role == "lanes" else "", True
    for profile in profiles:
        _leave_out_foreign(profile, profiles)
    for profile in profiles:
        _leave_out_summary(profile, profiles)
    for profile in profiles:
        find_lane_ends(profile, profiles, findings)
    for profile in profiles:
        leave_out_lanes_elsewhere(profile, profiles)
    for profile in profiles:
        _find_locations(profile, profiles)
    parts = [part for profile in profiles for part in _settle_guess(profile, profiles, findings)]
    _find_hubs(profiles, findings)
    for profile in holding(profiles, "lanes", ""):  # now that all the nodes are known
        find_lane_ends(profile, profiles, findings)
    for profile in holding(profiles, *KINDS):
        table = profile.table
        is_named = profile.is_stated or (profile.names_its_kind and profile.role == table.holds)
        is_split = sum(part.sheet is table.sheet for part in parts) > 1
        table.is_guess = not (is_named or table.is_for_all or is_split)
    _let_receivers_be_hubs(profiles, findings)
    _let_plants_be_hubs(profiles, findings)
    return parts


def _leave_out_foreign(profile: TableProfile, profiles: Sequence[TableProfile]) -> None:
    """A table of vehicles, products or orders counts only for what no other table of its kind can give."""
    if not profile.is_foreign or not profile.role:
        return
    rivals = [each for each in holding(profiles, profile.role, but=profile) if not each.is_foreign]
    if profile.role == "lanes":
        needed = not is_history(profile.table.sheet.name) or not rivals
    else:
        amounts = (profile.figures & {"demand", "supply"}).difference(*(each.figures for each in rivals))
        needed = profile.names_its_kind and bool(amounts or not rivals)
    if not needed:
        profile.table.holds = ""


def _leave_out_summary(profile: TableProfile, profiles: Sequence[TableProfile]) -> None:
    """Demand or supply by region or by year, beside the table that lists the nodes."""
    table = profile.table
    if table.holds not in ("suppliers", "customers") or profile.is_sure:
        return
    rivals = [
        each
        for each in holding(profiles, table.holds, but=profile)
        if each.is_sure or (each.has_id_header and not profile.has_id_header)
    ]
    if not rivals or not profile.figures & {"demand", "supply"} or table.holds in kinds_in(table.sheet.name):
        return
    is_shared = any(not each.keys.isdisjoint(profile.keys) for each in rivals)
    adds = profile.figures.difference(*(each.figures for each in rivals))
    if is_shared and (adds or profile.has_id_header):
        return
    if is_shared or not (
        profile.is_placed or is_in_lanes(profile, profiles) or (adds and profile.has_id_header)
    ):
        table.holds, profile.figures = "", set()


def _find_locations(profile: TableProfile, profiles: Sequence[TableProfile]) -> None:
    """A table of coordinates alone, in which nodes that have none are found."""
    if profile.is_sure or not profile.is_placed or profile.figures - AXES or profile.table.holds == "lanes":
        return
    places = set().union(*map(profile.texts, key_columns(profile.trial)))
    users = [
        each
        for each in holding(profiles, *KINDS, but=profile)
        if not any(
            other.is_placed and other.keys >= each.keys for other in holding(profiles, each.role, but=profile)
        )
        and any(not places.isdisjoint(each.texts(column)) for column in key_columns(each.trial))
    ]
    joins_by_id = all(each.role == profile.role and not each.keys.isdisjoint(profile.keys) for each in users)
    if users and not joins_by_id:
        profile.table.holds = "locations"


def _settle_guess(profile: TableProfile, profiles: Sequence[TableProfile], findings: Findings) -> list[Table]:
    """An ID beside a capacity or a cost could be about anything, so the IDs must tell."""
    table, about_sizes = profile.table, speaks_of_sizes(profile.table.sheet.name)
    figures = profile.figures and not (profile.is_foreign or profile.is_stated or profile.is_matrix)
    if not figures or table.holds not in ("", *SITES) or (profile.names_its_kind and not about_sizes):
        return [table]
    known = known_nodes([each for each in profiles if each.names_its_kind], profile)
    sharing = [kind for kind in KINDS if not profile.keys.isdisjoint(known[kind])]
    covering = [kind for kind in sharing if profile.keys <= known[kind]]
    if not table.holds and not about_sizes and not (covering and profile.has_unique_ids):
        return [table]
    if about_sizes and not sharing and known[table.holds or "hubs"]:
        label = profile.columns.get("size", profile.columns.get("id"))
        if label is not None:
            table.holds, table.columns, table.is_for_all = table.holds or "hubs", {"size": label}, True
            findings.note(table.place, f"names no site, so its sizes are offered at all the {table.holds}.")
    elif (
        _shares_only_numbers(profile, known) or _contradicts(profile, profiles, findings)
    ) and not about_sizes:
        table.holds = ""
    elif profile.names_its_kind or "hubs" in covering:
        table.holds = table.holds or "hubs"
    elif set(SITES) <= set(sharing) and not covering:
        return _split_sites(profile, known["suppliers"] - known["hubs"])
    elif _is_numbered(profile) and not known["hubs"]:
        pass  # numbers that other kinds have too are no evidence
    elif "suppliers" in covering or "hubs" in sharing:
        table.holds = "suppliers" if "suppliers" in covering else "hubs"
    elif not is_in_lanes(profile, profiles) and (known["hubs"] or not profile.is_placed):
        table.holds = table.holds if not known["hubs"] and not known["suppliers"] else ""
    return [table]


def _is_numbered(profile: TableProfile) -> bool:
    return "id" in profile.columns and all(text.isdigit() for text in profile.texts(profile.columns["id"]))


def _shares_only_numbers(profile: TableProfile, known: dict[str, set[str]]) -> bool:
    """Its rows are numbered as the hubs are, but have names of their own, and it is not called after a figure."""
    if not known["hubs"] or "name" not in profile.columns or not _is_numbered(profile):
        return False
    named = profile.texts(profile.columns["name"])
    return not meaning(profile.table.sheet.name, "hubs") and all(
        named.isdisjoint(keys) for keys in known.values()
    )


def _contradicts(profile: TableProfile, profiles: Sequence[TableProfile], findings: Findings) -> bool:
    """Its rows are only numbered as the hubs are, and give another figure than the hubs' own table does."""
    if (
        profile.names_its_kind
        or findings.options.add_up
        or "name" in profile.columns  # it may be joined on that
        or not _is_numbered(profile)
        or not profile.has_unique_ids
    ):
        return False

    def figures(each: TableProfile, field: str) -> dict[str, float]:
        cells = zip(each.table.cells(each.columns["id"]), each.table.cells(each.columns[field]), strict=True)
        numbers = {text_of(key): parse_number(text_of(cell)) for key, cell in cells}
        return {key: number.value() for key, number in numbers.items() if number and not number.ambiguous}

    pairs = (
        (figures(profile, field), figures(hubs, field))
        for hubs in holding(profiles, "hubs", but=profile)
        if hubs.is_sure and hubs.has_unique_ids and profile.figures - hubs.figures and not findings.range
        for field in profile.figures & hubs.figures
    )
    return any(own[key] != theirs[key] for own, theirs in pairs for key in own.keys() & theirs.keys())


def _split_sites(profile: TableProfile, suppliers: set[str]) -> list[Table]:
    table, column = profile.table, profile.columns["id"]
    own = [row for row in table.rows if text_of(row[1][column]).casefold() in suppliers]
    table.holds = "hubs"
    table.rows = [row for row in table.rows if text_of(row[1][column]).casefold() not in suppliers]
    return [table, replace(table, holds="suppliers", rows=own, columns={}, also_used={}, left_out=[])]


def _find_hubs(profiles: Sequence[TableProfile], findings: Findings) -> None:
    """Where no table is called so: the one that lists other places than those with demand."""
    if holding(profiles, "hubs"):
        return
    demanded = [each for each in holding(profiles, "customers") if "demand" in each.figures]
    taken = set().union(*(each.keys for each in [*demanded, *holding(profiles, "suppliers")]))
    found = [
        each
        for each in holding(profiles, "", "customers")
        if demanded
        and not (each.is_sure or each.is_foreign or each.is_matrix or each in demanded)
        and each.has_unique_ids
        and (each.keys.isdisjoint(taken) or (_is_numbered(each) and each.is_placed and demanded[0].is_placed))
        and (is_in_lanes(each, profiles) or (each.is_placed and not holding(profiles, "suppliers")))
    ]
    if len(found) == 1:
        found[0].table.holds = "hubs"


def _let_receivers_be_hubs(profiles: Sequence[TableProfile], findings: Findings) -> None:
    """Factories that all get goods from the suppliers of another table pass them on, as hubs do."""
    for profile in holding(profiles, "suppliers"):
        known = known_nodes(profiles, profile)
        receivers = {
            text_of(cells[ends["to"]]).casefold()
            for lanes in holding(profiles, "lanes")
            if {"from", "to"} <= (ends := lanes.columns | lanes.table.columns).keys()
            for _, cells in lanes.table.rows
            if text_of(cells[ends["from"]]).casefold() in known["suppliers"]
        }.difference(*known.values())
        is_chosen = profile.is_stated and not profile.table.is_part
        if (
            not is_chosen
            and "id" in profile.columns
            and set() < profile.texts(profile.columns["id"]) <= receivers
        ):
            profile.table.holds = "hubs"
            findings.note(
                profile.table.place, "the factories are read as hubs, since lanes bring them goods."
            )


def _let_plants_be_hubs(profiles: Sequence[TableProfile], findings: Findings) -> None:
    """With plants and customers alone, the question is which plants to use. Those with a supply stay suppliers."""
    suppliers = holding(profiles, "suppliers")
    words_for_plants = {"plant", "plants", "factory", "factories"}
    named = [
        each
        for each in suppliers
        if words_for_plants & {*words(" ".join([each.table.sheet.name, *each.table.headers[:3]])).split()}
        and not each.is_stated
        and not each.table.is_part
    ]
    keys = set().union(*(each.keys for each in named))
    plants = [each for each in suppliers if each in named or (not each.names_its_kind and each.keys <= keys)]
    if holding(profiles, "hubs") or (plants == suppliers and any(map(_is_worded_as_supplier, plants))):
        return
    for each in plants:
        each.table.holds = "hubs"
        findings.note(each.table.place, "the plants are read as hubs, since no other table holds hubs.")


def _is_worded_as_supplier(profile: TableProfile) -> bool:
    if "supply" in profile.columns and not meaning(profile.table.headers[profile.columns["supply"]], "hubs"):
        return True
    return any(field.startswith("size") for field in profile.columns)
