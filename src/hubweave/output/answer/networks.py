"""A network as it was stated, in words."""

from collections import defaultdict

from hubweave.model.lane_rule import LEG_BETWEEN, Band, Leg, Rates
from hubweave.model.network import Network
from hubweave.output.answer.distances import distance_unit, length_text
from hubweave.output.answer.products import product_assumptions
from hubweave.output.answer.sites import capacity
from hubweave.output.answer.stock import stock_assumptions
from hubweave.output.answer.wording import amount, capitalised, percent
from hubweave.text import counted, listing

LEG_NAMES: dict[Leg, str] = {
    "inbound": "from suppliers to hubs",
    "transfer": "between hubs",
    "outbound": "from hubs to customers",
    "direct": "from suppliers to customers",
}


def network_size(network: Network) -> str:
    suppliers = counted(len(network.suppliers), "supplier")
    sources = "No suppliers (the hubs are the sources)" if network.hubs_are_sources else suppliers
    hubs = counted(len(network.hubs), "candidate hub") if network.hubs else "no hubs"
    return f"{sources}, {hubs}, {counted(len(network.customers), 'customer')}"


def network_assumptions(network: Network) -> str:
    unit = distance_unit(network)
    sentences = [
        network.description or "",
        _volumes(network),
        *product_assumptions(network),
        stock_assumptions(network),
        *_fixed_sites(network),
    ]
    if network.lanes is not None:
        sentences.append(f"The network lists {counted(len(network.lanes), 'lane')}.")
    sentences += _lane_rules(network, unit)
    if single := sum(customer.single_source for customer in network.customers):
        sentences.append(f"Single sourcing is required for {counted(single, 'customer')}.")
    sentences += (
        f"At least {percent(one.share)} of demand must arrive on a last lane within {length_text(one.within, unit)}."
        for one in network.service_levels
    )
    return " ".join(filter(None, sentences))


def _volumes(network: Network) -> str:
    demand = amount(network.total_demand)
    if network.hubs_are_sources:
        return f"There are no suppliers: the hubs are the sources. Demand is {demand} in all."
    usable = [supplier for supplier in network.suppliers if supplier.status != "closed"]
    limits = [
        [capacity(network, one, size.name) for size in one.sizes] or [capacity(network, one)]
        for one in usable
    ]
    if unlimited := sum(None in own for own in limits):
        return f"Supply is unlimited at {counted(unlimited, 'supplier')}, and demand is {demand} in all."
    supply = amount(sum(max(limit or 0 for limit in own) for own in limits))
    sized = " at the largest sizes," if any(supplier.sizes for supplier in usable) else ""
    return f"Supply is {supply}{sized} and demand {demand} in all."


def _fixed_sites(network: Network) -> list[str]:
    sentences = []
    for status in ("open", "closed"):
        if names := [site.name or site.id for site in network.sites if site.status == status]:
            sentences.append(f"{listing(names, most=8)} must stay {status}.")
    return sentences


def _lane_rules(network: Network, unit: str | None) -> list[str]:
    """A sentence for each set of legs with the same rates, of the legs that have lanes."""
    kinds = network.kinds_by_id()
    listed = {LEG_BETWEEN.get((kinds[one.origin], kinds[one.destination])) for one in network.lanes or ()}
    legs: dict[Rates, list[str]] = defaultdict(list)
    sentences = []
    for (start, end), leg in LEG_BETWEEN.items():
        if not getattr(network, start) or not getattr(network, end):
            continue
        if (rates := network.rule.rates(leg)) is None:
            sentences.append(f"No lanes run {LEG_NAMES[leg]}.")
        elif leg in listed or leg in network.legs_by_rule():
            legs[rates].append(LEG_NAMES[leg])
    for rates, names in legs.items():
        if clauses := _rates(rates, unit):
            subject = "a lane" if len(legs) == 1 else f"a lane {listing(names, 'or')}"
            sentences.append(f"{capitalised(subject)} {'; it '.join(clauses)}.")
    return sentences


def _rates(rates: Rates, unit: str | None) -> list[str]:
    clauses = []
    if rates.circuity != 1:
        clauses.append(
            f"is {rates.circuity:g} times as long as the straight line, unless its distance is given"
        )
    if rates.max_distance is not None:
        clauses.append(f"stays within {length_text(rates.max_distance, unit)}")
    if rates.fixed_cost_per_distance or rates.unit_cost_per_distance:
        each = {"km": "km", "miles": "mile", None: "unit of distance"}[unit]
        clauses.append(
            f"costs, for each {each}, {_price(rates.fixed_cost_per_distance, rates.unit_cost_per_distance)}"
        )
    if rates.bands:
        clauses.append(f"costs {listing([_band(band, unit) for band in rates.bands], most=6)}")
    return clauses


def _band(band: Band, unit: str | None) -> str:
    extent = "beyond that" if band.up_to is None else f"up to {length_text(band.up_to, unit)}"
    return f"{_price(band.fixed_cost, band.unit_cost)} {extent}"


def _price(fixed: float, each: float) -> str:
    parts = [f"{amount(fixed)} to run"] * bool(fixed) + [f"{amount(each)} for each unit carried"] * bool(each)
    return " plus ".join(parts) or "nothing"
