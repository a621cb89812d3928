"""From a checked network to its graph."""

import weakref
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hubweave.arrays import Floats
from hubweave.graph.graph import SOURCE_ID, Graph
from hubweave.graph.implicit_lanes import ImplicitLanes
from hubweave.graph.lanes import Places, column, implicit_legs, lane_arrays
from hubweave.graph.product_tables import product_arrays
from hubweave.graph.stock import stock_arrays
from hubweave.model.network import KINDS, Network, Node
from hubweave.model.schema import Units

KM_IN_A_MILE = 1.609344

_graphs: dict[int, Graph] = {}
_sorted: dict[int, Network] = {}


def graph_of(network: Network, units: Units = "continuous") -> Graph:
    """With whole containers, supplies and capacities round down."""
    if id(network) not in _graphs:
        _graphs[id(network)] = _build(network)
        weakref.finalize(network, _graphs.pop, id(network))
    graph = _graphs[id(network)]
    if units == "continuous":
        return graph
    return replace(
        graph,
        option_capacity=np.floor(graph.option_capacity),
        lane_capacity=np.floor(graph.lane_capacity),
        products=graph.products.rounded_down(),
    )


def in_fixed_order(network: Network) -> Network:
    """With its nodes sorted by position, then ID. A search on this does not depend on how the rows were ordered."""
    if id(network) not in _sorted:
        ordered = {kind: tuple(sorted(getattr(network, kind), key=_west_to_east)) for kind in KINDS}
        if all(ordered[kind] == getattr(network, kind) for kind in KINDS):
            return network
        _sorted[id(network)] = network.model_copy(update=ordered)
        weakref.finalize(network, _sorted.pop, id(network))
    return _sorted[id(network)]


def _west_to_east(node: Node) -> tuple[float, float, str]:
    return node.lon or node.x or 0, node.lat or node.y or 0, node.id


def places_of(network: Network) -> Places:
    stand_in, nodes = int(network.hubs_are_sources), network.nodes
    geographic = any(node.lat is not None for node in nodes)
    positions = np.full((stand_in + len(nodes), 2), np.nan)
    positions[stand_in:, 0] = column(node.lon if geographic else node.x for node in nodes)
    positions[stand_in:, 1] = column(node.lat if geographic else node.y for node in nodes)
    return Places(
        ids=(SOURCE_ID,) * stand_in + tuple(node.id for node in nodes),
        positions=positions,
        geographic=geographic,
        unit_length=KM_IN_A_MILE if geographic and network.rule.distance_unit == "miles" else 1.0,
        first_hub=stand_in + len(network.suppliers),
        closed=np.array([False] * stand_in + [site.status == "closed" for site in network.sites], np.bool_),
    )


def _build(network: Network) -> Graph:
    places, sites = places_of(network), network.sites

    def by_site(values: Iterable[float | None]) -> Floats:
        return column([*[None] * network.hubs_are_sources, *values])

    lanes, listed = lane_arrays(network, places, implicit := implicit_legs(network, places))
    by_product = product_arrays(network, listed)
    demand = by_product["demands"].sum(axis=1)
    options = _options(network, float(demand.sum()))
    must_open = np.append(
        by_site(site.status == "open" for site in sites) > 0, np.zeros(len(demand), np.bool_)
    )
    must_open[lanes["tail"][lanes["lane_must_open"]]] = must_open[lanes["head"][lanes["lane_must_open"]]] = (
        True
    )
    free = options["option_site"][options["option_fixed_cost"] == 0]
    must_open[free[free < places.first_hub]] = True
    stock = stock_arrays(network, demand, by_product["node_stocks"].sum(axis=1))
    options["option_fixed_cost"] += stock["site_fixed_holding"][options["option_site"]]
    options["option_unit_cost"] += stock["site_unit_holding"][options["option_site"]]
    return Graph(
        ids=places.ids,
        positions=places.positions,
        geographic=places.geographic,
        unit_length=places.unit_length,
        hubs_are_sources=network.hubs_are_sources,
        first_hub=places.first_hub,
        single_source=np.array([c.single_source for c in network.customers], np.bool_) & (demand > 0),
        service_levels=tuple(level for level in network.service_levels if level.share),
        site_must_open=must_open[: len(places.closed)] & ~places.closed,
        site_closed=places.closed,
        site_failure_probability=by_site(site.failure_probability for site in sites),
        site_recovery_time=by_site(site.recovery_time for site in sites),
        implicit=ImplicitLanes(places, implicit) if implicit else None,
        carbon_price=network.carbon_price,
        **by_product,
        **stock,
        **options,
        **lanes,
    )


def _options(network: Network, total_demand: float) -> dict[str, Any]:
    rows: list[tuple[int, str | None, float, float, float, float]] = []
    rate = network.catalogue.least_rate
    if network.hubs_are_sources:
        rows.append((0, None, total_demand, 0, 0, 0))
    for number, site in enumerate(network.sites, len(rows)):
        for size in site.size_names:
            (_, fixed_cost, unit_cost), emitted = site.in_size(size), rate(site.emissions_in_size(size))
            rows.append((number, size, network.limit(site, size), fixed_cost, rate(unit_cost), emitted))
    sites, sizes, capacities, fixed_costs, unit_costs, emissions = zip(*rows, strict=True)
    return {
        "option_site": np.array(sites, dtype=np.int64),
        "option_size": sizes,
        "option_capacity": column(capacities),
        "option_fixed_cost": column(fixed_costs),
        "option_unit_cost": column(unit_costs) + network.carbon_price * column(emissions),
        "option_emissions": column(emissions) if network.has_emissions else None,
    }
