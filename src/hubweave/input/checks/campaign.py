"""Whether a campaign's settings and networks fit together."""

import math
from collections import Counter
from collections.abc import Iterator

from hubweave.errors import Problem, refuse
from hubweave.graph.building import graph_of
from hubweave.graph.subgraphs import holding_named
from hubweave.input.checks.disruption import disruption_problems, has_figure
from hubweave.input.checks.stock import stock_notes
from hubweave.input.checks.today import today_notes, today_problems
from hubweave.model.campaign import LEVERS, Campaign
from hubweave.model.disruption import Disruption
from hubweave.model.network import Network
from hubweave.model.places import Locate, below, within
from hubweave.text import listing, quoted

_LIKELY_PERCENT = 5


def check_campaign(campaign: Campaign, locate: Locate | None = None) -> None:
    """Raise an InputError with everything that does not fit. The networks must have passed their own checks."""
    problems = [
        Problem(
            locate(("networks",)) if locate else "campaign",
            f"{count} networks are called {quoted(name)}",
            "Give each a `name` of its own, in its file or beside its `path` in a campaign file.",
        )
        for name, count in Counter(network.name for network in campaign.networks).items()
        if count > 1
    ]
    for index, disruption in enumerate(campaign.disruptions):
        inside = (
            below(locate, "disruptions", index) if locate else within(f"disruption {quoted(disruption.name)}")
        )
        for network in campaign.networks:
            problems += disruption_problems(network, disruption, inside)
    refuse([*problems, *today_problems(campaign, locate or within("campaign"))])


def campaign_notes(campaign: Campaign) -> Iterator[str]:
    """Settings of a checked campaign that are allowed, but will not do what was probably meant."""
    if campaign.runs != "auto" and campaign.precision != Campaign.model_fields["precision"].default:
        yield "The precision has no effect, as `runs` is not auto."
    if campaign.design.reinforce and (budget := campaign.design.reinforce.budget or 0) >= _LIKELY_PERCENT:
        yield f"A budget of {budget:g} allows {budget:,.0%} more cost. For {budget:g}%, give {budget / 100:g}."
    levers = campaign.design.reinforce.levers if campaign.design.reinforce else ()
    for network in campaign.networks if "hubs" in levers else ():
        if network.hubs and not any(
            hub.fixed_cost or any(size.fixed_cost for size in hub.sizes) for hub in network.hubs
        ):
            yield f"The network {quoted(network.name)} has no fixed hub costs, so reinforcement opens hubs for free."
    for network in campaign.networks:
        yield from today_notes(network)
    yield from stock_notes(campaign)
    if "stock" in levers and levers != LEVERS:
        for network in campaign.networks:
            if all(node.holding_cost is None for node in network.nodes):
                yield f"The network {quoted(network.name)} has no `holding_cost`, so reinforcement adds no stock."
    rated = [disruption.name for disruption in campaign.disruptions if disruption.rate is not None]
    if rated and campaign.shortage_cost is None:
        yield f"The disruption {quoted(rated[0])} has a `rate`, but the expected total cost also needs `shortage_cost`."
    if not rated and campaign.shortage_cost is not None:
        yield "`shortage_cost` is set, but the expected total cost also needs a `rate` on a disruption."
    for disruption in campaign.disruptions:
        for network in campaign.networks:
            for remark in _idle_parts(network, disruption):
                yield f"The disruption {quoted(disruption.name)} on the network {quoted(network.name)}: {remark}."


def _idle_parts(network: Network, disruption: Disruption) -> Iterator[str]:
    if (
        not any(target == "lanes" or getattr(network, target) for target in disruption.targets)
        and disruption.targets
    ):
        yield f"there are no {listing(disruption.targets, 'or')}, so nothing fails"
    if disruption.recovery_time == "network" and not has_figure(network, disruption.targets, "recovery_time"):
        yield "no element has a recovery_time of its own, so the default distribution is used"
    partial = disruption.loss is not None and disruption.loss.constant != 1
    if partial and "lanes" in disruption.targets and not has_figure(network, ("lanes",), "capacity"):
        yield "no lane has a capacity to lose a share of, so a lane that fails is shut"
    for kind, limit in (("hubs", "capacity"), ("suppliers", "supply")):
        sites = getattr(network, kind) if kind in disruption.targets and not disruption.loss else ()
        if sites and all(math.isinf(network.most(site)) for site in sites):
            yield (
                f"no {kind[:-1]} has a {limit}, so each counts as able to carry all demand and most losses go "
                f"unnoticed; `loss: 1` with `recovery: step` shuts a failing {kind[:-1]}"
            )
    if lanes := [event.lane for event in disruption.events or () if event.lane]:
        for origin, destination, *mode in lanes:
            graph = holding_named(graph_of(network), [(origin, destination)])
            if not len(graph.lanes_called((origin, destination, *mode))):
                yield f"no usable lane runs from {quoted(origin)} to {quoted(destination)}, so that event has no effect"
