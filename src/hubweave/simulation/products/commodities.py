"""A design's elements, product by product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.errors import InputError, Problem
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, held_stocks
from hubweave.limits import MAX_TESTED_PRODUCT_LANES
from hubweave.simulation.elements import CUSTOMER, SLACK, STAND_IN, Elements, limit
from hubweave.simulation.reserves import Reserves
from hubweave.simulation.sampling.scenarios import Scenarios

EVERY_PRODUCT, UNWANTED = -1, -2  # in place of a column


@dataclass(frozen=True, eq=False)
class Commodities:
    """The tables have a column for each product that has any demand."""

    elements: Elements
    is_wanted: Flags  # by product of the network
    ids: tuple[str, ...]
    value: Floats  # of a unit of volume, over the mean: so the value of all demand is its volume
    own: Floats  # by element: the product's own limit, or a customer's demand
    load: Floats
    stock: Floats  # by node, times the span; a merged customer holds that of its whole group
    lane_limits: Floats  # by row of the graph's table
    unlisted_row: Ints

    @cached_property
    def demand(self) -> Floats:
        """Each customer's demand for each product."""
        return np.asarray(self.own[self.elements.kind == CUSTOMER])

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.demand.sum(axis=0))

    def column(self, product: str | None) -> int:
        if product is None:
            return EVERY_PRODUCT
        return self.ids.index(product) if product in self.ids else UNWANTED

    def loads_of(self, product: str, loads: Floats) -> Floats:
        """Of the working parts, those that carry this product: the others must not draw its failures away."""
        column = self.column(product)
        return loads * (column >= 0 and self.load[:, column] > 0)

    def flows_hold(self) -> bool:
        """Whether the design's flows meet each product's demand within its limits. They may be for other figures."""
        elements, graph = self.elements, self.elements.graph
        is_lane, missing = elements.start != elements.end, np.zeros(self.stock.shape)
        missing[elements.start[~is_lane]] = self.load[~is_lane]
        np.subtract.at(missing, elements.end[is_lane], self.load[is_lane])
        slack = SLACK * graph.total_demand
        return bool((missing[graph.first_hub :] <= slack).all() and (self.load <= self.own + slack).all())

    def struck(self, products: Sequence[str | None], scenarios: Scenarios) -> Ints:
        """The column of each event, from the sampler's products."""
        return np.resize(np.array([self.column(one) for one in products], np.int64), len(scenarios.element))

    def alone(self, columns: Ints | list[int], singled_out: Flags | bool = False) -> Elements:
        """As if these products were one, and served first. At `singled_out` elements, events strike only some."""
        elements, graph, unlisted = self.elements, self.elements.graph, self.elements.unlisted
        capacity = np.minimum(unlisted.capacity, self.lane_limits[:, columns].sum(axis=1)[self.unlisted_row])
        breadth = np.full(len(elements), graph.total_demand)
        return replace(
            elements,
            graph=graph.aggregated(np.flatnonzero(self.is_wanted)[columns]),
            full=np.minimum(elements.full, self.own[:, columns].sum(axis=1)),
            load=self.load[:, columns].sum(axis=1),
            unlisted=unlisted._replace(capacity=capacity),
            breadth=np.where(singled_out, self.totals[columns].sum(), breadth),
        )

    def reserves(self, column: int, of_all: Reserves) -> Reserves:
        """A lane that carries any product needs no time to start."""
        stock = self.stock[:, column]
        return of_all._replace(nodes=np.flatnonzero(stock), amounts=stock[stock > 0])


def commodities_of(graph: Graph, solution: Solution, elements: Elements) -> Commodities:
    """Of the graph that the elements were taken from."""
    unlisted, demand = elements.unlisted, graph.demands
    is_wanted = np.asarray(demand.any(axis=0))
    _check_size(len(elements.lanes) + len(unlisted.tail), int(is_wanted.sum()))
    if not len(solution.flows):
        solution = replace(solution, flows=np.zeros((len(graph.tail), len(is_wanted))))
    sites = np.flatnonzero(solution.options)
    limits = np.vstack([graph.option_limits(sites), graph.lane_limits(elements.lanes)])
    own = np.vstack([limit(limits, graph), demand])
    load = np.vstack([graph.shipped(solution.flows)[sites], solution.flows[elements.lanes], demand])
    # Where the limit on all together is only the sum of the products' own, it is unlimited if one of those is.
    is_sum = np.append(
        elements.full[: len(limits)] >= limits.sum(axis=1) * (1 - 1e-12), np.zeros(len(demand), bool)
    )
    full = np.where((is_sum & np.isinf(own).any(axis=1)) | (elements.kind == STAND_IN), np.inf, elements.full)
    held, stock = held_stocks(graph, solution) * graph.span, np.zeros((len(graph.ids), len(is_wanted)))
    held[graph.first_customer :] *= demand > 0
    np.add.at(stock, elements.merged_into, held)
    ends = (column.astype(np.int64) for column in (unlisted.tail, unlisted.head, unlisted.mode))
    commodities = Commodities(
        elements=replace(elements, full=full),
        is_wanted=is_wanted,
        ids=tuple(name for name, wanted in zip(graph.products.ids, is_wanted, strict=True) if wanted),
        value=graph.products.value[is_wanted] / graph.mean_value,
        own=own[:, is_wanted],
        load=load[:, is_wanted],
        stock=stock[:, is_wanted],
        lane_limits=limit(graph.products.lanes.limit[:, is_wanted], graph),
        unlisted_row=graph.lane_row[graph.lanes_between(*ends)],
    )
    if commodities.flows_hold():
        return commodities
    return replace(commodities, elements=replace(commodities.elements, load=np.zeros(len(elements))))


def _check_size(lanes: int, products: int) -> None:
    if lanes * products > MAX_TESTED_PRODUCT_LANES:
        cause = (
            f"a stress test of {products:,} products on {lanes:,} usable lanes is too large: "
            f"the limit is {MAX_TESTED_PRODUCT_LANES:,} for the two multiplied"
        )
        raise InputError(Problem("products", cause, "Add up or pick products, or set `reroute: active`."))
