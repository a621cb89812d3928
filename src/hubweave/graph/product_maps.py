"""Between rows of volume, with a column for each product, and a design's maps of units."""

from collections.abc import Mapping, Sequence

import numpy as np

from hubweave.arrays import Floats
from hubweave.graph.graph import Graph
from hubweave.graph.products import UNNAMED, Products


def as_maps(graph: Graph, volumes: Floats) -> list[dict[str, float]]:
    """Without the zeros. In a network that names no products, they are empty."""
    maps: list[dict[str, float]] = [{} for _ in range(len(volumes))]
    ids, size = graph.products.ids, graph.products.size
    if ids == (UNNAMED,):
        return maps
    rows, columns = np.nonzero(volumes)
    units = volumes[rows, columns] / size[columns]
    for row, column, amount in zip(rows.tolist(), columns.tolist(), units.tolist(), strict=True):
        maps[row][ids[column]] = amount
    return maps


def from_maps(products: Products, volumes: Sequence[float], maps: Sequence[Mapping[str, float]]) -> Floats:
    """A single product needs no maps. Raises a KeyError for an unknown product."""
    if len(products) == 1:
        return np.array(volumes, np.float64).reshape(-1, 1)
    column = {product: number for number, product in enumerate(products.ids)}
    units = np.zeros((len(maps), len(column)))
    for row, each in enumerate(maps):
        if each:
            units[row, [column[product] for product in each]] = list(each.values())
    return units * products.size
