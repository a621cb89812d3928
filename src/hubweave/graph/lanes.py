"""A network's lanes as arrays: those that it lists and those that its rule makes, priced by that rule."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.errors import InputError, Problem
from hubweave.graph.geometry import distance
from hubweave.limits import MAX_LANES, MAX_PAIRS
from hubweave.model.lane_rule import LEGS, Leg, Rates
from hubweave.model.network import Lane, Network
from hubweave.model.products import Catalogue

MOST_PAIRS_HELD = 300_000  # past this many, a rule's lanes are left implicit where they can be


def column(values: Iterable[float | None], missing: float = np.nan) -> Floats:
    """Optional numbers as an array."""
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Places:
    """The nodes, numbered as in a graph."""

    ids: tuple[str, ...]
    positions: Floats
    geographic: bool
    unit_length: float
    first_hub: int
    closed: Flags  # by site

    def ends(self, leg: Leg) -> tuple[range, range]:
        """The nodes that the leg's lanes leave, and those that they enter."""
        hubs = range(self.first_hub, len(self.closed))
        return (
            range(self.first_hub) if leg in ("inbound", "direct") else hubs,
            hubs if leg in ("inbound", "transfer") else range(hubs.stop, len(self.ids)),
        )

    def lengths(self, tails: Ints | int, heads: Ints | int, rates: Rates) -> Floats:
        straight = distance(self.positions[tails], self.positions[heads], self.geographic)
        return straight * (rates.circuity / self.unit_length)


def costs_by_rule(rates: Rates, length: Floats) -> tuple[Floats, Floats]:
    """The fixed cost and the unit cost that the rule gives lanes of these lengths."""
    fixed, unit = rates.fixed_cost_per_distance * length, rates.unit_cost_per_distance * length
    if not rates.bands:
        return fixed, unit
    band = np.searchsorted(column(band.up_to for band in rates.bands[:-1]), length)
    return (
        fixed + column(band.fixed_cost for band in rates.bands)[band],
        unit + column(band.unit_cost for band in rates.bands)[band],
    )


def implicit_legs(network: Network, places: Places) -> dict[Leg, Rates]:
    """The legs whose lanes a graph does without. Having no fixed cost, none of them is a choice of its own."""
    legs = {leg: rates for leg in network.legs_by_rule() if (rates := network.rule.rates(leg))}
    pairs = sum(len(tails) * len(heads) for tails, heads in map(places.ends, legs))
    if pairs > MAX_PAIRS:
        cause = f"the lane rule has {pairs:,} pairs of places to measure, and the limit is {MAX_PAIRS:,}"
        raise InputError(Problem(network.name, cause, "Group nearby customers, or consider fewer sites."))
    return {
        leg: _with_carbon(rates, network.carbon_price)
        for leg, rates in legs.items()
        if pairs > MOST_PAIRS_HELD
        and not (rates.fixed_cost_per_distance or any(band.fixed_cost for band in rates.bands))
    }


def _with_carbon(rates: Rates, price: float) -> Rates:
    rate = rates.unit_cost_per_distance + price * rates.emissions_per_distance
    return Rates.model_construct(**dict(rates) | {"unit_cost_per_distance": rate})


