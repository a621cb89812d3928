"""What the input states that a greenfield study does not go by."""

from collections.abc import Iterator

from hubweave import gazetteer
from hubweave.input.pricing import BY_DISTANCE, FREE_LANES, NO_COSTS
from hubweave.model.lane_rule import LEGS
from hubweave.model.network import DEFAULT_COST_CAVEAT, Network
from hubweave.model.products import is_given
from hubweave.siting.territory import Territory
from hubweave.text import counted, listing


def reading_caveats(network: Network) -> list[str]:
    """But for those on how lanes are priced, which the study settles."""
    return [
        one for one in network.caveats if one not in (BY_DISTANCE, FREE_LANES, NO_COSTS, DEFAULT_COST_CAVEAT)
    ]


def caveats(network: Network, territory: Territory) -> Iterator[str]:
    """`network` is the input as it was read."""
    yield from reading_caveats(network)
    if network.lanes:
        yield (
            "The listed lanes are left out, here and in the campaign, as new sites have none. "
            "All distances come from the coordinates."
        )
    if network.suppliers:
        yield "Only the way from hubs to customers counts. Suppliers neither serve customers nor draw sites to them."
    hubs, rates = network.hubs, [own for leg in LEGS if (own := network.rule.rates(leg))]
    unused = {
        counted(
            free := sum(hub.status == "consider" and not hub.current for hub in hubs), "candidate hub"
        ): free,
        "the hubs' costs": any(hub.fixed_cost or is_given(hub.unit_cost) or hub.sizes for hub in hubs),
        "capacities": any(hub.capacity is not None or hub.sizes for hub in hubs),
        "limits to certain products": any(hub.products is not None for hub in hubs),
        "the longest lane": any(own.longest < float("inf") for own in rates),
        "service levels": network.service_levels,
    }
    if stated := [what for what, is_stated in unused.items() if is_stated]:
        yield f"Sites are placed without regard to {listing(stated, 'or')}. The campaign takes them into account."
    if len(network.products) > 1:
        yield "Demand is the volume of all products together."
    if territory.geographic and not territory.has_towns:
        yield f"Sites are named after their nearest customers. {gazetteer.INSTALL} to name them after towns."
