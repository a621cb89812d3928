"""The data of the panels about stock."""

from operator import itemgetter
from typing import Any

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised
from hubweave.output.tables import of_design

MOST_PARTS = 60
MOST_HOLDINGS = 100


def time_unit(view: NetworkView) -> str:
    return view.network.time_unit


def survival(view: NetworkView, design: Design) -> dict[str, Any] | None:
    """The exposed parts first, then those that leave least time. Nothing where all that is plain from service."""
    weak = view.weak_points.get(design.id)
    if weak is None or not (design.stock or view.campaign.reroute_delay or weak.exposed):
        return None
    others = [one for one in weak.singles if not one.exposed]
    limited = [one for one in others if one.time_to_survive is not None]
    limited.sort(key=lambda one: (one.recovery_time is None, one.time_to_survive))
    safe = [one for one in others if one.time_to_survive is None and one.recovery_time is not None]
    parts = [*weak.exposed, *limited, *safe]
    shown = [
        {
            "label": capitalised(view.element_label(one.elements[0])),
            "name": one.elements[0].label if one.elements[0].to else view.label(one.elements[0].id),
            "survives": one.time_to_survive,
            "recovers": one.recovery_time,
            "unmet": one.unmet_demand,
            "cost": one.unmet_demand_cost,
        }
        for one in parts[:MOST_PARTS]
    ]
    return {"parts": shown, "leftOut": len(parts) - len(shown)} if parts else None


def stock(view: NetworkView, design: Design) -> dict[str, Any] | None:
    if not design.stock:
        return None
    held = sorted(of_design.stock(view, design), key=lambda one: not one["added_stock"])
    figures = itemgetter("stock", "days_of_cover", "holding_cost", "added_stock")
    rows = [(view.label(one["node"]), *figures(one)) for one in held[:MOST_HOLDINGS]]
    return {"rows": rows, "total": sum(design.stock.values()), "leftOut": len(held) - len(rows)}
