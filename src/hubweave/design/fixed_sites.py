"""Designs whose sites are given: today's network, and one case's sites in another."""

from collections.abc import Collection, Mapping

from hubweave.design.basic import design_basic
from hubweave.design.conclusion import check_request
from hubweave.errors import InputError, Problem
from hubweave.graph.building import graph_of
from hubweave.graph.features import NETWORK_FLOW, has_only
from hubweave.graph.flows import Router
from hubweave.graph.product_feasibility import undelivered
from hubweave.graph.subgraphs import among
from hubweave.input.checks.today import MARK_TODAY
from hubweave.model.design import Design, design_id
from hubweave.model.network import Lane, LaneName, Network, Site
from hubweave.model.schema import Units
from hubweave.model.today import Sites, has_today, is_marked, marked_hubs
from hubweave.text import figure, quoted

# By open site; any of its sizes, where it has none of these.
SizeChoices = Mapping[str, Collection[str | None]]


def design_current(
    network: Network, time_limit: float = 10, *, gap: float = 1e-4, units: Units = "continuous"
) -> Design:
    """Today's network: the hubs marked `current`, and likewise suppliers, sizes and lanes where any is marked.

    The rest is chosen for cost. If it cannot meet all demand it is infeasible, and has a `shortfall`. If it only
    misses a service level or single sourcing it is costed without those, and its `reason` says so.
    """
    check_request(network, time_limit, gap, units)
    if not has_today(network):
        raise InputError(
            Problem(f"network {quoted(network.name)}", "nothing is marked as current", MARK_TODAY)
        )
    today = _as_today(network)
    design = design_basic(today, None, time_limit, gap=gap, units=units)
    fields: dict[str, object] = {"id": design_id(network.name, "current", None), "variant": "current"}
    if design.status == "infeasible":
        if short := _shortfall(today, units):
            demand = figure(graph_of(network).total_demand)
            reason = f"it falls short of demand by {figure(short)} of {demand}: {design.reason}"
            return design.model_copy(update=fields | {"shortfall": short, "reason": reason})
        fields["reason"] = f"it misses a requirement that the other designs keep: {design.reason}"
        split = [customer.model_copy(update={"single_source": False}) for customer in today.customers]
        for lifted in ({"service_levels": ()}, {"service_levels": (), "customers": split}):
            if not design.solved:
                design = design_basic(today.model_copy(update=lifted), None, time_limit, gap=gap, units=units)
    return design.model_copy(update=fields)


def design_keeping(network: Network, sites: Sites, time_limit: float, gap: float, units: Units) -> Design:
    """The cheapest lanes and flows for these sites and sizes, as far as the network allows them: see `allowed`."""
    return design_basic(_with_sites(network, sites), None, time_limit, gap=gap, units=units)


def demand_met(network: Network, sites: Sites, units: Units) -> float:
    """The share of all demand that these sites can meet, with service levels and single sourcing set aside."""
    return 1 - _shortfall(_with_sites(network, sites), units) / network.total_demand


def _with_sites(network: Network, sites: Sites) -> Network:
    return _keeping(network, {site: (size,) for site, size in allowed(network, sites).items()}, network.sites)


def allowed(network: Network, sites: Sites) -> Sites:
    """Less the sites that the network lacks or has closed, and with those that it or a lane of it forces open."""
    forced = {end for lane in network.lanes or () if lane.status == "open" for end in lane.name[:2]}
    return {
        site.id: sites.get(site.id)
        for site in network.sites
        if site.status != "closed" and (site.id in sites or site.id in forced or site.status == "open")
    }


def _as_today(network: Network) -> Network:
    hubs = marked_hubs(network)
    settled = network.sites if any(map(is_marked, network.suppliers)) else network.hubs
    kept = {
        site.id: [size.name for size in site.sizes if size.current]
        for site in settled
        if site.status != "closed" and (is_marked(site) or site.id in hubs)
    }
    marked = [lane.name for lane in network.lanes or () if lane.current]
    if not marked:
        return _keeping(network, kept, settled)
    found = graph_of(network).find_lanes(marked)
    return _keeping(
        network, kept, settled, {name for name, index in zip(marked, found, strict=True) if index >= 0}
    )


def _keeping(
    network: Network, kept: SizeChoices, settled: Collection[Site], lanes: Collection[LaneName] | None = None
) -> Network:
    """Of the `settled` sites, just those are open that are `kept`. With `lanes`, just those are active."""
    new = {site.id: _settled(site, kept) for site in settled}
    update: dict[str, object] = {
        kind: [new.get(site.id, site) for site in getattr(network, kind)] for kind in ("suppliers", "hubs")
    }
    closed = {site.id for site in network.sites if new.get(site.id, site).status == "closed"}

    def restricted(lane: Lane) -> Lane:
        is_usable = closed.isdisjoint(lane.name[:2])
        if lanes is not None:
            return lane.model_copy(
                update={"status": "open" if is_usable and lane.name in lanes else "closed"}
            )
        return (
            lane.model_copy(update={"status": "closed"}) if lane.status == "open" and not is_usable else lane
        )

    if network.lanes is not None:
        update["lanes"] = list(map(restricted, network.lanes))
    if lanes is not None and (ruled := network.legs_by_rule()):
        update["lane_rule"] = network.rule.model_copy(update=dict.fromkeys(ruled, False))
    return network.model_copy(update=update)


def _settled(site: Site, kept: SizeChoices) -> Site:
    if site.id not in kept:
        return site.model_copy(update={"status": "closed"})
    sizes = [size for size in site.sizes if size.name in kept[site.id]] or site.sizes
    return site.model_copy(update={"status": "open", "sizes": sizes})


def _shortfall(network: Network, units: Units) -> float:
    """The demand that goes unmet with every usable site at its largest."""
    graph = graph_of(network, units)
    graph = among(graph, ~graph.site_closed)
    if not has_only(graph, NETWORK_FLOW) and (short := undelivered(graph)):
        return short
    router = Router(graph)
    if router.flows(0 * graph.lane_unit_cost, 0 * graph.site_unit_cost) is not None:
        return 0.0
    return float(f"{router.shortfall:.12g}")
