"""The parts of a design that a disruption can strike."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, throughput
from hubweave.model.capacity import stands_for_unlimited
from hubweave.model.disruption import Target

SUPPLIER, HUB, LANE, CUSTOMER, STAND_IN = range(5)
KINDS: dict[Target, int] = {"suppliers": SUPPLIER, "hubs": HUB, "lanes": LANE, "customers": CUSTOMER}
KIND_NAMES = ("supplier", "hub", "lane", "customer")
SLACK = 1e-9  # of total demand, by which a design's flows may miss a limit


class Unlisted(NamedTuple):
    """Reserve lanes that are too many to be elements."""

    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    mode: NDArray[np.int32]
    capacity: Floats


@dataclass(frozen=True, eq=False)
class Elements:
    """Open suppliers and hubs, listed lanes and customers, in that order.

    `start` and `end` are nodes of the graph: a lane's two ends, or the same node twice.
    """

    graph: Graph  # with the listed lanes alone
    lanes: Ints  # the listed ones, in the graph that was given
    kind: Ints
    start: Ints
    end: Ints
    full: Floats  # supply, capacity or demand when nothing is wrong
    load: Floats  # in normal times
    own: Flags  # all but reserve lanes
    probability: Floats  # the network's own figures, nan where it has none
    recovery_time: Floats
    unlisted: Unlisted
    merged_into: Ints  # by node: the customer whose lanes stand for its own, or else the node itself
    breadth: Floats | None = None  # what an unlimited one counts as able to carry; None for the total demand

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def names(self) -> list[tuple[str, ...]]:
        """Each element's ID, or its lane's name."""
        ids, lanes = self.graph.ids, iter(self.graph.lane_names(np.arange(len(self.lanes))))
        ends = zip(self.start.tolist(), self.end.tolist(), strict=True)
        return [(ids[start],) if start == end else next(lanes) for start, end in ends]

    @cached_property
    def at_risk(self) -> Flags:
        """While none of these is struck, the design's flows meet all demand. They may be for other figures."""
        graph, slack = self.graph, SLACK * self.graph.total_demand
        flow = self.load[self.start != self.end]
        missing = np.append(np.zeros(graph.first_customer), graph.demand) - np.bincount(
            graph.head, flow, len(graph.ids)
        )
        missing[graph.hubs] += throughput(graph, flow)[graph.hubs]
        holds = (missing[graph.first_hub :] <= slack).all() and (self.load <= self.full + slack).all()
        return self.load > 0 if holds else np.zeros(len(self), dtype=np.bool_)


def limit(capacity: Floats, graph: Graph) -> Floats:
    return np.where(stands_for_unlimited(capacity, graph.total_demand), np.inf, capacity)


def elements_of(
    graph: Graph,
    solution: Solution,
    listed: Flags | None = None,
    unlisted: Flags | None = None,
    merged_into: Ints | None = None,
) -> Elements:
    """The parts that can fail, on a graph whose sizes are settled. By default, with the design's own lanes."""
    sites = np.flatnonzero(solution.options)
    lanes = np.flatnonzero(solution.lanes if listed is None else listed)
    customers, part = np.arange(graph.first_customer, len(graph.ids)), graph.only(lanes)
    start = np.concatenate([sites, part.tail, customers])
    end = np.concatenate([sites, part.head, customers])
    others = np.repeat([LANE, CUSTOMER], [len(lanes), len(customers)])
    kind = np.append(np.where(sites < graph.first_hub, SUPPLIER, HUB), others)
    full = np.append(limit(np.append(graph.site_capacity[sites], part.lane_capacity), graph), graph.demand)
    if graph.hubs_are_sources:
        kind[start == 0], full[start == 0] = STAND_IN, np.inf

    def figure(of_sites: Floats, of_lanes: Floats) -> Floats:
        return np.concatenate([of_sites[sites], of_lanes, np.full(len(customers), np.nan)])

    flow = solution.flow[lanes] if len(solution.flow) else np.zeros(len(lanes))
    own = np.ones(len(kind), dtype=np.bool_)
    own[start != end] = solution.lanes[lanes]
    merged_into = np.arange(len(graph.ids)) if merged_into is None else merged_into
    rest = np.flatnonzero(False if unlisted is None else unlisted & (merged_into[graph.head] == graph.head))
    tail, head, mode = (column[rest].astype(np.int32) for column in (graph.tail, graph.head, graph.lane_mode))
    return Elements(
        graph=part,
        lanes=lanes,
        kind=kind,
        start=start,
        end=end,
        full=full,
        load=np.concatenate([throughput(part, flow)[sites], flow, graph.demand]),
        own=own,
        probability=figure(graph.site_failure_probability, part.lane_failure_probability),
        recovery_time=figure(graph.site_recovery_time, part.lane_recovery_time),
        unlisted=Unlisted(tail, head, mode, limit(graph.lane_capacity[rest], graph)),
        merged_into=merged_into,
    )
