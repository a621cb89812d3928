"""A network in its general form, as arrays: what the solvers and simulators work on."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.implicit_lanes import ImplicitLanes
from hubweave.graph.products import Products, over_products, summed
from hubweave.model.network import LaneName, ServiceLevel, lane_name

ALL = slice(None)
Chosen = Flags | Ints | slice
SOURCE_ID = ""  # the stand-in supplier where hubs are the sources; no real ID is empty


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are numbered suppliers first, then hubs, then customers. Suppliers and hubs are the *sites*.

    Each site has one or more *options*, side by side: its sizes, or else its own figures. Only usable lanes are
    here, sorted by tail, head and mode: not those that are closed, too long, or at a closed site. Where hubs are
    the sources, node 0 is a stand-in supplier with a free lane to each hub; neither is ever shown or disrupted.
    An unlimited capacity is inf, and an unknown figure is nan.

    Where `implicit` is set, the network has further lanes that are too many to hold: `subgraphs` brings them in.

    Quantities are volumes. A name in the plural has a column for each product, of which there is at least one. The
    name in the singular is for all together: total demand, the shared limit, and the cheapest product's rate.
    """

    ids: tuple[str, ...]
    positions: Floats  # (x, y) or (lon, lat) of each node
    geographic: bool
    unit_length: float  # of the unit of distance, in km or in the unit of x and y
    hubs_are_sources: bool
    first_hub: int
    products: Products
    demands: Floats  # by customer
    single_source: Flags
    service_levels: tuple[ServiceLevel, ...]
    site_must_open: Flags  # by its status, by that of one of its lanes, or as a supplier that is free to keep
    site_closed: Flags
    site_failure_probability: Floats
    site_recovery_time: Floats
    span: float
    node_stocks: Floats  # without sites' days of cover, which go by their flows
    node_holding_cost: Floats
    node_max_stock: Floats  # 0 without a holding cost
    site_days_of_cover: Floats
    # The parts of a site's fixed and unit costs that are for holding stock. Suppliers bear the customers' stock.
    site_fixed_holding: Floats
    site_unit_holding: Floats
    option_site: Ints
    option_size: tuple[str | None, ...]
    option_capacity: Floats
    option_fixed_cost: Floats
    option_unit_cost: Floats  # on everything that leaves the site
    option_row: Ints  # in the products' tables, as is `lane_row`
    modes: tuple[str | None, ...]  # None comes first
    tail: Ints
    head: Ints
    lane_mode: Ints
    lane_fixed_cost: Floats
    lane_unit_cost: Floats
    lane_capacity: Floats
    lane_distance: Floats
    lane_must_open: Flags
    lane_failure_probability: Floats
    lane_recovery_time: Floats
    lane_row: Ints
    implicit: ImplicitLanes | None = None
    carbon_price: float = 0.0  # unit costs include it
    option_emissions: Floats | None = None  # None where the network gives none
    lane_emissions: Floats | None = None

    @cached_property
    def demand(self) -> Floats:
        return over_products(self.demands)

    @cached_property
    def node_stock(self) -> Floats:
        return over_products(self.node_stocks)

    def lane_limits(self, lanes: Chosen = ALL) -> Floats:
        """Each product's own, beside the `lane_capacity` that they share."""
        return self.products.lanes.limit[self.lane_row[lanes]]

    def option_limits(self, options: Chosen = ALL) -> Floats:
        """Each product's own, beside the `option_capacity` that they share."""
        return self.products.options.limit[self.option_row[options]]

    def site_limits(self) -> Floats:
        return np.maximum.reduceat(self.option_limits(), self.first_option[:-1], axis=0)

    def lane_unit_costs(self, lanes: Chosen = ALL) -> Floats:
        return self.lane_unit_cost[lanes, None] + self.products.lanes.extra_cost[self.lane_row[lanes]]

    def option_unit_costs(self, options: Chosen = ALL) -> Floats:
        return (
            self.option_unit_cost[options, None] + self.products.options.extra_cost[self.option_row[options]]
        )

    def lanes_with_own_limits(self) -> Flags:
        """Those that limit or bar some product."""
        return np.asarray(np.isfinite(self.products.lanes.limit).any(axis=1))[self.lane_row]

    def shipped(self, flows: Floats) -> Floats:
        """What leaves each site, by product."""
        used = np.flatnonzero(over_products(flows))
        return summed(flows[used], self.tail[used], self.first_customer)

    @property
    def mean_value(self) -> float:
        """Of a unit of volume, over all demand."""
        return float(self.demands.sum(axis=0) / self.total_demand @ self.products.value)

    def aggregated(self, columns: Chosen | list[int] = ALL) -> "Graph":
        """These products as one, with the shared limits to themselves: a relaxation of what they can do."""
        options, lanes = (
            terms.limit[:, columns].sum(axis=1) for terms in (self.products.options, self.products.lanes)
        )
        return replace(
            self,
            products=Products.single(),
            demands=self.demands[:, columns].sum(axis=1, keepdims=True),
            node_stocks=self.node_stocks[:, columns].sum(axis=1, keepdims=True),
            option_capacity=np.minimum(self.option_capacity, options[self.option_row]),
            lane_capacity=np.minimum(self.lane_capacity, lanes[self.lane_row]),
            option_row=np.zeros_like(self.option_row),
            lane_row=np.zeros_like(self.lane_row),
        )

    @property
    def first_customer(self) -> int:
        return len(self.site_closed)

    @property
    def hubs(self) -> slice:
        """Picks the hubs from an array by site or by node."""
        return slice(self.first_hub, self.first_customer)

    @property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @property
    def has_stock(self) -> bool:
        """Whether any of its designs may hold some."""
        return bool(self.node_stock.any() or self.site_days_of_cover.any() or self.node_max_stock.any())

    @cached_property
    def first_option(self) -> Ints:
        """Of each site, and the end of the last."""
        return np.searchsorted(self.option_site, np.arange(self.first_customer + 1))

    @property
    def has_sizes(self) -> bool:
        """If not, options are numbered as the sites are."""
        return len(self.option_site) > self.first_customer

    # A site's figures are the best of its options': exact without sizes, and a relaxation with them.
    @cached_property
    def site_capacity(self) -> Floats:
        return np.maximum.reduceat(self.option_capacity, self.first_option[:-1])

    @cached_property
    def site_fixed_cost(self) -> Floats:
        return np.minimum.reduceat(self.option_fixed_cost, self.first_option[:-1])

    @cached_property
    def site_unit_cost(self) -> Floats:
        return np.minimum.reduceat(self.option_unit_cost, self.first_option[:-1])

    @cached_property
    def supply(self) -> Floats:
        return np.where(self.site_closed, 0.0, self.site_capacity)[: self.first_hub]

    @property
    def hub_capacity(self) -> Floats:
        return self.site_capacity[self.hubs]

    @property
    def hub_fixed_cost(self) -> Floats:
        return self.site_fixed_cost[self.hubs]

    @property
    def hub_unit_cost(self) -> Floats:
        return self.site_unit_cost[self.hubs]

    @property
    def hub_must_open(self) -> Flags:
        return self.site_must_open[self.hubs]

    @property
    def hub_closed(self) -> Flags:
        return self.site_closed[self.hubs]

    @cached_property
    def to_customer(self) -> Flags:
        """Which lanes end at a customer."""
        return self.head >= self.first_customer

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node_id: index for index, node_id in enumerate(self.ids)}

    def sites_of(self, options: Flags) -> Flags:
        return np.logical_or.reduceat(options, self.first_option[:-1])

    def best_options(self, merit: Floats) -> Flags:
        """Each site's option of the highest merit; the first of equals."""
        best = np.zeros(len(merit), dtype=np.bool_)
        best[np.lexsort((-merit, self.option_site))[self.first_option[:-1]]] = True
        return best

    def with_customers(self, sites: Flags) -> Flags:
        """These sites and every customer, by node."""
        return np.append(sites, np.ones(len(self.demand), dtype=np.bool_))

    def lanes_among(self, sites: Flags) -> Flags:
        """The lanes that touch no other site."""
        usable = self.with_customers(sites)
        return np.asarray(usable[self.tail] & usable[self.head])

    def ranks_at_heads(self, cost: Floats) -> Ints:
        """Each lane's place among those into its head, from 0 for the cheapest."""
        order, rank = np.lexsort((cost, self.head)), np.empty(len(cost), np.int64)
        rank[order] = np.arange(len(order)) - np.searchsorted(self.head[order], self.head[order])
        return rank

    def last_lanes_within(self, distance: float) -> Flags:
        return self.to_customer & (self.lane_distance <= distance)

    def sized(self, options: Flags) -> "Graph":
        """With no choice of sites left: these options are open, and all other sites closed. Lanes stay."""
        if not self.has_sizes:
            return replace(self, site_must_open=options, site_closed=~options)
        is_open, kept = self.sites_of(options), self.first_option[:-1].copy()
        kept[self.option_site[options]] = np.flatnonzero(options)
        figures = self._picked(_OPTION_FIELDS, kept)
        names = tuple(self.option_size[option] for option in kept.tolist())
        return replace(self, site_must_open=is_open, site_closed=~is_open, option_size=names, **figures)

    def only(self, lanes: Flags | Ints) -> "Graph":
        return replace(self, implicit=None, **self._picked(_LANE_FIELDS, lanes))

    def within(self, nodes: Flags) -> "Graph":
        """With no other nodes, numbered anew. The lanes between them keep their order."""
        number, sites, customers = np.cumsum(nodes) - 1, *np.split(nodes, [self.first_customer])
        part, options = self.only(nodes[self.tail] & nodes[self.head]), sites[self.option_site]
        figures = self._picked(_OPTION_FIELDS, options) | self._picked(_SITE_FIELDS, sites)
        figures |= self._picked(_NODE_FIELDS, nodes)
        return replace(
            part,
            ids=tuple(compress(self.ids, nodes.tolist())),
            positions=self.positions[nodes],
            first_hub=int(nodes[: self.first_hub].sum()),
            demands=self.demands[customers],
            single_source=self.single_source[customers],
            option_size=tuple(compress(self.option_size, options.tolist())),
            tail=number[part.tail],
            head=number[part.head],
            **figures | {"option_site": number[figures["option_site"]]},
        )

    def _picked(self, names: Iterable[str], chosen: Flags | Ints) -> dict[str, Any]:
        return {name: array[chosen] for name in names if (array := getattr(self, name)) is not None}

    def lane_names(self, lanes: Flags | Ints) -> list[LaneName]:
        parts = zip(
            self.tail[lanes].tolist(), self.head[lanes].tolist(), self.lane_mode[lanes].tolist(), strict=True
        )
        return [lane_name(self.ids[tail], self.ids[head], self.modes[mode]) for tail, head, mode in parts]

    def find_lanes(self, names: Iterable[LaneName]) -> Ints:
        """The index of each lane, or -1 where the network has no such usable lane."""
        index, modes = self.node_index, {mode: number for number, mode in enumerate(self.modes)}
        numbers = [
            (index.get(name[0], -1), index.get(name[1], -1), modes.get(name[2], -1) if len(name) > 2 else 0)
            for name in names
        ]
        keys = np.array(numbers, dtype=np.int64).reshape(-1, 3)
        return np.where((keys >= 0).all(axis=1), self.lanes_between(*keys.T), -1)

    def lanes_called(self, name: LaneName) -> Ints:
        """The lane with these ends and this mode; without a mode, all with these ends."""
        names = [name] if len(name) > 2 else [lane_name(name[0], name[1], mode) for mode in self.modes]
        found = self.find_lanes(names)
        return found[found >= 0]

    def lanes_between(self, tails: Ints, heads: Ints, modes: Ints | int = 0) -> Ints:
        """As `find_lanes`, by numbers."""
        wanted = (tails * len(self.ids) + heads) * len(self.modes) + modes
        found = np.searchsorted(self._lane_keys, wanted)
        return np.where(self._lane_keys[found] == wanted, found, -1)

    @cached_property
    def _lane_keys(self) -> Ints:
        """Sorted, as the lanes are, and closed by one that is above all."""
        keys = (self.tail * len(self.ids) + self.head) * len(self.modes) + self.lane_mode
        return np.append(keys, len(self.ids) ** 2 * len(self.modes))


_LANE_FIELDS = ("tail", "head", *(field.name for field in fields(Graph) if field.name.startswith("lane_")))
_SITE_FIELDS = tuple(field.name for field in fields(Graph) if field.name.startswith("site_"))
_NODE_FIELDS = tuple(field.name for field in fields(Graph) if field.name.startswith("node_"))
_OPTION_FIELDS = (
    "option_site",
    "option_capacity",
    "option_fixed_cost",
    "option_unit_cost",
    "option_emissions",
    "option_row",
)
