"""What was read, in a few lines that a planner can hold against the files."""

import math
from collections.abc import Iterator, Sequence
from typing import get_args

from hubweave.errors import InputError
from hubweave.graph.building import graph_of
from hubweave.graph.subgraphs import lane_count
from hubweave.input.ruled_lanes import legs_of
from hubweave.input.use import Assumption, NetworkReading, TableUse, Topic, caveats_of
from hubweave.model.lane_rule import LEG_BETWEEN, LEGS, Rates
from hubweave.model.network import Lane, Network, Site
from hubweave.model.today import is_marked
from hubweave.text import counted, figure, listing, printable

MOST_PRODUCTS = 8  # that get a line
MOST_ASSUMPTIONS = 5  # likewise


def describe(reading: NetworkReading, *, verbose: bool = False) -> Iterator[str]:
    network = reading.network
    yield f"Network {network.name}"
    yield from describe_network(network)
    yield from describe_tables(reading.account.tables, verbose=verbose)
    in_short = set(caveats_of(reading.account.assumptions))
    yield from (f"  Mind: {caveat}" for caveat in network.all_caveats if caveat not in in_short)
    yield from (
        f"  Mind: {line}" for line in describe_assumptions(reading.account.assumptions, verbose=verbose)
    )


def describe_network(network: Network) -> Iterator[str]:
    """Its totals, lanes and service levels."""
    if network.hubs_are_sources:
        yield "  no suppliers: the hubs are the sources"
    else:
        yield f"  {_sites(network, network.suppliers, 'supplier', 'supply')}"
    yield f"  {_sites(network, network.hubs, 'hub', 'capacity')}" if network.hubs else "  no hubs"
    single = sum(customer.single_source for customer in network.customers)
    demand = figure(network.total_demand)
    yield f"  {counted(len(network.customers), 'customer')}{_remarks({'single-sourced': single})}, demand {demand}"
    yield from _products(network)
    yield from _lanes(network)
    for level in network.service_levels:
        yield f"  at least {figure(100 * level.share)}% of demand within {figure(level.within)}{_unit(network)}"


def describe_assumptions(assumptions: Sequence[Assumption], *, verbose: bool = False) -> Iterator[str]:
    """The first few in full, each with the setting that clears it, and the others in short."""
    shown = len(assumptions) if verbose else MOST_ASSUMPTIONS
    ordered = sorted(assumptions, key=lambda each: get_args(Topic).index(each.topic))
    yield from (str(each.problem) for each in ordered[:shown])
    yield from caveats_of(ordered[shown:])


def describe_tables(tables: Sequence[TableUse], *, verbose: bool = False) -> Iterator[str]:
    """A line for each table, in columns. A question mark follows what is a guess."""
    rows = [
        (printable(table.name), _holding(table), f"{len(table.cells):,}", _totals(table)) for table in tables
    ]
    heading = ("Table", "Read as", "Rows", "Totals")
    widths = [max(len(row[index]) for row in (heading, *rows)) for index in range(3)]
    for table, (name, holds, count, totals) in (
        zip([None, *tables], [heading, *rows], strict=True) if tables else ()
    ):
        yield f"  {name:<{widths[0]}}  {holds:<{widths[1]}}  {count:>{widths[2]}}  {totals}".rstrip()
        if table and verbose:
            yield from _columns(table)


def _holding(table: TableUse) -> str:
    return {"": "left out", "source": "reshaped"}.get(table.holds, table.holds) + "?" * table.is_guess


def _totals(table: TableUse) -> str:
    return ", ".join(
        f"{field.replace('_', ' ')} {figure(round(total, 2))}" for field, total in table.totals.items()
    )


def _columns(table: TableUse) -> Iterator[str]:
    used = [
        (each.label if each.label == each.field else f"{each.label} as {each.field}") + "?" * each.is_guess
        for each in table.columns
        if each.field
    ]
    ignored = [
        each.label
        for index, each in enumerate(table.columns)
        if not each.field and any(cells[index] != "" for _, cells in table.cells)
    ]
    for label, columns in (("used", used), ("ignored", ignored)):
        if columns:
            yield f"    {label}: {', '.join(columns)}"


def _remarks(counts: dict[str, int]) -> str:
    shown = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    return f" ({shown})" if shown else ""


