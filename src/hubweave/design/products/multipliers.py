"""Prices by product, for the same volume algorithm and the same tree as with one product."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.instance import Instance
from hubweave.design.location.lagrangian import Subproblem, choose_sites
from hubweave.design.location.lanes import Lanes
from hubweave.design.location.multipliers import Ascent, Multipliers, next_trial, take_step
from hubweave.design.location.problem import Problem, problem_of
from hubweave.design.products.lagrangian import Market, Sides, Trade, answer, trade_of
from hubweave.kernels import compiled


class Cut(NamedTuple):
    """No design costs less than the constant plus the values of its options."""

    constant: float
    values: Floats


class ProductPrices(Multipliers):
    """Of a graph that holds all its lanes. The `problem` has none: it serves only to choose sites."""

    def __init__(self, instance: Instance) -> None:
        graph, nothing = instance.graph, np.zeros(0, np.int64)
        none = Lanes(nothing, nothing, np.zeros(0), np.zeros(0), np.zeros((0, 0), np.float32))
        super().__init__(problem_of(instance, none, none, graph.demand))
        self._instance, self.market = instance, _market_of(instance)
        self._trade, sides = trade_of(self.problem, self.market), self.market.sides
        capacity = np.maximum.reduceat(instance.option_limit, graph.first_option[:-1])
        scale = np.where(sides.limit > 0, sides.limit, graph.total_demand)
        if (
            instance.change_limit
        ):  # a change is worth about a site's fixed cost, and a unit of capacity far less
            scale[-1] = 1 / max(float(capacity.mean()), 1e-300)
        is_shared = (capacity < instance.site_limits.sum(axis=1) * (1 - 1e-12)) | graph.has_sizes
        by_node = np.vstack([instance.site_limits, instance.demands[len(capacity) :]])
        size = np.concatenate([by_node.ravel(), capacity * is_shared, scale])
        self._weight = np.divide(1, size, out=np.zeros(len(size)), where=size > 0)
        self.subproblem = self.subproblem._replace(excess=np.zeros(len(size)))

    def answer(self, multipliers: Floats) -> float:
        return answer(self.problem, self.market, self.subproblem, self._trade, multipliers)

    def first(self) -> Floats:
        """Each demand's cheapest way, with sites' fixed costs spread over a full load. inf where it has none."""
        market, graph, multipliers = self.market, self._instance.graph, np.zeros(len(self._weight))
        table, sites = multipliers[: market.demand.size].reshape(market.demand.shape), graph.first_customer
        multipliers[table.size :][:sites] = self._instance.spread_site_cost
        self.answer(multipliers)
        cheapest = np.full(table.shape, np.inf)
        for site in range(sites):
            own = slice(market.first_last[site], market.first_lane[site + 1])
            price = market.cost[own, None] + market.lane_extra[market.terms[own]] + self._trade.leaving[site]
            np.minimum.at(cheapest, market.head[own], price)
        multipliers[table.size + graph.first_hub :] = 0
        table[:] = np.where(market.demand > 0, cheapest, 0)
        return multipliers

    def advance(self, ascent: Ascent, steps: int, target: float, enough: float) -> None:
        self._calls += 1
        parts = self.problem, self.market, self.subproblem, self._trade
        _advance(*parts, ascent, self._weight, steps, float(target), float(enough))

    def cut(self, multipliers: Floats) -> Cut:
        """It holds whatever choices the tree has made, and leaves those as they are."""
        problem, self._calls = self.problem, self._calls + 1
        free = self.subproblem._replace(allowed=problem.usable, forced=problem.must_open)
        constant = answer(problem, self.market, free, self._trade, multipliers) - choose_sites(problem, free)
        return Cut(constant, np.where(self.problem.usable, self.subproblem.value, 0.0))

    def after(self, arrival: Floats, is_open: Flags, others: Floats) -> Floats:
        """The prices that go with a routing's, on arrival at each node. Those of the sides are the `others'`.

        A site's dual is the most that it could gain by feeding an open hub.
        """
        market = self.market
        instance = self._instance
        graph = self._instance.graph
        multipliers = others.copy()
        sites, table = graph.first_customer, multipliers[: arrival.size].reshape(arrival.shape)
        feeds = is_open | (np.arange(sites) < graph.first_hub)
        lanes = np.flatnonzero(~graph.to_customer)
        lanes = lanes[feeds[graph.tail[lanes]] & is_open[graph.head[lanes]]]
        tail, gain = graph.tail[lanes], np.zeros(instance.site_limits.shape)
        cost = market.cost[lanes, None] + market.lane_extra[market.terms[lanes]] + market.site_extra[tail]
        cost += arrival[tail] * (tail >= graph.first_hub)[:, None]
        if len(starts := np.flatnonzero(np.diff(tail, prepend=-1))):
            gain[tail[starts]] = np.maximum.reduceat(arrival[graph.head[lanes]] - cost, starts).clip(0)
        order = np.argsort(-gain, axis=1)
        is_over = (
            np.take_along_axis(instance.site_limits, order, 1).cumsum(axis=1) > graph.site_capacity[:, None]
        )
        shared = (np.take_along_axis(gain, order, 1) * is_over).max(axis=1)
        table[:sites], table[sites:] = (gain - shared[:, None]).clip(0), arrival[sites:].clip(0)
        multipliers[arrival.size :][:sites] = shared
        return multipliers


def _market_of(instance: Instance) -> Market:
    graph = instance.graph
    terms, sites = graph.products.lanes, graph.first_customer
    first_lane, cost = np.searchsorted(graph.tail, np.arange(sites + 1)), instance.spread_cost.copy()
    cost[~instance.lane_limits.any(axis=1)] = np.inf
    return Market(
        first_lane=first_lane,
        first_last=first_lane[:-1] + np.bincount(graph.tail[~graph.to_customer], minlength=sites),
        tail=np.ascontiguousarray(graph.tail),
        head=np.ascontiguousarray(graph.head),
        cost=cost,
        terms=graph.lane_row,
        lane_extra=np.ascontiguousarray(np.where(terms.limit > 0, terms.extra_cost, np.inf)),
        lane_limit=np.ascontiguousarray(terms.limit),
        demand=np.ascontiguousarray(instance.demands),
        is_single=instance.on_nodes(0, 0, graph.single_source) > 0,
        site_extra=np.ascontiguousarray(
            np.where(instance.site_limits > 0, instance.site_extra_costs, np.inf)
        ),
        surcharge=instance.option_surcharges,
        option_limit=np.ascontiguousarray(instance.option_limits),
        sides=_sides_of(instance),
    )


def _sides_of(instance: Instance) -> Sides:
    """Lanes' shared capacities, the service levels, and last the limit on changes."""
    graph = instance.graph
    capacity = np.append(instance.site_limit, graph.demand)
    tight = np.flatnonzero(graph.lane_capacity < np.minimum(capacity[graph.tail], capacity[graph.head]))
    rows, columns, weights = [np.arange(len(tight))], [tight], [np.ones(len(tight))]
    limits = graph.lane_capacity[tight].tolist()
    further = [
        (np.flatnonzero(far), np.ones(np.count_nonzero(far)), (1 - level.share) * graph.total_demand)
        for level in graph.service_levels
        for far in [graph.to_customer & ~graph.last_lanes_within(level.within)]
    ]
    if instance.change_limit:
        changes, most = changes_by_option(instance)
        further.append((len(graph.tail) + np.arange(len(changes)), changes, most))
    for own, weight, limit in further:
        rows.append(np.full(len(own), len(limits)))
        columns.append(own)
        weights.append(weight)
        limits.append(limit)
    return Sides(
        np.concatenate(rows), np.concatenate(columns), np.concatenate(weights), np.array(limits, float)
    )


def changes_by_option(instance: Instance) -> tuple[Floats, float]:
    """The limit on changes as one row: what each option adds, and the most that they may add up to."""
    graph, limit = instance.graph, instance.change_limit
    assert limit is not None
    sites = [graph.ids[site] for site in graph.option_site]
    changes = [
        -(limit.today[site] in (None, size)) if site in limit.today else bool(site)
        for site, size in zip(sites, graph.option_size, strict=True)
    ]
    return np.array(changes, np.float64), float(limit.most - len(limit.today))


@compiled("location with products")
def _advance(
    problem: Problem,
    market: Market,
    subproblem: Subproblem,
    trade: Trade,
    ascent: Ascent,
    weight: Floats,
    steps: int,
    target: float,
    enough: float,
) -> None:
    trial = np.empty(len(weight))
    for _ in range(steps):
        if not next_trial(ascent, weight, target, enough, trial):
            return
        take_step(problem, subproblem, ascent, trial, answer(problem, market, subproblem, trade, trial))
