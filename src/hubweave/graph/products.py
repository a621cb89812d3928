"""The product axis of a graph. Quantities are volumes, or units times size, and rates are for a unit of volume."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats

UNNAMED = ""  # the one product of a network that names none; no real ID is empty


class Terms(NamedTuple):
    """On which lanes or options treat each product. Those that are alike share a row; row 0 treats all alike."""

    limit: Floats  # 0 where the product is barred, inf where only the limit on all together holds
    extra_cost: Floats  # above the graph's own unit cost, carbon included
    extra_emissions: Floats

    @classmethod
    def alike(cls, products: int) -> "Terms":
        return cls(np.full((1, products), np.inf), np.zeros((1, products)), np.zeros((1, products)))


@dataclass(frozen=True, eq=False)
class Products:
    """Tables with a column for each product, by ID. A graph's `lane_row` and `option_row` say which row is whose."""

    ids: tuple[str, ...]
    size: Floats
    value: Floats  # of a unit of volume
    lanes: Terms
    options: Terms

    @classmethod
    def single(cls, name: str = UNNAMED, size: float = 1.0, value: float = 1.0) -> "Products":
        """One product, of which the graph's own limits and rates say all."""
        return cls((name,), np.array([size]), np.array([value]), Terms.alike(1), Terms.alike(1))

    def __len__(self) -> int:
        return len(self.ids)

    def rounded_down(self) -> "Products":
        """The same table, with limits rounded down to whole containers."""
        lanes, options = (terms._replace(limit=np.floor(terms.limit)) for terms in (self.lanes, self.options))
        return replace(self, lanes=lanes, options=options)

    def at_no_extra_cost(self) -> "Products":
        lanes, options = (
            terms._replace(extra_cost=0 * terms.extra_cost) for terms in (self.lanes, self.options)
        )
        return replace(self, lanes=lanes, options=options)


def over_products(table: Floats) -> Floats:
    """Each row's sum. A single column is not copied."""
    return table[:, 0] if table.shape[1] == 1 else np.asarray(table.sum(axis=1))


def summed(rows: Floats, into: np.ndarray, size: int) -> Floats:
    """Rows by product, added up by their numbers in `into`."""
    count = rows.shape[1]
    cells = np.bincount((into[:, None] * count + np.arange(count)).ravel(), rows.ravel(), size * count)
    return cells.reshape(-1, count).astype(np.float64, copy=False)
