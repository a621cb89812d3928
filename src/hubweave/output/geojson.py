"""designs.geojson: the nodes of each geographic network, and the open sites and lanes of each design."""

import json
import math
from collections.abc import Iterator
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

from hubweave.model.design import Design
from hubweave.model.network import Node
from hubweave.model.results import Results
from hubweave.output.answer.view import NetworkView, by_interest, views
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.tables import of_design

MOST_LANES = 100_000  # no design is begun past this many, so that a GIS can still open the file

Json = dict[str, Any]


def write_geojson(results: Results, path: Path) -> bool:
    """False, and no file, where no network has latitudes and longitudes."""
    geographic = [view for view in views(results) if any(node.lat is not None for node in view.network.nodes)]
    if not geographic:
        return False
    designs = by_interest(geographic)
    lanes_before = accumulate((len(design.lanes) for _, design in designs[:-1]), initial=0)
    fitting = sum(lanes < MOST_LANES for lanes in lanes_before)
    features = chain(
        *map(_node_features, geographic), *(_design_features(*pair) for pair in designs[:fitting])
    )
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    left_out = encode([design.id for _, design in designs[fitting:]])
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            f'{{"type":"FeatureCollection","format":{RESULT_FORMAT},"designs_left_out":{left_out},"features":['
        )
        for index, feature in enumerate(features):
            file.write(f"{',' if index else ''}\n{encode(feature)}")
        file.write("\n]}\n")
    return True


def _node_features(view: NetworkView) -> Iterator[Json]:
    network = view.network
    layers = (
        ("supplier", network.suppliers),
        ("candidate_hub", network.hubs),
        ("customer", network.customers),
    )
    for kind, nodes in layers:
        for node in nodes:
            facts = node.model_dump(
                include={"id", "name", "supply", "capacity", "status", "demand", "single_source"}
            )
            for field, each in [item for item in facts.items() if isinstance(item[1], dict)]:
                volume = network.catalogue.volume(each)
                facts |= {field: None if math.isinf(volume) else volume, f"{field}_by_product": each}
            yield _feature(_point(node), {"kind": kind, "network": network.name, "design": None, **facts})


def _design_features(view: NetworkView, design: Design) -> Iterator[Json]:
    owner = {"network": design.network, "design": design.id, "variant": design.variant, "case": design.case}
    for kind, table in (("open_supplier", of_design.suppliers), ("open_hub", of_design.hubs)):
        for row in table(view, design):
            yield _feature(_point(view.nodes[row["id"]]), {"kind": kind, **owner, **row})
    for row in of_design.lanes(view, design):
        yield _feature(
            _line(view.nodes[row["from"]], view.nodes[row["to"]]), {"kind": "lane", **owner, **row}
        )


def _feature(geometry: Json | None, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(node: Node) -> Json | None:
    return (
        None
        if node.lon is None or node.lat is None
        else {"type": "Point", "coordinates": [node.lon, node.lat]}
    )


def _line(start: Node, end: Node) -> Json | None:
    """A lane across the antimeridian is cut there, as RFC 7946 asks."""
    if start.lon is None or start.lat is None or end.lon is None or end.lat is None:
        return None
    first, last = [start.lon, start.lat], [end.lon, end.lat]
    if abs(end.lon - start.lon) <= 180:
        return {"type": "LineString", "coordinates": [first, last]}
    edge = math.copysign(180, start.lon)
    width = end.lon + 2 * edge - start.lon
    latitude = start.lat + (end.lat - start.lat) * ((edge - start.lon) / width if width else 0)
    return {"type": "MultiLineString", "coordinates": [[first, [edge, latitude]], [[-edge, latitude], last]]}
