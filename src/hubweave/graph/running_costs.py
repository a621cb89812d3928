"""What a layout's flows cost and emit. A graph's unit costs have carbon and holding folded in."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.products import Terms


class Charges(NamedTuple):
    """For each of some lanes or options."""

    cost: Floats  # without carbon and holding
    emissions: Floats


def on_lanes(graph: Graph, lanes: Flags, flow: Floats, flows: Floats | None) -> Charges:
    rate = graph.lane_unit_cost[lanes]
    emissions = None if graph.lane_emissions is None else graph.lane_emissions[lanes]
    plain = _plain(graph, rate, emissions, flow[lanes])
    if graph.products is None or flows is None:
        return plain
    return _with_extras(graph, plain, graph.products.lanes, graph.by_product.lane_row[lanes], flows[lanes])


def at_options(graph: Graph, shipped: Floats, flows: Floats | None) -> Charges:
    """If each option shipped all that its site does."""
    site = graph.option_site
    rate = graph.option_unit_cost - graph.site_unit_holding[site]
    plain = _plain(graph, rate, graph.option_emissions, shipped[site])
    if graph.products is None or flows is None:
        return plain
    each = graph.by_product
    return _with_extras(graph, plain, graph.products.options, each.option_row, each.shipped(flows)[site])


def _plain(graph: Graph, rate: Floats, emissions: Floats | None, flow: Floats) -> Charges:
    if emissions is None:
        return Charges(rate * flow, np.zeros(len(flow)))
    return Charges(_without_carbon(graph, rate, emissions) * flow, emissions * flow)


def _with_extras(graph: Graph, plain: Charges, terms: Terms, rows: Ints, flows: Floats) -> Charges:
    emissions = terms.extra_emissions[rows]
    rate = _without_carbon(graph, terms.extra_cost[rows], emissions)
    return Charges(plain.cost + (rate * flows).sum(axis=1), plain.emissions + (emissions * flows).sum(axis=1))


def _without_carbon(graph: Graph, rate: Floats, emissions: Floats) -> Floats:
    own = rate - graph.carbon_price * emissions
    return np.where(own > 1e-14 * rate, own, 0.0)
