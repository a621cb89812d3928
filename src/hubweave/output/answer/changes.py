"""The steps from a design's parent, in words."""

from hubweave.model.design import Step
from hubweave.output.answer.units import quantity
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, capitalised
from hubweave.text import listing, printable


def step_text(view: NetworkView, step: Step, most: int = 40) -> str:
    """As in "Open the hub Lyon; add the lanes Genoa → Lyon and Lyon → Paris"."""
    opened = {*step.added_suppliers, *step.added_hubs}
    resized = [(site, size) for site, size in step.sizes.items() if site not in opened]
    changes = (
        ("open the supplier", [view.site_label(site, step.sizes.get(site)) for site in step.added_suppliers]),
        ("open the hub", [view.site_label(site, step.sizes.get(site)) for site in step.added_hubs]),
        ("change the site", [f"{view.label(site)} to size {printable(size)}" for site, size in resized]),
        ("add the lane", [view.lane_label(lane) for lane in step.added_lanes]),
        ("close the supplier", [view.label(site) for site in step.removed_suppliers]),
        ("close the hub", [view.label(site) for site in step.removed_hubs]),
        ("drop the lane", [view.lane_label(lane) for lane in step.removed_lanes]),
    )
    parts = [
        f"{verb}{'s' * (len(names) > 1)} {listing(names, most=most)}" for verb, names in changes if names
    ]
    parts += _stock_text(view, step, most)
    return capitalised("; ".join(parts) or "keep the sites and lanes, and route the flows again")


def _more(view: NetworkView, volume: float, units: dict[str, float]) -> str:
    """As in "400 pallets more", or "5 more of “dear”"."""
    each = [
        f"{amount(abs(by))} {'more' if by > 0 else 'less'} of “{printable(one)}”" for one, by in units.items()
    ]
    return (
        listing(each, most=3) or f"{quantity(abs(volume), view.network)} {'more' if volume > 0 else 'less'}"
    )


def _stock_text(view: NetworkView, step: Step, most: int) -> list[str]:
    """As in "hold 400 more at Verona", the largest amounts first. A site that closes takes its stock with it."""
    closed = {*step.removed_suppliers, *step.removed_hubs}
    changes = sorted(
        (pair for pair in step.stock.items() if pair[0] not in closed), key=lambda pair: -abs(pair[1])
    )
    places = [
        f"{_more(view, by, step.stock_by_product.get(place, {}))} at {view.label(place)}"
        for place, by in changes
    ]
    if len(places) > most:
        total, rest = sum(by for _, by in changes[most - 1 :]), len(places) - most + 1
        places[most - 1 :] = [f"{_more(view, total, {})} in all at {rest:,} other places"]
    return [f"hold {listing(places, most=most)}"] if places else []
