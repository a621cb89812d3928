"""Whether today's network is marked where it is asked about, and can be had as it is marked."""

from collections.abc import Iterator

from hubweave.errors import Problem
from hubweave.graph.building import graph_of
from hubweave.model.campaign import Campaign
from hubweave.model.network import Network, lane_label
from hubweave.model.places import Locate
from hubweave.model.today import has_today, is_marked, marked_hubs
from hubweave.text import names, quoted

MARK_TODAY = "Mark the sites in use today with `current: true`, or in a column Existing."


def today_problems(campaign: Campaign, locate: Locate) -> Iterator[Problem]:
    reinforce = campaign.design.reinforce
    questions = (
        (("design", "max_changes"), campaign.design.max_changes),
        (("design", "reinforce", "start"), reinforce and reinforce.start == "current"),
    )
    for keys in (keys for keys, is_asked in questions if is_asked):
        for network in (network for network in campaign.networks if not has_today(network)):
            cause = f"nothing in the network {quoted(network.name)} is marked as current"
            yield Problem(locate(keys), cause, MARK_TODAY)


def today_notes(network: Network) -> Iterator[str]:
    """Where the `current` design will not be just what was marked."""
    if not has_today(network):
        return
    hubs, today = marked_hubs(network), f"today's network of {quoted(network.name)}"
    suppliers = {one.id for one in network.suppliers if is_marked(one)} or {
        one.id for one in network.suppliers
    }
    marked = [site for site in network.sites if is_marked(site) or site.id in hubs]
    if network.hubs and not hubs:
        yield f"No hub is marked as current, so {today} has none."
    if closed := [site.id for site in marked if site.status == "closed"]:
        yield f"{names(closed)}: marked as current but closed, so {today} goes without. A case can price that."
    if unsized := [
        site.id for site in marked if len(site.sizes) > 1 and sum(s.current for s in site.sizes) != 1
    ]:
        yield f"{names(unsized)}: no single size is marked as current, so {today} gets the cheapest."
    if lanes := [lane.name for lane in network.lanes or () if lane.current]:
        allowed = hubs | suppliers | {customer.id for customer in network.customers}
        usable = graph_of(network).find_lanes(lanes) >= 0
        stray = [
            lane_label(name)
            for name, ok in zip(lanes, usable, strict=True)
            if not (ok and allowed >= {*name[:2]})
        ]
        if stray:
            yield f"{names(stray, 4)}: marked as current, but unusable or at an unmarked site, so {today} goes without."
