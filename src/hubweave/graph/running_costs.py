"""What a solution's flows cost and emit. A graph's unit costs have carbon and holding folded in."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.products import over_products


class Charges(NamedTuple):
    """For each of some lanes or options."""

    cost: Floats  # without carbon and holding
    emissions: Floats


def on_lanes(graph: Graph, lanes: Flags, flows: Floats) -> Charges:
    emitted = 0 if graph.lane_emissions is None else graph.lane_emissions[lanes, None]
    emissions = emitted + graph.products.lanes.extra_emissions[graph.lane_row[lanes]]
    return _charges(graph, graph.lane_unit_costs(lanes), emissions, flows[lanes])


def at_options(graph: Graph, shipped: Floats) -> Charges:
    """If each option shipped all that its site does."""
    site = graph.option_site
    emitted = 0 if graph.option_emissions is None else graph.option_emissions[:, None]
    emissions = emitted + graph.products.options.extra_emissions[graph.option_row]
    return _charges(
        graph, graph.option_unit_costs() - graph.site_unit_holding[site, None], emissions, shipped[site]
    )


def _charges(graph: Graph, rates: Floats, emissions: Floats, flows: Floats) -> Charges:
    own = rates - graph.carbon_price * emissions
    return Charges(
        over_products(np.where(own > 1e-14 * rates, own, 0.0) * flows), over_products(emissions * flows)
    )
