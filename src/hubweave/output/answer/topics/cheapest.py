"""The cheapest design: what it costs and opens, and how it fares."""

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    amount,
    level,
    percent,
    when,
)
from hubweave.text import counted, listing


def answer(view: NetworkView, design: Design) -> str:
    hubs = listing([view.label(hub) for hub in design.open_hubs], most=6)
    proven = design.status == "optimal" and design.variant == "basic"
    proven &= design.hub_rule is None or all(one.status in ("optimal", "infeasible") for one in _basics(view))
    opening = "Of the hub counts tried, the" if design.hub_rule else "The"
    text = (
        f"{opening} cheapest design{'' if proven else ' found'} costs {amount(design.cost or 0)}. "
        f"It opens {counted(len(design.open_hubs), 'hub')} ({hubs}) "
        f"and uses {counted(len(design.lanes), 'lane')}."
    )
    if design.status == "feasible" and design.gap:
        text += f" The best possible may be up to {percent(design.gap)} cheaper."
    tested = [(view.resilience(design, one), one) for one in view.campaign.disruptions]
    worst_first = sorted(((value, when(one)) for value, one in tested if value is not None))
    if levels := [f"{level(value)} {phrase}" for value, phrase in worst_first]:
        text += f" Its resilience is {listing(levels[:4])}"
        text += ", and no lower in the other cases." if len(levels) > 4 else "."
    return text


def _basics(view: NetworkView) -> list[Design]:
    return [design for design in view.designs.values() if design.variant == "basic"]
