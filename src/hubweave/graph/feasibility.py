"""Whether demand can be met with every site and lane in use and, where it cannot, why."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.errors import InputError, Problem, refuse
from hubweave.graph.building import graph_of, places_of
from hubweave.graph.conditions import Fault, missed_service_levels, oversized_customers
from hubweave.graph.cuts import sink_side
from hubweave.graph.features import MULTICOMMODITY_FLOW, has_only
from hubweave.graph.graph import Graph
from hubweave.graph.product_feasibility import alone, crowded, is_told_by_flows, unsourced_customers
from hubweave.graph.subgraphs import with_some_lanes
from hubweave.model.network import Lane, Network
from hubweave.model.schema import Units
from hubweave.text import counted, figure, listing, names, quoted, suggestion

TOLERANCE = 1e-12  # of the demand in question: a smaller shortfall is rounding error
MOST_PRODUCTS = 20  # faults of single products that are looked for
DRAWN_LANES = 2  # of the implicit lanes into a node, at a time


def require_feasible(network: Network, units: Units = "continuous") -> None:
    """Raise an InputError that says in the planner's terms why a checked network cannot meet its demand."""
    if not has_only(graph := graph_of(network, units), MULTICOMMODITY_FLOW):
        return  # only a design can tell
    graph = _reaching(graph)
    unreached = (graph.demand > 0) & ~_supplied(graph)[graph.first_customer :]
    faults = [*fractional_demands(network, units), *_unreached_customers(network, graph, unreached)]
    shortage = list(_short_supply(graph) if not graph.hubs_are_sources else ())
    unlimited = np.where(graph.option_site < graph.first_hub, np.inf, graph.option_capacity)
    shortage += _bottlenecks(
        replace(graph, option_capacity=unlimited) if shortage else graph, np.where(unreached, 0, graph.demand)
    )
    if len(graph.products) > 1 and not unreached.any():
        shortage = list(islice(_short_products(graph), MOST_PRODUCTS)) or [
            (f"all products together, in units of volume: {cause}", remedy) for cause, remedy in shortage
        ]
    if not faults and not shortage:
        shortage = [*unsourced_customers(graph), *crowded(graph)] or [
            *oversized_customers(graph),
            *missed_service_levels(graph),
        ]
    exact, rounded = graph_of(network), graph_of(network, units)
    fields = ("option_capacity", "lane_capacity")
    if any(not np.array_equal(getattr(rounded, field), getattr(exact, field)) for field in fields):
        shortage = [
            (cause, f"{remedy} With whole containers, each limit rounds down.") for cause, remedy in shortage
        ]
    refuse(Problem(f"network {quoted(network.name)}", *fault) for fault in faults + shortage)


def is_feasible(network: Network, units: Units = "continuous") -> bool:
    try:
        require_feasible(network, units)
    except InputError:
        return False
    return True


def is_surely_feasible(network: Network) -> bool:
    """Of a network that `require_feasible` lets pass. If not, only a design can show that its demand can be met."""
    graph = graph_of(network)
    return has_only(graph, MULTICOMMODITY_FLOW - {"single sourcing", "service levels"}) and is_told_by_flows(
        graph
    )


def _falls_short(available: float, needed: float) -> bool:
    return needed - available > TOLERANCE * needed


def fractional_demands(network: Network, units: Units) -> Iterator[Fault]:
    if units != "containers":
        return
    if bulky := [product.id for product in network.products if product.size != 1]:
        cause = f"`units: containers` takes products of size 1, but not so {names(bulky)}"
        yield cause, "State each product in containers, or use `units: continuous`."
    elif broken := [
        f"{quoted(c.id)} needs {figure(amount)}" + f" of {quoted(product)}" * bool(product)
        for c in network.customers
        for product, amount in (c.demand.items() if isinstance(c.demand, dict) else [("", c.demand)])
        if amount % 1
    ]:
        cause = f"`units: containers` takes whole demands, but {listing(broken, most=5)}"
        yield cause, "Round them, or use `units: continuous`."


def _short_supply(graph: Graph) -> Iterator[Fault]:
    supply, demand = math.fsum(graph.supply), math.fsum(graph.demand)
    if _falls_short(supply, demand):
        cause = (
            f"too little supply: the customers need {figure(demand)}, and the suppliers have {figure(supply)}"
        )
        yield cause, f"Add {_gap(demand, supply)} of supply, or lower the demand."


def _short_products(graph: Graph) -> Iterator[Fault]:
    """The products that cannot be delivered even alone, each in its own units."""
    sources = graph.hubs if graph.hubs_are_sources else slice(graph.first_hub)
    made = list(compress(graph.products.ids, graph.site_limits()[sources].sum(axis=0) > 0))
    for product, own in alone(graph):
        faults = list(_short_supply(own) if not own.hubs_are_sources else ())
        if not own.site_capacity[sources][~own.site_closed[sources]].any():
            wanting = np.flatnonzero(own.demand) + own.first_customer
            remedy = suggestion(
                product, set(made) - {product}, "Give some site a supply of it, or remove that demand."
            )
            faults = [
                (f"no open site makes it, but it is wanted by {_group(own, 'customer', wanting)}", remedy)
            ]
        for cause, remedy in faults or _bottlenecks(own, own.demand):
            yield f"the product {quoted(product)} cannot be delivered: {cause}", remedy


