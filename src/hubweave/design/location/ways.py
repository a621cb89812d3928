"""Single sourcing on given sites as an assignment problem: which customers may move, and by which lanes."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.design.instance import Instance
from hubweave.graph.solution import throughput

FEWEST_WAYS, WAYS_EACH, MOST_WAYS = 1000, 3, 6000  # beside each item's first


class Ways(NamedTuple):
    """The lanes that items may take, item by item. Limits are the sites', then the service levels'."""

    first: Ints  # by item
    size: Floats  # by item
    lane: Ints
    item: Ints
    site: Ints
    cost: Floats
    regret: Floats  # how much dearer it is than its item's best, with scarce capacity charged for
    far: Floats2D  # by way and service level: 1 or 0
    capacity: Floats  # by limit
    least: Floats  # by limit


def ways_of(instance: Instance, flow: Floats, price: Floats, surplus: Floats) -> tuple[Ways, Flags]:
    """Also returns the lanes of the customers that have no other worth trying.

    `flow` is the cheapest with demand split. A lane's `price` is what a unit on it costs in all, and `surplus` is its
    reduced cost. Other customers that one lane serves are items too, so that they can make capacity.
    """
    graph, nodes = instance.graph, len(instance.graph.ids)
    need = instance.on_nodes(0, 0, graph.demand)[graph.head]
    fits = (need > 0) & (instance.lane_limit >= need * (1 - 1e-9))
    is_unsplit = np.bincount(graph.head[fits & (flow >= need * (1 - 1e-9))], minlength=nodes) > 0
    regret = np.where(flow > 0, -flow, surplus * need)
    lanes = _least_regretted(
        graph.head, np.flatnonzero(fits & (instance.single_sourced | is_unsplit[graph.head])), regret
    )
    count = np.bincount(graph.head[lanes], minlength=nodes)[graph.head]
    settled = np.zeros(len(flow), np.bool_)
    settled[lanes[count[lanes] == 1]] = True
    lanes, rest = lanes[count[lanes] > 1], np.where(settled, need, flow * (count == 0))
    first = np.flatnonzero(np.diff(graph.head[lanes], prepend=-1, append=nodes))
    size, dust = need[lanes[first[:-1]]], 1e-11 * graph.total_demand
    far = np.array(
        [graph.to_customer & ~graph.last_lanes_within(level.within) for level in graph.service_levels]
    )
    far = far.reshape(-1, len(flow))
    most_far = np.array([1 - level.share for level in graph.service_levels]) * graph.total_demand
    must_deal = (throughput(graph, rest) == 0) & ~graph.site_closed & bool(instance.rule)
    must_deal[: graph.first_hub] = False
    ways = Ways(
        first=first,
        size=size,
        lane=lanes,
        item=np.repeat(np.arange(len(size)), np.diff(first)),
        site=graph.tail[lanes],
        cost=(price * need + np.where(graph.lane_must_open, 0, graph.lane_fixed_cost))[lanes],
        regret=regret[lanes],
        far=np.ascontiguousarray(far[:, lanes].T, np.float64),
        capacity=np.append(instance.site_limit - throughput(graph, rest), most_far - far @ rest) + dust,
        least=np.append(must_deal * size.min(initial=graph.total_demand), 0 * most_far) - dust,
    )
    return ways, settled


def _least_regretted(head: Ints, lanes: Ints, regret: Floats) -> Ints:
    """By customer, its best first."""
    lanes = lanes[np.lexsort((regret[lanes], head[lanes]))]
    is_first = np.diff(head[lanes], prepend=-1) > 0
    count = int(np.clip(WAYS_EACH * is_first.sum(), FEWEST_WAYS, MOST_WAYS))
    most = np.sort(regret[lanes[~is_first]])[:count].max(initial=0)
    return np.asarray(lanes[is_first | (regret[lanes] <= most)])
