"""A graph's figures by product, all in room: a product's quantities times its size, its rates over its size."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from hubweave.arrays import Flags, Floats, Ints

ALL = slice(None)
Chosen = Flags | Ints | slice


class Terms(NamedTuple):
    """On which lanes or options treat each product. Those that are alike share a row; row 0 treats all alike."""

    limit: Floats  # 0 where the product is barred, inf where only the limit on all together holds
    extra_cost: Floats  # above the graph's own unit cost, carbon included
    extra_emissions: Floats


@dataclass(frozen=True, eq=False)
class Products:
    """Tables with a column for each product, by ID. A graph's `*_row` arrays say which row is whose."""

    ids: tuple[str, ...]
    size: Floats
    value: Floats  # of a unit of room
    demand: Floats
    stock: Floats
    lanes: Terms
    options: Terms

    def rounded_down(self) -> "Products":
        """With whole limits."""
        lanes, options = (terms._replace(limit=np.floor(terms.limit)) for terms in (self.lanes, self.options))
        return replace(self, lanes=lanes, options=options)


class Plain(Protocol):
    """What the tables need of a graph."""

    @property
    def first_customer(self) -> int: ...
    @property
    def first_option(self) -> Ints: ...
    @property
    def tail(self) -> Ints: ...
    @property
    def lane_unit_cost(self) -> Floats: ...
    @property
    def option_unit_cost(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class ByProduct:
    """The tables spelt out for one graph: a row for each element asked for, and a column for each product."""

    graph: Plain
    products: Products
    node_row: Ints
    option_row: Ints
    lane_row: Ints

    def demand(self) -> Floats:
        """By customer."""
        return self.products.demand[self.node_row[self.graph.first_customer :]]

    def stock(self) -> Floats:
        """By node, but for sites' days of cover."""
        return self.products.stock[self.node_row]

    def lane_limit(self, lanes: Chosen = ALL) -> Floats:
        """Beside the graph's `lane_capacity`, which holds for all together."""
        return self.products.lanes.limit[self.lane_row[lanes]]

    def option_limit(self, options: Chosen = ALL) -> Floats:
        """Beside the graph's `option_capacity`, which holds for all together."""
        return self.products.options.limit[self.option_row[options]]

    def site_limit(self) -> Floats:
        """The best of each site's options."""
        return np.maximum.reduceat(self.option_limit(), self.graph.first_option[:-1], axis=0)

    def lane_unit_cost(self, lanes: Chosen = ALL) -> Floats:
        return self.graph.lane_unit_cost[lanes, None] + self.products.lanes.extra_cost[self.lane_row[lanes]]

    def option_unit_cost(self, options: Chosen = ALL) -> Floats:
        extra = self.products.options.extra_cost[self.option_row[options]]
        return self.graph.option_unit_cost[options, None] + extra

    def shipped(self, flows: Floats) -> Floats:
        """What leaves each site."""
        shipped, used = np.zeros((self.graph.first_customer, flows.shape[1])), flows.any(axis=1)
        np.add.at(shipped, self.graph.tail[used], flows[used])
        return shipped
