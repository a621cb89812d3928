"""Checks a design against its network, sharing none of the solver's reasoning."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.errors import HubweaveError
from hubweave.graph.graph import Graph
from hubweave.graph.paths import unlinked_pairs
from hubweave.graph.products import summed
from hubweave.graph.solution import Solution, cost_parts, graph_for, throughput, to_solution
from hubweave.model.design import Design
from hubweave.model.network import Network, lane_label
from hubweave.model.schema import Units

TOLERANCE = 1e-7  # of the quantity concerned
DUST = 1e-13  # of total demand: the rounding error of sums


class WrongDesignError(HubweaveError):
    """A design that breaks the model or misstates its cost."""


def verify(network: Network, design: Design, units: Units = "continuous") -> None:
    """Raise if the design breaks any requirement of its network, or misstates its cost."""
    if not design.solved:
        if design.cost is not None or design.lanes or design.open_hubs or not design.reason:
            raise WrongDesignError(f"design {design.id} is {design.status}, so it needs a reason and no cost")
        return
    graph = graph_for(network, [design], units)
    solution = to_solution(graph, design)
    instance = Instance(graph, design.hub_count, design.hub_rule, units == "containers")
    faults = (
        _volume_faults(graph, solution, design),
        solution_faults(instance, solution),
        _stock_faults(network, design),
        _statement_faults(graph, solution, design),
    )
    for fault in chain(*faults):
        raise WrongDesignError(f"design {design.id} is wrong: {fault}")


def solution_faults(instance: Instance, solution: Solution) -> Iterator[str]:
    """The first breach of each kind."""
    yield from _status_faults(instance, solution)
    yield from _flow_faults(instance, solution)
    yield from _service_faults(instance.graph, solution)
    yield from _rule_faults(instance, solution)


def _flow_faults(instance: Instance, solution: Solution) -> Iterator[str]:
    graph, used = instance.graph, np.flatnonzero(solution.flows.any(axis=1))
    hub = graph.first_hub
    customer = graph.first_customer
    flows = solution.flows[used]
    flow = solution.flow[used]
    leaving, arriving = (summed(flows, end[used], len(graph.ids)) for end in (graph.tail, graph.head))
    dust, built, shipped = DUST * graph.total_demand, graph.option_site[solution.options], leaving[:customer]

    def exceeds(amount: Floats, limit: Floats) -> Flags:
        return amount > limit * (1 + TOLERANCE) + dust

    def misses(amount: Floats, right: Floats) -> Flags:
        return np.abs(amount - right) > TOLERANCE * right + dust

    yield from _lane(graph, ~(flows >= 0), "has a negative flow", used)
    yield from _lane(graph, ~solution.lanes[used], "carries flow but is not active", used)
    yield from _lane(graph, exceeds(flow, graph.lane_capacity[used]), "carries more than its capacity", used)
    yield from _lane(graph, exceeds(flows, graph.lane_limits(used)), "carries more than it may", used)
    yield from _lane(graph, (flows != flows.round()) & instance.whole, "carries part of a container", used)
    capacity = summed(graph.option_capacity[solution.options, None], built, customer)[:, 0]
    is_over = exceeds(shipped.sum(axis=1), capacity)
    limits = summed(graph.option_limits(solution.options), built, customer)
    yield from _node(graph, 0, is_over[:hub], "ships more than its supply")
    yield from _node(graph, 0, exceeds(shipped, limits), "ships more than it may")
    yield from _node(graph, customer, misses(arriving[customer:], graph.demands), "does not get its demand")
    yield from _node(
        graph, hub, misses(arriving[hub:customer], shipped[hub:]), "does not ship what it receives"
    )
    yield from _node(graph, hub, is_over[hub:], "is over capacity")


def _status_faults(instance: Instance, solution: Solution) -> Iterator[str]:
    graph = instance.graph
    built = np.bincount(graph.option_site[solution.options], minlength=graph.first_customer)
    sites = built > 0
    yield from _node(graph, 0, built > 1, "has more than one size")
    yield from _lane(graph, solution.lanes & ~graph.lanes_among(sites), "ends at a site that is not open")
    yield from _lane(graph, graph.lane_must_open & ~solution.lanes, "must be open but is not")
    yield from _node(graph, 0, graph.site_must_open & ~sites, "must be open but is not")
    yield from _node(graph, 0, graph.site_closed & sites, "must be closed but is open")
    if instance.hub_count not in (None, count := sites[graph.hubs].sum()):
        yield f"it has {count} open hubs, not {instance.hub_count}"
    if limit := instance.change_limit:
        options = np.flatnonzero(solution.options & (graph.option_site >= graph.hubs_are_sources))
        if not limit.allows({graph.ids[graph.option_site[one]]: graph.option_size[one] for one in options}):
            yield f"it changes more of today's sites than the limit of {limit.most}"


def _service_faults(graph: Graph, solution: Solution) -> Iterator[str]:
    ways = np.bincount(graph.head[solution.flow > 0], minlength=len(graph.ids))[graph.first_customer :]
    yield from _node(
        graph, graph.first_customer, graph.single_source & (ways > 1), "has more than one source"
    )
    for level in graph.service_levels:
        share = solution.flow[graph.last_lanes_within(level.within)].sum() / graph.total_demand
        if share < level.share - TOLERANCE:
            yield f"only {share:.4%} of demand arrives from within {level.within:g}"


def _rule_faults(instance: Instance, solution: Solution) -> Iterator[str]:
    graph, least = instance.graph, instance.container * (1 - 1e-6)
    dealings, hubs = instance.dealings(solution.flow), graph.sites_of(solution.options)[graph.hubs]
    if instance.rule == "direct":
        idle = hubs & (dealings < least)
        yield from _node(graph, graph.first_hub, idle, "deals with no supplier or customer (15)")
    if instance.rule == "relaxed":
        idle = hubs & (throughput(graph, solution.flow)[graph.hubs] < least)
        yield from _node(graph, graph.first_hub, idle, "ships nothing (16)")
        at_node = instance.on_nodes(0, dealings, 0)
        remote = solution.lanes & instance.between_hubs & (at_node[graph.tail] + at_node[graph.head] < least)
        yield from _lane(graph, remote, "has no end that deals with a supplier or customer (17)")


def _stock_faults(network: Network, design: Design) -> Iterator[str]:
    """From the network's own figures: the graph has holding costs folded into others."""
    rates = {customer.id: network.catalogue.volume(customer.demand) for customer in network.customers}
    for lane in design.lanes:
        rates[lane.origin] = rates.get(lane.origin, 0) + lane.flow
    closed = {site.id for site in network.sites} - {*design.open_suppliers, *design.open_hubs}
    cost = 0.0
    for node in network.nodes:
        own = network.catalogue.volume(node.stock) + node.days_of_cover * rates.get(node.id, 0) / (
            network.span or 1
        )
        may_add = design.variant == "reinforced" and node.holding_cost is not None
        most = max(own, math.inf if node.max_stock is None else node.max_stock) if may_add else own
        least, most = (0, 0) if node.id in closed else (own, most)
        held = design.stock.get(node.id, 0)
        if not least * (1 - TOLERANCE) <= held <= most * (1 + TOLERANCE):
            yield f"{node.id} holds a stock of {held:g}, where it may hold from {least:g} to {most:g}"
        cost += held * (node.holding_cost or 0)
    stated = design.cost_parts.holding_cost if design.cost_parts else 0
    if abs(stated - cost) > 10 * TOLERANCE * cost:
        yield f"its holding_cost is {cost}, not {stated}"


