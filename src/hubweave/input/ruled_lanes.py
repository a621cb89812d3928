"""How a change reaches the lanes that a rule makes or prices: by scaling the rule, or by writing them out."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from hubweave.errors import InputError, Problem
from hubweave.graph.building import places_of
from hubweave.graph.lanes import Places, costs_by_rule
from hubweave.limits import MAX_LANES
from hubweave.model.changes import LaneChoice
from hubweave.model.lane_rule import LEG_BETWEEN, LEGS, Leg, Rates
from hubweave.model.network import Lane, Network
from hubweave.model.products import Catalogue

COSTS = frozenset(
    {"fixed_cost", "unit_cost", "unit_cost_per_distance", "emissions", "emissions_per_distance"}
)


def legs_of(network: Network) -> list[Leg | None]:
    """Of each listed lane."""
    kinds = network.kinds_by_id()
    return [
        LEG_BETWEEN.get((kinds.get(lane.origin, ""), kinds.get(lane.destination, "")))
        for lane in network.lanes or ()
    ]


def whole_legs(choice: LaneChoice) -> tuple[Leg, ...]:
    """The legs, if the choice is of all their lanes."""
    if not isinstance(choice, dict) or list(choice) != ["leg"]:
        return LEGS if choice == "all" else ()
    named = choice["leg"] if isinstance(choice["leg"], list | tuple) else [choice["leg"]]
    return tuple(named) if all(leg in LEGS for leg in named) else ()


def scaled_rule(
    network: Network, legs: Collection[Leg], factors: dict[str, float], present: set[str]
) -> Network:
    """With the rule's costs multiplied on these legs. The fields that it has figures for are added to `present`."""

    def times(field: str, value: float) -> float:
        present.update([field] if value else [])
        return value * factors.get(field, 1)

    used = {*network.legs_by_rule(), *legs_of(network)}
    overrides: dict[Leg, dict[str, Any]] = {
        leg: {
            "fixed_cost_per_distance": times("fixed_cost", rates.fixed_cost_per_distance),
            "unit_cost_per_distance": times("unit_cost_per_distance", rates.unit_cost_per_distance),
            "emissions_per_distance": times("emissions_per_distance", rates.emissions_per_distance),
            "bands": [
                dict(band) | {cost: times(cost, getattr(band, cost)) for cost in ("fixed_cost", "unit_cost")}
                for band in rates.bands
            ],
        }
        for leg in legs
        if leg in used and (rates := network.rule.rates(leg)) and _charges(rates)
    }
    return _with_leg_rules(network, overrides) if overrides else network


def possible_legs(network: Network, choice: LaneChoice) -> set[Leg]:
    """Those on which the choice could match a lane, as far as the ends that it names tell."""
    kinds, legs = network.kinds_by_id(), set(LEGS)
    if isinstance(choice, tuple):
        named = {(kinds.get(name[0]), kinds.get(name[1])) for name in choice}
        return {leg for ends, leg in LEG_BETWEEN.items() if ends in named}
    for field, value in choice.items() if isinstance(choice, dict) else ():
        values = [str(each) for each in (value if isinstance(value, list | tuple) else [value])]
        if field in ("from", "to") and kinds.keys() >= set(values):
            own = {kinds[each] for each in values}
            legs &= {leg for ends, leg in LEG_BETWEEN.items() if ends[field == "to"] in own}
        elif field == "leg" and set(values) <= set(LEGS):
            legs = {leg for leg in legs if leg in values}
        elif field == "mode" and value is not None:  # which only a listed lane has
            legs.intersection_update(legs_of(network))
    return legs


def written_out(
    network: Network,
    legs: Collection[Leg],
    place: str,
    *,
    with_costs: bool = False,
    with_distance: bool = False,
) -> Network:
    """The same network, with these legs' lanes listed after its own, even those of sites that are closed.

    `with_costs` moves the rule's costs into those lanes, and `with_distance` states their lengths.
    """
    places, ruled = places_of(network), network.legs_by_rule()
    rates = {leg: own for leg in LEGS if leg in legs and (own := network.rule.rates(leg))}
    lanes = list(network.lanes or ())
    for leg in (leg for leg in ruled if leg in rates):
        for lane in _made(places, leg, rates[leg], network.hubs_are_sources):
            lanes.append(lane)
            if len(lanes) > MAX_LANES:
                cause = (
                    f"needs the rule's lanes written out, and they are more than the limit of {MAX_LANES:,}"
                )
                raise InputError(
                    Problem(place, cause, "Multiply the costs of `all` lanes, or of a whole `leg`.")
                )
    overrides: dict[Leg, dict[str, Any]] = {leg: {} for leg in ruled}
    kinds, index = network.kinds_by_id(), {name: number for number, name in enumerate(places.ids)}
    for position, lane in enumerate(lanes):
        leg = LEG_BETWEEN[kinds[lane.origin], kinds[lane.destination]]
        if leg not in rates or not (with_distance or (with_costs and _charges(rates[leg]))):
            continue
        length = lane.distance
        if length is None:
            length = float(places.lengths(index[lane.origin], index[lane.destination], rates[leg]))
        update = {"distance": length} if with_distance and not math.isnan(length) else {}
        if with_costs and _charges(rates[leg]):
            update |= _priced(lane, rates[leg], 0 if math.isnan(length) else length, network.catalogue)
            overrides[leg] = _free(rates[leg])
        lanes[position] = lane.model_copy(update=update)
    return _listing(network, lanes, overrides)


def _charges(rates: Rates) -> bool:
    return rates.has_cost or rates.emissions_per_distance > 0


def _made(places: Places, leg: Leg, rates: Rates, has_stand_in: bool) -> Iterator[Lane]:
    tails, heads = places.ends(leg)
    onward = np.arange(heads.start, heads.stop)
    for tail in range(max(tails.start, has_stand_in), tails.stop):
        for head in onward[
            (places.lengths(tail, onward, rates) <= rates.longest) & (onward != tail)
        ].tolist():
            yield Lane(origin=places.ids[tail], destination=places.ids[head])


def _priced(lane: Lane, rates: Rates, length: float, catalogue: Catalogue) -> dict[str, Any]:
    fixed, unit = costs_by_rule(rates, np.array([length]))
    by_band = max(float(unit[0]) - rates.unit_cost_per_distance * length, 0)
    return {
        "fixed_cost": lane.fixed_cost + float(fixed[0]),
        "unit_cost": catalogue.plus(lane.unit_cost, by_band),
        "unit_cost_per_distance": lane.unit_cost_per_distance + rates.unit_cost_per_distance,
        "emissions_per_distance": lane.emissions_per_distance + rates.emissions_per_distance,
    }


def _free(rates: Rates) -> dict[str, Any]:
    longest = rates.longest if math.isfinite(rates.longest) else None
    return {
        "fixed_cost_per_distance": 0,
        "unit_cost_per_distance": 0,
        "emissions_per_distance": 0,
        "bands": (),
        "max_distance": longest,
    }


def _listing(network: Network, lanes: list[Lane], overrides: dict[Leg, dict[str, Any]]) -> Network:
    """Beside listed lanes, the rule makes only the legs that it names."""
    return (_with_leg_rules(network, overrides) if overrides else network).model_copy(update={"lanes": lanes})


def _with_leg_rules(network: Network, overrides: dict[Leg, dict[str, Any]]) -> Network:
    rule = network.rule
    update: dict[str, Any] = {leg: dict(getattr(rule, leg) or {}) | own for leg, own in overrides.items()}
    return network.model_copy(update={"lane_rule": rule.model_copy(update=update)})
