"""The duals of the sites' shared capacity, by Dantzig and Wolfe's method: a column is one way to serve a whole product.

The programme has rows for the sites alone, however many customers there are. It heeds no other limit, so its duals
are a start for the joint flows, and no answer.
"""

import highspy
import numpy as np
from scipy import sparse

from hubweave import clock
from hubweave.arrays import Floats, Floats2D, Ints
from hubweave.design.instance import Instance
from hubweave.highs import RowSet, linear_program, run_highs
from hubweave.kernels import compiled

HIGHEST_DUAL = 10.0  # times the mean cost of delivering a unit
STEADINESS = 0.7  # the weight of the best duals so far, in those that are tried next
GAP, MOST_ROUNDS = 1e-6, 200


def shared_duals(instance: Instance, cost: Floats, deadline: float) -> Floats:
    """By site. `cost` is by lane and product, and each product must be able to reach its customers."""
    graph, products = instance.graph, len(instance.graph.products)
    total, sites = instance.demands.sum(), graph.first_customer
    order = np.argsort(graph.to_customer, kind="stable")
    lanes = graph.tail[order].astype(np.int64), graph.head[order].astype(np.int64)
    cost, demand = np.where(instance.lane_limits > 0, cost, np.inf)[order], instance.demands / total
    # The limits, by site: each product's own, then the shared one.
    limit = np.column_stack([graph.option_limits(), graph.site_capacity]) / total
    most = np.column_stack([np.tile(demand.sum(axis=0), (sites, 1)), limit[:, :-1].sum(axis=1).clip(0, 1)])
    may_bind = (limit > 0) & (limit < most)
    capacity, count = limit[may_bind], int(may_bind.sum())
    site, owner = np.nonzero(may_bind)
    is_used = (owner[:, None] == products) | (owner[:, None] == np.arange(products))  # by row and product

    def by_site(duals: Floats) -> Floats:
        table = np.zeros(limit.shape)
        table[may_bind] = duals
        return table

    def ways(duals: Floats) -> tuple[Floats, Floats]:
        """Each product's cost, and its use of each row."""
        table = by_site(duals)
        spent, shipped = _cheapest_ways(*lanes, cost, demand, table[:, :-1] + table[:, -1:], graph.first_hub)
        return spent, shipped[site] * is_used

    best = np.zeros(count)
    spent, use = ways(best)
    bound = float(spent.sum())
    scale = bound or float(cost[cost < np.inf].max(initial=0))
    if not (scale > 0 and count):
        return np.zeros(sites)
    breaches = -sparse.eye_array(count + products, count, format="csr")
    rows = RowSet(
        breaches, np.append(capacity - np.inf, np.ones(products)), np.append(capacity, np.ones(products))
    )
    highs = linear_program(np.full(count, HIGHEST_DUAL), np.zeros(count), np.full(count, np.inf), rows)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_strategy", 4)  # primal, as new columns leave the last basis feasible
    gains = np.ones(products, np.bool_)
    for _ in range(MOST_ROUNDS):
        new = sparse.csc_array(np.vstack([use, np.eye(products)])[:, gains])
        bounds = np.zeros(new.shape[1]), np.full(new.shape[1], np.inf)
        highs.addCols(new.shape[1], spent[gains] / scale, *bounds, new.nnz, new.indptr, new.indices, new.data)
        run_highs(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        duals = np.array(highs.getSolution().row_dual) * scale
        duals, worth = np.maximum(-duals[:count], 0), duals[count:]
        for steadiness in (STEADINESS, 0.0):
            spent, use = ways(tried := steadiness * best + (1 - steadiness) * duals)
            if (value := spent.sum() + tried @ (use.sum(axis=1) - capacity)) > bound:
                best, bound = tried, value
            if (gains := spent + duals @ use < worth - GAP * scale / products).any():
                break
        if not gains.any() or highs.getObjectiveValue() - bound / scale < GAP or clock.now() > deadline:
            break
    return by_site(best)[:, -1]


@compiled("product flows")
def _cheapest_ways(
    tail: Ints, head: Ints, cost: Floats2D, demand: Floats2D, dual: Floats2D, first_hub: int
) -> tuple[Floats, Floats]:
    """Each product's cost without the duals, and what each site ships of it. Lanes to customers come last."""
    sites, products = dual.shape
    distance, way = np.full(demand.shape, np.inf), np.zeros(demand.shape, np.int64)
    for supplier in range(first_hub):
        for product in range(products):
            distance[supplier, product] = 0.0
    goes_on = True
    while goes_on:
        goes_on = False
        for lane in range(len(tail)):
            start, end = tail[lane], head[lane]
            if goes_on and end >= sites:
                break
            for product in range(products):
                through = distance[start, product] + dual[start, product] + cost[lane, product]
                if through < distance[end, product]:
                    distance[end, product], way[end, product] = through, lane
                    goes_on |= end < sites
    spent, shipped = np.zeros(products), np.zeros(dual.shape)
    for customer in range(sites, len(demand)):
        for product in range(products):
            node, amount = customer, demand[customer, product]
            while amount > 0 and node >= first_hub and distance[node, product] < np.inf:
                lane = way[node, product]
                node = tail[lane]
                spent[product] += amount * cost[lane, product]
                shipped[node, product] += amount
    return spent, shipped
