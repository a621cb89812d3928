"""The data that single panels draw from."""

from typing import Any

import numpy as np

from hubweave.model.design import CostParts, Design
from hubweave.output.answer.distances import Reach, distance_unit
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised, round_off
from hubweave.output.tables import Row, of_design

MOST_LANE_OUTAGES = 50  # for each design; its hubs and suppliers are all there
MOST_CUT_OFF_NAMED = 20
MOST_STEPS = 200  # of the curve of demand by distance
COST_PART_NAMES = {
    "supplier_fixed_cost": "Suppliers, fixed",
    "supplier_unit_cost": "Suppliers, production",
    "hub_fixed_cost": "Hubs, fixed",
    "hub_handling_cost": "Hubs, handling",
    "lane_fixed_cost": "Lanes, fixed",
    "lane_transport_cost": "Lanes, transport",
    "holding_cost": "Holding stock",
    "carbon_cost": "Carbon",
}
COST_PARTS = tuple(dict.fromkeys([*COST_PART_NAMES, *CostParts.model_fields]))  # in the order that goods go

Data = dict[str, Any]


def cost_part_names(_: NetworkView) -> list[str]:
    return [COST_PART_NAMES.get(part, capitalised(part.replace("_", " "))) for part in COST_PARTS]


def cost_parts(_: NetworkView, design: Design) -> list[float]:
    return [getattr(design.cost_parts, part, 0) for part in COST_PARTS]


def distance_rules(view: NetworkView) -> Data:
    levels = [(one.within, one.share) for one in view.network.service_levels]
    return {"unit": distance_unit(view.network), "levels": levels}


def distances(view: NetworkView, design: Design) -> Data | None:
    reach = view.reach(design)
    return reach_data(reach) if reach else None


def reach_data(reach: Reach) -> Data:
    steps = np.unique(np.searchsorted(reach.shares, np.linspace(0, 1, MOST_STEPS)))
    steps = np.arange(len(reach.shares)) if len(reach.shares) <= MOST_STEPS else steps
    return {
        "curve": [(round_off(reach.lengths[step], 5), round(reach.shares[step], 4)) for step in steps],
        "mean": reach.mean,
        "within": [reach.distance_for(share) for share in (0.5, 0.9)],
        "longest": reach.lengths[-1],
    }


def single_outages(view: NetworkView, design: Design) -> Data | None:
    if design.id not in view.weak_points:
        return None
    shown = list(map(_outage, of_design.single_outages(view, design, MOST_LANE_OUTAGES)))
    return {"outages": shown, "lanesLeftOut": len(view.weak_points[design.id].singles) - len(shown)}


def pair_outages(view: NetworkView, design: Design) -> list[Data]:
    return list(map(_outage, of_design.paired_outages(view, design)))


def _outage(row: Row) -> Data:
    return {
        "out": list(map(capitalised, row["labels"])),
        "service": round_off(row["service"], 12),
        "extra": row["extra_cost"],
        "cut": row["cut_off_count"],
        "names": row["cut_off_names"][:MOST_CUT_OFF_NAMED],
    }
