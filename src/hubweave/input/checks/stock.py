"""What must hold of a network's stock."""

from collections.abc import Iterator

from hubweave.errors import Problem
from hubweave.model.network import KINDS, Network
from hubweave.model.places import Locate
from hubweave.text import quoted

SPAN_REMEDY = (
    "Give the network a `span`: the time that its demand and costs cover, in the unit of recovery times. "
    "For yearly figures and outages in days, `span: 365`."
)


def stock_problems(network: Network, locate: Locate) -> Iterator[Problem]:
    needs_span = network.span is None
    for kind in KINDS:
        for index, node in enumerate(getattr(network, kind)):
            if node.stock and node.days_of_cover:
                cause = f"{quoted(node.id)} has both `stock` and `days_of_cover`"
                yield Problem(locate((kind, index, "stock")), cause, "Keep one, and set the other to 0.")
            if needs_span and (node.stock or node.days_of_cover or node.holding_cost is not None):
                field = "stock" if node.stock else "days_of_cover" if node.days_of_cover else "holding_cost"
                cause = f"{quoted(node.id)} has `{field}`, but the network has no `span`"
                yield Problem(locate((kind, index, field)), cause, SPAN_REMEDY)
                needs_span = False
