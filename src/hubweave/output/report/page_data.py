"""What the page's scripts draw from, as plain data. Sites and customers go by the numbers of their marks."""

import shlex
from collections.abc import Iterable
from typing import Any

from hubweave.model.design import Design
from hubweave.model.figures import RankedRow
from hubweave.model.today import sites_today
from hubweave.output.answer.evidence import comparison, evidence
from hubweave.output.answer.moves import against_today
from hubweave.output.answer.units import quantity, time_units, unmet_unit
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import called, capitalised, round_off, title
from hubweave.output.report import product_data
from hubweave.output.report.drawing import Drawing
from hubweave.output.report.panels import PANELS
from hubweave.output.tables import Row, of_design
from hubweave.text import printable

ROW_FIGURES = {
    *("runs", "resilience", "resilience_low", "resilience_high", "risk", "efficient", "gain"),
    *("worst_5_percent", "lowest_service", "worst_service", "time_to_recover", "recovered_share"),
    *("unmet_demand", "worst_run", "run_weight", "efficient_with_emissions"),
}

Data = dict[str, Any]


def network_data(view: NetworkView) -> Data:
    drawing = Drawing(view)
    unsolved = [design for design in view.designs.values() if not design.solved]
    names = [disruption.name for disruption in view.campaign.disruptions]
    designs = {design.id: _design(view, design, drawing) for design in view.distinct + unsolved}
    for curve in view.curves:
        if curve.design in designs and (
            test := designs[curve.design]["tests"][names.index(curve.disruption)]
        ):
            parts = ("mean", "low", "high", *["stock"] * bool(curve.stock))
            test["curve"] = {part: [_service(value) for value in getattr(curve, part)] for part in parts}
    return drawing.data() | {
        "designs": list(designs.values()),
        "cheapest": view.cheapest.id if view.cheapest else None,
        "featured": view.advised.id if view.advised else None,
        "mainDisruption": names.index(view.main_disruption.name) if view.main_disruption else 0,
        "timeUnit": time_units(view.network),
        "unmet": f"Unmet {unmet_unit(view.network)}",
        "whenMain": view.when_main,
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


def _design(view: NetworkView, design: Design, drawing: Drawing) -> Data:
    def sites(table: Iterable[Row]) -> list[tuple[Any, ...]]:
        return [
            (
                drawing.mark[one["id"]],
                round_off(one["throughput"], 7),
                one["capacity"],
                printable(one["size"] or "") or None,
            )
            for one in table
        ]

    if design is view.today and design.shortfall:  # it has no flows, but its sites can be drawn
        today, suppliers = sites_today(view.network, design), {one.id for one in view.network.suppliers}
        opened = {
            "open_suppliers": sorted(today.keys() & suppliers),
            "open_hubs": sorted(today.keys() - suppliers),
        }
        design = design.model_copy(
            update=opened | {"sizes": {site: size for site, size in today.items() if size}}
        )
    rows = [view.row(design, disruption) for disruption in view.campaign.disruptions]
    return design.model_dump(include={"id", "variant", "parent", "hub_count", "status", "reason", "cost"}) | {
        "title": capitalised(title(design)),
        "called": called(design),
        "solved": design.solved,
        "shortfall": design.shortfall and quantity(design.shortfall, view.network),
        "gap": design.gap,
        "premium": view.premium(design),
        "expected_total_cost": view.expected_total_cost(design),
        "totalInterval": view.total_cost_interval(design),
        "suppliers": sites(of_design.suppliers(view, design)),
        "hubs": sites(of_design.hubs(view, design)),
        "laneCount": len(design.lanes),
        "addedLanes": len(view.added_lanes(design)),
        **drawing.lanes(design),
        "productLanes": product_data.flows(view, design, drawing),
        "emissions": design.emissions,
        "steps": [
            (step["change"], step["added_cost"], step["gain"], step["shortage_cost_saved"])
            for step in of_design.steps(view, design, most_named=40)
        ],
        "tests": [_test(view, row) if row else None for row in rows],
        "own": {one.id: one.design_data(view, design) for one in PANELS if one.design_data and design.solved},
    }


def _test(view: NetworkView, row: RankedRow) -> Data:
    parent = view.design(row.parent)
    return row.model_dump(include=ROW_FIGURES) | {
        "evidence": evidence(row),
        "comparison": comparison(row, called(parent)) if parent else None,
        "onToday": comparison(against_today(row), "today's network")
        if row.parent is None or parent is not view.today
        else None,
        "replay": replay_command(row),
    }


def _service(share: float) -> float:
    """Short, but with four digits of the shortfall however small that is."""
    return round_off(1 - round_off(1 - share, 4), 13)
