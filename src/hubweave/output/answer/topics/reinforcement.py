"""The most resilience that the budget buys, or the changes that pay for themselves."""

from collections.abc import Iterator

from hubweave.model.campaign import Reinforcement
from hubweave.model.design import Design
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.evidence import comparison, evidence
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    because,
    called,
    capitalised,
    difference,
    level,
    parent_called,
    percent,
)
from hubweave.text import counted


def answer(view: NetworkView, cheapest: Design) -> str | None:
    if (reinforce := view.campaign.design.reinforce) is None:
        return None
    best = view.most_resilient("reinforced")
    if best is None:
        return none_found(view, reinforce)
    aim = (
        "For the lowest expected total cost"
        if reinforce.objective == "total_cost"
        else f"Within {_budget(reinforce)}"
    )
    text = f"{aim}, {called(best)} reaches a resilience of {level(view.main_resilience(best) or 0)} {view.when_main}"
    if (before := view.main_resilience(cheapest)) is not None and best is not cheapest:
        text += f", where the cheapest has {level(before)}"
    parent = view.design(best.parent)
    way = f"is {counted(len(best.steps), 'step')} from {called(parent)}, and " if parent else ""
    text += f". It {way}{extra_cost(view.network, best, cheapest, 'the cheapest design')}"
    rows = [row for one, _ in view.main_disruptions if (row := view.row(best, one))]
    if any(evidence(row) == "better" for row in rows):
        more = _main_step(view, best)
    else:
        more = comparison(max(rows, key=lambda row: abs(row.gain or 0)), "that design")
    return " ".join(filter(None, [f"{text}.", more, *_departures(view, best, cheapest)]))


def _budget(reinforce: Reinforcement) -> str:
    return f"a budget of {percent(reinforce.budget_in_force)} above {parent_called(reinforce)}"


def none_found(view: NetworkView, reinforce: Reinforcement) -> str:
    tried = [design for design in view.designs.values() if design.variant == "reinforced"]
    if any(design.solved for design in tried):
        return "The reinforced designs have not been stress-tested."
    reason = because(tried[0].reason if tried else None)
    if reinforce.objective == "resilience":
        return f"No reinforced design was found within {_budget(reinforce)}{reason}"
    within = "" if reinforce.budget is None else f" within {_budget(reinforce)}"
    return f"No change was found{within} that lowers the expected total cost{reason}"


def _main_step(view: NetworkView, design: Design) -> str | None:
    """As in "The step that gains most, 0.05 for a cost of 1,200, is to hold 400 more at Verona"."""
    step = max(design.steps, key=lambda one: one.gain, default=None)
    if step is None or step.gain <= 0:
        return None
    change = step_text(view, step, most=3)
    cost = money(abs(step.added_cost), view.network)
    price = f"for a cost of {cost}" if step.added_cost >= 0 else f"with a saving of {cost}"
    opening = (
        "That step"
        if len(design.steps) == 1
        else f"The step that gains most, {difference(step.gain)} {price},"
    )
    return f"{opening} is to {change[:1].lower()}{change[1:]}."


def _departures(view: NetworkView, best: Design, cheapest: Design) -> Iterator[str]:
    """Where reinforcement goes beyond what the other designs were allowed or found."""
    listed, least = view.campaign.design.hubs, view.solved[0]
    if not isinstance(listed, str) and best.hub_count not in listed:
        yield f"It opens {counted(len(best.open_hubs), 'hub')}: the listed hub counts do not bind reinforcement."
    if least is not cheapest and least is not best and least is not view.today:
        saving = extra_cost(view.network, least, cheapest, called(cheapest))
        yield f"{capitalised(called(least))}, with {counted(len(least.open_hubs), 'hub')}, {saving}."
