"""A smaller network to steer by, in which customers that are served alike are one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.products import summed
from hubweave.graph.solution import Solution
from hubweave.model.disruption import Disruption
from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.space import Space
from hubweave.simulation.elements import limit

MOST_CUSTOMERS = 100  # that are searched as they are
ANCHORS = 60  # sites beside the parent's, by the nearest of which customers are grouped


class Sketch:
    """Its `space` has the same sites, options and lanes to choose from as the whole one."""

    def __init__(self, whole: Space, disruptions: Iterable[Disruption]) -> None:
        self.space = self._whole = whole
        graph = whole.graph
        if len(graph.demand) <= MOST_CUSTOMERS:
            return
        leader = _leaders(whole, _named(graph, disruptions))
        kept = leader == np.arange(len(leader))
        if kept.all():
            return
        self._group, self._nodes = (np.cumsum(kept) - 1)[leader], np.flatnonzero(kept)
        weight = np.append(np.ones(graph.first_customer), np.where(graph.demand > 0, graph.demand, 1))
        self._share = weight / self._sum(weight)[self._group]
        part = graph.within(kept)
        self._lanes = np.flatnonzero(kept[graph.head])
        merged = part.lanes_between(graph.tail, self._group[graph.head], graph.lane_mode)
        self.space = Space(self._merged(part, merged), self._given(merged), whole.rules)

    def _sum(self, by_node: Floats) -> Floats:
        return np.bincount(self._group, by_node).astype(np.float64)

    def _merged(self, part: Graph, merged: Ints) -> Graph:
        """A group has its leader's lanes, at its members' mean cost. It may be split between sources."""
        graph, found = self._whole.graph, merged >= 0
        share, lane = self._share[graph.head[found]], merged[found]
        stock, fits = self._sum(graph.node_stock), np.full(len(self._nodes), np.inf)
        np.minimum.at(fits, self._group, np.maximum(graph.node_max_stock - graph.node_stock, 0) / self._share)
        is_alone = np.bincount(self._group) == 1

        def mean(by_lane: Floats) -> Floats:
            return np.asarray(np.bincount(lane, share * by_lane[found]) / np.bincount(lane, share))

        return replace(
            part,
            demands=summed(graph.demands, self._group[graph.first_customer :] - graph.first_customer, 0),
            single_source=part.single_source & is_alone[graph.first_customer :],
            node_stocks=summed(graph.node_stocks, self._group, 0),
            node_holding_cost=self._sum(self._share * graph.node_holding_cost),
            node_max_stock=np.where(is_alone, part.node_max_stock, stock + fits),
            lane_unit_cost=mean(graph.lane_unit_cost),
            lane_distance=mean(graph.lane_distance),
            lane_failure_probability=mean(graph.lane_failure_probability),
        )

    def _given(self, merged: Ints) -> Solution:
        given, size = self._whole.given, len(self._lanes)
        own = np.flatnonzero(given.lanes)
        stocks = None if given.added_stocks is None else summed(given.added_stocks, self._group, 0)
        flows = summed(given.flows[own], merged[own], size)
        return Solution(given.options, np.bincount(merged[own], minlength=size) > 0, flows, stocks)

    def gathered(self, candidate: Candidate) -> Candidate:
        """From the whole network to the sketch."""
        if self.space is self._whole:
            return candidate
        lanes = np.searchsorted(self._lanes, sorted(candidate.lanes)).tolist()
        by_group = candidate.stock_by_store(len(self._whole.node)).reshape(-1, len(self._group))
        return Candidate(candidate.options, frozenset(lanes)).holding(
            np.concatenate(list(map(self._sum, by_group)))
        )

    def spread(self, candidate: Candidate) -> Candidate:
        """And back. A group's stock goes to its members by their demand."""
        if self.space is self._whole:
            return candidate
        if candidate == self.space.parent:
            return self._whole.parent
        held = candidate.stock_by_store(len(self.space.node)).reshape(-1, len(self._nodes))
        stock = (held[:, self._group] * self._share).ravel()
        lanes = frozenset(self._lanes[sorted(candidate.lanes)].tolist())
        return Candidate(candidate.options, lanes).holding(
            np.floor(stock) if self.space.rules.whole else stock
        )


def _named(graph: Graph, disruptions: Iterable[Disruption]) -> list[int]:
    names = [one.region.at for one in disruptions if one.region]
    names += [name for one in disruptions for event in one.events or () for name in event.element[1]]
    return [graph.node_index[name] for name in names if name in graph.node_index]


def _leaders(space: Space, named: list[int]) -> Ints:
    """For each node, the first with the same ways to the parent's sites, the same source and nearest site, and
    about as much cover. One that has a lane to choose, a limited lane or stock of the parent's stands alone.
    """
    graph, given, size = space.graph, space.given, len(space.graph.ids)
    sites, tail, head = space.sites(space.parent), graph.tail, graph.head
    is_alone: Flags = np.arange(size) < graph.first_customer
    is_alone[[*named, *(space.node[store] for store, _ in space.parent.stock)]] = True
    is_alone[
        head[~space.unchosen | graph.lane_must_open | np.isfinite(limit(graph.lane_capacity, graph))]
    ] = True
    is_alone[head[graph.lanes_with_own_limits()]] = True

    marks = np.random.default_rng(0).integers(2**40, size=len(sites) * len(graph.modes)).astype(np.float64)
    own = np.flatnonzero(sites[tail])
    mark, is_used = marks[tail[own] * len(graph.modes) + graph.lane_mode[own]], given.flow[own] > 0
    traits: list[np.ndarray] = [
        np.bincount(head[own], mark, size),
        np.bincount(head[own], mark * is_used, size),
    ]
    for level in graph.service_levels:
        traits.append(np.bincount(head[own], is_used & (graph.lane_distance[own] <= level.within), size))

    anchors, others = sites.copy(), np.flatnonzero(~sites & ~graph.site_closed)
    anchors[others[:: 1 + len(others) // ANCHORS]] = True
    near, least, nearest = np.flatnonzero(anchors[tail]), np.full(size, np.inf), np.zeros(size)
    np.minimum.at(least, head[near], graph.lane_unit_cost[near])
    near = near[graph.lane_unit_cost[near] == least[head[near]]]
    np.maximum.at(nearest, head[near], tail[near])

    demand = np.append(np.zeros(graph.first_customer), graph.demand)
    cover = np.frexp(graph.node_stock / np.where(demand > 0, demand, 1))
    traits += [nearest, demand > 0, cover[0] > 0, cover[1], graph.node_max_stock > graph.node_stock]
    traits.append(is_alone * np.arange(1, size + 1))
    _, first, group = np.unique(np.column_stack(traits), axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[group.ravel()])
