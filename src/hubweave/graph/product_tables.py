"""From a network's maps by product to a graph's tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hubweave.arrays import Floats, Ints
from hubweave.graph.products import UNNAMED, Products, Terms
from hubweave.model.network import Lane, Network, Site
from hubweave.model.products import AnyFigure


def product_arrays(network: Network, listed_lane: Ints) -> dict[str, Any]:
    """The graph's fields about products. `listed_lane` has each lane's place in the list, or past its end."""
    tables, stand_in = _Tables(network), [0] * network.hubs_are_sources
    options = [tables.site_terms(site, size) for site in network.sites for size in site.size_names]
    option_row, option_terms = tables.stacked(options)
    lane_row, lane_terms = tables.stacked(
        map(tables.lane_terms, network.lanes or () if tables.differ else ())
    )
    demands = tables.volumes([customer.demand for customer in network.customers])
    stocks = tables.volumes([*stand_in, *(node.stock for node in network.nodes)])
    cover = np.array([[customer.days_of_cover] for customer in network.customers]).reshape(-1, 1)
    stocks[len(stocks) - len(demands) :] += cover * demands / (network.span or 1.0)
    return {
        "products": Products(tuple(tables.column), tables.size, tables.value, lane_terms, option_terms),
        "demands": demands,
        "node_stocks": stocks,
        "option_row": np.append(stand_in, option_row).astype(np.int64),
        "lane_row": np.append(lane_row, 0)[np.minimum(listed_lane, len(lane_row))],
    }


class _Tables:
    def __init__(self, network: Network) -> None:
        self._catalogue, self._carbon_price = network.catalogue, network.carbon_price
        known = self._catalogue.products
        self.column = {product: number for number, product in enumerate(known or [UNNAMED])}
        self.size = np.array([product.size for product in known.values()] or [1], np.float64)
        self.value = np.array([product.worth for product in known.values()] or [1]) / self.size
        self.differ = len(known) > 1  # if not, the graph's own limits and rates say all

    def volumes(self, quantities: Sequence[AnyFigure]) -> Floats:
        """A plain number is a volume already, and of the only product."""
        rows = np.zeros((len(quantities), len(self.size)))
        for row, quantity in enumerate(quantities):
            if quantity:
                rows[row] = self._spread(quantity) * self.size if isinstance(quantity, Mapping) else quantity
        return rows

    def site_terms(self, site: Site, size: str | None) -> Floats | None:
        capacity, _, unit_cost = site.in_size(size)
        limits = capacity, getattr(site, "supply", None)
        return self._terms(
            limits, site.products, unit_cost, site.emissions_in_size(size), missing_is_free=True
        )

    def lane_terms(self, lane: Lane) -> Floats | None:
        return self._terms(
            [lane.capacity], lane.carried, lane.unit_cost, lane.emissions, missing_is_free=False
        )

    def stacked(self, terms: Iterable[Floats | None]) -> tuple[Ints, Terms]:
        """Each one's row, and the rows that differ."""
        alike = np.vstack(Terms.alike(len(self.size)))
        rows = {alike.tobytes(): 0}
        numbers = [0 if own is None else rows.setdefault(own.tobytes(), len(rows)) for own in terms]
        table = np.frombuffer(b"".join(rows)).reshape(-1, *alike.shape)
        return np.array(numbers, np.int64), Terms(*table.transpose(1, 0, 2).copy())

    def _terms(
        self,
        limits: Sequence[AnyFigure | None],
        only: Iterable[str] | None,
        unit_cost: AnyFigure,
        emissions: AnyFigure,
        *,
        missing_is_free: bool,
    ) -> Floats | None:
        has_maps = any(isinstance(figure, dict) for figure in (*limits, unit_cost, emissions))
        if not (self.differ and (has_maps or only is not None)):
            return None
        limit = np.full(len(self.size), np.inf) if only is None else self._spread(dict.fromkeys(only))
        for own in limits:
            if isinstance(own, Mapping):
                limit = np.minimum(limit, self._spread(own) * self.size)
        more_emissions = self._extra(emissions, True)
        more_cost = self._extra(unit_cost, missing_is_free) + self._carbon_price * more_emissions
        return np.stack([limit, more_cost, more_emissions])

    def _extra(self, rate: AnyFigure, missing_is_free: bool) -> Floats:
        least = self._catalogue.least_rate(rate, missing_is_free=missing_is_free)
        return np.maximum(self._spread(rate) / self.size - least, 0)

    def _spread(self, figure: AnyFigure) -> Floats:
        """A map as a row, with inf for None. A number gives zeros."""
        row = np.zeros(len(self.size))
        if isinstance(figure, Mapping):
            amounts = [np.inf if amount is None else amount for amount in figure.values()]
            row[[self.column[product] for product in figure]] = amounts
        return row
