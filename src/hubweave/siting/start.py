"""A first set of sites from the design solver, to which this is a p-median problem like any other."""

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.basic import design_basic
from hubweave.graph.geometry import EARTH_RADIUS_KM
from hubweave.model.lane_rule import LaneRule
from hubweave.model.network import Customer, Hub, Network
from hubweave.siting.problem import Weber
from hubweave.siting.surfaces import Globe

DEMAND, COST = 1e4, 1e6  # what the network's totals are scaled to, whatever the user's units


def p_median(
    problem: Weber, candidates: Floats, known: Floats, seconds: float, gap: float
) -> tuple[Floats, float]:
    """As many sites as are `known`, among the kept ones and the candidates; and a lower bound on any such sites."""
    surface, kept, on_globe = problem.surface, len(problem.kept), isinstance(problem.surface, Globe)
    places, unit = np.vstack([problem.kept, candidates]), problem.cost(known)
    if len(places) < len(known) or not unit:
        return known, 0.0

    def position(points: Floats) -> list[dict[str, float]]:
        axes = ("lon", "lat") if on_globe else ("x", "y")
        return [dict(zip(axes, pair, strict=True)) for pair in surface.coordinates(points).tolist()]

    hubs = [
        Hub.model_validate({"id": f"{index}", "status": "open" if index < kept else "consider", **at})
        for index, at in enumerate(position(places))
    ]
    customers = [
        Customer.model_validate({"id": f"c{index}", "demand": DEMAND * weight, **at})
        for index, (weight, at) in enumerate(zip(problem.weights, position(problem.points), strict=True))
    ]
    radius = EARTH_RADIUS_KM if on_globe else 1.0
    rate = min(COST / DEMAND / unit / radius, COST)
    rule = LaneRule(unit_cost_per_distance=rate, transfer=False)
    network = Network(hubs_are_sources=True, hubs=tuple(hubs), customers=tuple(customers), lane_rule=rule)
    design = design_basic(network, len(known), seconds, gap=gap, hub_rule="none")
    sites = places[sorted(map(int, design.open_hubs))] if design.solved else known
    return sites, (design.bound or 0.0) / (DEMAND * rate * radius)
