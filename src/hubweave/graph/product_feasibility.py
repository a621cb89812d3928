"""Whether several products can be delivered with every site and lane in use: each alone, and all together."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.conditions import SLACK, Fault
from hubweave.graph.graph import Graph
from hubweave.graph.products import summed
from hubweave.text import figure, listing, names, quoted

MOST_FLOWS = 300_000  # of the linear programme; past this the design solver finds out
TRIED_LANES = 3  # into each node, before all are


def alone(graph: Graph) -> Iterator[tuple[str, Graph]]:
    """The graph of each product that has a limit or a bar of its own, in that product's units."""
    products = graph.products
    limited = np.isfinite(products.lanes.limit).any(axis=0) | np.isfinite(products.options.limit).any(axis=0)
    for column in np.flatnonzero(limited & graph.demands.any(axis=0)).tolist():
        own, fields = graph.aggregated([column]), ("demands", "option_capacity", "lane_capacity")
        yield (
            products.ids[column],
            replace(own, **{one: getattr(own, one) / products.size[column] for one in fields}),
        )


def unsourced_customers(graph: Graph) -> Iterator[Fault]:
    """Those that are single-sourced, and whose products no one lane can bring."""
    into = graph.head - graph.first_customer
    if graph.implicit or not graph.single_source.any() or len(graph.products) == 1:
        return
    demand, site_limit, served = graph.demands, graph.site_limits(), ~graph.single_source
    lanes = np.flatnonzero(graph.to_customer & graph.single_source[np.maximum(into, 0)])
    for some in np.array_split(lanes, 1 + len(lanes) * demand.shape[1] // 1_000_000):
        volume = np.minimum(graph.lane_limits(some), site_limit[graph.tail[some]])
        served[into[some][(demand[into[some]] <= volume * (1 + SLACK)).all(axis=1)]] = True
    if len(customers := np.flatnonzero(~served)):
        ids = [graph.ids[graph.first_customer + customer] for customer in customers.tolist()]
        wanted = [graph.products.ids[column] for column in np.flatnonzero(demand[customers[0]]).tolist()]
        others = f"; the same goes for {names(ids[1:])}" * (len(ids) > 1)
        yield (
            f"the customer {quoted(ids[0])} is single-sourced, and no one lane can bring all that it needs of "
            f"{names(wanted)}{others}",
            "Let one site or lane take all those products, or set `single_source` to false there.",
        )


def crowded(graph: Graph) -> Iterator[Fault]:
    """Of products that each fit alone, and whose total fits: the shared limits that they cannot all pass."""
    demand, total = graph.demands, graph.total_demand
    shared = np.append(
        _is_shared(graph.site_capacity, graph.site_limits(), demand),
        _is_shared(graph.lane_capacity, graph.products.lanes.limit, demand, graph.lane_row),
    )
    shared[0] &= not graph.hubs_are_sources
    group = _groups(graph, demand)
    if graph.implicit or not shared.any() or not group.any() or _has_too_many_flows(graph, group):
        return
    for lanes in (_few_lanes(graph), np.ones(len(graph.tail), dtype=np.bool_)):
        delivered, price, pressed = _most_delivered(graph.only(lanes), group)
        if delivered >= total * (1 - 1e-7):
            return
    full = np.flatnonzero(price > 1e-7)
    sites, ends = full[full < graph.first_customer], full[full >= graph.first_customer] - graph.first_customer
    limits = [
        f"the {'supplier' if site < graph.first_hub else 'hub'} {quoted(graph.ids[site])} "
        f"({figure(graph.site_capacity[site])})"
        for site in sites.tolist()
    ] + [
        " by ".join([f"the lane {quoted(a)} to {quoted(b)}", *mode]) + f" ({figure(capacity)})"
        for (a, b, *mode), capacity in zip(
            graph.lane_names(ends), graph.lane_capacity[ends].tolist(), strict=True
        )
    ]
    products = [graph.products.ids[column] for column in np.flatnonzero(pressed[group] & demand.any(axis=0))]
    short = figure(float(f"{total - delivered:.7g}"))
    yield (
        f"the products {names(products)} each fit alone, but not together: they share {listing(limits, most=6)}, "
        f"and {short} of the {figure(total)} units of volume in demand cannot be delivered",
        "Raise those limits, or let other sites and lanes take these products.",
    )


def is_told_by_flows(graph: Graph) -> bool:
    """Whether `crowded` tries all products together. It cannot choose one size for all of them."""
    group = _groups(graph, graph.demands)
    return not (group.any() and (graph.has_sizes or graph.implicit or _has_too_many_flows(graph, group)))


def undelivered(graph: Graph) -> float:
    """The least volume of all products together that cannot be delivered; 0 if there are too many flows to tell."""
    group = _groups(graph, graph.demands)
    if not len(graph.tail) or _has_too_many_flows(graph, group):
        return 0.0
    short = graph.total_demand - _most_delivered(graph, group)[0]
    return float(f"{short:.7g}") if short > 1e-7 * graph.total_demand else 0.0


def _has_too_many_flows(graph: Graph, group: Ints) -> bool:
    return bool(len(graph.tail) * (group.max() + 1) > MOST_FLOWS)


def _is_shared(capacity: Floats, limit: Floats, demand: Floats, rows: Ints | slice = slice(None)) -> Flags:
    return np.asarray(capacity < np.minimum(limit, demand.sum(axis=0)).sum(axis=1)[rows] * (1 - SLACK))


def _groups(graph: Graph, demand: Floats) -> Ints:
    """Products that are barred in the same places, and have no other limit that could bind, flow as one."""
    products = graph.products
    limit = np.vstack([products.lanes.limit, products.options.limit])
    binds = ((limit > 0) & (limit < demand.sum(axis=0))).any(axis=0)
    marks = np.vstack([limit == 0, np.where(binds, np.arange(len(binds)), -1)])
    return np.unique(marks, axis=1, return_inverse=True)[1].ravel()


def _few_lanes(graph: Graph) -> Flags:
    """All that leave a supplier for a hub, and a few drawn at random into each node."""
    rank = graph.ranks_at_heads(np.random.default_rng(0).random(len(graph.head)))
    return np.asarray((rank < TRIED_LANES) | ((graph.tail < graph.first_hub) & ~graph.to_customer))


def _most_delivered(graph: Graph, group: Ints) -> tuple[float, Floats, Flags]:
    """The volume delivered, the price of each site's and lane's shared limit, and the groups that feel the lack."""
    from scipy import sparse  # slow to load, and seldom needed

    from hubweave.graph.flow_model import FlowModel
    from hubweave.highs import RowSet, is_solved, linear_program, run_highs

    def by_group(figures: Floats) -> Floats:
        return summed(figures.T, group, 0).T / graph.total_demand

    limits, sites = by_group(graph.lane_limits()), graph.first_customer
    model = FlowModel.of(len(graph.ids), graph.tail, graph.head, limits > 0)
    demands, first = by_group(graph.demands), graph.first_hub * model.products
    shared = (
        np.append(np.where(graph.site_closed, 0, graph.site_capacity), graph.lane_capacity)
        / graph.total_demand
    )
    balanced = np.zeros(len(graph.hub_capacity) * model.products)
    matrices = [
        model.sums(graph.tail[model.arc], sites),
        model.totals(),
        model.leaving()[: sites * model.products],
    ]
    high = np.concatenate([shared, by_group(graph.site_limits()).ravel(), balanced, demands.ravel()])
    rows = RowSet(sparse.vstack([*matrices, model.balance()[first:]], "csr"), np.zeros(len(high)), high)
    gain = graph.to_customer[model.arc].astype(np.float64)
    highs = linear_program(-gain, 0 * gain, limits[model.arc, model.product], rows)
    run_highs(highs)
    if not is_solved(highs):
        return math.inf, np.zeros(len(shared)), np.zeros(model.products, dtype=np.bool_)
    price = -np.array(highs.getSolution().row_dual)
    worth = price[-demands.size :].reshape(demands.shape)  # 1 where more demand could be met
    pressed = np.asarray(((worth < 1 - 1e-7) & (demands > 0)).any(axis=0))
    return -highs.getObjectiveValue() * graph.total_demand, price[: len(shared)], pressed
