"""The cheapest design: what it costs and opens, and how it fares."""

from collections import Counter

from hubweave.model.design import Design
from hubweave.output.answer.costs import SAME_COST, possible_saving
from hubweave.output.answer.sites import sites_text
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import level, when
from hubweave.text import counted, listing, printable

NEGLIGIBLE_GAP = 1e-4  # the default; a proof within a wider one is not called a proof


def answer(view: NetworkView, design: Design) -> str:
    opening = "The" if isinstance(view.campaign.design.hubs, str) else "Of the hub counts tried, the"
    found = "" if is_proven(view, design) else " found"
    sites = sites_text(view, design)
    sentences = (
        f"{opening} cheapest design{found} costs {money(design.cost or 0, view.network)}.",
        f"It {f'opens {sites} and ' if sites else ''}uses {_lanes(view, design)}.",
        distance_from_bound(view, design),
        _resilience(view, design),
    )
    return " ".join(filter(None, sentences))


def is_proven(view: NetworkView, cheapest: Design) -> bool:
    bound, cost = least_possible(view), cheapest.cost or 0
    allowed = NEGLIGIBLE_GAP * (cost - cheapest.unavoidable_cost) + SAME_COST * cost
    return bound is not None and cost - bound <= allowed


def distance_from_bound(view: NetworkView, cheapest: Design) -> str | None:
    bound = least_possible(view)
    if bound is None or is_proven(view, cheapest):
        return None
    return f"The best possible may be {possible_saving(view.network, cheapest, bound)}."


def least_possible(view: NetworkView) -> float | None:
    """The bound of the design with a free hub count, which comes first; or the least of the listed counts'."""
    basics = [one for one in view.designs.values() if one.variant == "basic" and one.status != "infeasible"]
    bounding = basics[:1] if isinstance(view.campaign.design.hubs, str) else basics
    bounds = [one.bound for one in bounding if one.bound is not None]
    return min(bounds) if bounds and len(bounds) == len(bounding) else None


def _lanes(view: NetworkView, design: Design) -> str:
    suppliers = {supplier.id for supplier in view.network.suppliers}
    direct = sum(lane.origin in suppliers and lane.destination not in view.sites for lane in design.lanes)
    modes = Counter(lane.mode for lane in design.lanes if lane.mode)
    kinds = [f"{count:,} by {printable(mode)}" for mode, count in modes.most_common(3)]
    if direct and design.open_hubs:
        kinds.insert(0, f"{direct:,} straight from supplier to customer")
    return counted(len(design.lanes), "lane") + (f" ({'; '.join(kinds)})" if kinds else "")


def _resilience(view: NetworkView, design: Design) -> str | None:
    tested = [(view.resilience(design, one), one) for one in view.campaign.disruptions]
    worst_first = sorted((value, when(one)) for value, one in tested if value is not None)
    levels = [f"{level(value)} {phrase}" for value, phrase in worst_first]
    rest = ", and no lower under the other disruptions" if len(levels) > 4 else ""
    return f"Its resilience is {listing(levels[:4])}{rest}." if levels else None
