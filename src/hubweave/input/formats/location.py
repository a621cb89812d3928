"""Published facility location and fixed-charge transport problems as networks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hubweave.arrays import Floats
from hubweave.errors import InputError, Problem, refuse
from hubweave.input.checks.network import size_problems
from hubweave.input.files.decoding import AnyPath
from hubweave.input.formats.words import network_from, read_numbers, require_count, sizes_of
from hubweave.model.network import Network

Rows = list[dict[str, Any]]


def import_avella(path: AnyPath, *, name: str | None = None) -> Network:
    """Avella and Boccia's capacitated problems, with demand that may be split."""
    file = _File(path, 2, "m and n, n demands, m capacities, m fixed costs, then m by n unit costs")
    m, n = file.sizes
    demand, capacity, fixed, cost = file.parts(m + n, m * n, n, m, m, m * n)
    return network_from(_one_tier(demand, cost, capacity=capacity, fixed_cost=fixed), path, name)


def import_two_stage(path: AnyPath, *, name: str | None = None) -> Network:
    """Plants and hubs that both have capacities and fixed costs, as Fernandes and others give them."""
    form = (
        "the numbers of plants, hubs and customers; the demands; each plant's capacity and fixed cost; the unit costs "
        "to hubs; each hub's capacity and fixed cost; then the unit costs to customers"
    )
    file = _File(path, 3, form)
    p, m, n = file.sizes
    demand, plants, inbound, hubs, outbound = file.parts(
        p + m + n, m * (p + n), n, 2 * p, p * m, 2 * m, m * n
    )
    data = {
        "suppliers": _nodes("s", supply=plants[::2], fixed_cost=plants[1::2]),
        "hubs": _nodes("h", capacity=hubs[::2], fixed_cost=hubs[1::2]),
        "customers": _nodes("c", demand=demand),
        "lanes": _lanes("s", "h", m, unit_cost=inbound) + _lanes("h", "c", n, unit_cost=outbound),
    }
    return network_from(data, path, name)


def import_two_stage_products(path: AnyPath, *, name: str | None = None) -> Network:
    """The two-stage problems of Mauri and others, in which each product has its own capacities and unit costs."""
    form = (
        "the numbers of plants, hubs, customers and products; the demands; each plant's capacities and fixed cost; "
        "each product's unit costs to hubs; each hub's capacities and fixed cost; then each product's unit costs to "
        "customers"
    )
    file = _File(path, 4, form)
    p, m, n, k = file.sizes
    demand, plants, inbound, hubs, outbound = file.parts(
        p + m + n, m * (p + n), n * k, p * (k + 1), k * p * m, m * (k + 1), k * m * n
    )
    products = [f"p{number}" for number in range(1, k + 1)]

    def maps(table: Floats) -> Any:
        return np.array([dict(zip(products, row, strict=True)) for row in table.tolist()])

    plants, hubs = plants.reshape(p, -1), hubs.reshape(m, -1)
    data = {
        "products": [{"id": product} for product in products],
        "suppliers": _nodes("s", supply=maps(plants[:, :k]), fixed_cost=plants[:, k]),
        "hubs": _nodes("h", capacity=maps(hubs[:, :k]), fixed_cost=hubs[:, k]),
        "customers": _nodes("c", demand=maps(demand.reshape(n, k))),
        "lanes": _lanes("s", "h", m, unit_cost=maps(inbound.reshape(k, -1).T))
        + _lanes("h", "c", n, unit_cost=maps(outbound.reshape(k, -1).T)),
    }
    return network_from(data, path, name)


def import_single_source(path: AnyPath, *, name: str | None = None) -> Network:
    """The single-source problems of Holmberg, of Yang, and those made from OR-Library's."""
    file = _File(
        path, 2, "m and n, m capacities with fixed costs, n demands, then m by n costs of a whole demand"
    )
    m, n = file.sizes
    sites, demand, cost = file.parts(m + n, m * n, 2 * m, n, m * n)
    return network_from(_single_sourced(demand, cost.reshape(m, n), sites[::2], sites[1::2]), path, name)


def import_diaz(path: AnyPath, *, name: str | None = None) -> Network:
    """The single-source problems of Díaz and Fernández."""
    file = _File(
        path, 2, "n and m, n by m costs of a whole demand, n demands, m fixed costs, then m capacities"
    )
    n, m = file.sizes
    cost, demand, fixed, capacity = file.parts(m + n, m * n, m * n, n, m, m)
    return network_from(_single_sourced(demand, cost.reshape(n, m).T, capacity, fixed), path, name)


