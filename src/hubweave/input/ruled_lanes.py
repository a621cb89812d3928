"""How a change reaches the lanes that a rule makes or prices: by scaling the rule, or by writing them out."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from hubweave.graph.building import graph_of
from hubweave.graph.lanes import costs_by_rule
from hubweave.model.changes import LaneChoice
from hubweave.model.lane_rule import LEG_BETWEEN, LEGS, Leg, Rates
from hubweave.model.network import KINDS, Lane, LaneName, Network

COSTS = frozenset({"fixed_cost", "unit_cost", "unit_cost_per_distance"})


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
            "bands": [
                dict(band) | {cost: times(cost, getattr(band, cost)) for cost in ("fixed_cost", "unit_cost")}
                for band in rates.bands
            ],
        }
        for leg in legs
        if leg in used and (rates := network.rule.rates(leg)) and rates.has_cost
    }
    return _with_leg_rules(network, overrides) if overrides else network


def written_out(
    network: Network,
    legs: Collection[Leg | None] = LEGS,
    *,
    with_costs: bool = False,
    with_distance: bool = False,
) -> Network:
    """The same network, with these legs' lanes listed after its own.

    `with_costs` moves the rule's costs into those lanes, and `with_distance` states their lengths.
    """
    ruled = network.legs_by_rule()
    priced = {
        leg: rates for leg in LEGS if leg in legs and (rates := network.rule.rates(leg)) and rates.has_cost
    }
    priced = priced if with_costs else {}
    if not priced and not with_distance and not any(leg in legs for leg in ruled):
        return network if network.lanes is not None else _listing(network, [], {leg: {} for leg in ruled})
    lengths, kinds = _lengths(network), network.kinds_by_id()
    made = (
        name
        for name in lengths
        if (leg := LEG_BETWEEN[kinds[name[0]], kinds[name[1]]]) in ruled and leg in legs
    )
    lanes = [*(network.lanes or ()), *(Lane(origin=name[0], destination=name[1]) for name in made)]
    used = set()
    for index, lane in enumerate(lanes):
        leg, length = (
            LEG_BETWEEN[kinds[lane.origin], kinds[lane.destination]],
            lengths.get(lane.name, math.nan),
        )
        used.add(leg)
        if leg in legs and not math.isnan(length):
            update = _priced(lane, priced[leg], length) if leg in priced else {}
            lanes[index] = lane.model_copy(update=update | ({"distance": length} if with_distance else {}))
    overrides: dict[Leg, dict[str, Any]] = {leg: {} for leg in ruled}
    overrides |= {leg: _free(rates) for leg, rates in priced.items() if leg in used}
    return _listing(network, lanes, overrides)


def _lengths(network: Network) -> dict[LaneName, float]:
    """Of all lanes, the closed ones and those of closed sites too: a later change may open them."""
    opened = {
        kind: [
            each.model_copy(update={"status": "consider"}) if each.status == "closed" else each
            for each in elements
        ]
        for kind in (*KINDS[:2], "lanes")
        if (elements := getattr(network, kind))
    }
    graph = graph_of(network.model_copy(update=opened))
    real = graph.tail >= graph.hubs_are_sources
    return dict(zip(graph.lane_names(real), graph.lane_distance[real].tolist(), strict=True))


def _priced(lane: Lane, rates: Rates, length: float) -> dict[str, float]:
    fixed, unit = costs_by_rule(rates, np.array([length]))
    by_band = max(float(unit[0]) - rates.unit_cost_per_distance * length, 0)
    return {
        "fixed_cost": lane.fixed_cost + float(fixed[0]),
        "unit_cost": lane.unit_cost + by_band,
        "unit_cost_per_distance": lane.unit_cost_per_distance + rates.unit_cost_per_distance,
    }


def _free(rates: Rates) -> dict[str, Any]:
    longest = rates.longest if math.isfinite(rates.longest) else None
    return {"fixed_cost_per_distance": 0, "unit_cost_per_distance": 0, "bands": (), "max_distance": longest}


def _listing(network: Network, lanes: list[Lane], overrides: dict[Leg, dict[str, Any]]) -> Network:
    """Beside listed lanes, the rule makes only the legs that it names."""
    return _with_leg_rules(network, overrides).model_copy(update={"lanes": lanes})


def _with_leg_rules(network: Network, overrides: dict[Leg, dict[str, Any]]) -> Network:
    rule = network.rule
    update: dict[str, Any] = {leg: dict(getattr(rule, leg) or {}) | own for leg, own in overrides.items()}
    return network.model_copy(update={"lane_rule": rule.model_copy(update=update)})
