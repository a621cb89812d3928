"""What the page's scripts draw from, as plain data. Nodes are referred to by their number in the network."""

import shlex
from typing import Any

from hubweave.model.design import Design
from hubweave.model.figures import Outage, RankedRow
from hubweave.output.answer.changes import comparison, evidence, step_text
from hubweave.output.answer.view import NetworkView, round_off, throughputs
from hubweave.output.answer.wording import called, capitalised, title
from hubweave.output.report.frame import SMALLEST_MAP_DEGREES, Frame, coordinates, layered, map_points
from hubweave.output.report.land import CREDIT, land_paths
from hubweave.output.report.panels import PANELS
from hubweave.text import printable

MOST_LANE_OUTAGES = 50  # for each design; its hubs and suppliers are all there
ROW_FIGURES = {
    *("runs", "resilience", "resilience_low", "resilience_high", "risk", "efficient", "gain"),
    *("worst_5_percent", "lowest_service", "worst_service", "time_to_recover", "recovered_share"),
    *("unmet_demand", "worst_run"),
}

Data = dict[str, Any]


def network_data(view: NetworkView) -> Data:
    network = view.network
    number = {node.id: index for index, node in enumerate(network.nodes)}
    unsolved = [design for design in view.designs.values() if not design.solved]
    names = [disruption.name for disruption in view.campaign.disruptions]
    designs = {design.id: _design(view, design, number) for design in view.solved + unsolved}
    for curve in view.curves:
        if tested := designs[curve.design]["tests"][names.index(curve.disruption)]:
            tested["curve"] = {
                part: [round(value, 4) for value in getattr(curve, part)] for part in ("mean", "low", "high")
            }
    return {
        "names": [printable(node.name or node.id) for node in network.nodes],
        "labels": [view.label(node.id) for node in network.nodes],
        "firstHub": len(network.suppliers),
        "firstCustomer": len(network.suppliers) + len(network.hubs),
        "sizes": [supplier.supply for supplier in network.suppliers]
        + [hub.capacity for hub in network.hubs]
        + [customer.demand for customer in network.customers],
        "drawing": _drawing(view),
        "designs": list(designs.values()),
        "featured": view.featured.id if view.featured else None,
        "mainDisruption": names.index(view.main_disruption.name) if view.main_disruption else 0,
        "target": view.verdict.target_resilience,
        "own": {panel.id: panel.network_data(view) for panel in PANELS if panel.network_data},
    }


def replay_command(row: RankedRow) -> str | None:
    """Shows the row's worst run again, when given in the folder of the results."""
    if row.worst_run is None or row.disruption is None:
        return None
    no_more_options = ["--"] if row.disruption.startswith("-") or row.design.startswith("-") else []
    return shlex.join(
        ["hubweave", "replay", *no_more_options, ".", row.design, row.disruption, str(row.worst_run)]
    )


def _drawing(view: NetworkView) -> Data:
    points, geographic = coordinates(view.network)
    if points is None:
        places, height = layered(view.network, view.cheapest)
        return {"kind": "layers", "height": height, "places": places.round(1).tolist()}
    if geographic:
        points = map_points(points)
    frame = Frame.around(points, SMALLEST_MAP_DEGREES if geographic else 0)
    drawing = {"kind": "plane", "height": frame.height, "places": frame.place(points).round(1).tolist()}
    return drawing | {"kind": "map", "credit": CREDIT, **land_paths(frame)} if geographic else drawing


def _design(view: NetworkView, design: Design, number: dict[str, int]) -> Data:
    leaving = throughputs(design)
    rows = [view.row(design, disruption) for disruption in view.campaign.disruptions]
    return design.model_dump(include={"id", "variant", "parent", "hub_count", "status", "reason", "cost"}) | {
        "title": capitalised(title(design)),
        "called": called(design),
        "solved": design.solved,
        "gap": design.gap,
        "premium": view.premium(design),
        "expected_total_cost": view.expected_total_cost(design),
        "parts": list(design.cost_parts.model_dump().values())[:4] if design.cost_parts else None,
        "hubs": [(number[hub], round_off(leaving[hub], 7)) for hub in design.open_hubs],
        "lanes": [(number[one.origin], number[one.destination], _short(one.flow)) for one in design.lanes],
        "steps": [(step_text(view, step), step.added_cost, step.gain) for step in design.steps],
        "tests": [_test(view, row) if row else None for row in rows],
        "weak": _weak_points(view, design, number),
        "own": {one.id: one.design_data(view, design) for one in PANELS if one.design_data and design.solved},
    }


def _test(view: NetworkView, row: RankedRow) -> Data:
    parent = view.design(row.parent)
    return row.model_dump(include=ROW_FIGURES) | {
        "evidence": evidence(row),
        "comparison": comparison(row, called(parent)) if parent else None,
        "replay": replay_command(row),
    }


def _weak_points(view: NetworkView, design: Design, number: dict[str, int]) -> Data | None:
    weak = view.weak_points.get(design.id)
    if weak is None:
        return None

    def packed(outage: Outage) -> list[Any]:
        ends = [[number[end] for end in (one.id, one.to) if end is not None] for one in outage.elements]
        return [ends, round_off(outage.service, 7), [number[customer] for customer in outage.cut_off]]

    singles, lanes = [], 0
    for outage in weak.singles:
        is_lane = outage.elements[0].kind == "lane"
        lanes += is_lane
        if not is_lane or lanes <= MOST_LANE_OUTAGES:
            singles.append(packed(outage))
    pairs = [packed(outage) for outage in weak.pairs]
    return {"singles": singles, "pairs": pairs, "lanesLeftOut": len(weak.singles) - len(singles)}


def _short(flow: float) -> float:
    return round(flow) if flow.is_integer() else round_off(flow, 6)
