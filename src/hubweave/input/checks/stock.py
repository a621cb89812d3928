"""What must hold of a network's stock."""

from collections.abc import Iterator

from hubweave.errors import Problem
from hubweave.model.campaign import Campaign
from hubweave.model.network import KINDS, Network
from hubweave.model.places import Locate
from hubweave.text import names, quoted

SPAN_REMEDY = (
    "Give the network a `span`: the time that its demand and costs cover, in the unit of recovery times. "
    "For yearly figures and outages in days, `span: 365`."
)


def stock_notes(campaign: Campaign) -> Iterator[str]:
    """What is allowed, but will not do what was probably meant."""
    horizon = campaign.horizon.max_recovery_time
    for network in (one for one in campaign.networks if one.span is not None):
        name, nodes = quoted(network.name), network.nodes
        if network.time_unit != "day" and any(node.days_of_cover for node in nodes):
            yield f"The network {name} has a span of {network.span:g}, so `days_of_cover` counts {network.time_unit}s."
        times = [event.recovery_time for one in campaign.disruptions for event in one.events or ()]
        if any(one.recovery_time == "network" for one in campaign.disruptions):
            parts = (*network.sites, *(network.lanes or ()))
            times += [part.recovery_time or 0 for part in parts]
        if max(times, default=0) > horizon and any(node.stock or node.days_of_cover for node in nodes):
            yield (
                f"Outages in the network {name} last up to {max(times):g}, but runs end at {horizon:g}, so stock seems "
                "to do more than it does. Raise `horizon: {max_recovery_time: ...}`."
            )


def stock_caveats(network: Network) -> Iterator[str]:
    """A capacity that was taken for `max_stock` would otherwise be lost without a word."""
    if idle := [node.id for node in network.nodes if node.max_stock and node.holding_cost is None]:
        yield f"The `max_stock` of {names(idle, 3)} limits nothing, as there is no `holding_cost`."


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
