"""The single outage that hurts most."""

from hubweave.model.design import Design
from hubweave.model.figures import Outage
from hubweave.output.answer.evidence import NOISE
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    percent,
)
from hubweave.text import counted, listing


def answer(view: NetworkView, cheapest: Design) -> str | None:
    design = next(
        (design for design in (view.advised or cheapest, *view.solved) if view.worst_outage(design)), None
    )
    outage = view.worst_outage(design) if design else None
    if design is None or outage is None:
        return None
    subject = view.name(design)
    started = ", once idle lanes have started" if view.campaign.reroute_delay else ""
    if outage.service >= 1 - NOISE:
        safe = f"No single {'hub, ' * bool(design.open_hubs)}supplier or lane lowers the service of {subject}"
        return f"{safe} when it is out{started}.{_dearest_loss(view, design, 'The')}"
    equals = sum(one.service <= outage.service + NOISE for one in view.weak_points[design.id].singles) - 1
    text = (
        f"The weakest point of {subject} is {view.element_label(outage.elements[0])}: with that alone out"
        f"{' and stock used up' * bool(design.stock)}, {_what_is_left(view, outage)}."
    )
    if equals:
        text += f" {counted(equals, 'other single outage')} {'is' if equals == 1 else 'are'} just as bad."
    return text + _dearest_loss(view, design, "Of the sites that it can do without, the")


def _dearest_loss(view: NetworkView, design: Design, opening: str) -> str:
    dearest = max(view.weak_points[design.id].singles, key=lambda outage: outage.extra_cost or 0)
    if not dearest.extra_cost:
        return ""
    network = view.network
    has_rules = network.service_levels or any(customer.single_source for customer in network.customers)
    relaxed = ", with service requirements set aside" if has_rules else ""
    return (
        f" {opening} dearest to lose is {view.element_label(dearest.elements[0])}: "
        f"the flows then cost {money(dearest.extra_cost, view.network)} more{relaxed}."
    )


def _what_is_left(view: NetworkView, outage: Outage) -> str:
    met = f"{percent(outage.service)} of demand can be met" if outage.service else "no demand can be met"
    if not outage.cut_off or not outage.service:
        return met
    customers = listing([view.label(customer) for customer in outage.cut_off], most=5)
    return f"{met}, and {customers} {'is' if len(outage.cut_off) == 1 else 'are'} cut off entirely"
