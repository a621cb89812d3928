"""The answer in plain sentences."""

from collections.abc import Callable, Iterator

from hubweave.model.design import Design
from hubweave.model.figures import Outage
from hubweave.model.results import Results
from hubweave.output.answer.changes import NOISE, comparison, evidence, gain_size
from hubweave.output.answer.view import MOST_HUB_COUNTS, NetworkView
from hubweave.output.answer.wording import (
    amount,
    called,
    capitalised,
    level,
    percent,
    when,
)
from hubweave.text import counted, listing, printable


def findings(results: Results, network_name: str) -> list[str]:
    """A short paragraph for each question that the results of this network answer."""
    return list(findings_by_topic(NetworkView(results, network_name)).values())


def findings_by_topic(view: NetworkView) -> dict[str, str]:
    if view.cheapest is None:
        return {"No design": _no_design(view)}
    topics: dict[str, Callable[[NetworkView, Design], str | None]] = {
        "Cheapest design": _cheapest,
        "Number of hubs": _hub_counts,
        "Hyperconnection": _hyperconnection,
        "Reinforcement": _reinforcement,
        "Target": _target,
        "Expected total cost": _expected_total_cost,
        "Weakest point": _weakest_point,
    }
    return {topic: text for topic, answer in topics.items() if (text := answer(view, view.cheapest))}


def _no_design(view: NetworkView) -> str:
    reason = next((design.reason for design in view.designs.values() if design.reason), None)
    return f"No design was found{_because(reason)}"


def _cheapest(view: NetworkView, design: Design) -> str:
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


def _hub_counts(view: NetworkView, cheapest: Design) -> str | None:
    others = view.other_hub_counts
    sentences = [_with_hub_count(view, design, cheapest) for design in others[:MOST_HUB_COUNTS]]
    if len(others) > MOST_HUB_COUNTS:
        sentences.append(f"The table of all designs has {len(others) - MOST_HUB_COUNTS} more.")
    return " ".join(sentences)


def _with_hub_count(view: NetworkView, design: Design, cheapest: Design) -> str:
    count = counted(design.hub_count or 0, "hub")
    if not design.solved:
        verdict = "is possible" if design.status == "infeasible" else "was found"
        return f"No design with {count} {verdict}{_because(design.reason)}"
    hubs = listing([view.label(hub) for hub in design.open_hubs], most=6)
    found = "" if design.status == "optimal" else " found"
    return f"The best{found} with {count} opens {hubs}, and {_extra_cost(design, cheapest)}."


def _basics(view: NetworkView) -> list[Design]:
    return [design for design in view.designs.values() if design.variant == "basic"]


def _hyperconnection(view: NetworkView, _: Design) -> str | None:
    """Of the cheapest basic design; where that has no hyperconnected one, also of the cheapest that has."""
    basics = (design for design in view.solved if design.variant == "basic")
    pairs = [(basic, linked) for basic in basics if (linked := view.hyperconnected(basic))]
    first_solved = next((pair for pair in pairs[1:] if pair[1].solved), None)
    if first_solved and not pairs[0][1].solved:
        return " ".join(_hyperconnecting(view, *pair) for pair in (pairs[0], first_solved))
    return _hyperconnecting(view, *pairs[0]) if pairs else None


def _hyperconnecting(view: NetworkView, basic: Design, linked: Design) -> str:
    subject = "the cheapest design" if basic is view.cheapest else called(basic)
    if not linked.solved:
        verb = "cannot be" if linked.status == "infeasible" else "was not"
        return f"{capitalised(subject)} {verb} hyperconnected{_because(linked.reason)}"
    added = len(view.added_lanes(linked))
    if not added and view.network.hubs_are_sources:
        return "Hyperconnection adds nothing: the hubs are the sources, so there are no suppliers to link."
    if not added:
        return (
            f"{capitalised(subject)} is already hyperconnected: every supplier has a path to every customer."
        )
    return (
        f"Hyperconnecting {subject}, so that every supplier has a path to every customer, takes "
        f"{counted(added, 'more lane')} and {_extra_cost(linked, basic)}.{_what_it_buys(view, linked)}"
    )


def _what_it_buys(view: NetworkView, linked: Design) -> str:
    shown: dict[str | None, list[str]] = {}
    tested = [(row, one) for one in view.campaign.disruptions if (row := view.row(linked, one))]
    for row, disruption in sorted(tested, key=lambda pair: -round(abs(pair[0].gain or 0), 9)):
        found = evidence(row)
        size = f"by {gain_size(row)} " if found in ("better", "worse") else ""
        shown.setdefault(found, []).append(f"{size}{when(disruption)}")
    sentences = (
        ("better", "It raises resilience", "and"),
        ("worse", "It lowers resilience", "and"),
        ("same", "It makes no difference in any run", "or"),
        ("unclear", "The runs show no clear difference", "or"),
    )
    for phrases in shown.values():
        if len(phrases) > 4:
            phrases[3:] = [f"under {len(phrases) - 3} more disruptions"]
    return "".join(
        f" {opening} {listing(shown[found], word)}." for found, opening, word in sentences if found in shown
    )