def _statuses(elements: Sequence[Site | Lane]) -> dict[str, int]:
    counts = {status: sum(each.status == status for each in elements) for status in ("open", "closed")}
    return counts | {"current": sum(map(is_marked, elements))}


def _sites(network: Network, sites: Sequence[Site], noun: str, limit: str) -> str:
    most = math.fsum(network.most(site) for site in sites if site.status != "closed")
    sized = sum(bool(site.sizes) for site in sites)
    total = "unlimited" if math.isinf(most) else "up to " * bool(sized) + figure(most)
    return f"{counted(len(sites), noun)}{_remarks(_statuses(sites) | {'with sizes': sized})}, {limit} {total}"


def _products(network: Network) -> Iterator[str]:
    units = dict.fromkeys(network.catalogue.products, 0.0)
    for customer in network.customers:
        for name, amount in customer.demand.items() if isinstance(customer.demand, dict) else ():
            units[name] += amount
    if units:
        sized = any(product.size != 1 for product in network.products)
        yield f"  {counted(len(units), 'product')}" + "; the totals above are volumes" * sized
    for product in list(network.catalogue.products.values())[:MOST_PRODUCTS]:
        demand = units[product.id] if any(units.values()) else network.total_demand / product.size
        yield f"    {product.id}: demand {figure(demand)}, size {figure(product.size)}, value {figure(product.worth)}"
    if len(units) > MOST_PRODUCTS:
        yield f"    and {len(units) - MOST_PRODUCTS:,} more"
    if network.has_emissions:
        yield (
            f"  emissions, at a carbon price of {figure(network.carbon_price)}"
            if network.carbon_price
            else "  emissions, with no carbon price"
        )


def _unit(network: Network) -> str:
    """Of distances, where it is known."""
    measured = network.customers[0].lat is not None and all(
        lane.distance is None for lane in network.lanes or ()
    )
    return f" {network.rule.distance_unit}" if measured else ""


def _lanes(network: Network) -> Iterator[str]:
    """One line where the rule is the same on all legs, and otherwise one more for each leg."""
    ruled, lanes = network.legs_by_rule(), network.lanes or ()
    try:
        graph = graph_of(network)
        usable = lane_count(graph) - network.hubs_are_sources * int((graph.tail == 0).sum())
    except InputError:  # reported with the other problems
        yield "  too many lanes"
        return
    if network.lanes is None:
        count = f"{counted(usable, 'lane')} made by rule"
    else:
        listed = legs_of(network)
        modes = sorted({lane.mode for lane in lanes if lane.mode})
        count = f"{counted(len(lanes), 'lane')} listed{_remarks(_statuses(lanes) | {'direct': listed.count('direct')})}"
        share = "" if all(lane.mode for lane in lanes) else ", some"
        count += f"{share} by {listing(modes, 'or', most=6)}" * bool(modes)
        count += f", {listing(ruled)} by rule" * bool(ruled)
        count += f", {usable:,} usable"
        ruled = tuple(leg for leg in LEGS if leg in ruled or leg in listed)
    terms = {
        leg: _terms(network.rule.rates(leg), _unit(network))
        for (start, end), leg in LEG_BETWEEN.items()
        if getattr(network, start)
        and getattr(network, end)
        and (leg in ruled or getattr(network.rule, leg) is False)
    }
    alike = set(terms.values())
    if len(alike) <= 1 and (not network.hubs or not network.rule.direct):
        yield "  " + ", ".join(filter(None, [count, *alike]))
    else:
        yield f"  {count}"
        yield from (f"    {leg}: {own or 'no cost by rule'}" for leg, own in terms.items())


def _terms(rates: Rates | None, unit: str) -> str:
    if rates is None:
        return "left out"
    parts = [f"up to {figure(rates.longest)}{unit} long"] if math.isfinite(rates.longest) else []
    for cost, rate in (("fixed", rates.fixed_cost_per_distance), ("unit", rates.unit_cost_per_distance)):
        parts += [f"{cost} cost {figure(rate)} × distance"] if rate else []
    parts += [f"{counted(len(rates.bands), 'band')} of cost"] if rates.bands else []
    parts += (
        [f"emissions {figure(rates.emissions_per_distance)} × distance"]
        if rates.emissions_per_distance
        else []
    )
    parts += [f"circuity {figure(rates.circuity)}"] if rates.circuity != 1 else []
    return ", ".join(parts)
