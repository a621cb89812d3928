"""Holds each table's role against the cells of the others: a table is used only on evidence of what it is."""

from collections.abc import Sequence
from dataclasses import replace

from hubweave.input.files.sheets import text_of
from hubweave.input.tables.glance import SITES, Glance, holding, known_nodes
from hubweave.input.tables.lane_evidence import (
    find_lane_ends,
    is_in_lanes,
    is_matrix,
    leave_out_lanes_elsewhere,
)
from hubweave.input.tables.locations import key_columns
from hubweave.input.tables.subjects import is_history, speaks_of_sizes
from hubweave.input.tables.table import Findings, Table
from hubweave.input.tables.vocabulary import AXES, kinds_in, meaning, words
from hubweave.model.network import KINDS


def settle_roles(tables: Sequence[Table], findings: Findings) -> list[Table]:
    """The same tables, of which one about both suppliers and hubs is split. An unused one holds nothing."""
    glances = [Glance(table, findings) for table in tables]
    matrices = [glance for glance in glances if is_matrix(glance, glances)]
    for glance in matrices:
        glance.table.holds, glance.is_matrix = "lanes" if glance.role == "lanes" else "", True
    for glance in glances:
        _leave_out_foreign(glance, glances)
    for glance in glances:
        _leave_out_summary(glance, glances)
    for glance in glances:
        find_lane_ends(glance, glances, findings)
    for glance in glances:
        leave_out_lanes_elsewhere(glance, glances)
    for glance in glances:
        _find_locations(glance, glances)
    parts = [part for glance in glances for part in _settle_guess(glance, glances, findings)]
    _find_hubs(glances, findings)
    for glance in holding(glances, "lanes", ""):  # now that all the nodes are known
        find_lane_ends(glance, glances, findings)
    _let_plants_be_hubs(glances, findings)
    return parts


def _leave_out_foreign(glance: Glance, glances: Sequence[Glance]) -> None:
    """A table of vehicles, products or orders counts only for what no other table of its kind can give."""
    if not glance.is_foreign or not glance.role:
        return
    rivals = [each for each in holding(glances, glance.role, but=glance) if not each.is_foreign]
    if glance.role == "lanes":
        needed = not is_history(glance.table.sheet.name) or not rivals
    else:
        amounts = (glance.figures & {"demand", "supply"}).difference(*(each.figures for each in rivals))
        needed = glance.names_its_kind and bool(amounts or not rivals)
    if not needed:
        glance.table.holds = ""


def _leave_out_summary(glance: Glance, glances: Sequence[Glance]) -> None:
    """Demand or supply by region or by year, beside the table that lists the nodes."""
    table = glance.table
    if table.holds not in ("suppliers", "customers") or glance.is_sure:
        return
    rivals = [
        each
        for each in holding(glances, table.holds, but=glance)
        if each.is_sure or (each.has_id_header and not glance.has_id_header)
    ]
    if not rivals or not glance.figures & {"demand", "supply"} or table.holds in kinds_in(table.sheet.name):
        return
    is_shared = any(not each.keys.isdisjoint(glance.keys) for each in rivals)
    adds = glance.figures.difference(*(each.figures for each in rivals))
    if is_shared and (adds or glance.has_id_header):
        return
    if is_shared or not (glance.is_placed or is_in_lanes(glance, glances) or (adds and glance.has_id_header)):
        table.holds, glance.figures = "", set()


def _find_locations(glance: Glance, glances: Sequence[Glance]) -> None:
    """A table of coordinates alone, in which nodes that have none are found."""
    if glance.is_sure or not glance.is_placed or glance.figures - AXES or glance.table.holds == "lanes":
        return
    places = set().union(*map(glance.texts, key_columns(glance.trial)))
    users = [
        each
        for each in holding(glances, *KINDS, but=glance)
        if not any(
            other.is_placed and other.keys >= each.keys for other in holding(glances, each.role, but=glance)
        )
        and any(not places.isdisjoint(each.texts(column)) for column in key_columns(each.trial))
    ]
    joins_by_id = all(each.role == glance.role and not each.keys.isdisjoint(glance.keys) for each in users)
    if users and not joins_by_id:
        glance.table.holds = "locations"


