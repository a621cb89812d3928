"""What the designs emit, beside what they cost and how they fare."""

from hubweave.model.design import Design
from hubweave.output.answer.cases import case_called
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, called, capitalised, level, percent, when
from hubweave.text import listing

MOST_NAMED = 4
SAME = 1e-9  # as a share


def answer(view: NetworkView, cheapest: Design) -> str | None:
    if cheapest.emissions is None:
        return None
    sentences = (
        _sources(view, view.advised or cheapest),
        _cleanest(view, cheapest),
        _efficient(view),
        None
        if any(one.network.carbon_price for one in view.cases.values())
        else "To search for cleaner designs, set a `carbon_price`.",
    )
    return " ".join(filter(None, sentences))


def _sources(view: NetworkView, design: Design) -> str:
    total = design.emissions or 0
    parts = sorted(((part, name) for name, part in design.emission_parts or () if part), reverse=True)
    shares = listing([f"{percent(part / total)} in {name}" for part, name in parts])
    carbon = design.cost_parts.carbon_cost if design.cost_parts else 0
    charged = f", for a carbon cost of {money(carbon, view.network)}" if carbon else ""
    return (
        f"{capitalised(view.name(design))} emits {amount(total)}{f' ({shares})' if shares else ''}{charged}."
    )


def _cleaner_case(view: NetworkView, least: float) -> str | None:
    found = (
        (one.emissions, case)
        for case, own in view.cases.items()
        for one in own.solved
        if one.emissions is not None
    )
    emitted, case = min(found)
    if emitted >= least * (1 - SAME):
        return None
    return (
        f"The cleanest design of {case_called(case)} emits {amount(emitted)}, against {amount(least)} here."
    )


def _cleanest(view: NetworkView, cheapest: Design) -> str | None:
    own = cheapest.emissions or 0
    least = min(design.emissions or 0 for design in view.distinct)
    if least >= own * (1 - SAME):
        return _cleaner_case(view, own) or (
            "No other design found emits less." if len(view.distinct) > 1 else None
        )
    cleanest = next(design for design in view.distinct if (design.emissions or 0) <= least * (1 + SAME))
    saving = f"{amount(own - least)} ({percent(1 - least / own)})"
    theirs, ours = (view.resilience(design, view.main_disruption) for design in (cleanest, cheapest))
    fares = ""
    if view.main_disruption and theirs is not None and ours is not None:
        fares = f", has a resilience of {level(theirs)} against {level(ours)} {when(view.main_disruption)},"
    cost = extra_cost(view.network, cleanest, cheapest)
    return f"The cleanest found is {called(cleanest)}: it emits {saving} less than the cheapest{fares} and {cost}."


def _efficient(view: NetworkView) -> str | None:
    disruption = view.main_disruption
    rows = [(design, row) for design in view.distinct if (row := view.row(design, disruption))]
    if disruption is None or len(rows) < 2:
        return None
    names = [view.name(design) for design, row in rows if row.efficient_with_emissions]
    verb = "is" if len(names) == 1 else "are"
    said = f"{listing(names, most=MOST_NAMED)} {verb} efficient in cost, resilience and emissions together"
    return f"{capitalised(when(disruption))}, {said}." if names else None
