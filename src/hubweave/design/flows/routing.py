"""The cheapest flows on given hubs and lanes."""

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.instance import Instance, widen
from hubweave.errors import InputError, Problem
from hubweave.graph.graph import Graph
from hubweave.graph.layout import Layout, to_layout
from hubweave.graph.simplex import minimise, start_basis
from hubweave.model.design import Design

DUST = 1e-14  # of total demand


class Router:
    """Meets an instance's demand with all its lanes. Each call starts from the flow of the one before.

    Nodes are the graph's, then each hub's exit, then a source. Arcs are the lanes, the hubs, the suppliers.
    """

    def __init__(self, instance: Instance) -> None:
        graph = self._graph = instance.graph
        nodes, hubs = len(graph.ids), np.arange(graph.first_hub, graph.first_customer)
        exit_of, source = np.arange(nodes), nodes + len(hubs)
        exit_of[hubs] = nodes + np.arange(len(hubs))
        excess = np.zeros(source + 1)
        excess[graph.first_customer : nodes], excess[source] = -graph.demand, graph.total_demand
        self._basis = start_basis(
            np.concatenate([exit_of[graph.tail], hubs, np.full(graph.first_hub, source)]),
            np.concatenate([graph.head, exit_of[hubs], np.arange(graph.first_hub)]),
            np.concatenate([graph.lane_capacity, graph.hub_capacity * 1.0, graph.supply]),
            excess,
        )
        self.shortfall = 0.0

    def flows(self, lane_cost: Floats, hub_cost: Floats) -> Floats | None:
        """Each lane's flow at these unit costs, or None if demand cannot be met."""
        graph = self._graph
        self.shortfall = minimise(
            self._basis, np.concatenate([lane_cost, hub_cost, np.zeros(graph.first_hub)])
        )
        if self.shortfall > 5 * DUST * graph.total_demand:
            return None
        flow = self._basis.flow[: len(lane_cost)]
        return np.where(flow > DUST * graph.total_demand, flow, 0.0)


def route(graph: Graph, hubs: Flags, lanes: Flags) -> Layout | None:
    """The cheapest flows on exactly these open hubs and active lanes, or None if they cannot meet demand."""
    whole = Instance(graph)
    usable = lanes & whole.lanes_among(hubs)
    part = whole.only(usable)
    flow = Router(part).flows(part.graph.lane_unit_cost, graph.hub_unit_cost)
    if flow is None:
        return None
    return Layout(hubs, lanes, widen(Layout(hubs, usable[usable], flow), usable).flow)


def require_demand_met(graph: Graph, design: Design) -> None:
    """For a design that the caller brings, which may have been made for other figures."""
    layout = to_layout(graph, design)
    if route(graph, layout.hubs, layout.lanes) is None:
        cause = "its hubs and lanes cannot meet this network's demand"
        raise InputError(
            Problem(f"design {design.id}", cause, "Pass the network and units that it was made for.")
        )
