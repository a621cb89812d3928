"""A network as arrays, with its lane rule applied: what the solvers and simulators work on."""

import weakref
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.errors import InputError, Problem
from hubweave.graph.geometry import distance
from hubweave.limits import MAX_LANES
from hubweave.model.network import Lane, Network
from hubweave.model.schema import Units

SOURCE_ID = ""  # the stand-in supplier where hubs are the sources; no real ID is empty


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes are numbered suppliers first, then hubs, then customers.

    Only usable lanes are here: not those that are closed, too long, or at a closed hub. Where hubs are the
    sources, node 0 is a stand-in supplier with a free lane to each hub; neither is ever shown or disrupted.
    An unlimited capacity is inf, and an unknown position or distance is nan.
    """

    ids: tuple[str, ...]
    positions: Floats  # (x, y) or (lon, lat) of each node
    geographic: bool
    hubs_are_sources: bool
    supply: Floats
    demand: Floats
    hub_capacity: Floats
    hub_fixed_cost: Floats
    hub_unit_cost: Floats
    hub_must_open: Flags  # by its own status, or that of one of its lanes
    hub_closed: Flags
    tail: Ints
    head: Ints
    lane_fixed_cost: Floats
    lane_unit_cost: Floats
    lane_capacity: Floats
    lane_distance: Floats
    lane_must_open: Flags
    lane_failure_probability: Floats  # nan where not given
    lane_recovery_time: Floats  # nan where not given

    @property
    def first_hub(self) -> int:
        return len(self.supply)

    @property
    def first_customer(self) -> int:
        return len(self.supply) + len(self.hub_capacity)

    @property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node_id: index for index, node_id in enumerate(self.ids)}

    def find_lanes(self, ends: Iterable[tuple[str, str]]) -> Ints:
        """The index of each (from, to) lane, or -1 where the network has no such usable lane."""
        index = self.node_index
        nodes = np.array([(index.get(a, -1), index.get(b, -1)) for a, b in ends], dtype=np.int64).reshape(
            -1, 2
        )
        return np.where((nodes >= 0).all(axis=1), self.lanes_between(nodes[:, 0], nodes[:, 1]), -1)

    def lanes_between(self, tails: Ints, heads: Ints) -> Ints:
        """As `find_lanes`, by the nodes' numbers."""
        wanted = tails * len(self.ids) + heads
        found = np.searchsorted(self._lane_keys, wanted)
        return np.where(self._lane_keys[found] == wanted, found, -1)

    @cached_property
    def _lane_keys(self) -> Ints:
        """Sorted, as the lanes are, and closed by one that is above all."""
        return np.append(self.tail * len(self.ids) + self.head, len(self.ids) ** 2)


_graphs: dict[int, Graph] = {}


def graph_of(network: Network, units: Units = "continuous") -> Graph:
    """The arrays of a checked network. With whole containers, supplies and capacities round down."""
    if id(network) not in _graphs:
        _graphs[id(network)] = _build(network)
        weakref.finalize(network, _graphs.pop, id(network))
    graph = _graphs[id(network)]
    if units == "continuous":
        return graph
    return replace(
        graph,
        supply=np.floor(graph.supply),
        hub_capacity=np.floor(graph.hub_capacity),
        lane_capacity=np.floor(graph.lane_capacity),
    )


def column(values: Iterable[float | None], missing: float = np.nan) -> Floats:
    """Optional numbers as an array."""
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


