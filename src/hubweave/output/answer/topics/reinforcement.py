"""The most resilience that the budget buys."""

from collections.abc import Iterator

from hubweave.model.design import Design
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.evidence import comparison, evidence
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    because,
    called,
    capitalised,
    level,
    percent,
    when,
)
from hubweave.text import counted


def answer(view: NetworkView, cheapest: Design) -> str | None:
    reinforce, against = view.campaign.design.reinforce, view.main_disruption
    if reinforce is None or against is None:
        return None
    start = "today's network" if reinforce.start == "current" else "the cheapest design"
    budget = f"a budget of {percent(reinforce.budget_in_force)} above {start}"
    best = view.most_resilient("reinforced")
    row = view.row(best, against) if best else None
    if best is None or row is None:
        tried = [design for design in view.designs.values() if design.variant == "reinforced"]
        if any(design.solved for design in tried):
            return "The reinforced designs have not been stress-tested."
        return f"No reinforced design was found within {budget}{because(tried[0].reason if tried else None)}"
    reached = level(row.resilience or 0)
    text = f"Within {budget}, {called(best)} reaches a resilience of {reached} {when(against)}"
    if (before := view.resilience(cheapest, against)) is not None and best is not cheapest:
        text += f", where the cheapest has {level(before)}"
    parent = view.design(best.parent)
    way = f"is {counted(len(best.steps), 'step')} from {called(parent)}, and " if parent else ""
    text += f". It {way}{extra_cost(best, cheapest, 'the cheapest design')}"
    caveat = comparison(row, "that design") if evidence(row) != "better" else None
    return " ".join(filter(None, [f"{text}.", caveat, *_departures(view, best, cheapest)]))


def _departures(view: NetworkView, best: Design, cheapest: Design) -> Iterator[str]:
    """Where reinforcement goes beyond what the other designs were allowed or found."""
    listed, least = view.campaign.design.hubs, view.solved[0]
    if not isinstance(listed, str) and best.hub_count not in listed:
        yield f"It opens {counted(len(best.open_hubs), 'hub')}: the listed hub counts do not bind reinforcement."
    if least is not cheapest and least is not best and least is not view.today:
        saving = extra_cost(least, cheapest, called(cheapest))
        yield f"{capitalised(called(least))}, with {counted(len(least.open_hubs), 'hub')}, {saving}."
