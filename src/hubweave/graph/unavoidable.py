"""The cost that is the same in every design, and so says nothing of how good one is."""

import numpy as np

from hubweave.arrays import Flags
from hubweave.graph.graph import Graph


def unavoidable_cost(graph: Graph) -> float:
    """Sites and lanes that every design needs, and the least that any unit pays at each stage of its way."""
    last, demand = graph.to_customer, graph.total_demand
    ways = np.bincount(graph.head, minlength=len(graph.ids))[graph.first_customer :]
    sole = (
        last
        & np.append(np.zeros(graph.first_customer, np.bool_), (ways == 1) & (graph.demand > 0))[graph.head]
    )
    unmade = graph.unmade.legs if graph.unmade else {}
    by_rule = [rates for leg, rates in unmade.items() if leg in ("outbound", "direct")]
    sole &= not by_rule
    through_hubs = "direct" not in unmade and not (last & (graph.tail < graph.first_hub)).any()
    sites = graph.site_must_open.copy()
    sites[graph.tail[sole]] = True
    least = [min((band.unit_cost for band in rates.bands), default=0.0) for rates in by_rule]
    rate = min([*least, *([float(graph.lane_unit_cost[last].min())] if last.any() else [])], default=0.0)
    for tier in (slice(graph.first_hub), graph.hubs) if through_hubs else (slice(graph.first_hub),):
        if (usable := ~graph.site_closed[tier]).any():
            sites[tier] |= _indispensable(graph, tier)
            rate += float(graph.site_unit_cost[tier][usable].min())
    fixed = graph.site_fixed_cost[sites].sum() + graph.lane_fixed_cost[graph.lane_must_open | sole].sum()
    return float(fixed + rate * demand)


def _indispensable(graph: Graph, tier: slice) -> Flags:
    """The sites without which the others of a tier that all goods pass cannot carry them."""
    room = np.where(graph.site_closed, 0, np.minimum(graph.site_capacity, graph.total_demand))[tier]
    return np.asarray((room.sum() - room < graph.total_demand * (1 - 1e-9)) & (room > 0))