def _build(network: Network) -> Graph:
    stand_in = int(network.hubs_are_sources)
    nodes, hubs, rule = network.nodes, network.hubs, network.rule
    ids = (SOURCE_ID,) * stand_in + tuple(node.id for node in nodes)
    geographic = any(node.lat is not None for node in nodes)
    positions = np.full((len(ids), 2), np.nan)
    positions[stand_in:, 0] = column(node.lon if geographic else node.x for node in nodes)
    positions[stand_in:, 1] = column(node.lat if geographic else node.y for node in nodes)
    demand = column(customer.demand for customer in network.customers)
    supply = np.array([demand.sum()]) if stand_in else column(s.supply for s in network.suppliers)
    hub_nodes = np.arange(len(supply), len(supply) + len(hubs))

    if network.lanes is None:
        tail, head = _lanes_by_rule(network, positions, geographic, hub_nodes)
    else:
        index = {node_id: number for number, node_id in enumerate(ids)}
        tail = np.array([index[lane.origin] for lane in network.lanes], dtype=np.int64)
        head = np.array([index[lane.destination] for lane in network.lanes], dtype=np.int64)
    if stand_in:
        tail, head = np.append(tail, np.zeros_like(hub_nodes)), np.append(head, hub_nodes)
    listed: tuple[Lane, ...] = network.lanes or ()

    def lane_column(values: Iterable[float | None], missing: float) -> Floats:
        return np.append(column(values, missing), np.full(len(tail) - len(listed), missing))

    length = lane_column((lane.distance for lane in listed), np.nan)
    length = np.where(np.isnan(length), distance(positions[tail], positions[head], geographic), length)
    known_length = np.nan_to_num(length)
    fixed = lane_column((lane.fixed_cost for lane in listed), 0) + rule.fixed_cost_per_distance * known_length
    unit = lane_column((lane.unit_cost for lane in listed), 0) + rule.unit_cost_per_distance * known_length
    lane_open = lane_column((lane.status == "open" for lane in listed), 0) > 0

    closed, must_open = np.zeros((2, len(ids)), dtype=np.bool_)
    closed[hub_nodes] = [hub.status == "closed" for hub in hubs]
    must_open[hub_nodes] = [hub.status == "open" for hub in hubs]
    usable = (
        (lane_column((lane.status == "closed" for lane in listed), 0) == 0) & ~closed[tail] & ~closed[head]
    )
    if rule.max_distance is not None:
        usable &= (known_length <= rule.max_distance) | lane_open
    keep = np.flatnonzero(usable)
    keep = keep[np.lexsort((head[keep], tail[keep]))]
    must_open[tail[usable & lane_open]] = must_open[head[usable & lane_open]] = True

    return Graph(
        ids=ids,
        positions=positions,
        geographic=geographic,
        hubs_are_sources=network.hubs_are_sources,
        supply=supply,
        demand=demand,
        hub_capacity=column((hub.capacity for hub in hubs), np.inf),
        hub_fixed_cost=column(hub.fixed_cost for hub in hubs),
        hub_unit_cost=column(hub.unit_cost for hub in hubs),
        hub_must_open=must_open[hub_nodes],
        hub_closed=closed[hub_nodes],
        tail=tail[keep],
        head=head[keep],
        lane_fixed_cost=fixed[keep],
        lane_unit_cost=unit[keep],
        lane_capacity=lane_column((lane.capacity for lane in listed), np.inf)[keep],
        lane_distance=length[keep],
        lane_must_open=lane_open[keep],
        lane_failure_probability=lane_column((lane.failure_probability for lane in listed), np.nan)[keep],
        lane_recovery_time=lane_column((lane.recovery_time for lane in listed), np.nan)[keep],
    )


def _lanes_by_rule(network: Network, positions: Floats, geographic: bool, hubs: Ints) -> tuple[Ints, Ints]:
    """Every lane within the limit, one hub at a time so that too many are refused before they are made."""
    limit = np.inf if network.rule.max_distance is None else network.rule.max_distance
    tails, heads, count = [], [], 0
    for hub in hubs:
        near = np.flatnonzero(distance(positions[hub], positions, geographic) <= limit)
        suppliers, onward = near[near < hubs[0]], near[(near >= hubs[0]) & (near != hub)]
        tails += [suppliers, np.full(len(onward), hub)]
        heads += [np.full(len(suppliers), hub), onward]
        count += len(suppliers) + len(onward)
        if count > MAX_LANES:
            cause = f"the lane rule makes more than {MAX_LANES:,} lanes, which is the limit"
            raise InputError(Problem(network.name, cause, "Set a shorter max_distance, or list the lanes."))
    return np.concatenate(tails), np.concatenate(heads)
