"""A design's open sites: their sizes and capacities, in words."""

import math

from hubweave.model.design import Design
from hubweave.model.network import Network, Site
from hubweave.output.answer.view import NetworkView
from hubweave.text import counted, listing


def capacity(network: Network, site: Site, size: str | None = None) -> float | None:
    """The most that it can ship."""
    return None if math.isinf(limit := network.limit(site, size)) else limit


def chooses_suppliers(view: NetworkView) -> bool:
    """If not, every design has them all, and there is nothing to say."""
    return any(one.fixed_cost or one.sizes or one.status == "closed" for one in view.network.suppliers)


def chosen_sites(view: NetworkView, design: Design) -> dict[str, list[str]]:
    """The labels of the open sites of each kind that the network leaves a choice of."""
    kinds = (
        ("supplier", design.open_suppliers, chooses_suppliers(view)),
        ("hub", design.open_hubs, bool(view.network.hubs)),
    )
    return {
        noun: [view.site_label(site, design.sizes.get(site)) for site in ids]
        for noun, ids, is_chosen in kinds
        if is_chosen
    }


def sites_text(view: NetworkView, design: Design, most: int = 8) -> str:
    """As in "1 supplier (Mill) and 2 hubs (Alder at size large and Birch)". Empty where no site is chosen."""
    return " and ".join(
        f"{counted(len(labels), noun)} ({listing(labels, most=most)})" if labels else f"no {noun}"
        for noun, labels in chosen_sites(view, design).items()
    )
