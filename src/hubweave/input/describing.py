"""What was read, in a few lines that a planner can hold against the files."""

import math
from collections.abc import Iterator, Sequence

from hubweave.graph.building import graph_of
from hubweave.graph.making import lane_count
from hubweave.input.use import NetworkReading, TableUse
from hubweave.model.network import Hub, Lane, Network
from hubweave.text import counted, figure


def describe(reading: NetworkReading) -> Iterator[str]:
    network = reading.network
    graph = graph_of(network)
    capacity = math.fsum(graph.hub_capacity[~graph.hub_closed])
    yield f"Network {network.name}"
    if network.hubs_are_sources:
        yield "  no suppliers: the hubs are the sources"
    else:
        yield f"  {counted(len(network.suppliers), 'supplier')}, supply {figure(math.fsum(graph.supply))}"
    room = figure(capacity) if math.isfinite(capacity) else "unlimited"
    yield f"  {counted(len(network.hubs), 'hub')}{_statuses(network.hubs)}, capacity {room}"
    yield f"  {counted(len(network.customers), 'customer')}, demand {figure(math.fsum(graph.demand))}"
    usable = lane_count(graph) - network.hubs_are_sources * int((graph.tail == 0).sum())
    yield f"  {_lanes(network, usable, ' km' if graph.geographic and network.lanes is None else '')}"
    yield from describe_tables(reading.tables)


def describe_tables(tables: Sequence[TableUse]) -> Iterator[str]:
    for table in tables:
        yield f"  {table.place}: {table.holds}, {counted(table.rows, 'row')}"
        used = [field if header == field else f"{header} as {field}" for header, field in table.used]
        for label, columns in (("used", used), ("ignored", list(table.ignored))):
            if columns:
                yield f"    {label}: {', '.join(columns)}"


def _statuses(elements: Sequence[Hub | Lane]) -> str:
    counts = {status: sum(each.status == status for each in elements) for status in ("open", "closed")}
    fixed = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    return f" ({fixed})" if fixed else ""


def _lanes(network: Network, usable: int, unit: str) -> str:
    rule = network.rule
    if network.lanes is None:
        parts = [f"{counted(usable, 'lane')} made by rule"]
    else:
        parts = [f"{counted(len(network.lanes), 'lane')} listed{_statuses(network.lanes)}, {usable:,} usable"]
    if rule.max_distance is not None:
        parts.append(f"up to {figure(rule.max_distance)}{unit} long")
    for cost, rate in (("fixed", rule.fixed_cost_per_distance), ("unit", rule.unit_cost_per_distance)):
        if rate:
            parts.append(f"{cost} cost {figure(rate)} × distance")
    return ", ".join(parts)
