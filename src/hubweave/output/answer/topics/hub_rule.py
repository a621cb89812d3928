"""Where the paper's rules (15) to (17) make a number of hubs dearer, or impossible."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import slack
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.text import counted, listing

MOST_NAMED = 3


def answer(view: NetworkView, _: Design) -> str | None:
    bound = [design for design in view.designs.values() if design.cost_without_hub_rule is not None]
    certain = [design for design in bound if _certainly_binds(design)]
    if not bound or not (
        view.is_papers or not isinstance(view.campaign.design.hubs, str) or view.advised in bound
    ):
        return None
    named = certain or bound
    relaxed = any(design.hub_rule == "relaxed" for design in named)
    duty = "carry goods" if relaxed else "trade directly with a supplier or a customer"
    cause = "" if certain else " The solver's gaps could explain that too."
    return (
        f"Above the cheapest number of hubs, the hub rule makes every open hub {duty}. "
        f"Without it, {listing([_without(view, design) for design in named], most=MOST_NAMED + 1)}.{cause} "
        "`hub_rule: none`, under `design`, lifts it."
    )


def _certainly_binds(design: Design) -> bool:
    if design.cost is None:
        return design.status == "infeasible"
    return design.cost - slack(design) > (design.cost_without_hub_rule or 0)


def _without(view: NetworkView, design: Design) -> str:
    cost = money(design.cost_without_hub_rule or 0, view.network)
    text = f"{counted(design.hub_count or 0, 'hub')} can be had for {cost}"
    return text if design.cost is None else f"{text} instead of {money(design.cost, view.network)}"
