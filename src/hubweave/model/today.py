"""Today's network, and the changes of sites that lead from one design to another."""

from collections.abc import Mapping
from dataclasses import dataclass

from hubweave.model.design import Design
from hubweave.model.network import Lane, Network, Site

Sites = Mapping[str, str | None]  # the open ones, each with its size where it has one and that is settled


@dataclass(frozen=True)
class SiteChanges:
    """Each site that is opened, closed or resized is one change, so a move to another place is two."""

    opened: tuple[str, ...]
    closed: tuple[str, ...]
    resized: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.opened) + len(self.closed) + len(self.resized)


@dataclass(frozen=True)
class ChangeLimit:
    today: Sites
    most: int

    def allows(self, sites: Sites) -> bool:
        return len(site_changes(self.today, sites)) <= self.most


def sites_of(design: Design) -> Sites:
    return {site: design.sizes.get(site) for site in design.open_suppliers + design.open_hubs}


def site_changes(before: Sites, after: Sites) -> SiteChanges:
    return SiteChanges(
        opened=tuple(site for site in after if site not in before),
        closed=tuple(site for site in before if site not in after),
        resized=tuple(site for site in after if before.get(site) not in (None, after[site])),
    )


def is_marked(element: Site | Lane) -> bool:
    """To mark one of a site's sizes is to mark the site."""
    return element.current or (isinstance(element, Site) and any(size.current for size in element.sizes))


def has_today(network: Network) -> bool:
    return any(map(is_marked, network.sites)) or any(lane.current for lane in network.lanes or ())


def marked_hubs(network: Network) -> set[str]:
    """Where none is marked itself, those at the ends of the marked lanes."""
    ends = {end for lane in network.lanes or () if lane.current for end in lane.name[:2]}
    return {hub.id for hub in network.hubs if is_marked(hub)} or {hub.id for hub in network.hubs} & ends


def sites_today(network: Network, current: Design) -> Sites:
    """Those of the `current` design. Where that falls short of demand, those that it was allowed."""
    if current.solved:
        return sites_of(current)
    hubs, suppliers = marked_hubs(network), [one for one in network.suppliers if is_marked(one)]
    sites = [*(suppliers or network.suppliers), *(hub for hub in network.hubs if hub.id in hubs)]
    return {site.id: _size_today(site) for site in sites if site.status != "closed"}


def _size_today(site: Site) -> str | None:
    marked = [size.name for size in site.sizes if size.current]
    return marked[0] if len(marked) == 1 else None
