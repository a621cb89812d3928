"""Benchmark data as networks: Australia Post hub location, and OR-Library warehouse location."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.building import build_network
from hubweave.input.checks.network import size_problems
from hubweave.input.files.decoding import AnyPath, read_text
from hubweave.input.networks import default_name
from hubweave.input.options import ReadingOptions
from hubweave.model.network import Network
from hubweave.model.places import within
from hubweave.text import quoted

AP_HUB_UNIT_COST = 8
AP_MAX_DISTANCE = 30_000
_AP_UNUSED_NUMBERS = 4
_AP_FORM = "An AP file holds N, then N pairs of coordinates, then an N by N flow matrix."
_ORLIB_FORM = "It should hold m and n, m capacities with fixed costs, then n demands with m costs each."


def import_ap(path: AnyPath, costs: AnyPath, capacities: AnyPath, *, name: str | None = None) -> Network:
    """From west to east, a sixth of the nodes are suppliers, the last third customers, and the rest hubs.

    Supplies follow the flow matrix's row sums and demands its column sums, each scaled to its total.
    """
    numbers = _numbers(path)
    (size,) = _sizes(numbers, 1, path, _AP_FORM)
    needed = 1 + 2 * size + size * size
    _require_count(numbers, needed, path, _AP_FORM, spare=_AP_UNUSED_NUMBERS)
    fixed_costs, limits = _numbers(costs), _numbers(capacities)
    _require_count(fixed_costs, size, costs, f"It needs one fixed cost for each node of {path}.")
    _require_count(limits, size, capacities, f"It needs one capacity for each node of {path}.")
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
    return _network(data, path, name)


def import_orlib(path: AnyPath, *, name: str | None = None) -> Network:
    """One supplier with the total demand, a free lane to each hub, and a lane from each hub to each customer."""
    numbers = _numbers(path)
    hubs, customers = _sizes(numbers, 2, path, _ORLIB_FORM)
    refuse(size_problems(1 + hubs + customers, hubs * (1 + customers), str(path)))
    start = 2 + 2 * hubs
    _require_count(numbers, start + customers * (1 + hubs), path, _ORLIB_FORM)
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
    return _network(data, path, name)


def _network(data: dict[str, Any], path: AnyPath, name: str | None) -> Network:
    return build_network(
        {"name": name or default_name(Path(path))} | data, within(str(path)), ReadingOptions()
    )


def _numbers(path: AnyPath) -> list[float]:
    numbers = []
    for line, text in enumerate(read_text(Path(path), []).split("\n"), 1):
        for word in text.split():
            try:
                number = float(word)
            except ValueError:
                number = math.nan
            if not abs(number) < 1e100:
                cause = f"{quoted(word)} is not a number"
                raise InputError(Problem(f"{path}, line {line}", cause, "Put the number in its place."))
            numbers.append(number)
    return numbers


def _sizes(numbers: list[float], count: int, path: AnyPath, form: str) -> list[int]:
    if len(numbers) < count or any(size < 1 or size % 1 for size in numbers[:count]):
        raise InputError(Problem(str(path), "does not start with its size", form))
    return [int(size) for size in numbers[:count]]


def _require_count(numbers: list[float], needed: int, path: AnyPath, form: str, spare: int = 0) -> None:
    if not needed <= len(numbers) <= needed + spare:
        raise InputError(Problem(str(path), f"holds {len(numbers):,} numbers, not {needed:,}", form))


def _apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Whole shares of the total, by largest remainder."""
    whole = math.fsum(weights)
    exact = [total * weight / whole if whole else 0 for weight in weights]
    shares = [math.floor(share) for share in exact]
    for index in sorted(range(len(exact)), key=lambda i: shares[i] - exact[i])[: total - sum(shares)]:
        shares[index] += 1
    return shares
