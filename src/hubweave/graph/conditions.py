"""Whether single sourcing or a service level cannot be had, even with every site and lane in use."""

import math
from collections.abc import Iterator

import numpy as np

from hubweave.graph.graph import Graph
from hubweave.graph.subgraphs import holding
from hubweave.model.network import ServiceLevel
from hubweave.text import counted, figure, names, quoted

SLACK = 1e-9  # of the quantity concerned
Fault = tuple[str, str]  # cause and remedy


def oversized_customers(graph: Graph) -> Iterator[Fault]:
    if not graph.single_source.any():
        return
    if graph.implicit:
        single = np.append(np.zeros(graph.first_customer, np.bool_), graph.single_source)
        blocks = graph.implicit.blocks(~graph.site_closed, single)
        size = -np.minimum(graph.site_capacity, 1e300)
        graph = holding(graph, [block.least(size[block.tails], 1) for block in blocks])
    inflow = np.bincount(
        graph.head, np.minimum(graph.lane_capacity, graph.site_capacity[graph.tail]), len(graph.ids)
    )
    inflow[: graph.first_customer if graph.implicit else graph.first_hub] = np.inf
    most = np.minimum(
        graph.lane_capacity, np.minimum(graph.site_capacity, inflow[: graph.first_customer])[graph.tail]
    )
    widest = np.zeros(len(graph.ids))
    np.maximum.at(widest, graph.head, most)
    large = graph.single_source & (graph.demand > widest[graph.first_customer :] * (1 + SLACK))
    if len(customers := np.flatnonzero(large) + graph.first_customer):
        first, others = customers[0], [graph.ids[customer] for customer in customers[1:]]
        site = graph.tail[np.argmax(np.where(graph.head == first, most, -1))]
        noun = "supplier" if site < graph.first_hub else "hub"
        cause = (
            f"the customer {quoted(graph.ids[first])} is single-sourced and too large for any {noun}: it needs "
            f"{figure(graph.demand[first - graph.first_customer])}, and the most that one lane can bring is "
            f"{figure(widest[first])}, from {quoted(graph.ids[site])}"
        )
        if others:
            cause += f"; the same goes for {counted(len(others), 'more customer')}, {names(others)}"
        yield cause, "Raise that capacity, or set `single_source` to false there."


def missed_service_levels(graph: Graph) -> Iterator[Fault]:
    """Of a graph that can meet its demand."""
    for level, best in zip(graph.service_levels, _best_shares(graph), strict=False):
        if best < level.share - SLACK:
            yield (
                highest_share(level, best),
                "Lower the share, raise the distance, or add sites nearer to customers.",
            )


def _best_shares(graph: Graph) -> Iterator[float]:
    """For each service level. With implicit lanes it goes by distance alone, and leaves capacities to the solver."""
    if graph.implicit:
        nearest = np.full(len(graph.ids), np.inf)
        np.fmin.at(nearest, graph.head, graph.lane_distance)
        for block in graph.implicit.blocks(
            ~graph.site_closed, graph.with_customers(graph.site_closed & False)
        ):
            nearest[block.heads] = np.minimum(nearest[block.heads], block.length.min(axis=1))
        for level in graph.service_levels:
            yield graph.demand[nearest[graph.first_customer :] <= level.within].sum() / graph.total_demand
        return
    from hubweave.graph.flows import Router  # loads compiled code, which other checks do without

    router = Router(graph)
    for level in graph.service_levels:
        far = graph.to_customer & ~graph.last_lanes_within(level.within)
        flow = router.flows(far.astype(np.float64), np.zeros(graph.first_customer))
        yield 1.0 if flow is None else 1 - flow[far].sum() / graph.total_demand


def highest_share(level: ServiceLevel, best: float) -> str:
    """Rounded down, so that asking for the share shown will do."""
    return (
        f"the service level asks for {figure(100 * level.share)}% of demand within {figure(level.within)}, "
        f"and at most {figure(math.floor(max(best, 0) * 1e4 + 1e-6) / 100)}% can be had"
    )