def _gap(needed: float, available: float) -> str:
    return figure(float(f"{needed - available:.9g}"))


def _reaching(graph: Graph) -> Graph:
    """Holding enough of its implicit lanes to reach every node that all of them would, and every customer in reach."""
    if graph.implicit is None:
        return graph
    everywhere = np.ones(len(graph.ids), dtype=np.bool_)
    graph, held = with_some_lanes(graph, ~graph.site_closed, everywhere, DRAWN_LANES), -1
    while held < (held := len(graph.tail)):
        reached = _supplied(graph)
        graph = with_some_lanes(graph, reached[: graph.first_customer], ~reached, DRAWN_LANES)
    return graph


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
    if len(graph.hub_closed) and graph.hub_closed.all() and not (graph.to_customer.any()):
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
    places, made = places_of(network), network.legs_by_rule()
    ways: list[tuple[int, float | None]] = [
        (site, None)
        for leg in ("outbound", "direct")
        if leg in made
        for site in places.ends(leg)[0]
        if graph.ids[site]
    ]
    if not ways and not listed:
        by_rule = ", or `direct: true` to the lane rule for lanes straight from suppliers" * (
            network.lanes is None
        )
        return "no lane leads to it", f"Add a lane from a hub or a supplier{by_rule}."
    ways += [(graph.node_index[lane.origin], lane.distance) for lane in listed if lane.status != "closed"]
    reaches = [
        (float(places.lengths(site, customer, rates)) if given is None else given, rates.longest, site, given)
        for site, given in ways
        if not graph.site_closed[site]
        and (rates := network.rule.rates("direct" if site < graph.first_hub else "outbound"))
    ]
    if not reaches:
        if all(graph.site_closed[site] for site, _ in ways):
            return "its lanes, or the hubs they come from, are all closed", "Reopen one, or add a lane."
        return "the lane rule leaves out the leg that its lanes are on", "Remove that `false`."
    length, limit, site, given = min(reaches, key=lambda reach: reach[0])
    unit = f" {network.rule.distance_unit}" if graph.geographic and given is None else ""
    away = next(
        (round(length, d) for d in range(0 if length >= 100 else 2, 12) if round(length, d) > limit), length
    )
    noun = "supplier" if site < graph.first_hub else "hub"
    which = f"nearest {noun}" + " that is not closed" * bool(graph.site_closed.any())
    cause = f"its {which}, {quoted(graph.ids[site])}, is {figure(away)}{unit} away and the limit is {figure(limit)}"
    rates = network.rule.rates("direct" if site < graph.first_hub else "outbound")
    setting = "max_distance" if rates and rates.max_distance == limit else "the last band's up_to"
    return cause, f"Raise {setting}, or add a {noun} nearer to it."


def _bottlenecks(graph: Graph, demand: Floats) -> Iterator[Fault]:
    """Each group of customers behind the minimum cut. Goods enter a hub at its node and leave from a twin.

    Implicit lanes that cross the cut are drawn until there are none.
    """
    size, suppliers = len(graph.ids), np.arange(graph.first_hub)
    hubs, customers = np.arange(graph.first_hub, graph.first_customer), np.arange(graph.first_customer, size)
    leave = np.concatenate([suppliers, size + np.arange(len(hubs))])
    source, sink = size + len(hubs), size + len(hubs) + 1
    # Arcs are the suppliers, hubs and customers by their node numbers, then the lanes.
    supply, held, drawn = np.array([np.inf]) if graph.hubs_are_sources else graph.supply, -1, DRAWN_LANES
    while held < (held := len(graph.tail)):
        tail = np.concatenate([np.full(len(suppliers), source), hubs, customers, leave[graph.tail]])
        head = np.concatenate([suppliers, leave[hubs], np.full(len(customers), sink), graph.head])
        capacity = np.concatenate([supply, graph.hub_capacity, demand, graph.lane_capacity])
        behind = sink_side(tail, head, capacity, source, sink)
        if graph.implicit:
            graph, drawn = with_some_lanes(graph, ~behind[leave], behind[:size], drawn), drawn + 1
    inner = behind[tail] & behind[head] & (head != sink)
    group = (
        np.zeros(sink + 1, np.int64) if graph.implicit else _components(tail[inner], head[inner], sink + 1)
    )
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
    ends = [
        " by ".join([f"{quoted(a)} to {quoted(b)}", *mode]) for a, b, *mode in graph.lane_names(lanes - size)
    ]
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
