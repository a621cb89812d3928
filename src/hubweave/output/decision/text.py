"""The decision in about a hundred words. It chooses nothing: the view only gives names and units."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from hubweave.model.decision import Action, ActionKind, Decision, Difference, WorstOutage
from hubweave.model.network import Hub, Network
from hubweave.output.answer.cases import case_called
from hubweave.output.answer.distances import distance_unit, length_text
from hubweave.output.answer.evidence import NOISE
from hubweave.output.answer.units import duration, is_by_value, money, per_span, quantity, unmet
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, capitalised, level, percent, round_off, when
from hubweave.output.decision.differences import SHARES
from hubweave.text import counted, listing, printable

MOST_NAMED, MOST_GAINS = 5, 3
SLIGHT = 0.005  # a smaller gain is left to the full statement; a loss never is
IMPLIED_BY = {"longest_distance": "mean_distance", "requirements_met": "service_level"}
SUBJECTS = {  # in the order in which they are told
    "demand_met": "demand met",
    "requirements_met": "",
    "resilience": "resilience",
    "cash_cost": "the cost before the carbon charge",
    "worst_outage": "the least demand met without a site or lane",
    "cost": "the cost",
    "expected_total_cost": "the cost with shortages",
    "emissions": "emissions",
    "service_level": "demand served",
    "mean_distance": "the mean delivery distance",
    "longest_distance": "the longest delivery",
}


class Statement(NamedTuple):
    headline: str
    cost: str
    lines: dict[str, str]  # by their headings


def statement(view: NetworkView, decision: Decision, *, in_full: bool = False) -> Statement:
    """In full it names every action and difference. Otherwise it gives the greatest loss in each measure."""
    if decision.design is None:
        return Statement("No design was found", "", {})
    lines = {}
    if decision.baseline not in (None, decision.design):
        told = {"cost", *["expected_total_cost"] * (decision.chosen_for == "total_cost")}
        losses = [one for one in decision.worse if one.case or one.measure not in told]
        gains = [one for one in decision.better if (in_full and one.case) or one.measure not in told]
        worse = "; ".join(_clauses(view, losses, in_full))
        better = list(_clauses(view, [one for one in gains if in_full or _extent(one) >= SLIGHT], in_full))
        if worse or view.designs[decision.baseline or ""].solved:
            lines["Worse"] = worse or ("only the cost" if decision.worse else "nothing that was measured")
        if better:
            lines["Better"] = "; ".join(better if in_full else better[:MOST_GAINS])
    if decision.worst_outage:
        lines["Worst single outage"] = _outage(view, decision.worst_outage)
    sentences = {heading: f"{capitalised(text)}." for heading, text in lines.items()}
    return Statement(
        _headline(view, decision, 500 if in_full else MOST_NAMED), _cost(view, decision), sentences
    )


def resilience_meaning(view: NetworkView) -> str:
    horizon, value = (
        duration(view.campaign.horizon.max_recovery_time, view.network),
        is_by_value(view.network),
    )
    return (
        f"the share of demand{', by value,' * value} that is met in the {horizon} after a disruption strikes"
    )


def _headline(view: NetworkView, decision: Decision, most: int) -> str:
    by_kind = [(kind, list(own)) for kind, own in groupby(decision.actions, lambda action: action.kind)]
    said = [_phrase(view, kind, own, most) for kind, own in by_kind]
    if view.today and not any(kind in ("open", "close", "resize") for kind, _ in by_kind):
        said.insert(0, f"keep today's {'sites' if said else 'network'}")
    return capitalised("; ".join(said) if any(" and " in one for one in said) else listing(said))


def _phrase(view: NetworkView, kind: ActionKind, own: list[Action], most: int) -> str:
    def sites(some: list[Action], noun: str) -> str:
        joint = "to" if kind == "resize" else "at size"
        names = [
            view.label(one.element) + (f" {joint} {printable(one.size)}" if one.size else "") for one in some
        ]
        return listing(names, most=most) if len(names) <= most else counted(len(names), noun)

    if kind == "stock":
        return _stock(view, own, most // 2)
    if kind == "standby":
        return f"have {sites(own, 'supplier')} idle on standby"
    if kind in ("add_lane", "drop_lane"):
        names = [printable(one.element) for one in own]
        named = f"the lane{'s' * (len(own) > 1)} {listing(names, most=most)}"
        return f"{kind.removesuffix('_lane')} {named if len(own) <= most // 3 else counted(len(own), 'lane')}"
    hubs = [one for one in own if isinstance(view.sites[one.element], Hub)]
    suppliers = [one for one in own if one not in hubs]
    if view.today or not suppliers:
        return f"{kind} {sites(own, 'site' if view.today else 'hub')}"
    return f"supply from {sites(suppliers, 'supplier')}" + f", through {sites(hubs, 'hub')}" * bool(hubs)


def _stock(view: NetworkView, held: list[Action], most: int) -> str:
    def more(units: float, products: Sequence[str | None]) -> str:
        names = [f"“{printable(one)}”" for one in dict.fromkeys(products) if one]
        number, _, unit = quantity(units, view.network).partition(" ")
        return f"{number} more " + (f"of {listing(names, most=3)}" if names else unit)

    if len(held) <= most:
        return "hold " + listing(
            [f"{more(one.amount or 0, [one.product])} at {view.label(one.element)}" for one in held],
            most=most,
        )
    places = list(dict.fromkeys(one.element for one in held))
    where = view.label(places[0]) if len(places) == 1 else counted(len(places), "place")
    return f"hold {more(sum(one.amount or 0 for one in held), [one.product for one in held])} at {where}"


def _cost(view: NetworkView, decision: Decision) -> str:
    network, is_today = view.network, view.today is not None
    changes = {one.measure: one for one in (*decision.better, *decision.worse) if one.case is None}
    cost = (
        money(decision.cost or 0, network)
        + per_span(network)
        + ", with the carbon charge" * bool(network.carbon_price)
    )
    text = f"It costs {cost}."
    if change := changes.get("cost"):
        size = _size(change, network)
        text = f"It costs {cost}: {size} than {'today' if is_today else 'the cheapest design'}."
    if decision.chosen_for == "total_cost":
        total, change = money(decision.expected_total_cost or 0, network), changes.get("expected_total_cost")
        against = f", against {money(change.before, network)}" if change else ""
        return f"{text} With expected shortages it is the cheapest found: {total}{against}."
    grounds = {
        "target": f"the cheapest found that reaches the target of {view.verdict.target_resilience or 0:.12g}",
        "resilience": "the most resilient found within the budget",
        "limit": "the cheapest found within the limit on changes",
    }
    return f"{text} It is {grounds[decision.chosen_for]}." if decision.chosen_for in grounds else text


def _size(change: Difference, network: Network) -> str:
    """As in "€1,100 (48%) less"."""
    extra = change.after - change.before
    share = f" ({percent(abs(extra) / change.before)})" if change.before else ""
    return f"{money(abs(extra), network)}{share} {'more' if extra > 0 else 'less'}"


def _extent(one: Difference) -> float:
    return abs(one.after - one.before) / (1 if one.measure in SHARES else one.before or 1)


def _clauses(view: NetworkView, found: list[Difference], in_full: bool) -> Iterator[str]:
    for measure in SUBJECTS:
        own = sorted((one for one in found if one.measure == measure), key=_extent, reverse=True)
        if in_full:
            yield from (_clause(view, one) for one in own)
        elif own and not any(
            one.measure == IMPLIED_BY.get(measure) and one.case == own[0].case for one in found
        ):
            yield _summary(view, own)


def _summary(view: NetworkView, own: list[Difference]) -> str:
    """The greatest of one measure's differences, a product for which it is greater still, and how many others."""
    first = next((one for one in own if one.product is None), own[0])
    text = _clause(view, first)
    if own[0].product and _extent(own[0]) > _extent(first) + SLIGHT:
        elsewhere = (
            ""
            if own[0].disruption == first.disruption
            else f" {when(view.campaign.disruption(own[0].disruption or ''))}"
        )
        text += f" (for “{printable(own[0].product)}”{elsewhere}, to {_ends(own[0])[1]})"
    others = len({(one.disruption, one.case, one.within) for one in own}) - 1
    noun = "disruption" if first.disruption else "case" if first.case else "distance"
    return f"{text}, and likewise for {counted(others, f'other {noun}')}" if others else text


