"""The choice of sites as arrays for compiled code. It leaves out single sourcing and the hub rule, and spreads
lanes' fixed costs over a full load, so no design costs less here than it does in truth."""

from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.instance import Instance
from hubweave.design.location.lanes import Lanes, joined


class Problem(NamedTuple):
    """Nodes are numbered as in a graph. Each node's lanes are side by side, sorted by `cost + base[tail]`.

    No price of goods at a site is below its base, so a scan of a node's lanes can stop at the first that is too dear.
    """

    first_hub: int
    hub_count: int  # -1 if it is free
    has_transfers: bool
    paid: float  # for the lanes that must be open
    demand: Floats  # by node
    first_lane: Ints  # by node, and the end of the last
    is_limited: Flags  # by node: whether a lane into it has a capacity
    tail: Ints
    cost: Floats
    capacity: Floats
    far: Annotated[NDArray[np.float32], 2]
    most_far: Floats  # by service level: the demand that may miss it
    base: Floats  # by site: the least that goods leaving it can have cost
    unit_cost: Floats  # by site: the least of its options'
    first_slot: Ints  # by site: where its lanes start in an array that has space for them all, and one more
    must_open: Flags
    first_option: Ints
    option_site: Ints
    usable: Flags  # by option, as are the next three
    option_capacity: Floats
    fixed_cost: Floats
    surcharge: Floats  # its unit cost, less the site's
    needed: Floats  # the capacity that the open suppliers must have between them, and the open hubs


def problem_of(instance: Instance, trunk: Lanes, last: Lanes, demand: Floats) -> Problem:
    graph, sites = instance.graph, instance.graph.first_customer
    base, nodes = _base_prices(instance, trunk), sites + len(demand)
    lanes = joined([trunk, last])
    key, order = lanes.cost + base[lanes.tail], np.argsort(lanes.head, kind="stable")
    order = order[np.isfinite(key[order])]
    first_lane = np.searchsorted(lanes.head[order], np.arange(nodes + 1))
    for start, end in pairwise(first_lane.tolist()):
        own = order[start:end]
        own[:] = own[np.argsort(key[own], kind="stable")]
    lanes, total = lanes.only(order), graph.total_demand
    return Problem(
        first_hub=graph.first_hub,
        hub_count=-1 if instance.hub_count is None else int(instance.hub_count),
        has_transfers=bool((trunk.tail >= graph.first_hub).any()),
        paid=float(graph.lane_fixed_cost[graph.lane_must_open].sum()),
        demand=np.append(np.zeros(sites), demand),
        first_lane=first_lane,
        is_limited=np.bincount(lanes.head[np.isfinite(lanes.capacity)], minlength=nodes) > 0,
        tail=lanes.tail,
        cost=lanes.cost,
        capacity=lanes.capacity,
        far=lanes.far,
        most_far=np.array([(1 - level.share) * total for level in graph.service_levels], np.float64),
        base=base,
        unit_cost=graph.site_unit_cost,
        first_slot=np.append(0, np.cumsum(np.bincount(lanes.tail, minlength=sites) + 1)),
        must_open=graph.site_must_open,
        first_option=graph.first_option,
        option_site=graph.option_site,
        usable=~graph.site_closed[graph.option_site],
        option_capacity=instance.option_limit,
        fixed_cost=graph.option_fixed_cost,
        surcharge=graph.option_unit_cost - graph.site_unit_cost[graph.option_site],
        needed=np.array([total * (1 - 1e-9), instance.through_hubs]),
    )


def last_lanes_of(problem: Problem) -> Lanes:
    first = problem.first_lane[len(problem.base)]
    columns = problem.tail, heads_of(problem), problem.cost, problem.capacity, problem.far
    return Lanes(*(column[first:] for column in columns))  # type: ignore[arg-type]


def heads_of(problem: Problem) -> Ints:
    return np.repeat(np.arange(len(problem.demand)), np.diff(problem.first_lane))


def _base_prices(instance: Instance, trunk: Lanes) -> Floats:
    graph = instance.graph
    entry, before = np.where(np.arange(graph.first_customer) < graph.first_hub, 0, np.inf), np.zeros(0)
    while not np.array_equal(entry, before):
        before = entry.copy()
        np.minimum.at(entry, trunk.head, (before + graph.site_unit_cost)[trunk.tail] + trunk.cost)
    return np.where(graph.site_closed, np.inf, entry + graph.site_unit_cost)
