"""The cost that is the same in every design, and so says nothing of how good one is."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.features import MULTICOMMODITY_FLOW, has_only
from hubweave.graph.graph import Graph


def unavoidable_cost(graph: Graph) -> float:
    """Sites and lanes that every design needs, and the least that any unit pays at each stage of its way."""
    if not has_only(graph, MULTICOMMODITY_FLOW):
        return 0.0
    last, demand = graph.to_customer, graph.total_demand
    ways = np.bincount(graph.head, minlength=len(graph.ids))[graph.first_customer :]
    sole = (
        last
        & np.append(np.zeros(graph.first_customer, np.bool_), (ways == 1) & (graph.demand > 0))[graph.head]
    )
    implicit = graph.implicit.legs if graph.implicit else {}
    by_rule = [rates for leg, rates in implicit.items() if leg in ("outbound", "direct")]
    sole &= not by_rule
    through_hubs = "direct" not in implicit and not (last & (graph.tail < graph.first_hub)).any()
    sites = graph.site_must_open.copy()
    sites[graph.tail[sole]] = True
    least = [min((band.unit_cost for band in rates.bands), default=0.0) for rates in by_rule]
    rate = min([*least, *([float(graph.lane_unit_cost[last].min())] if last.any() else [])], default=0.0)
    if last.any() and not by_rule:
        rate = _mean_of_least(graph, *_last_lane_terms(graph))
    for tier in (slice(graph.first_hub), graph.hubs) if through_hubs else (slice(graph.first_hub),):
        if (usable := ~graph.site_closed[tier]).any():
            sites[tier] |= _indispensable(np.where(usable, graph.site_capacity[tier], 0), demand)
            options = np.isin(graph.option_site, np.arange(len(sites))[tier][usable])
            limit = np.where(usable[:, None], graph.site_limits()[tier], 0)
            sites[tier] |= _indispensable(limit, graph.demands.sum(axis=0)).any(axis=1)
            rate += _mean_of_least(graph, graph.option_unit_costs(options), graph.option_limits(options))
    fixed = graph.site_fixed_cost[sites].sum() + graph.lane_fixed_cost[graph.lane_must_open | sole].sum()
    return float(fixed + rate * demand)


def _indispensable(limit: Floats, demand: Floats | float) -> Flags:
    """The sites without which the others of a tier that all goods pass cannot carry them."""
    most = np.minimum(limit, demand)
    return np.asarray((most.sum(axis=0) - most < demand * (1 - 1e-9)) & (most > 0))


def _last_lane_terms(graph: Graph) -> tuple[Floats, Floats]:
    """The least unit cost of the last lanes that treat products alike, and their limits."""
    terms, last = graph.products.lanes, graph.to_customer
    least = np.full(len(terms.limit), np.inf)
    np.minimum.at(least, graph.lane_row[last], graph.lane_unit_cost[last])
    return least[:, None] + terms.extra_cost, terms.limit


def _mean_of_least(graph: Graph, cost: Floats, limit: Floats) -> float:
    """Over all demand, each product's least cost where it is allowed."""
    least = np.where(limit > 0, cost, np.inf).min(axis=0)
    return float(np.where(least < np.inf, least, 0) @ (graph.demands.sum(axis=0) / graph.total_demand))
