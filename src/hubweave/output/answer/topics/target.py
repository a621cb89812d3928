"""The cheapest way to the target resilience."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import called, level


def answer(view: NetworkView, cheapest: Design) -> str | None:
    if (target := view.verdict.target_resilience) is None:
        return None
    goal = f"target resilience of {target:.12g} {view.when_main}"
    design = view.reaching_target
    if design is None or (resilience := view.main_resilience(design)) is None:
        text = f"No design found reaches the {goal}."
        if nearest := view.most_resilient():
            text += f" The nearest is {called(nearest)}, with {level(view.main_resilience(nearest) or 0)}."
        return text
    reached = level(resilience)
    if design is cheapest:
        text = f"The cheapest design already reaches the {goal}, with {reached}."
    else:
        text = (
            f"The {goal} is reached. The cheapest design found that does so is {called(design)}, "
            f"with {reached}; it {extra_cost(view.network, design, cheapest, 'the cheapest design')}."
        )
    if (low := view.main_resilience(design, "resilience_low")) is None or low < target:
        text += " That is within sampling error of the target; more runs would settle it."
    return text
