"""Latitudes and longitudes that stand in each other's columns."""

from collections.abc import Sequence

import numpy as np

from hubweave.arrays import Floats
from hubweave.network.geometry import distance
from hubweave.network.tables.table import Findings, Record, Table
from hubweave.text import figure, quoted

_SOUTHERNMOST, _NORTHERNMOST = -62, 90  # further south lies only Antarctica
_FAR_KM = 1_000
_TIMES_NEARER = 4
_SAMPLE = 300
_REMEDY = "Exchange them; or, if they are right, set `coordinates: as_given`."


def settle_coordinates(nodes: Sequence[Record], findings: Findings) -> None:
    placed = [
        node for node in nodes if all(isinstance(node.values.get(axis), float) for axis in ("lat", "lon"))
    ]
    if findings.options.coordinates == "swapped":
        _swap(placed)
    if findings.options.coordinates or not placed:
        return
    tables: dict[Table, list[Record]] = {}
    for node in placed:
        tables.setdefault(node.table, []).append(node)
    for table, members in tables.items():
        impossible = [node for node in members if not _is_latitude(node.values["lat"])]
        lone_slip = len(impossible) == 1 and len(members) > 2 and _stands_apart(impossible[0], members)
        if impossible and not lone_slip and all(_is_latitude(node.values["lon"]) for node in members):
            findings.note(
                table.place,
                f"latitude and longitude are exchanged, since {figure(impossible[0].values['lat'])} in row "
                f"{impossible[0].row[0]} is no likely latitude. To keep them, set `coordinates: as_given`.",
            )
            _swap(members)
    if not _report_table(tables, placed, findings):
        _report_nodes([node for node in placed if abs(node.values["lat"]) <= 90], findings)


def _is_latitude(degrees: float) -> bool:
    return _SOUTHERNMOST <= degrees <= _NORTHERNMOST


def _swap(nodes: Sequence[Record]) -> None:
    for node in nodes:
        node.values["lat"], node.values["lon"] = node.values["lon"], node.values["lat"]


def _points(nodes: Sequence[Record]) -> Floats:
    return np.array([(node.values["lon"], node.values["lat"]) for node in nodes]).clip(-360, 360)


def _nearest(points: Floats, others: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.array([np.nan_to_num(distance(point, others, geographic=True)).min() for point in points])


def _looks_swapped(points: Floats, others: Floats) -> bool:
    """Far from all the others as given, and among them once swapped."""
    points = points[:: len(points) // _SAMPLE + 1]
    given, swapped = _nearest(points, others), _nearest(points[:, ::-1], others)
    possible = np.abs(points[:, 0]).max() <= 90
    return bool(possible and given.min() > _FAR_KM and np.median(swapped) * _TIMES_NEARER < np.median(given))


def _stands_apart(node: Record, nodes: Sequence[Record]) -> bool:
    return _looks_swapped(_points([node]), _points([other for other in nodes if other is not node]))


def _report_table(tables: dict[Table, list[Record]], placed: Sequence[Record], findings: Findings) -> bool:
    for table, members in sorted(tables.items(), key=lambda item: len(item[1])):
        others = [node for node in placed if node.table is not table]
        if others and _looks_swapped(_points(members), _points(others)):
            cause = (
                f"latitude and longitude look swapped, here or in the other tables: these {table.holds} lie over "
                f"{_FAR_KM:,} km from every other node, and among them when swapped"
            )
            findings.problem(table.place, cause, _REMEDY)
            return True
    return False


def _report_nodes(nodes: Sequence[Record], findings: Findings) -> None:
    """Single rows. Only the nodes furthest from the middle can be such strays."""
    if len(nodes) < 4:
        return
    points = _points(nodes)
    away = distance(np.median(points, axis=0), points, geographic=True)
    strays = np.argsort(-away)[: min(len(nodes) // 4, 20)]
    core = np.delete(points, strays, axis=0)
    for index in sorted(strays):
        if _looks_swapped(points[[index]], core):
            node, (lon, lat) = nodes[index], points[index]
            cause = (
                f"latitude {lat:g} and longitude {lon:g} look swapped: {quoted(node.values['id'])} lies over "
                f"{_FAR_KM:,} km from most other nodes, and among them when swapped"
            )
            findings.problem(node.at(), cause, _REMEDY)
