"""What the cases cost, which design holds up across them, and which sites depend on them."""

from collections.abc import Iterator
from itertools import pairwise

from hubweave.model.cases import Case
from hubweave.model.design import Design
from hubweave.model.schema import BASE
from hubweave.model.today import sites_of
from hubweave.output.answer.cases import Cases, Record, case_called
from hubweave.output.answer.costs import SAME_COST
from hubweave.output.answer.moves import moves
from hubweave.output.answer.sites import sites_text
from hubweave.output.answer.topics.cheapest import NEGLIGIBLE_GAP, is_proven
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import called, capitalised, percent
from hubweave.text import counted, listing

MOST_NAMED = 4  # cases, sweeps, or points at which a sweep's sites change


def costs(view: NetworkView, base: Design) -> str | None:
    if not view.campaign.cases:
        return None
    cases, sentences = Cases(view), []
    others = sorted((one.cost or 0, case) for case, one in cases.cheapest.items() if case != BASE)
    named = [f"{money(cost, view.network)} in {case_called(case)}" for cost, case in others]
    if named:
        span = listing(named) if len(named) <= 3 else f"from {named[0]} to {named[-1]}"
        sentences.append(
            f"The cheapest design costs {span}, against {money(base.cost or 0, view.network)} in the base."
        )
    if failed := [case for case in cases.views if case not in cases.cheapest]:
        first = f"In {case_called(failed[0])}, " * (len(failed) > 1)
        reason = cases.reason(failed[0]).rstrip(".")
        sentences.append(f"There is no design for {_cases(failed)}{'. ' + first if first else ': '}{reason}.")
    return " ".join(sentences)


def holding_up(view: NetworkView, base: Design) -> str | None:
    cases = Cases(view)
    if (best := cases.steadiest) is None or len(cases.cheapest) < 2:
        return None
    name = _name(view, best.design)
    if best.design.variant != "current" and best.design is not base:
        own = cases.views[best.design.case]
        name += (
            f" ({sites})"
            if (sites := _difference(cases, base, best.design) or sites_text(own, best.design))
            else ""
        )
    if best.unserved:
        sentences = [
            f"None of these designs serves every case. The nearest is {name}: it {_fares(view, best)}."
        ]
    else:
        sentences = [f"{capitalised(name)} has the least worst regret: it {_fares(view, best)}."]
    for design in filter(None, (base, view.today)):
        if (record := cases.records.get(design.id)) and record is not best:
            fares = "does as well" if record.rank == best.rank else _fares(view, record)
            sentences.append(f"{capitalised(_name(view, design))} {fares}.")
    loose = any((row.cost or 0) - (row.bound or 0) > NEGLIGIBLE_GAP * (row.cost or 0) for row in view.regrets)
    if loose or not all(is_proven(cases.views[case], design) for case, design in cases.cheapest.items()):
        sentences.append("Not all these costs are proven; a longer time limit may change the regrets.")
    return " ".join(sentences)


def _name(view: NetworkView, design: Design) -> str:
    if design.variant == "current":
        return "today's choice of sites"
    is_cheapest = design is view.cases[design.case].cheapest
    if design.case == BASE:
        return "the base's cheapest design" if is_cheapest else called(design)
    return f"{'the design' if is_cheapest else called(design)} for {case_called(design.case)}"


def _fares(view: NetworkView, record: Record) -> str:
    if record.unserved or record.worst is None:
        return f"cannot serve {_cases(record.unserved)}"
    cost, regret = record.worst.cost or 0, record.worst.regret or 0
    if regret <= SAME_COST * cost:
        return "is as cheap as any in every case"
    share = f", where that is {percent(regret / (cost - regret))}" if cost > regret else ""
    where = f"in {case_called(record.worst.case)}{share}"
    return f"costs at most {money(regret, view.network)} more than a case's own cheapest, {where}"


def _cases(names: list[str]) -> str:
    return listing([case_called(name) for name in names], most=MOST_NAMED)


def _difference(cases: Cases, before: Design, after: Design, most: int = 4) -> str:
    return moves(cases.label, sites_of(before), sites_of(after), most)


def sites(view: NetworkView, _: Design) -> str | None:
    cases = Cases(view)
    if (count := len(cases.cheapest)) < 2 or not cases.openings:
        return None
    every = "every case" if count == len(cases.views) else "every case with a design"
    always = [site for site, own in cases.openings.items() if len(own) == count]
    sometimes = [
        f"{cases.label(site)} ({f'only {_cases(list(own))}' if len(own) == 1 else f'{len(own)} of {count}'})"
        for site, own in cases.openings.items()
        if 0 < len(own) < count
    ]
    resized = [cases.label(site) for site in always if len(set(cases.openings[site].values())) > 1]
    sentences = (
        f"Open in {every}: {listing(list(map(cases.label, always)), most=8)}."
        if always
        else f"No site is open in {every}.",
        resized and f"The case decides the size of {listing(resized, most=6)}.",
        f"Depending on the case: {listing(sometimes, most=6)}." if sometimes else "No other site is opened.",
    )
    return " ".join(sentence for sentence in sentences if sentence)


def sweeps(view: NetworkView, _: Design) -> str | None:
    cases, swept = Cases(view), [case for case in view.campaign.cases if case.sweep]
    sentences = [text for case in swept[:MOST_NAMED] if (text := _sweep(cases, case))]
    if len(swept) > MOST_NAMED:
        sentences.append(
            f"The view of sites against cases has {counted(len(swept) - MOST_NAMED, 'more sweep')}."
        )
    return " ".join(sentences)


def _sweep(cases: Cases, case: Case) -> str | None:
    points = {point.value or 0.0: point.name for point in case.points}
    if case.sweep and case.sweep.verb == "multiply" and not case.changes:
        points.setdefault(1.0, BASE)
    if len(points) < 2:
        return None
    ordered, name = sorted(points.items()), case_called(case.name)
    if found := list(_turning_points(cases, ordered)):
        more = f"; and at {counted(len(found) - MOST_NAMED, 'more step')}" * (len(found) > MOST_NAMED)
        return f"In {name}, the choice of sites changes {'; '.join(found[:MOST_NAMED])}{more}."
    if points[ordered[0][0]] not in cases.cheapest:
        return None
    span = f"from {ordered[0][0]:.12g} to {ordered[-1][0]:.12g}"
    return f"In {name}, the same sites are cheapest at every value tried, {span}."


def _turning_points(cases: Cases, points: list[tuple[float, str]]) -> Iterator[str]:
    """Sites that tie with the next case's own are kept, so that a tie is not told as a change."""
    held = cases.cheapest.get(points[0][1])
    for (low, _), (high, case) in pairwise(points):
        own, between = cases.cheapest.get(case), f"between {low:.12g} and {high:.12g}"
        if held and own and cases.holds(held, case):
            continue
        if held and own and (difference := _difference(cases, held, own, most=3)):
            yield f"{between} ({difference})"
        elif bool(held) != bool(own):
            yield f"{between} (no design {'above' if held else 'below'})"
        held = own
