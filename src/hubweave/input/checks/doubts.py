"""What is allowed in a network, but is more often a slip than meant. None of it changes the network."""

import math
from collections.abc import Iterator

import numpy as np

from hubweave.graph.building import graph_of
from hubweave.graph.geometry import distance
from hubweave.input.checks import positions
from hubweave.model.network import KINDS, Network
from hubweave.text import counted, figure, names, quoted

_KM_IN_A_MILE = 1.609344
_SHORTEST_COMPARED_KM = 20
_TRIFLE = 0.05  # of demand


def doubts(network: Network, *, trust_positions: bool = False) -> Iterator[str]:
    """Notes on a checked network."""
    remarks = [*_free_lanes(network), *_short_distances(network), *_one_large_hub(network)]
    if not trust_positions:
        remarks += _odd_positions(network)
    return (f"network {quoted(network.name)}: {remark}" for remark in remarks)


def _free_lanes(network: Network) -> Iterator[str]:
    rule = network.rule
    if network.lanes is None and not rule.fixed_cost_per_distance and not rule.unit_cost_per_distance:
        yield (
            "its `lane_rule` gives no cost, so every lane is free. "
            "Add `fixed_cost_per_distance` or `unit_cost_per_distance` to price them."
        )


def _short_distances(network: Network) -> Iterator[str]:
    """No road is shorter than the great circle, so such distances are not kilometres."""
    if not any(lane.distance for lane in network.lanes or ()) or not (graph := graph_of(network)).geographic:
        return
    direct = distance(graph.positions[graph.tail], graph.positions[graph.head], geographic=True)
    compared = (direct > _SHORTEST_COMPARED_KM) & (graph.lane_distance != direct)
    ratio = float(np.median(graph.lane_distance[compared] / direct[compared])) if compared.any() else 1.0
    if ratio < 0.95:
        unit = "look like miles" if ratio * _KM_IN_A_MILE > 0.95 else "are not kilometres"
        yield (
            f"the lanes' distances {unit}, being about {ratio:.2g} times the direct way in km. They are used as "
            "given, also for `max_distance`; a region's radius and a missing distance are in km."
        )


def _one_large_hub(network: Network) -> Iterator[str]:
    hubs = [hub for hub in network.hubs if hub.status != "closed"]
    capacities = sorted((math.inf if hub.capacity is None else hub.capacity, hub.id) for hub in hubs)
    demand = math.fsum(customer.demand for customer in network.customers)
    others = math.fsum(capacity for capacity, _ in capacities[:-1])
    if len(hubs) > 2 and others < _TRIFLE * demand and demand <= capacities[-1][0]:
        yield (
            f"nearly everything must pass through the hub {quoted(capacities[-1][1])}: the other "
            f"{counted(len(hubs) - 1, 'hub')} can carry {figure(others)} together, and demand is {figure(demand)}. "
            "Check the capacities' unit; in tables, `columns: {hubs: {capacity: null}}` ignores them."
        )


def _odd_positions(network: Network) -> Iterator[str]:
    placed = [(kind, node) for kind in KINDS for node in getattr(network, kind) if node.lat is not None]
    if not placed:
        return
    ids, kinds = [node.id for _, node in placed], np.array([kind for kind, _ in placed])
    points = np.array([(node.lon, node.lat) for _, node in placed])
    swapped = [quoted(ids[index]) for index in positions.strays(points)]
    for kind in dict.fromkeys(kinds.tolist()):
        own = kinds == kind
        if not swapped and not own.all() and positions.belong_elsewhere(points[own], points[~own]):
            swapped = [f"the {kind}, or of all other nodes,"]
    if not swapped and positions.at_sea_unless_exchanged(points):
        swapped = ["all nodes"]
    for whose in swapped:
        yield f"the latitude and longitude of {whose} look swapped. They are used as given."
    if lost := [ids[index] for index in positions.strays(points, positions.mirrored)]:
        yield (
            f"the longitude of {names(lost)} may have the wrong sign, as the other sign would lie among the "
            "other nodes. It is used as given."
        )
    nowhere = ~points.any(axis=1)
    if nowhere.any() and not nowhere.all() and np.abs(points[~nowhere]).max(axis=1).min() > 10:
        unfound = names(ids[index] for index in np.flatnonzero(nowhere))
        yield f"latitude 0 and longitude 0, far out at sea, are used as given for {unfound}."
