"""The cheapest flows within supplies and capacities."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.graph.graph import Graph
from hubweave.graph.simplex import minimise, set_costs, start_basis
from hubweave.graph.solution import Solution

DUST = 1e-14  # of total demand


class Router:
    """Meets a graph's demand with all its lanes. Each call starts from the flow of the one before.

    Nodes are the graph's, then each hub's exit, then a source. Arcs are the lanes, the hubs, the suppliers.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        nodes, hubs = len(graph.ids), np.arange(graph.first_hub, graph.first_customer)
        exit_of, source = np.arange(nodes), nodes + len(hubs)
        exit_of[hubs] = nodes + np.arange(len(hubs))
        excess = np.zeros(source + 1)
        excess[graph.first_customer : nodes], excess[source] = -graph.demand, graph.total_demand
        self.basis = start_basis(
            np.concatenate([exit_of[graph.tail], hubs, np.full(graph.first_hub, source)]),
            np.concatenate([graph.head, exit_of[hubs], np.arange(graph.first_hub)]),
            np.concatenate([graph.lane_capacity, graph.hub_capacity, graph.supply]),
            excess,
        )
        self.shortfall = 0.0

    def flows(self, lane_cost: Floats, site_cost: Floats) -> Floats | None:
        """Each lane's flow at these unit costs, or None if demand cannot be met."""
        graph = self._graph
        self.shortfall = minimise(self.basis, self._arc_costs(lane_cost, site_cost))
        if self.shortfall > 5 * DUST * graph.total_demand:
            return None
        flow = self.basis.flow[: len(lane_cost)]
        return np.where(flow > DUST * graph.total_demand, flow, 0.0)

    def set_costs(self, lane_cost: Floats, site_cost: Floats) -> None:
        """Give the arcs new costs, and keep the flow."""
        set_costs(self.basis, self._arc_costs(lane_cost, site_cost))

    def surplus(self) -> Floats:
        """Each lane's reduced cost in the last flow; 0 for one that is full."""
        basis, lanes = self.basis, slice(len(self._graph.tail))
        return np.maximum(
            basis.cost[lanes] + basis.price[basis.tail[lanes]] - basis.price[basis.head[lanes]], 0
        )

    def entry_prices(self) -> Floats:
        """What one more unit would cost on arrival at each site; 0 at a supplier."""
        price = self.basis.price[: self._graph.first_customer] - self.basis.price[-2]
        price[: self._graph.first_hub] = 0
        return np.asarray(price)

    def _arc_costs(self, lane_cost: Floats, site_cost: Floats) -> Floats:
        return np.concatenate([lane_cost, site_cost[self._graph.hubs], site_cost[: self._graph.first_hub]])


def route(graph: Graph, options: Flags, lanes: Flags) -> Solution | None:
    """The cheapest flows on exactly these open options and active lanes, or None if they cannot meet demand.

    It takes all products as one, and knows nothing of single sourcing, service levels or the hub rule.
    """
    usable = lanes & graph.lanes_among(graph.sites_of(options))
    part = graph.sized(options).only(usable)
    found = Router(part).flows(part.lane_unit_cost, part.site_unit_cost)
    if found is None:
        return None
    flows = np.zeros((len(lanes), 1))
    flows[usable, 0] = found
    return Solution(options, lanes, flows)