def _settle_guess(glance: Glance, glances: Sequence[Glance], findings: Findings) -> list[Table]:
    """An ID beside a capacity or a cost could be about anything, so the IDs must tell."""
    table, about_sizes = glance.table, speaks_of_sizes(glance.table.sheet.name)
    figures = glance.figures and not (glance.is_foreign or glance.is_stated or glance.is_matrix)
    if not figures or table.holds not in ("", *SITES) or (glance.names_its_kind and not about_sizes):
        return [table]
    known = known_nodes([each for each in glances if each.names_its_kind], glance)
    sharing = [kind for kind in KINDS if not glance.keys.isdisjoint(known[kind])]
    covering = [kind for kind in sharing if glance.keys <= known[kind]]
    if not table.holds and not about_sizes and not (covering and glance.has_unique_ids):
        return [table]
    if about_sizes and not sharing and known[table.holds or "hubs"]:
        label = glance.columns.get("size", glance.columns.get("id"))
        if label is not None:
            table.holds, table.columns, table.is_for_all = table.holds or "hubs", {"size": label}, True
            findings.note(table.place, f"names no site, so its sizes are offered at all the {table.holds}.")
    elif _shares_only_numbers(glance, known) and not about_sizes:
        table.holds = ""
    elif glance.names_its_kind or "hubs" in covering:
        table.holds = table.holds or "hubs"
    elif set(SITES) <= set(sharing) and not covering:
        return _split_sites(glance, known["suppliers"] - known["hubs"])
    elif _is_numbered(glance) and not known["hubs"]:
        pass  # numbers that other kinds have too are no evidence
    elif "suppliers" in covering or "hubs" in sharing:
        table.holds = "suppliers" if "suppliers" in covering else "hubs"
    elif not is_in_lanes(glance, glances) and (known["hubs"] or not glance.is_placed):
        table.holds = table.holds if not known["hubs"] and not known["suppliers"] else ""
    return [table]


def _is_numbered(glance: Glance) -> bool:
    return "id" in glance.columns and all(text.isdigit() for text in glance.texts(glance.columns["id"]))


def _shares_only_numbers(glance: Glance, known: dict[str, set[str]]) -> bool:
    """Its rows are numbered as the hubs are, but have names of their own, and it is not called after a figure."""
    if not known["hubs"] or "name" not in glance.columns or not _is_numbered(glance):
        return False
    named = glance.texts(glance.columns["name"])
    return not meaning(glance.table.sheet.name, "hubs") and all(
        named.isdisjoint(keys) for keys in known.values()
    )


def _split_sites(glance: Glance, suppliers: set[str]) -> list[Table]:
    table, column = glance.table, glance.columns["id"]
    own = [row for row in table.rows if text_of(row[1][column]).casefold() in suppliers]
    table.holds, table.rows = (
        "hubs",
        [row for row in table.rows if text_of(row[1][column]).casefold() not in suppliers],
    )
    return [table, replace(table, holds="suppliers", rows=own, columns={}, also_used={}, left_out=[])]


def _find_hubs(glances: Sequence[Glance], findings: Findings) -> None:
    """Where no table is called so: the one that lists other places than those with demand."""
    if holding(glances, "hubs"):
        return
    demanded = [each for each in holding(glances, "customers") if "demand" in each.figures]
    taken = set().union(*(each.keys for each in [*demanded, *holding(glances, "suppliers")]))
    found = [
        each
        for each in holding(glances, "", "customers")
        if demanded
        and not (each.is_sure or each.is_foreign or each.is_matrix or each in demanded)
        and each.has_unique_ids
        and (each.keys.isdisjoint(taken) or (_is_numbered(each) and each.is_placed and demanded[0].is_placed))
        and (is_in_lanes(each, glances) or (each.is_placed and not holding(glances, "suppliers")))
    ]
    if len(found) == 1:
        found[0].table.holds = "hubs"
        findings.note(
            found[0].table.place, "read as the hubs, since it lists other places than those with demand."
        )


def _let_plants_be_hubs(glances: Sequence[Glance], findings: Findings) -> None:
    """With plants and customers alone, the question is which plants to use. Those with a supply stay suppliers."""
    suppliers = holding(glances, "suppliers")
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
    if holding(glances, "hubs") or (plants == suppliers and any(map(_is_worded_as_supplier, plants))):
        return
    for each in plants:
        each.table.holds = "hubs"
        findings.note(each.table.place, "the plants are read as hubs, since no other table holds hubs.")


def _is_worded_as_supplier(glance: Glance) -> bool:
    if "supply" in glance.columns and not meaning(glance.table.headers[glance.columns["supply"]], "hubs"):
        return True
    return any(field.startswith("size") for field in glance.columns)