def _volume_faults(graph: Graph, solution: Solution, design: Design) -> Iterator[str]:
    volumes = np.array([lane.flow for lane in design.lanes])
    lanes = graph.find_lanes(lane.name for lane in design.lanes)
    is_misstated = np.abs(solution.flow[lanes] - volumes) > TOLERANCE * volumes + DUST * graph.total_demand
    yield from _lane(graph, is_misstated, "has a flow that is not the volume of its products", lanes)


def _statement_faults(graph: Graph, solution: Solution, design: Design) -> Iterator[str]:
    if len({lane.name for lane in design.lanes}) < len(design.lanes):
        yield "it lists a lane twice"
    sites = design.open_suppliers + design.open_hubs
    if len(set(sites)) < len(sites):
        yield "it lists a site twice"
    if stray := sorted(set(design.sizes) - set(sites)):
        yield f"it gives a size to {stray[0]}, which is not open"
    if design.variant == "hyperconnected":
        for supplier, customer in np.argwhere(unlinked_pairs(graph.sized(solution.options), solution.lanes))[
            :1
        ]:
            yield f"there is no path from {graph.ids[supplier]} to {graph.ids[graph.first_customer + customer]}"
    parts = cost_parts(graph, solution).model_dump()
    cost = math.fsum(parts.values())
    stated = design.cost_parts.model_dump() if design.cost_parts else {}
    for name, value in {"cost": cost, **parts}.items():
        claim = design.cost if name == "cost" else stated.get(name)
        if claim is None or abs(claim - value) > 1e-9 * cost:
            yield f"its {name} is {value}, not {claim}"
    if design.bound is None and design.variant != "reinforced":
        yield "it has no bound"
    if design.bound is not None and design.bound > cost * (1 + 1e-9):
        yield f"its bound {design.bound} is above its cost {cost}"


def _node(graph: Graph, first: int, wrong: Flags, fault: str) -> Iterator[str]:
    for index, product in _first(graph, wrong):
        yield f"{graph.ids[first + index]} {fault}{product}"


def _lane(graph: Graph, wrong: Flags, fault: str, among: Ints | None = None) -> Iterator[str]:
    for index, product in _first(graph, wrong):
        (name,) = graph.lane_names(np.array([index if among is None else among[index]]))
        yield f"lane {lane_label(name)} {fault}{product}"


def _first(graph: Graph, wrong: Flags) -> Iterator[tuple[int, str]]:
    """The first wrong row, if any, and words for its product where the columns are named products."""
    if wrong.any():
        index, *column = np.argwhere(wrong)[0].tolist()
        yield index, "".join(f" of {name}" for one in column if (name := graph.products.ids[one]))