def lane_arrays(network: Network, places: Places, implicit: Container[Leg]) -> tuple[dict[str, Any], Ints]:
    """The graph's fields that describe lanes, and each lane's place in the network's list or past its end."""
    catalogue = network.catalogue
    listed, index = network.lanes or (), {node_id: number for number, node_id in enumerate(places.ids)}
    ends = np.array([(index[lane.origin], index[lane.destination]) for lane in listed], dtype=np.int64)
    tail, head = np.concatenate([ends.reshape(-1, 2).T, *_made_lanes(network, places, implicit)], axis=1)

    def given(values: Iterable[float | None], missing: float) -> Floats:
        return np.append(column(values, missing), np.full(len(tail) - len(listed), missing))

    length = given((lane.distance for lane in listed), np.nan)
    fixed = given((lane.fixed_cost for lane in listed), 0)
    unit = given(_unit_costs(listed, catalogue), 0)
    emitting = given((lane.emissions_per_distance for lane in listed), 0)
    must_open = given((lane.status == "open" for lane in listed), 0) > 0
    closed = np.append(places.closed, np.zeros(len(places.ids) - len(places.closed), dtype=np.bool_))
    usable = (given((lane.status == "closed" for lane in listed), 0) == 0) & ~closed[tail] & ~closed[head]
    for leg in LEGS:
        tails, heads = places.ends(leg)
        on_leg = (tail >= max(tails.start, network.hubs_are_sources)) & (tail < tails.stop)
        own = np.flatnonzero(on_leg & (head >= heads.start) & (head < heads.stop))
        if (rates := network.rule.rates(leg)) is None:
            usable[own] = False
            continue
        unknown = own[np.isnan(length[own])]
        length[unknown] = places.lengths(tail[unknown], head[unknown], rates)
        known = np.nan_to_num(length[own])
        more_fixed, more_unit = costs_by_rule(rates, known)
        fixed[own] += more_fixed
        unit[own] += more_unit
        emitting[own] += rates.emissions_per_distance
        usable[own] &= (known <= rates.longest) | must_open[own]
    unit += given((lane.unit_cost_per_distance for lane in listed), 0) * np.nan_to_num(length)
    emissions = None
    if network.has_emissions:
        emissions = given((catalogue.least_rate(lane.emissions) for lane in listed), 0)
        emissions += emitting * np.nan_to_num(length)
        unit += network.carbon_price * emissions

    modes = (None, *sorted({lane.mode for lane in listed if lane.mode is not None}))
    number = {mode: number for number, mode in enumerate(modes)}
    mode = given((number[lane.mode] for lane in listed), 0).astype(np.int64)
    keep = np.flatnonzero(usable)
    keep = keep[np.lexsort((mode[keep], head[keep], tail[keep]))]
    return {
        "modes": modes,
        "tail": tail[keep],
        "head": head[keep],
        "lane_mode": mode[keep],
        "lane_fixed_cost": fixed[keep],
        "lane_unit_cost": unit[keep],
        "lane_capacity": given(_limits(listed, catalogue), np.inf)[keep],
        "lane_distance": length[keep],
        "lane_must_open": must_open[keep],
        "lane_failure_probability": given((lane.failure_probability for lane in listed), np.nan)[keep],
        "lane_recovery_time": given((lane.recovery_time for lane in listed), np.nan)[keep],
        "lane_emissions": None if emissions is None else emissions[keep],
    }, keep


def _unit_costs(lanes: Iterable[Lane], catalogue: Catalogue) -> Iterator[float]:
    rates = (lane.unit_cost for lane in lanes)
    return (
        catalogue.least_rate(rate, missing_is_free=False) if isinstance(rate, dict) else rate
        for rate in rates
    )


def _limits(lanes: Iterable[Lane], catalogue: Catalogue) -> Iterator[float | None]:
    if catalogue.products:
        return (catalogue.tightest([lane.capacity], lane.carried) for lane in lanes)
    return (0.0 if isinstance(limit := lane.capacity, dict) else limit for lane in lanes)


def _made_lanes(network: Network, places: Places, implicit: Container[Leg]) -> list[Ints]:
    """Rows of tails and heads, one site at a time so that too many are refused before they are made."""
    stand_in, made, count = int(network.hubs_are_sources), [], 0
    if stand_in:
        hubs = np.array(places.ends("inbound")[1], dtype=np.int64)
        made.append(np.stack([np.zeros_like(hubs), hubs]))
    for leg in (leg for leg in network.legs_by_rule() if leg not in implicit):
        rates, (tails, heads) = network.rule.rates(leg), places.ends(leg)
        assert rates is not None
        onward = np.arange(heads.start, heads.stop)
        for tail in range(max(tails.start, stand_in), tails.stop):
            near = onward[(places.lengths(tail, onward, rates) <= rates.longest) & (onward != tail)]
            made.append(np.stack([np.full(len(near), tail), near]))
            if (count := count + len(near)) > MAX_LANES:
                cause = (
                    f"the lane rule makes more than {MAX_LANES:,} lanes with a fixed cost, which is the limit"
                )
                remedy = (
                    "Set a shorter max_distance, price them by `unit_cost_per_distance` alone, or list them."
                )
                raise InputError(Problem(network.name, cause, remedy))
    return made
