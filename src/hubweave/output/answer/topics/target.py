"""The cheapest way to the target resilience."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    called,
    level,
    when,
)


def answer(view: NetworkView, cheapest: Design) -> str | None:
    target, against = view.verdict.target_resilience, view.main_disruption
    if target is None or against is None:
        return None
    goal = f"target resilience of {target:.12g} {when(against)}"
    design = view.reaching_target
    row = view.row(design, against) if design else None
    if design is None or row is None:
        text = f"No design found reaches the {goal}."
        if nearest := view.most_resilient():
            text += (
                f" The nearest is {called(nearest)}, with {level(view.resilience(nearest, against) or 0)}."
            )
        return text
    reached = level(row.resilience or 0)
    if design is cheapest:
        text = f"The cheapest design already reaches the {goal}, with {reached}."
    else:
        text = (
            f"The {goal} is reached. The cheapest design found that does so is {called(design)}, "
            f"with {reached}; it {extra_cost(design, cheapest, 'the cheapest design')}."
        )
    if row.resilience_low is None or row.resilience_low < target:
        text += " That is within sampling error of the target; more runs would settle it."
    return text
