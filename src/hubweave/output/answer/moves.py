"""From one choice of sites to another, and from today's network to a design, in words."""

from collections.abc import Callable

from hubweave.model.design import Design
from hubweave.model.figures import RankedRow
from hubweave.model.today import Sites, site_changes, sites_of, sites_today
from hubweave.output.answer.view import NetworkView
from hubweave.text import listing, printable


def moves_by_verb(label: Callable[[str], str], before: Sites, after: Sites) -> dict[str, list[str]]:
    def sized(site: str, joint: str) -> str:
        return label(site) + (f" {joint} {printable(size)}" if (size := after[site]) else "")

    changes = site_changes(before, after)
    named = {
        "open": [sized(site, "at size") for site in changes.opened],
        "close": [label(site) for site in changes.closed],
        "resize": [sized(site, "to") for site in changes.resized],
    }
    return {verb: sites for verb, sites in named.items() if sites}


def moves(label: Callable[[str], str], before: Sites, after: Sites, most: int = 6) -> str:
    """As in "open Alder, close Birch and resize Cedar to large". Empty where the sites are the same."""
    named = moves_by_verb(label, before, after)
    phrases = [f"{verb} {listing(sites, most=most)}" for verb, sites in named.items()]
    return "; ".join(phrases) if any(len(sites) > 1 for sites in named.values()) else listing(phrases)


def moves_from_today(view: NetworkView, design: Design, most: int = 6) -> str:
    return (
        moves(view.label, sites_today(view.network, view.today), sites_of(design), most) if view.today else ""
    )


def against_today(row: RankedRow) -> RankedRow:
    """With its gain on today's network in the place of that on its parent."""
    paired = (row.gain_on_current, row.gain_on_current_low, row.gain_on_current_high)
    return row.model_copy(update=dict(zip(("gain", "gain_low", "gain_high"), paired, strict=True)))
