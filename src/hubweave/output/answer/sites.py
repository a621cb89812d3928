"""A design's open sites: their sizes, and what they ship."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from hubweave.model.design import Design
from hubweave.model.network import Network, Site
from hubweave.output.answer.view import NetworkView
from hubweave.text import counted, listing


@dataclass(frozen=True)
class OpenSite:
    id: str
    name: str | None
    size: str | None
    throughput: float
    capacity: float | None  # in its size; None is unlimited
    added: bool  # the design's parent lacks it

    @property
    def utilisation(self) -> float | None:
        return self.throughput / self.capacity if self.capacity else None


def open_suppliers(view: NetworkView, design: Design) -> list[OpenSite]:
    return _open_sites(view, design, design.open_suppliers)


def open_hubs(view: NetworkView, design: Design) -> list[OpenSite]:
    return _open_sites(view, design, design.open_hubs)


def capacity(network: Network, site: Site, size: str | None = None) -> float | None:
    """The most that it can ship."""
    return None if math.isinf(limit := network.limit(site, size)) else limit


def _open_sites(view: NetworkView, design: Design, ids: Sequence[str]) -> list[OpenSite]:
    leaving: dict[str, float] = defaultdict(float)
    for lane in design.lanes:
        leaving[lane.origin] += lane.flow
    parent = view.design(design.parent) or design
    before = {*parent.open_suppliers, *parent.open_hubs}
    sized = ((view.sites[site], design.sizes.get(site)) for site in ids)
    return [
        OpenSite(
            site.id,
            site.name,
            size,
            leaving[site.id],
            capacity(view.network, site, size),
            site.id not in before,
        )
        for site, size in sized
    ]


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
