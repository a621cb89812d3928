"""The one design to build, and why: what a manager reads first."""

from dataclasses import dataclass

from hubweave.model.design import Design
from hubweave.model.today import sites_of, sites_today
from hubweave.output.answer.costs import extra_cost, same_cost
from hubweave.output.answer.moves import moves_by_verb, resilience_change
from hubweave.output.answer.sites import chosen_sites
from hubweave.output.answer.topics.cheapest import distance_from_bound, is_proven
from hubweave.output.answer.topics.total_cost import doubts
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, called, capitalised, level, percent
from hubweave.text import counted, listing


@dataclass(frozen=True)
class Decision:
    design: Design
    headline: str
    sites: dict[str, str]  # their names, by kind
    reason: str
    figures: list[tuple[str, str, str]]  # each one's name, value and detail


def decision(view: NetworkView) -> Decision | None:
    design, cheapest = view.featured, view.cheapest
    if design is None or cheapest is None:
        return None
    opened = {noun: labels for noun, labels in chosen_sites(view, design).items() if labels}
    counts = listing([counted(len(labels), noun) for noun, labels in opened.items()])
    sites = {capitalised(noun) + "s" * (len(labels) > 1): listing(labels) for noun, labels in opened.items()}
    headline = f"Open {counts}" if opened else f"Ship on {counted(len(design.lanes), 'lane')}"
    today = view.today if view.today and view.today.solved and view.today is not design else None
    if view.today:
        headline, sites = _changes(view, view.today, design)
    sentences = [f"{capitalised(called(design))} {_merit(view, design)}."]
    if design is cheapest:
        sentences.append(distance_from_bound(view, cheapest) or "")
    elif today is None:
        sentences.append(f"In normal times it {extra_cost(design, cheapest, 'the cheapest design')}.")
    if today:
        sentences += [
            f"In normal times it {extra_cost(design, today, called(today))}.",
            resilience_change(view, design, most=1) or "",
        ]
    if view.verdict.target_resilience is not None and not view.verdict.cheapest_reaching_target:
        sentences.append("No design found reaches the target resilience.")
    return Decision(
        design, headline, sites, " ".join(filter(None, sentences)), _figures(view, design, today or cheapest)
    )


def _changes(view: NetworkView, today: Design, design: Design) -> tuple[str, dict[str, str]]:
    """The headline, and the names below it."""
    before = sites_today(view.network, today)
    if not (moves := moves_by_verb(view.label, before, sites_of(design))):
        return "Keep today's network" if same_cost(design, today) else "Keep today's sites", {}
    first, *others = moves.items()
    counts = [
        f"{first[0]} {counted(len(first[1]), 'site')}",
        *(f"{verb} {len(own):,}" for verb, own in others),
    ]
    return capitalised(listing(counts)), {capitalised(verb): listing(own) for verb, own in moves.items()}


def _merit(view: NetworkView, design: Design) -> str:
    against = view.when_main
    if design is view.reaching_target:
        return f"is the cheapest found that reaches a resilience of {view.verdict.target_resilience:.12g} {against}"
    if design is view.lowest_total:
        rivals = len(doubts(view, design))
        unsure = f", though {counted(rivals, 'other design')} cannot be told apart from it" if rivals else ""
        return f"has the lowest expected cost, shortages included{unsure}"
    if design.variant == "reinforced":
        return f"is the most resilient {against} of those that reinforcement found within the budget"
    if design.variant == "limited":
        return (
            f"is the cheapest{'' if design.status == 'optimal' else ' found'} that keeps the limit on changes"
        )
    if design is not view.cheapest:
        return "is the cheapest that was stress-tested"
    among = "" if isinstance(view.campaign.design.hubs, str) else " among the hub counts tried"
    return f"is the cheapest{'' if is_proven(view, design) else ' found'}{among}"


def _figures(view: NetworkView, design: Design, other: Design) -> list[tuple[str, str, str]]:
    def against(figure: str) -> str:
        return (
            "" if design is other else f"; {figure} {'today' if other is view.today else 'for the cheapest'}"
        )

    figures = [("Cost", amount(design.cost or 0), f"in normal times{against(amount(other.cost or 0))}")]
    if (resilience := view.main_resilience(design)) is not None:
        before = view.main_resilience(other)
        detail = view.when_main + ("" if before is None else against(level(before)))
        figures.append(("Resilience", level(resilience), detail))
    if (total := view.expected_total_cost(design)) is not None:
        before = view.expected_total_cost(other)
        detail = "with shortages" + ("" if before is None else against(amount(before)))
        figures.append(("Expected total cost", amount(total), detail))
    elif outage := view.worst_outage(design):
        figures.append(("Demand met", percent(outage.service), "in the worst single outage"))
    return figures
