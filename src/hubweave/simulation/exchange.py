"""Cheapest flows by successive shortest paths among the sites alone, where no lane to a customer has a limit.

Each customer starts at its cheapest site. One site taking a customer over from another is then an arc between the
two, at the least difference in cost. So a path's work hardly grows with the number of customers.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Floats, Floats2D, Ints, Ints2D
from hubweave.graph.graph import Graph
from hubweave.kernels import in_place, inlined

DUST = 1e-12  # of total demand


class Sites(NamedTuple):
    """Nodes are the open sites' exits, then their entries; the last is the source. Arc a ^ 1 undoes arc a.

    Arc 2s leads into site s's exit, and has its capacity.
    """

    first: Ints
    arcs: Ints  # node v's are those from first[v] up to first[v + 1]
    head: Ints
    cost: Floats
    rate: Floats2D  # by site and customer; inf where there is no lane
    dust: float


class Flows(NamedTuple):
    residual: Floats
    excess: Floats
    price: Floats
    share: Floats2D  # what each site sends to each customer
    served: Annotated[NDArray[np.int32], 2]  # by site: its customers
    size: Ints  # how many
    best: Ints2D  # by giver and taker: the customer who is cheapest to take over, or -1
    difference: Floats2D  # and what that costs

    def copy(self) -> "Flows":
        return Flows._make(array.copy() for array in self)


class Exchange:
    """The cheapest flows of a design, from which it finds those without each site in turn."""

    def __init__(self, graph: Graph) -> None:
        self._open = sites = np.flatnonzero(~graph.site_closed)
        size = len(sites)
        cost = graph.lane_unit_cost + graph.site_unit_cost[graph.tail]
        last = graph.to_customer
        start, each = np.searchsorted(sites, graph.tail), np.arange(size)
        rate = np.full((size, len(graph.demand)), np.inf)
        np.minimum.at(rate, (start[last], graph.head[last] - graph.first_customer), cost[last])
        tail = np.append(np.where(sites < graph.first_hub, 2 * size, size + each), start[~last])
        head = np.append(each, size + np.searchsorted(sites, graph.head[~last]))
        cost = np.append(np.zeros(size), cost[~last])
        residual = np.append(graph.site_capacity[sites], graph.lane_capacity[~last])
        origin, head, cost, residual = (
            np.column_stack(both).ravel()
            for both in ((tail, head), (head, tail), (cost, -cost), (residual, np.zeros(len(residual))))
        )
        arcs = np.argsort(origin, kind="stable")
        first = np.searchsorted(origin[arcs], np.arange(2 * size + 2))
        self._sites = Sites(first, arcs, head, cost, rate, DUST * graph.total_demand)
        self._flows = Flows(
            residual,
            np.append(np.zeros(2 * size), graph.total_demand),
            np.zeros(2 * size + 1),
            np.zeros(rate.shape),
            np.zeros(rate.shape, np.int32),
            np.zeros(size, np.int64),
            np.full((size, size), -1),
            np.full((size, size), np.inf),
        )
        _start(self._sites, self._flows, rate.argmin(axis=0), graph.demand)
        self._settle(self._flows)

    def extra_cost(self, site: int) -> float:
        """The other sites must be able to meet all demand."""
        flows, arc = self._flows.copy(), 2 * int(np.searchsorted(self._open, site))
        flows.excess[self._sites.head[[arc + 1, arc]]] += flows.residual[arc + 1] * np.array([1, -1])
        flows.residual[arc : arc + 2] = 0
        return self._settle(flows)

    def _settle(self, flows: Flows) -> float:
        nodes = len(flows.price)
        return _settle(self._sites, flows, np.empty(nodes), np.empty((3, nodes), np.int64))


@in_place("rerouting")
def _start(sites: Sites, flows: Flows, cheapest: Ints, demand: Floats) -> None:
    for customer in range(len(demand)):
        if demand[customer] > 0:
            _give(sites, flows, cheapest[customer], customer, demand[customer])
            flows.excess[cheapest[customer]] -= demand[customer]


@inlined
def _offer(sites: Sites, flows: Flows, giver: int, taker: int, customer: int) -> None:
    difference = sites.rate[taker, customer] - sites.rate[giver, customer]
    if difference < flows.difference[giver, taker] and taker != giver:
        flows.difference[giver, taker], flows.best[giver, taker] = difference, customer


@inlined
def _give(sites: Sites, flows: Flows, site: int, customer: int, amount: float) -> None:
    if flows.share[site, customer] == 0:
        flows.served[site, flows.size[site]] = customer
        flows.size[site] += 1
        for taker in range(len(flows.size)):
            _offer(sites, flows, site, taker, customer)
    flows.share[site, customer] += amount


@inlined
def _take(sites: Sites, flows: Flows, site: int, customer: int, amount: float) -> None:
    flows.share[site, customer] -= amount
    if flows.share[site, customer] > sites.dust:
        return
    flows.share[site, customer] = 0.0
    flows.size[site] -= 1
    for place in range(flows.size[site]):
        if flows.served[site, place] == customer:
            flows.served[site, place] = flows.served[site, flows.size[site]]
            break
    for taker in range(len(flows.size)):
        if flows.best[site, taker] == customer:
            flows.difference[site, taker], flows.best[site, taker] = np.inf, -1
            for place in range(flows.size[site]):
                _offer(sites, flows, site, taker, flows.served[site, place])


@inlined
def _nearest_need(sites: Sites, flows: Flows, distance: Floats, tree: Ints) -> int:
    """Dijkstra's search from every excess; -1 if it finds no need. Each node's way in is an arc, or ~customer."""
    price, before, way, is_done = flows.price, tree[0], tree[1], tree[2]
    for node in range(len(price)):
        distance[node] = 0.0 if flows.excess[node] > sites.dust else np.inf
        before[node] = -1
        is_done[node] = 0
    while True:
        near, least = -1, np.inf
        for node in range(len(price)):
            if not is_done[node] and distance[node] < least:
                near, least = node, distance[node]
        if near < 0 or flows.excess[near] < -sites.dust:
            return near
        is_done[near] = 1
        for place in range(sites.first[near], sites.first[near + 1]):
            arc, node = sites.arcs[place], sites.head[sites.arcs[place]]
            through = least + sites.cost[arc] + price[near] - price[node]
            if flows.residual[arc] > sites.dust and through < distance[node] and not is_done[node]:
                distance[node], before[node], way[node] = through, near, arc
        for giver in range(len(flows.size) if near < len(flows.size) else 0):
            through = least + flows.difference[giver, near] + price[near] - price[giver]
            if through < distance[giver] and not is_done[giver]:
                distance[giver], before[giver], way[giver] = through, near, ~flows.best[giver, near]


@in_place("rerouting")
def _settle(sites: Sites, flows: Flows, distance: Floats, tree: Ints2D) -> float:
    """Move every excess to where it is needed, and return what that costs."""
    before, way, total = tree[0], tree[1], 0.0
    while True:
        need = _nearest_need(sites, flows, distance, tree)
        if need < 0:
            return total
        for node in range(len(distance)):
            flows.price[node] += min(distance[node], distance[need])
        amount, root, last = -flows.excess[need], need, 0
        while before[root] >= 0:
            if way[root] >= 0:
                amount = min(amount, flows.residual[way[root]])
            elif way[root] != last:  # a site that only hands a customer on keeps its share, however small
                amount = min(amount, flows.share[root, ~way[root]])
            root, last = before[root], way[root]
        amount, step = min(amount, flows.excess[root]), need
        flows.excess[root] -= amount
        flows.excess[need] += amount
        while step != root:
            arc, customer = way[step], ~way[step]
            if arc >= 0:
                flows.residual[arc] -= amount
                flows.residual[arc ^ 1] += amount
                total += amount * sites.cost[arc]
            else:
                _take(sites, flows, step, customer, amount)
                _give(sites, flows, before[step], customer, amount)
                total += amount * (sites.rate[before[step], customer] - sites.rate[step, customer])
            step = before[step]
