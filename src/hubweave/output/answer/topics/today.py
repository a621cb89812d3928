"""The proposal against today's network, and the best few moves from it."""

from hubweave.model.design import Design
from hubweave.model.today import sites_of
from hubweave.output.answer.costs import extra_cost, possible_saving, same_cost, slack
from hubweave.output.answer.moves import moves_from_today, resilience_change
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, because, called, capitalised, percent
from hubweave.text import counted, printable

MOST_LIMITS = 4  # that the answer names


def answer(view: NetworkView, cheapest: Design) -> str | None:
    if (today := view.today) is None:
        return None
    proposal = cheapest if view.featured in (None, today) else view.featured or cheapest
    name = "the cheapest design" if proposal is cheapest else called(proposal)
    moves = moves_from_today(view, proposal)
    way = f"For {name}, {moves}." if moves else f"{capitalised(name)} keeps today's sites."
    if not today.solved:
        return f"{_why_no_cost(view, today)} {way} It meets all demand, for {amount(proposal.cost or 0)}."
    though = f", though {printable(today.reason)}" if today.reason else ""
    opening = f"Today's network costs {amount(today.cost or 0)}{though}."
    if not moves and same_cost(proposal, today) and proposal is cheapest:
        sentences = [f"{opening} No change of sites or lanes was found that saves anything."]
    else:
        sentences = [opening, way, f"It {extra_cost(proposal, today, 'today')}."]
    return " ".join(filter(None, [*sentences, resilience_change(view, proposal)]))


def _why_no_cost(view: NetworkView, today: Design) -> str:
    if not today.shortfall:
        return f"Today's network could not be costed{because(today.reason)}"
    share = today.shortfall / view.network.total_demand
    return f"Today's network falls short of demand by {amount(today.shortfall)} ({percent(share)})."


def best_moves(view: NetworkView, cheapest: Design) -> str | None:
    limited = [design for design in view.designs.values() if design.variant == "limited"]
    sentences = []
    for before, design in zip([None, *limited], limited[:MOST_LIMITS], strict=False):
        opening = f"With {'one change' if design.max_changes == 1 else f'up to {design.max_changes} changes'}"
        if before and before.solved and design.solved and sites_of(before) == sites_of(design):
            sentences.append(f"{opening}, nothing better was found.")
        elif design.solved:
            sentences.append(f"{opening}, {_best(view, design, cheapest)}")
        else:
            verdict = (
                "no design meets all demand and requirements"
                if design.status == "infeasible"
                else "none was found in time"
            )
            sentences.append(f"{opening}, {verdict}.")
    if len(limited) > MOST_LIMITS:
        sentences.append(f"The table of all designs has {counted(len(limited) - MOST_LIMITS, 'more limit')}.")
    return " ".join(sentences)


def _best(view: NetworkView, design: Design, cheapest: Design) -> str:
    today, moves = view.today, moves_from_today(view, design) or "keep today's sites"
    if today and today.solved:
        text = f"{moves}: that {extra_cost(design, today, 'today')}"
        saving, most = ((today.cost or 0) - (one.cost or 0) for one in (design, cheapest))
        if slack(today) < saving <= most and not same_cost(design, today):
            share = "all" if same_cost(design, cheapest) else percent(saving / most)
            text += f", which is {share} of the possible saving"
    else:
        text = f"{moves}: that costs {amount(design.cost or 0)}"
    if design.status != "optimal" and design.bound is not None:
        text += f". The best possible may be {possible_saving(design, design.bound)}"
    return f"{text}."
