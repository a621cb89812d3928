"""A design's stock, and times, as a planner reads them."""

from collections import defaultdict
from typing import NamedTuple

from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount


class Holding(NamedTuple):
    id: str
    name: str | None
    kind: str
    stock: float
    cover: float | None  # as a time, of its demand or of what it ships; None where that is nothing
    holding_cost: float
    added: float  # by reinforcement


def holdings(view: NetworkView, design: Design) -> list[Holding]:
    """The largest first."""
    if not design.stock:
        return []
    span, rates = view.network.span or 1, defaultdict[str, float](float)
    for lane in design.lanes:
        rates[lane.origin] += lane.flow / span
    room = view.network.catalogue.room
    rates.update({customer.id: room(customer.demand) / span for customer in view.network.customers})
    found = []
    for name, stock in sorted(design.stock.items(), key=lambda pair: -pair[1]):
        node, rate = view.nodes[name], rates[name]
        added = stock - room(node.stock) - node.days_of_cover * rate
        figures = (
            stock / rate if rate else None,
            stock * (node.holding_cost or 0),
            added * (added > 1e-9 * stock),
        )
        found.append(Holding(name, node.name, type(node).__name__.lower(), stock, *figures))
    return found


def duration(time: float, network: Network) -> str:
    """As in "6 days"."""
    return f"{amount(time)} {network.time_unit}{'s' * (amount(time) != '1')}"


def stock_assumptions(network: Network) -> str:
    sentences = []
    if network.span is not None:
        sentences.append(f"Quantities and costs cover {duration(network.span, network)}.")
    if any(node.stock or node.days_of_cover or node.holding_cost is not None for node in network.nodes):
        sentences.append(
            "Stock is drawn with knowledge of the recovery, and so at best; it is not refilled, and transit takes "
            "no time. With stock, resilience is the exact area under the service curve."
        )
    return " ".join(sentences)