def import_uncapacitated(path: AnyPath, *, name: str | None = None) -> Network:
    """UflLib's simple format. Every customer needs one unit."""
    file = _File(path, 2, "m, n and 0, then for each of m sites its number, its fixed cost and n costs")
    m, n = file.sizes
    rows = file.parts(m + n, m * n, 1, m * (n + 2))[1].reshape(m, n + 2)
    return network_from(_one_tier(np.ones(n), rows[:, 2:].ravel(), fixed_cost=rows[:, 1]), path, name)


def import_p_median(path: AnyPath, *, name: str | None = None) -> tuple[Network, int]:
    """OR-Library's p-median problems, and p. Every node is a hub and a customer, and costs are shortest paths."""
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    file = _File(
        path, 3, "the numbers of nodes, of edges and of medians, then each edge's two nodes and length"
    )
    n, edges, medians = file.sizes
    lengths = file.parts(2 * n, n * n, 3 * edges)[0].reshape(-1, 3)
    direct = np.full((n, n), np.inf)
    for number, (start, end, length) in enumerate(lengths.tolist(), 1):
        if length < 0 or any(node % 1 or not 1 <= node <= n for node in (start, end)):
            remedy = f"Give two nodes from 1 to {n}, and a length that is not negative."
            raise InputError(Problem(f"{path}, edge {number}", f"reads {start:g} {end:g} {length:g}", remedy))
        direct[int(start) - 1, int(end) - 1] = direct[int(end) - 1, int(start) - 1] = length
    cost = shortest_path(csgraph_from_dense(direct, null_value=np.inf)).ravel()
    data = _one_tier(np.ones(n), cost, fixed_cost=np.zeros(n))
    data["lanes"] = [lane for lane in data["lanes"] if math.isfinite(lane["unit_cost"])]
    data["description"] = f"The best {medians} of {n} sites: design it with {medians} hubs and no hub rule."
    return network_from(data, path, name), medians


def import_fixed_charge(path: AnyPath, *, name: str | None = None) -> Network:
    """Fixed-charge transport, as Sun and others give it: no hubs, and a fixed cost on every lane."""
    file = _File(path, 2, "m and n, m supplies, n demands, m by n unit costs, then m by n fixed costs")
    m, n = file.sizes
    supply, demand, unit, fixed = file.parts(m + n, m * n, m, n, m * n, m * n)
    data = {
        "suppliers": _nodes("s", supply=supply),
        "customers": _nodes("c", demand=demand),
        "lanes": _lanes("s", "c", n, unit_cost=unit, fixed_cost=fixed),
    }
    return network_from(data, path, name)


class _File:
    """One that starts with its sizes."""

    def __init__(self, path: AnyPath, sizes: int, form: str) -> None:
        self._path, self._form, self._numbers = path, f"It should hold {form}.", read_numbers(path)
        self.sizes = sizes_of(self._numbers, sizes, path, self._form)

    def parts(self, nodes: int, lanes: int, *lengths: int) -> Sequence[Floats]:
        """The rest of the file, for a network of so many nodes and lanes."""
        refuse(size_problems(nodes, lanes, str(self._path)))
        require_count(self._numbers, len(self.sizes) + sum(lengths), self._path, self._form)
        return np.split(np.array(self._numbers[len(self.sizes) :]), np.cumsum(lengths)[:-1])


def _single_sourced(demand: Floats, whole_cost: Floats, capacity: Floats, fixed: Floats) -> dict[str, Any]:
    cost = whole_cost / np.where(demand > 0, demand, np.inf)
    data = _one_tier(demand, cost.ravel(), capacity=capacity, fixed_cost=fixed)
    return data | {"customers": [customer | {"single_source": True} for customer in data["customers"]]}


def _one_tier(demand: Floats, cost: Floats, **hubs: Floats) -> dict[str, Any]:
    return {
        "hubs_are_sources": True,
        "hubs": _nodes("h", **hubs),
        "customers": _nodes("c", demand=demand),
        "lanes": _lanes("h", "c", len(demand), unit_cost=cost),
    }


def _rows(columns: dict[str, Floats]) -> Rows:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _nodes(prefix: str, **columns: Floats) -> Rows:
    return [{"id": f"{prefix}{number}", **row} for number, row in enumerate(_rows(columns), 1)]


def _lanes(origin: str, destination: str, width: int, **matrices: Floats) -> Rows:
    return [
        {"from": f"{origin}{place // width + 1}", "to": f"{destination}{place % width + 1}", **row}
        for place, row in enumerate(_rows(matrices))
    ]
