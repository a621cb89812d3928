"""Neighbouring customers as one. All of a group are served alike, so a merged design is a true one."""

import heapq
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Floats, Floats3D, Ints
from hubweave.design.location.lanes import Lanes
from hubweave.graph.geometry import on_sphere
from hubweave.graph.graph import Graph
from hubweave.kernels import in_place


class Customers(NamedTuple):
    demand: Floats
    points: Floats
    group: Ints  # of each of the network's own customers

    @staticmethod
    def of(graph: Graph) -> "Customers":
        points = graph.positions[graph.first_customer :]
        return Customers(
            graph.demand, on_sphere(points) if graph.geographic else points, np.arange(len(points))
        )


def can_merge(graph: Graph) -> bool:
    """Customers need positions, and lanes that differ in nothing but cost and length."""
    last = graph.to_customer
    return bool(
        np.isfinite(graph.positions[graph.first_customer :]).all()
        and np.isinf(graph.lane_capacity[last]).all()
        and not graph.lane_mode[last].any()
    )


def merge(
    customers: Customers, lanes: Callable[[], Iterable[Lanes]], sites: int, count: int
) -> tuple[Customers, Lanes]:
    """About `count` groups. A group has the lanes that all its members have, at their mean cost."""
    group = _neighbourhoods(customers, count)
    merged = _mean_lanes(customers.demand, group, lanes(), sites)
    if (cut_off := ~np.isin(group + sites, merged.head) & (customers.demand > 0)).any():
        group = np.unique(np.where(cut_off, count + np.arange(len(group)), group), return_inverse=True)[1]
        merged = _mean_lanes(customers.demand, group, lanes(), sites)
    sizes = np.bincount(group)
    points = np.stack([np.bincount(group, axis) / sizes for axis in customers.points.T], axis=1)
    demand = np.bincount(group, customers.demand).astype(np.float64)
    return Customers(demand, points, group[customers.group]), merged


def _neighbourhoods(customers: Customers, count: int) -> Ints:
    """Halve, again and again, the group whose demand is spread most widely."""
    weight = customers.demand + 1e-9 * customers.demand.max()

    def cell(members: Ints) -> tuple[float, int, Ints, Floats]:
        points, own = customers.points[members], weight[members]
        offset = points - own @ points / own.sum()
        spread = own @ offset**2 * (len(members) > 1)
        return -float(spread.sum()), int(members[0]), members, offset[:, spread.argmax()]

    cells, whole = [cell(np.arange(len(weight)))], list[Ints]()
    while cells and len(cells) + len(whole) < count:
        _, _, members, offset = heapq.heappop(cells)
        if (below := offset < 0).any() and not below.all():
            heapq.heappush(cells, cell(members[below]))
            heapq.heappush(cells, cell(members[~below]))
        else:
            whole.append(members)
    group = np.zeros(len(weight), np.int64)
    for number, members in enumerate([*whole, *(entry[2] for entry in cells)]):
        group[members] = number
    return group


def _mean_lanes(demand: Floats, group: Ints, parts: Iterable[Lanes], sites: int) -> Lanes:
    totals, sums = np.bincount(group, demand), None
    for lanes in parts:
        sums = np.zeros((len(totals), sites, 2 + lanes.far.shape[1])) if sums is None else sums
        _add_up(lanes, demand, group, sums)
    assert sums is not None
    members = np.bincount(group, demand > 0)[:, None]
    head, tail = np.nonzero((sums[:, :, 0] == members) & (members > 0))
    means = sums[head, tail, 1:] / totals[head, None]
    return Lanes(
        tail.copy(),
        head + sites,
        means[:, 0].copy(),
        np.full(len(tail), np.inf),
        means[:, 1:].astype(np.float32),
    )


@in_place("customer aggregation")
def _add_up(lanes: Lanes, demand: Floats, group: Ints, sums: Floats3D) -> None:
    """By group and site: the members reached, the cost of their demand, and what misses each service level."""
    tails, heads, cost, _, far = lanes
    for lane in range(len(tails)):
        customer, tail = np.uint64(heads[lane] - sums.shape[1]), np.uint64(tails[lane])
        row, amount = np.uint64(group[customer]), demand[customer]
        sums[row, tail, 0] += 1
        sums[row, tail, 1] += amount * cost[lane]
        for level in range(far.shape[1]):
            sums[row, tail, 2 + level] += amount * far[lane, level]