def _clause(view: NetworkView, one: Difference) -> str:
    network, unit, where = view.network, distance_unit(view.network), ""
    if one.product:
        where += f" for “{printable(one.product)}”"
    if one.disruption:
        where += f" {when(view.campaign.disruption(one.disruption))}"
    if one.case:
        where += f" in {case_called(one.case)}"
    if one.within is not None:
        where += f" within {length_text(one.within, unit)}"
    if one.measure == "requirements_met":
        return f"the service requirements are {'met' if one.after else 'missed'}{where}"
    subject = SUBJECTS[one.measure] + where
    if one.measure.endswith("cost"):
        return f"{subject} is {_size(one, network)}"
    before, after = _ends(one)
    ending = f" {unit}" if unit and one.measure.endswith("distance") else ""
    verb = ("rise" if one.after > one.before else "fall") + "s" * (one.measure != "emissions")
    return f"{subject} {verb} from {before} to {after}{ending}"


def _ends(one: Difference) -> tuple[str, str]:
    """With as many digits as it takes to tell them apart."""

    def shown(value: float, digits: int) -> str:
        if digits > 3:
            return (
                f"{100 * value:.{digits}g}%"
                if one.measure in SHARES - {"resilience"}
                else f"{value:,.{digits}g}"
            )
        if one.measure in SHARES:
            return level(value) if one.measure == "resilience" else percent(value)
        return amount(round_off(value, 3))

    pairs = ((shown(one.before, digits), shown(one.after, digits)) for digits in (3, *range(4, 16)))
    return next(pair for pair in pairs if pair[0] != pair[1] and "e" not in "".join(pair))


def _outage(view: NetworkView, outage: WorstOutage) -> str:
    network, part, lasts, takes = view.network, outage.element, outage.time_to_survive, outage.recovery_time
    if lasts is None and outage.service >= 1 - NOISE:
        return "all demand is met without any one site or lane"
    without = (
        f"without {view.label(part.id) if part.to is None else f'the lane {view.lane_label(part.name)}'}"
    )
    share = f"{percent(outage.service)} of" if outage.service else "no"
    met = f"{share} demand{' by value' * (is_by_value(network) and bool(outage.service))} is met"
    if outage.service >= 1 - NOISE:
        met = "demand goes short until idle lanes start"
    if lasts and takes is not None and lasts >= takes:
        return (
            f"{without}, stock lasts {duration(lasts, network)}, and it is back in {duration(takes, network)}"
        )
    text = (
        f"{without}, stock lasts {duration(lasts, network)} and then {met}" if lasts else f"{without}, {met}"
    )
    if takes is None:
        return text
    lost = f", so you lose {unmet(outage.unmet_demand, network)}" if outage.unmet_demand else ""
    return f"{text}. It takes {duration(takes, network)} to recover{lost}"
