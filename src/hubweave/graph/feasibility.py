"""Whether demand can be met with every hub and lane in use and, where it cannot, why."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.errors import Problem, refuse
from hubweave.graph.cuts import sink_side
from hubweave.graph.geometry import distance
from hubweave.graph.graph import Graph, graph_of
from hubweave.model.network import Lane, Network
from hubweave.model.schema import Units
from hubweave.text import counted, figure, listing, names, quoted

TOLERANCE = 1e-12  # of the demand in question: a smaller shortfall is rounding error
Fault = tuple[str, str]  # cause and remedy


def require_feasible(network: Network, units: Units = "continuous") -> None:
    """Raise an InputError that says in the planner's terms why a checked network cannot meet its demand."""
    graph = graph_of(network, units)
    unreached = (graph.demand > 0) & ~_supplied(graph)[graph.first_customer :]
    faults = [*_fractional_demands(network, units), *_unreached_customers(network, graph, unreached)]
    shortage = list(_short_supply(graph) if not graph.hubs_are_sources else ())
    supplied = replace(graph, supply=np.full_like(graph.supply, np.inf)) if shortage else graph
    shortage += _bottlenecks(supplied, np.where(unreached, 0, graph.demand))
    exact = graph_of(network)
    fields = ("supply", "hub_capacity", "lane_capacity")
    if any(not np.array_equal(getattr(graph, field), getattr(exact, field)) for field in fields):
        shortage = [
            (cause, f"{remedy} With whole containers, each limit rounds down.") for cause, remedy in shortage
        ]
    refuse(Problem(f"network {quoted(network.name)}", *fault) for fault in faults + shortage)


def _falls_short(available: float, needed: float) -> bool:
    return needed - available > TOLERANCE * needed


def _fractional_demands(network: Network, units: Units) -> Iterator[Fault]:
    broken = [f"{quoted(c.id)} needs {figure(c.demand)}" for c in network.customers if c.demand % 1]
    if units == "containers" and broken:
        cause = f"`units: containers` takes whole demands, but {listing(broken, most=5)}"
        yield cause, "Round them, or use `units: continuous`."


def _short_supply(graph: Graph) -> Iterator[Fault]:
    supply, demand = math.fsum(graph.supply), math.fsum(graph.demand)
    if _falls_short(supply, demand):
        cause = (
            f"too little supply: the customers need {figure(demand)}, and the suppliers have {figure(supply)}"
        )
        yield cause, f"Add {_gap(demand, supply)} of supply, or lower the demand."


def _gap(needed: float, available: float) -> str:
    return figure(float(f"{needed - available:.9g}"))


def _supplied(graph: Graph) -> Flags:
    """The nodes that lanes lead to from any supplier."""
    reached = np.arange(len(graph.ids)) < graph.first_hub
    starts = np.searchsorted(graph.tail, np.arange(len(graph.ids) + 1))
    queue = list(range(graph.first_hub))
    for node in queue:
        onward = graph.head[starts[node] : starts[node + 1]]
        queue += onward[~reached[onward]].tolist()
        reached[onward] = True
    return reached


def _unreached_customers(network: Network, graph: Graph, unreached: Flags) -> Iterator[Fault]:
    customers = np.flatnonzero(unreached) + graph.first_customer
    if not len(customers):
        return
    if graph.hub_closed.all():
        yield "every hub is closed", "Set the status of some to `consider` or `open`."
        return
    has_lane = np.isin(customers, graph.head)
    listed: dict[str, list[Lane]] = {}
    for lane in network.lanes or ():
        listed.setdefault(lane.destination, []).append(lane)
    for customer in customers[~has_lane].tolist():
        cause, remedy = _why_no_lane(network, graph, customer, listed.get(graph.ids[customer], []))
        yield f"nothing reaches the customer {quoted(graph.ids[customer])}: {cause}", remedy
    if has_lane.any():
        hubs = np.unique(graph.tail[np.isin(graph.head, customers)])
        cause = (
            f"nothing reaches {_group(graph, 'customer', customers[has_lane])}: "
            f"no lane brings goods from a supplier to {_group(graph, 'hub', hubs)}"
        )
        limited = network.rule.max_distance is not None
        yield (
            cause,
            "Add a lane from a supplier or a supplied hub" + (", or raise max_distance." if limited else "."),
        )


