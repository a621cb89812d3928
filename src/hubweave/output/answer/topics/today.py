"""The best few moves from today's network."""

from hubweave.model.design import Design
from hubweave.model.today import sites_of
from hubweave.output.answer.costs import extra_cost, possible_saving, same_cost, slack
from hubweave.output.answer.moves import moves_from_today
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import percent
from hubweave.text import counted

MOST_LIMITS = 4  # that the answer names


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
        text = f"{moves}: that {extra_cost(view.network, design, today, 'today')}"
        saving, most = ((today.cost or 0) - (one.cost or 0) for one in (design, cheapest))
        if slack(today) < saving <= most and not same_cost(design, today):
            share = "all" if same_cost(design, cheapest) else percent(saving / most)
            text += f", which is {share} of the possible saving"
    else:
        text = f"{moves}: that costs {money(design.cost or 0, view.network)}"
    if design.status != "optimal" and design.bound is not None:
        text += f". The best possible may be {possible_saving(view.network, design, design.bound)}"
    return f"{text}."
