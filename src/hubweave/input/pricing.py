"""What is minimised where the lanes have no cost."""

from collections.abc import Iterable

from hubweave.limits import MAX_CAVEATS
from hubweave.model.lane_rule import LEGS, LaneRule
from hubweave.model.network import Network, Site
from hubweave.model.products import is_given

BY_DISTANCE = (
    "Nothing has a cost, so flow × distance is minimised, and every cost shown is in those units. "
    "To price it, set `lane_rule: {unit_cost_per_distance: RATE}`."
)
FREE_LANES = (
    "No lane has a cost, so every lane is free and distance plays no part. "
    "To price them, set `lane_rule: {unit_cost_per_distance: RATE}`."
)
NO_COSTS = "Nothing has a cost or a distance, so any design that meets demand is as cheap as another."


def priced(network: Network) -> Network:
    lanes, rule = network.lanes or (), network.rule
    if has_lane_costs(rule) or any(
        lane.fixed_cost or is_given(lane.unit_cost) or lane.unit_cost_per_distance for lane in lanes
    ):
        return network
    if network.carbon_price and network.has_emissions:
        return network
    placed = {node.id for node in network.nodes if node.x is not None or node.lat is not None}
    measurable = all(lane.distance is not None or placed.issuperset(lane.name[:2]) for lane in lanes)
    if any(map(_has_cost, network.sites)):
        return with_caveats(network, [FREE_LANES] * measurable)
    if not measurable:
        return with_caveats(network, [NO_COSTS])
    by_distance = rule.model_copy(update={"unit_cost_per_distance": 1})
    return with_caveats(network.model_copy(update={"lane_rule": by_distance}), [BY_DISTANCE])


def has_lane_costs(rule: LaneRule) -> bool:
    return any((rates := rule.rates(leg)) and rates.has_cost for leg in LEGS)


def _has_cost(site: Site) -> bool:
    return bool(site.fixed_cost or is_given(site.unit_cost)) or any(
        size.fixed_cost or is_given(size.unit_cost) for size in site.sizes
    )


def with_caveats(network: Network, first: Iterable[str]) -> Network:
    caveats = tuple(dict.fromkeys([*first, *network.caveats]))
    if len(caveats) > MAX_CAVEATS:
        caveats = (*caveats[: MAX_CAVEATS - 1], "`hubweave check` lists more that is not used.")
    return network if caveats == network.caveats else network.model_copy(update={"caveats": caveats})