def _reinforcement(view: NetworkView, cheapest: Design) -> str | None:
    reinforce, against = view.campaign.design.reinforce, view.main_disruption
    if reinforce is None or against is None:
        return None
    budget = f"a budget of {percent(reinforce.budget_in_force)} above the cheapest design"
    best = view.most_resilient("reinforced")
    row = view.row(best, against) if best else None
    if best is None or row is None:
        tried = [design for design in view.designs.values() if design.variant == "reinforced"]
        if any(design.solved for design in tried):
            return "The reinforced designs have not been stress-tested."
        return f"No reinforced design was found within {budget}{_because(tried[0].reason if tried else None)}"
    reached = level(row.resilience or 0)
    text = f"Within {budget}, {called(best)} reaches a resilience of {reached} {when(against)}"
    if (before := view.resilience(cheapest, against)) is not None and best is not cheapest:
        text += f", where the cheapest has {level(before)}"
    text += f". It {_extra_cost(best, cheapest)}"
    if parent := view.design(best.parent):
        text += f" and is {counted(len(best.steps), 'step')} from {called(parent)}"
    caveat = comparison(row, "that design") if evidence(row) != "better" else None
    return " ".join(filter(None, [f"{text}.", caveat, *_departures(view, best, cheapest)]))


def _departures(view: NetworkView, best: Design, cheapest: Design) -> Iterator[str]:
    """Where reinforcement goes beyond what the other designs were allowed or found."""
    listed, least = view.campaign.design.hubs, view.solved[0]
    if not isinstance(listed, str) and best.hub_count not in listed:
        yield f"It opens {counted(len(best.open_hubs), 'hub')}: the listed hub counts do not bind reinforcement."
    if least is not cheapest and least is not best:
        hubs, saving = counted(len(least.open_hubs), "hub"), _extra_cost(least, cheapest)
        yield f"{capitalised(called(least))}, with {hubs}, {saving} than {called(cheapest)}."


def _target(view: NetworkView, cheapest: Design) -> str | None:
    target, against = view.verdict.target_resilience, view.main_disruption
    if target is None or against is None:
        return None
    goal = f"target resilience of {target:g} {when(against)}"
    design = view.design(view.verdict.cheapest_reaching_target)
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
            f"with {reached}; it {_extra_cost(design, cheapest)} than the cheapest design."
        )
    if row.resilience_low is None or row.resilience_low < target:
        text += " That is within sampling error of the target; more runs would settle it."
    return text


def _expected_total_cost(view: NetworkView, cheapest: Design) -> str | None:
    best = view.design(view.verdict.lowest_expected_total_cost)
    total = view.expected_total_cost(best) if best else None
    if best is None or total is None:
        return None
    opening, caveat = "With the expected cost of shortages added,", _beyond_horizon(view, best)
    if best is cheapest:
        return f"{opening} the cheapest design is still the best buy, at {amount(total)} in all.{caveat}"
    other = view.expected_total_cost(cheapest)
    against = "" if other is None else f", against {amount(other)} for the cheapest design"
    return f"{opening} {called(best)} costs least: {amount(total)} in all{against}.{caveat}"


def _beyond_horizon(view: NetworkView, best: Design) -> str:
    rated = [one for one in view.campaign.disruptions if one.rate]
    back = [(row.recovered_share or 0, when(one)) for one in rated if (row := view.row(best, one))]
    share, phrase = min(back, default=(1, ""))
    if share >= 1:
        return ""
    return (
        f" Shortages count only until time {amount(view.campaign.horizon.max_recovery_time)}, and {phrase} service "
        f"is not back by then{f' in {percent(1 - share)} of runs' if share else ''}; "
        "a longer horizon could change the choice."
    )


def _weakest_point(view: NetworkView, cheapest: Design) -> str | None:
    design = next((design for design in (cheapest, *view.solved) if view.worst_outage(design)), None)
    outage = view.worst_outage(design) if design else None
    if design is None or outage is None:
        return None
    subject = "the cheapest design" if design is cheapest else called(design)
    if outage.service >= 1 - NOISE:
        return f"No single hub, supplier or lane lowers the service of {subject} when it is out."
    equals = sum(one.service <= outage.service + NOISE for one in view.weak_points[design.id].singles) - 1
    text = (
        f"The weakest point of {subject} is {view.element_label(outage.elements[0])}: with that alone out, "
        f"{_what_is_left(view, outage)}."
    )
    if equals:
        text += f" {counted(equals, 'other single outage')} {'is' if equals == 1 else 'are'} just as bad."
    featured = view.featured
    if featured and featured is not design and (worst := view.worst_outage(featured)):
        text += f" In {called(featured)}, the worst single outage leaves {percent(worst.service)}."
    return text


def _what_is_left(view: NetworkView, outage: Outage) -> str:
    met = f"{percent(outage.service)} of demand can be met" if outage.service else "no demand can be met"
    if not outage.cut_off or not outage.service:
        return met
    customers = listing([view.label(customer) for customer in outage.cut_off], most=5)
    return f"{met}, and {customers} {'is' if len(outage.cut_off) == 1 else 'are'} cut off entirely"


def _extra_cost(design: Design, other: Design) -> str:
    extra = (design.cost or 0) - (other.cost or 0)
    if abs(extra) <= NOISE * (other.cost or 1):
        return "costs no more"
    share = f" ({percent(abs(extra) / other.cost)})" if other.cost else ""
    return f"costs {amount(abs(extra))}{share} {'more' if extra > 0 else 'less'}"


def _because(reason: str | None) -> str:
    return f": {printable(reason).rstrip('.')}." if reason else "."
