"""What is allowed in a network, but is more often a slip than meant. None of it changes the network."""

import math
from collections.abc import Iterator

import numpy as np

from hubweave.graph.building import KM_IN_A_MILE, graph_of
from hubweave.graph.geometry import distance
from hubweave.input.checks import positions
from hubweave.input.checks.product_doubts import legs_without_emissions
from hubweave.input.pricing import BY_DISTANCE, FREE_LANES
from hubweave.input.ruled_lanes import legs_of
from hubweave.model.capacity import stands_for_unlimited
from hubweave.model.lane_rule import LEG_BETWEEN, Leg
from hubweave.model.network import KINDS, Network, lane_label
from hubweave.text import counted, figure, listing, names, quoted

_SHORTEST_COMPARED_KM = 20
_SAMPLE = 5_000
_TRIFLE = 0.05  # of demand


def doubts(network: Network, *, trust_positions: bool = False) -> Iterator[str]:
    """Notes on a checked network."""
    remarks = [
        *_pricing(network),
        *_short_distances(network),
        *_one_large_hub(network),
        *_huge_limits(network),
        *_gaps_in_sizes(network),
        *legs_without_emissions(network),
    ]
    if not trust_positions:
        remarks += [*_odd_positions(network), *_degrees_on_a_plane(network)]
    return (f"network {quoted(network.name)}: {remark}" for remark in remarks)


def _pricing(network: Network) -> Iterator[str]:
    yield from (
        caveat[0].lower() + caveat[1:] for caveat in network.caveats if caveat in (BY_DISTANCE, FREE_LANES)
    )
    rates = {leg: network.rule.rates(leg) for leg in network.legs_by_rule() if _has_ends(network, leg)}
    free = [leg for leg, own in rates.items() if own and not own.has_cost]
    if free and FREE_LANES not in network.caveats:
        yield (
            f"its `lane_rule` gives no cost to the {listing(free)} lanes, so they are free. "
            f"Price them, or leave them out as in `{free[0]}: false`."
        )


def _has_ends(network: Network, leg: Leg) -> bool:
    start, end = next(ends for ends, other in LEG_BETWEEN.items() if other == leg)
    return bool(getattr(network, start)) and len(getattr(network, end)) > (start == end)


def _degrees_on_a_plane(network: Network) -> Iterator[str]:
    points = np.array([(node.x, node.y) for node in network.nodes if node.x is not None]).reshape(-1, 2)
    measured = network.legs_by_rule() or any(lane.distance is None for lane in network.lanes or ())
    if measured and (axes := positions.as_degrees(points)):
        yield (
            f"x and y look like degrees, of {axes[0]} and {axes[1]}. They are used as points on a plane, so distances "
            f"are distorted and not in km. If they are degrees, call them {axes[0][:3]} and {axes[1][:3]}."
        )


def _short_distances(network: Network) -> Iterator[str]:
    """No road is shorter than the great circle, so such distances are not kilometres."""
    if not any(lane.distance for lane in network.lanes or ()) or not (graph := graph_of(network)).geographic:
        return
    listed = [lane for lane in network.lanes or () if lane.distance][
        :: len(network.lanes or ()) // _SAMPLE + 1
    ]
    tail, head = np.array([[graph.node_index[end] for end in lane.name[:2]] for lane in listed]).T
    direct = distance(graph.positions[tail], graph.positions[head], geographic=True)
    compared = direct > _SHORTEST_COMPARED_KM
    given = np.array([lane.distance for lane in listed])
    ratio = float(np.median(given[compared] / direct[compared])) if compared.any() else 1.0
    if ratio * graph.unit_length < 0.95:
        own = network.rule.distance_unit
        in_miles = ratio * KM_IN_A_MILE > 0.95
        yield (
            f"the lanes' distances {'look like miles' if in_miles else f'are not {own}'}, being about {ratio:.2g} "
            f"times the direct way in km. They are used as given, also for `max_distance`; a missing distance is in "
            f"{own}{', unless `lane_rule` has `distance_unit: miles`' * in_miles}."
        )


def _one_large_hub(network: Network) -> Iterator[str]:
    hubs = [hub for hub in network.hubs if hub.status != "closed"]
    capacities = sorted((network.most(hub), hub.id) for hub in hubs)
    demand = network.total_demand
    others = math.fsum(capacity for capacity, _ in capacities[:-1])
    direct = network.rule.direct or (others < _TRIFLE * demand and "direct" in legs_of(network))
    if len(hubs) > 2 and not direct and others < _TRIFLE * demand and demand <= capacities[-1][0]:
        yield (
            f"nearly everything must pass through the hub {quoted(capacities[-1][1])}: the other "
            f"{counted(len(hubs) - 1, 'hub')} can carry {figure(others)} together, and demand is {figure(demand)}. "
            "Check the capacities' unit; in tables, `columns: {hubs: {capacity: null}}` ignores them."
        )


def _huge_limits(network: Network) -> Iterator[str]:
    demand = network.total_demand
    given = [
        *((site.id, each.capacity) for site in network.sites for each in (site, *site.sizes)),
        *((supplier.id, supplier.supply) for supplier in network.suppliers),
        *((lane_label(lane.name), lane.capacity) for lane in network.lanes or () if lane.capacity),
    ]
    limits = [(name, limit) for name, limit in given if isinstance(limit, float)]
    huge = np.flatnonzero(
        stands_for_unlimited(np.array([limit for _, limit in limits], dtype=np.float64), demand)
    )
    if len(huge):
        yield (
            f"a capacity such as {figure(limits[huge[0]][1] or 0)}, against a demand of {figure(demand)}, is taken to "
            f"mean unlimited, so a disruption takes its share of total demand instead: "
            f"{names(dict.fromkeys(limits[index][0] for index in huge))}."
        )


def _gaps_in_sizes(network: Network) -> Iterator[str]:
    for field, taken in (("capacity", "unlimited"), ("fixed_cost", "0")):
        lacking = [
            f"{site.id} ({size.name})"
            for site in network.sites
            if not getattr(site, field) and any(getattr(size, field) for size in site.sizes)
            for size in site.sizes
            if getattr(size, field) is None and (field != "capacity" or getattr(site, "supply", None) is None)
        ]
        if lacking:
            yield f"the {field} is {taken} for {names(lacking)}, as neither that size nor its site has one."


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