def _why_no_lane(network: Network, graph: Graph, customer: int, listed: list[Lane]) -> Fault:
    if network.lanes is None:
        hubs = np.arange(graph.first_hub, graph.first_customer)
    else:
        if not listed:
            return "no lane leads to it", "Add a lane from a hub."
        listed = [lane for lane in listed if lane.status != "closed"]
        hubs = np.array([graph.node_index[lane.origin] for lane in listed], dtype=np.int64)
    lengths = distance(graph.positions[hubs], graph.positions[customer], graph.geographic)
    for index, lane in enumerate(listed):
        lengths[index] = lengths[index] if lane.distance is None else lane.distance
    lengths[graph.hub_closed[hubs - graph.first_hub]] = np.inf
    if not np.isfinite(lengths).any() or network.rule.max_distance is None:
        return "its lanes, or the hubs they come from, are all closed", "Reopen one, or add a lane."
    nearest, limit = int(np.argmin(lengths)), network.rule.max_distance
    unit = " km" if graph.geographic and (not listed or listed[nearest].distance is None) else ""
    length = float(lengths[nearest])
    away = next(
        (round(length, d) for d in range(0 if length >= 100 else 2, 12) if round(length, d) > limit), length
    )
    which = "nearest hub that is not closed" if graph.hub_closed.any() else "nearest hub"
    cause = f"its {which}, {quoted(graph.ids[hubs[nearest]])}, is {figure(away)}{unit} away"
    return f"{cause} and the limit is {figure(limit)}", "Raise max_distance, or add a hub nearer to it."


def _bottlenecks(graph: Graph, demand: Floats) -> Iterator[Fault]:
    """Each group of customers behind the minimum cut. Goods enter a hub at its node and leave from a twin."""
    size, suppliers = len(graph.ids), np.arange(graph.first_hub)
    hubs, customers = np.arange(graph.first_hub, graph.first_customer), np.arange(graph.first_customer, size)
    leave = np.concatenate([suppliers, size + np.arange(len(hubs))])
    source, sink = size + len(hubs), size + len(hubs) + 1
    # Arcs are the suppliers, hubs and customers by their node numbers, then the lanes.
    tail = np.concatenate([np.full(len(suppliers), source), hubs, customers, leave[graph.tail]])
    head = np.concatenate([suppliers, leave[hubs], np.full(len(customers), sink), graph.head])
    supply = np.array([np.inf]) if graph.hubs_are_sources else graph.supply
    capacity = np.concatenate([supply, graph.hub_capacity, demand, graph.lane_capacity])
    behind = sink_side(tail, head, capacity, source, sink)
    inner = behind[tail] & behind[head] & (head != sink)
    group = _components(tail[inner], head[inner], sink + 1)
    cut, short = np.flatnonzero(~behind[tail] & behind[head]), customers[behind[customers] & (demand > 0)]
    for label in np.unique(group[short]):
        members, arcs = short[group[short] == label], cut[group[head[cut]] == label]
        if _falls_short(math.fsum(capacity[arcs]), math.fsum(capacity[members])):
            yield _describe_cut(graph, members, arcs, capacity)


def _components(tail: Ints, head: Ints, size: int) -> Ints:
    parent = list(range(size))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for start, end in zip(tail.tolist(), head.tolist(), strict=True):
        parent[root(start)] = root(end)
    return np.array([root(node) for node in range(size)])


def _describe_cut(graph: Graph, customers: Ints, arcs: Ints, capacity: Floats) -> Fault:
    size, one = len(graph.ids), len(customers) == 1
    suppliers, lanes = arcs[arcs < graph.first_hub], arcs[arcs >= size]
    hubs = arcs[(arcs >= graph.first_hub) & (arcs < size)]
    ends = [f"{quoted(graph.ids[graph.tail[a]])} to {quoted(graph.ids[graph.head[a]])}" for a in lanes - size]
    limits = [
        (suppliers, f"{_group(graph, 'supplier', suppliers)} can supply"),
        (hubs, f"{_group(graph, 'hub', hubs)} can carry"),
        (lanes, f"the lane{'s' * (len(lanes) != 1)} {listing(ends, most=6)} can carry"),
    ]
    parts = [f"{words} {figure(math.fsum(capacity[members]))}" for members, words in limits if len(members)]
    needed, available = math.fsum(capacity[customers]), math.fsum(capacity[arcs])
    cause = (
        f"{_group(graph, 'customer', customers)} need{'s' * one} {figure(needed)}, but at most "
        f"{figure(available)} can reach {'it' if one else 'them'}: {'; '.join(parts)}"
    )
    return (
        cause,
        f"Raise these limits by {_gap(needed, available)} in all, or add lanes or hubs that go round them.",
    )


def _group(graph: Graph, noun: str, nodes: Ints) -> str:
    ids = [graph.ids[node] for node in nodes]
    return f"the {noun if len(ids) == 1 else counted(len(ids), noun)} {names(ids, most=8)}"
