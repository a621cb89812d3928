"""Between a design and the arrays of its graph."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.errors import InputError, Problem, refuse
from hubweave.graph.building import graph_of
from hubweave.graph.graph import Graph
from hubweave.graph.product_maps import as_maps, from_maps
from hubweave.graph.products import over_products, summed
from hubweave.graph.running_costs import at_options, on_lanes
from hubweave.graph.stock import own_stocks
from hubweave.graph.subgraphs import among, holding_named
from hubweave.limits import MAX_LANES
from hubweave.model.design import CostParts, Design, EmissionParts, LaneFlow
from hubweave.model.network import Network, lane_label
from hubweave.model.schema import Units


@dataclass(frozen=True, eq=False)
class Solution:
    """Which of a graph's options are open, which of its lanes are active, and each lane's flow of each product."""

    options: Flags
    lanes: Flags
    flows: Floats  # with no rows, where demand cannot be met
    added_stocks: Floats | None = None  # by node and product, beyond the network's own

    @cached_property
    def flow(self) -> Floats:
        return over_products(self.flows)

    @property
    def added_stock(self) -> Floats | None:
        return None if self.added_stocks is None else over_products(self.added_stocks)


def held_stocks(graph: Graph, solution: Solution) -> Floats:
    """All the stock that is held, by node and product."""
    own = own_stocks(graph, solution.options, solution.flows)
    return own if solution.added_stocks is None else own + solution.added_stocks


def throughput(graph: Graph, flow: Floats) -> Floats:
    """What leaves each site."""
    return np.bincount(graph.tail, weights=flow, minlength=graph.first_customer).astype(np.float64)


def cost_parts(graph: Graph, solution: Solution) -> CostParts:
    """The terms of (1)."""
    is_hub = graph.option_site >= graph.first_hub
    hubs, suppliers = solution.options & is_hub, solution.options & ~is_hub
    site, shipped = graph.option_site, graph.shipped(solution.flows)
    fixed = graph.option_fixed_cost - graph.site_fixed_holding[site]
    handling, emitted = at_options(graph, shipped)
    transport = on_lanes(graph, solution.lanes, solution.flows)
    holding = (graph.site_fixed_holding + graph.site_unit_holding * over_products(shipped))[
        site[solution.options]
    ]
    if solution.added_stock is not None:
        holding = np.append(holding, np.nan_to_num(graph.node_holding_cost) * solution.added_stock)
    return CostParts(
        hub_fixed_cost=math.fsum(fixed[hubs]),
        hub_handling_cost=math.fsum(handling[hubs]),
        lane_fixed_cost=math.fsum(graph.lane_fixed_cost[solution.lanes]),
        lane_transport_cost=math.fsum(transport.cost),
        supplier_fixed_cost=math.fsum(fixed[suppliers]),
        supplier_unit_cost=math.fsum(handling[suppliers]),
        holding_cost=math.fsum(holding),
        carbon_cost=graph.carbon_price
        and graph.carbon_price * (math.fsum(emitted[solution.options]) + math.fsum(transport.emissions)),
    )


def emission_parts(graph: Graph, solution: Solution) -> EmissionParts | None:
    """None where the network gives no emissions."""
    if graph.lane_emissions is None:
        return None
    is_hub = graph.option_site >= graph.first_hub
    emitted = at_options(graph, graph.shipped(solution.flows)).emissions
    return EmissionParts(
        production=math.fsum(emitted[solution.options & ~is_hub]),
        handling=math.fsum(emitted[solution.options & is_hub]),
        transport=math.fsum(on_lanes(graph, solution.lanes, solution.flows).emissions),
    )


def total_cost(graph: Graph, solution: Solution) -> float:
    return math.fsum(cost_parts(graph, solution).model_dump().values())


def to_design(graph: Graph, solution: Solution, **fields: Any) -> Design:
    """The design with this solution. `fields` are those that the solution does not settle: ID, status and so on."""
    shown = solution.lanes & (graph.tail >= graph.hubs_are_sources)
    options = np.flatnonzero(solution.options & (graph.option_site >= graph.hubs_are_sources)).tolist()
    sites = graph.option_site[options].tolist()
    hubs = tuple(graph.ids[site] for site in sites if site >= graph.first_hub)
    sizes = (
        (graph.ids[site], graph.option_size[option]) for site, option in zip(sites, options, strict=True)
    )
    held, emitted = held_stocks(graph, solution), emission_parts(graph, solution)
    stock, flows = over_products(held), as_maps(graph, solution.flows[shown])
    stocks = zip(graph.ids, as_maps(graph, held), strict=True) if stock.any() else ()
    return Design(
        hub_count=len(hubs),
        cost=total_cost(graph, solution),
        cost_parts=cost_parts(graph, solution),
        open_hubs=hubs,
        open_suppliers=tuple(graph.ids[site] for site in sites if site < graph.first_hub),
        sizes={site: size for site, size in sizes if size is not None},
        stock={graph.ids[node]: float(stock[node]) for node in np.flatnonzero(stock).tolist()},
        lanes=tuple(
            LaneFlow(
                origin=name[0],
                destination=name[1],
                mode=name[2] if len(name) > 2 else None,
                flow=flow,
                flows=each,
            )
            for name, flow, each in zip(
                graph.lane_names(shown), solution.flow[shown].tolist(), flows, strict=True
            )
        ),
        stock_by_product={node: each for node, each in stocks if each},
        emissions=math.fsum(dict(emitted).values()) if emitted else None,
        emission_parts=emitted,
        **fields,
    )


def to_solution(graph: Graph, design: Design) -> Solution:
    """A solved design as arrays. Where hubs are the sources, each open hub gets its stand-in lane."""
    if not design.solved:
        cause = f"its status is {design.status} ({design.reason})"
        raise InputError(Problem(f"design {design.id}", cause, "Use a design that is optimal or feasible."))
    options, found = _options_of(graph, design), graph.find_lanes(lane.name for lane in design.lanes)
    refuse(
        _foreign(design, f"lane {lane_label(design.lanes[i].name)}") for i in np.flatnonzero(found < 0)[:1]
    )
    lanes, flows = np.zeros(len(graph.tail), dtype=np.bool_), np.zeros((len(graph.tail), len(graph.products)))
    volumes = [lane.flow for lane in design.lanes]
    lanes[found], flows[found] = (
        True,
        _by_product(graph, design, volumes, [lane.flows for lane in design.lanes]),
    )
    if graph.hubs_are_sources:
        leaving, arriving = (
            summed(flows[found], end[found], len(graph.ids)) for end in (graph.tail, graph.head)
        )
        stand_ins = (graph.tail == 0) & graph.lanes_among(graph.sites_of(options))
        lanes[stand_ins], flows[stand_ins] = True, np.maximum(leaving - arriving, 0)[graph.head[stand_ins]]
    return Solution(options, lanes, flows, _added_stocks(graph, design, options, flows))


def _by_product(graph: Graph, design: Design, volumes: list[float], maps: list[dict[str, float]]) -> Floats:
    try:
        table = from_maps(graph.products, volumes, maps)
    except KeyError as unknown:
        raise InputError(_foreign(design, f"product {unknown.args[0]}")) from None
    if (np.array(volumes, np.bool_) & ~table.any(axis=1)).any():
        raise InputError(_foreign(design, "goods that are of no product"))
    return table


def graph_for(network: Network, designs: Iterable[Design], units: Units = "continuous") -> Graph:
    """The network's graph, holding at least these designs' lanes, as `to_solution` needs."""
    return holding_named(graph_of(network, units), (lane.name for design in designs for lane in design.lanes))


def graph_and_solution(
    network: Network, design: Design, units: Units = "continuous", *, spare_lanes: bool = True
) -> tuple[Graph, Solution]:
    """A solved design on a graph that is `sized` for it, and has just the lanes among its open sites.

    Without `spare_lanes` it has only the design's own, which are far fewer in a large network.
    """
    graph = graph_for(network, [design], units)
    solution = to_solution(graph, design)
    sites, sized = graph.sites_of(solution.options), graph.sized(solution.options)
    part = among(sized, sites) if spare_lanes else sized.only(solution.lanes & graph.lanes_among(sites))
    return part, replace(moved(solution, graph, part), options=sites)


def moved(solution: Solution, old: Graph, new: Graph) -> Solution:
    """The solution on a graph that has the same nodes, and other lanes."""
    own = np.flatnonzero(solution.lanes)
    found = new.lanes_between(old.tail[own], old.head[own], old.lane_mode[own])
    lanes, flows = np.zeros(len(new.tail), dtype=np.bool_), np.zeros((len(new.tail), solution.flows.shape[1]))
    lanes[found[found >= 0]], flows[found[found >= 0]] = True, solution.flows[own[found >= 0]]
    return replace(solution, lanes=lanes, flows=flows)


def graph_around(network: Network, designs: Sequence[Design], units: Units = "continuous") -> Graph:
    """A graph with no implicit lanes, for a search that starts from these designs.

    Where all lanes would be too many, it closes the hubs that they do not use but for an even spread.
    """
    graph = graph_for(network, designs, units)
    if graph.implicit is None:
        return graph
    sites = ~graph.site_closed & (np.arange(graph.first_customer) < graph.first_hub)
    for design in designs:
        sites |= graph.sites_of(_options_of(graph, design))
    others = np.flatnonzero(~sites & ~graph.site_closed)
    extra = max(MAX_LANES // len(graph.ids) - sites.sum(), 10)
    sites[others[:: math.ceil(len(others) / extra) or 1]] = True
    return among(replace(graph, site_closed=~sites), sites)


def _options_of(graph: Graph, design: Design) -> Flags:
    """A design that names no suppliers, as in format 1, has those that are always open."""
    options = np.zeros(len(graph.option_site), dtype=np.bool_)
    if not design.open_suppliers:
        options[graph.first_option[np.flatnonzero(graph.site_must_open[: graph.first_hub])]] = True
    for noun, names, nodes in (
        ("supplier", design.open_suppliers, range(graph.first_hub)),
        ("hub", design.open_hubs, range(graph.first_hub, graph.first_customer)),
    ):
        for name in names:
            if (site := graph.node_index.get(name, -1)) not in nodes:
                raise InputError(_foreign(design, f"{noun} {name}"))
            first, end = graph.first_option[site : site + 2]
            if (size := design.sizes.get(name)) not in graph.option_size[first:end]:
                raise InputError(
                    _foreign(design, f"{noun} {name} {f'of size {size}' if size else 'without sizes'}")
                )
            options[graph.option_size.index(size, first, end)] = True
    return options


def _added_stocks(graph: Graph, design: Design, options: Flags, flows: Floats) -> Floats | None:
    """What the design holds beyond the network's own."""
    if not design.stock:
        return None
    stated, is_open = np.zeros_like(graph.node_stocks), graph.with_customers(graph.sites_of(options))
    nodes = [graph.node_index.get(name, -1) for name in design.stock]
    for name, node in zip(design.stock, nodes, strict=True):
        if node < 0 or not is_open[node]:
            raise InputError(_foreign(design, f"customer or open site {name} to hold its stock"))
    maps = [design.stock_by_product.get(name, {}) for name in design.stock]
    stated[nodes] = _by_product(graph, design, list(design.stock.values()), maps)
    added = stated - own_stocks(graph, options, flows)
    is_more = added > 1e-12 * stated
    return np.where(is_more, added, 0.0) if is_more.any() else None


def _foreign(design: Design, element: str) -> Problem:
    remedy = "Pass the network that the design was made for."
    return Problem(f"design {design.id}", f"the network has no {element}", remedy)
