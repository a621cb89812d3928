"""Benchmark data as networks: Australia Post hub location, and OR-Library warehouse location."""

import math
from collections.abc import Sequence
from typing import Any

from hubweave.errors import refuse
from hubweave.input.checks.network import size_problems
from hubweave.input.files.decoding import AnyPath
from hubweave.input.formats.words import network_from, read_numbers, require_count, sizes_of
from hubweave.model.network import Network

AP_HUB_UNIT_COST = 8
AP_MAX_DISTANCE = 30_000
_AP_UNUSED_NUMBERS = 4
_AP_FORM = "An AP file holds N, then N pairs of coordinates, then an N by N flow matrix."
_ORLIB_FORM = "It should hold m and n, m capacities with fixed costs, then n demands with m costs each."


def import_ap(path: AnyPath, costs: AnyPath, capacities: AnyPath, *, name: str | None = None) -> Network:
    """From west to east, a sixth of the nodes are suppliers, the last third customers, and the rest hubs.

    Supplies follow the flow matrix's row sums and demands its column sums, each scaled to its total.
    """
    numbers = read_numbers(path)
    (size,) = sizes_of(numbers, 1, path, _AP_FORM)
    needed = 1 + 2 * size + size * size
    require_count(numbers, needed, path, _AP_FORM, spare=_AP_UNUSED_NUMBERS)
    fixed_costs, limits = read_numbers(costs), read_numbers(capacities)
    require_count(fixed_costs, size, costs, f"It needs one fixed cost for each node of {path}.")
    require_count(limits, size, capacities, f"It needs one capacity for each node of {path}.")
    flows = numbers[1 + 2 * size : needed]
    order = sorted(range(size), key=lambda node: (numbers[1 + 2 * node], numbers[2 + 2 * node]))
    first_hub, first_customer = round(size / 6), size - round(size / 3)
    suppliers, hubs, customers = order[:first_hub], order[first_hub:first_customer], order[first_customer:]
    total = round(math.fsum(flows))
    supplies = _apportion(total, [math.fsum(flows[node * size : (node + 1) * size]) for node in suppliers])
    demands = _apportion(total, [math.fsum(flows[node::size]) for node in customers])

    def site(node: int, **figures: float) -> dict[str, Any]:
        return {"id": f"n{node + 1}", "x": numbers[1 + 2 * node], "y": numbers[2 + 2 * node], **figures}

    data = {
        "suppliers": [site(node, supply=amount) for node, amount in zip(suppliers, supplies, strict=True)],
        "hubs": [
            site(node, capacity=limits[node] // 1, fixed_cost=fixed_costs[node], unit_cost=AP_HUB_UNIT_COST)
            for node in hubs
        ],
        "customers": [site(node, demand=amount) for node, amount in zip(customers, demands, strict=True)],
        "lane_rule": {"max_distance": AP_MAX_DISTANCE, "fixed_cost_per_distance": 1},
    }
    return network_from(data, path, name)


def import_orlib(path: AnyPath, *, name: str | None = None, capacity: float | None = None) -> Network:
    """One supplier with the total demand, a free lane to each hub, and a lane from each hub to each customer.

    `capacity` is every hub's, in place of the file's figures or of its word `capacity`.
    """
    numbers = read_numbers(path, capacity)
    hubs, customers = sizes_of(numbers, 2, path, _ORLIB_FORM)
    refuse(size_problems(1 + hubs + customers, hubs * (1 + customers), str(path)))
    start = 2 + 2 * hubs
    require_count(numbers, start + customers * (1 + hubs), path, _ORLIB_FORM)
    if capacity is not None:
        numbers[2:start:2] = [capacity] * hubs
    rows = [numbers[at : at + 1 + hubs] for at in range(start, len(numbers), 1 + hubs)]
    data = {
        "suppliers": [{"id": "s1", "supply": math.fsum(row[0] for row in rows)}],
        "hubs": [
            {"id": f"h{hub}", "capacity": numbers[2 * hub], "fixed_cost": numbers[2 * hub + 1]}
            for hub in range(1, hubs + 1)
        ],
        "customers": [{"id": f"c{customer}", "demand": row[0]} for customer, row in enumerate(rows, 1)],
        "lanes": [{"from": "s1", "to": f"h{hub}"} for hub in range(1, hubs + 1)]
        + [
            {"from": f"h{hub}", "to": f"c{customer}", "unit_cost": row[hub] / row[0] if row[0] else 0}
            for hub in range(1, hubs + 1)
            for customer, row in enumerate(rows, 1)
        ],
    }
    return network_from(data, path, name)


def _apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Whole shares of the total, by largest remainder."""
    whole = math.fsum(weights)
    exact = [total * weight / whole if whole else 0 for weight in weights]
    shares = [math.floor(share) for share in exact]
    for index in sorted(range(len(exact)), key=lambda i: shares[i] - exact[i])[: total - sum(shares)]:
        shares[index] += 1
    return shares
