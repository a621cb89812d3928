"""Products that every site and lane treats alike, and that have no limits of their own, travel as one."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse

from hubweave.arrays import Floats, Ints
from hubweave.design.instance import Instance
from hubweave.graph.graph import Graph
from hubweave.graph.products import Products, Terms
from hubweave.graph.solution import Solution


class Merged:
    """`instance` has the same nodes, lanes and least cost, and fewer products where any are alike."""

    def __init__(self, instance: Instance) -> None:
        graph = instance.graph
        self.instance, self._demands = instance, graph.demands
        self._group, merged = _merged(graph.products)
        # Shares of a merged flow are not whole containers.
        self.is_same = merged is graph.products or instance.whole or not instance.conserves
        if not self.is_same:
            demands, stocks = (table @ _members(self._group) for table in (graph.demands, graph.node_stocks))
            self.instance = replace(
                instance, graph=replace(graph, products=merged, demands=demands, node_stocks=stocks)
            )

    def join(self, solution: Solution) -> Solution:
        return replace(solution, flows=solution.flows @ _members(self._group))

    def split(self, graph: Graph, solution: Solution) -> Solution:
        """A solution on the merged graph, by true product. Each lane has the mix that its head needs."""
        flows = np.zeros((len(graph.tail), len(self._group)))
        demand = np.vstack([np.zeros((graph.first_customer, len(self._group))), self._demands])
        for group, flow in enumerate(solution.flows.T):
            used, members = np.flatnonzero(flow), np.flatnonzero(self._group == group)
            mix = _mixes(graph.tail[used], graph.head[used], flow[used], demand[:, members])
            flows[np.ix_(used, members)] = flow[used, None] * mix[graph.head[used]]
        return replace(solution, flows=flows)


@lru_cache(maxsize=4)
def _merged(products: Products) -> tuple[Ints, Products]:
    """Each product's group, and the groups as products."""
    if len(products) == 1:
        return np.zeros(1, np.int64), products
    limit = np.vstack([products.lanes.limit, products.options.limit])
    cost = np.where(limit > 0, np.vstack([products.lanes.extra_cost, products.options.extra_cost]), -1)
    is_apart = np.count_nonzero((limit > 0) & np.isfinite(limit), axis=0).tolist()
    groups: dict[bytes | int, int] = {}
    keys = (number if is_apart[number] else terms.tobytes() for number, terms in enumerate(cost.T))
    group = np.array([groups.setdefault(key, len(groups)) for key in keys], np.int64)
    if len(groups) == len(group):
        return group, products
    first = np.unique(group, return_index=True)[1]
    return group, Products(
        tuple(products.ids[number] for number in first),
        products.size[first],
        products.value[first],
        *(Terms(*(table[:, first] for table in terms)) for terms in (products.lanes, products.options)),
    )


def _members(group: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))


def _mixes(tail: Ints, head: Ints, flow: Floats, demand: Floats) -> Floats:
    """By node: each product's share of what arrives. What only circles among hubs is of the first product."""
    needed, nodes = demand.sum(axis=1, keepdims=True), len(demand)
    mix = np.divide(demand, needed, out=np.zeros_like(demand), where=needed > 0)
    onward = sparse.csr_array((flow / np.bincount(tail, flow, nodes)[tail], (tail, head)), (nodes, nodes))
    delivers, count = needed[:, 0] > 0, -1
    while count < (count := int(delivers.sum())):
        delivers |= onward @ delivers > 0
    mix[~delivers, 0] = 1
    sites = np.flatnonzero(delivers & (needed[:, 0] == 0))
    among = np.eye(len(sites)) - onward[sites][:, sites].toarray()
    found = np.linalg.solve(among, onward[sites] @ mix)
    mix[sites] = np.where(found > 1e-15, found, 0)
    return np.asarray(mix)
