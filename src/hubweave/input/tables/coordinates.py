"""Latitudes and longitudes that stand in each other's columns, and tables that have none."""

from collections.abc import Sequence

import numpy as np

from hubweave.arrays import Floats
from hubweave.input.checks.positions import FAR_KM, at_sea_unless_exchanged, belong_elsewhere, strays
from hubweave.input.tables.addresses import has_address
from hubweave.input.tables.columns import ignored_headers
from hubweave.input.tables.table import Findings, Record, Table
from hubweave.input.tables.vocabulary import AXES
from hubweave.text import figure, listing, names, quoted

_SOUTHERNMOST, _NORTHERNMOST = -62, 90  # further south lies only Antarctica
_REMEDY = "Exchange them; or, if they are right, set `coordinates: as_given`."


def require_coordinates(nodes: Sequence[Record], findings: Findings) -> None:
    """For a network without lanes. A table that has none is one problem, not one for each of its rows."""
    usual = ("x", "y") if any("x" in node.values for node in nodes) else ("lat", "lon")
    reported = False
    nowhere = not any(AXES & node.values.keys() or has_address(node) for node in nodes)
    for table, members in _by_table(nodes).items():
        if any(AXES & node.values.keys() or (has_address(node) and usual[0] == "lat") for node in members):
            continue
        unused = f" (not understood: {names(ignored)})" if (ignored := ignored_headers(table)) else ""
        hint = f"`columns: {{{table.holds}: {{{usual[0]}: HEADER, {usual[1]}: HEADER}}}}`"
        others = ", nor those of any other node" * nowhere
        if not reported:
            findings.problem(
                table.place,
                f"no columns give the {table.holds}' coordinates{unused}{others}, and there is no table of lanes",
                f"Add {listing(usual)}, a city or a table of locations, name them with {hint}, or list the lanes.",
            )
        reported = nowhere
        for node in members:
            node.values |= dict.fromkeys(usual, 0)  # so that the other checks can go on


def settle_coordinates(place: str, nodes: Sequence[Record], findings: Findings) -> None:
    placed = [
        node for node in nodes if all(isinstance(node.values.get(axis), float) for axis in ("lat", "lon"))
    ]
    if findings.options.coordinates == "swapped":
        _swap(placed)
    if findings.options.coordinates or not placed:
        return
    tables = _by_table(placed)
    for table, members in tables.items():
        impossible = [node for node in members if not _is_latitude(node.values["lat"])]
        lone_slip = len(impossible) == 1 and len(members) > 2 and _stands_apart(impossible[0], members)
        if impossible and not lone_slip and all(_is_latitude(node.values["lon"]) for node in members):
            findings.guess_layout(
                table,
                "latitude and longitude as swapped",
                f"latitude and longitude are exchanged, since {figure(impossible[0].values['lat'])} in row "
                f"{impossible[0].row[0]} is no likely latitude",
                "To keep them, set `coordinates: as_given`.",
            )
            _swap(members)
    if count := at_sea_unless_exchanged(_points(placed)):
        cause = (
            f"latitude and longitude look swapped: {count} nodes lie in the open sea, and none when swapped"
        )
        findings.problem(place, cause, "Set `coordinates: swapped` or, if they are right, `as_given`.")
    elif not _report_table(tables, placed, findings):
        _report_nodes([node for node in placed if abs(node.values["lat"]) <= 90], findings)


def _by_table(nodes: Sequence[Record]) -> dict[Table, list[Record]]:
    tables: dict[Table, list[Record]] = {}
    for node in nodes:
        tables.setdefault(node.table, []).append(node)
    return tables


def _is_latitude(degrees: float) -> bool:
    return _SOUTHERNMOST <= degrees <= _NORTHERNMOST


def _swap(nodes: Sequence[Record]) -> None:
    for node in nodes:
        node.values["lat"], node.values["lon"] = node.values["lon"], node.values["lat"]


def _points(nodes: Sequence[Record]) -> Floats:
    return np.array([(node.values["lon"], node.values["lat"]) for node in nodes]).clip(-360, 360)


def _stands_apart(node: Record, nodes: Sequence[Record]) -> bool:
    return belong_elsewhere(_points([node]), _points([other for other in nodes if other is not node]))


def _report_table(tables: dict[Table, list[Record]], placed: Sequence[Record], findings: Findings) -> bool:
    for table, members in sorted(tables.items(), key=lambda item: len(item[1])):
        others = [node for node in placed if node.table is not table]
        if others and belong_elsewhere(_points(members), _points(others)):
            cause = (
                f"latitude and longitude look swapped, here or in the other tables: these {table.holds} lie over "
                f"{FAR_KM:,} km from every other node, and among them when swapped"
            )
            findings.problem(table.place, cause, _REMEDY)
            return True
    return False


def _report_nodes(nodes: Sequence[Record], findings: Findings) -> None:
    for node in (nodes[index] for index in strays(_points(nodes))):
        cause = (
            f"latitude {node.values['lat']:g} and longitude {node.values['lon']:g} look swapped: "
            f"{quoted(node.values['id'])} lies over {FAR_KM:,} km from most other nodes, and among them when swapped"
        )
        findings.problem(node.at(), cause, _REMEDY)
