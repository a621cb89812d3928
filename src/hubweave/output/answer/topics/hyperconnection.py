"""What hyperconnection costs and buys."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.evidence import evidence, gain_size
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    because,
    called,
    capitalised,
    when,
)
from hubweave.text import counted, listing


def answer(view: NetworkView, _: Design) -> str | None:
    """Of the cheapest basic design; where that has no hyperconnected one, also of the cheapest that has."""
    basics = (design for design in view.solved if design.variant == "basic")
    pairs = [(basic, linked) for basic in basics if (linked := view.hyperconnected(basic))]
    if pairs and all(view.adds_nothing(linked) for _, linked in pairs):
        return _nothing_added(view, [linked for _, linked in pairs]) if view.is_papers else None
    first_solved = next((pair for pair in pairs[1:] if pair[1].solved), None)
    if first_solved and not pairs[0][1].solved:
        return " ".join(_hyperconnecting(view, *pair) for pair in (pairs[0], first_solved))
    return _hyperconnecting(view, *pairs[0]) if pairs else None


def _nothing_added(view: NetworkView, linked: list[Design]) -> str:
    if view.network.hubs_are_sources:
        cause = "the hubs are the sources, so there are no suppliers to link"
    elif any(map(view.added_lanes, linked)):
        cause = "the lanes that it takes cost nothing to keep, so a disruption can use them anyway"
    else:
        cause = "every open supplier already has a path to every customer"
    return f"Hyperconnection adds nothing: {cause}."


def _hyperconnecting(view: NetworkView, basic: Design, linked: Design) -> str:
    subject = "the cheapest design" if basic is view.cheapest else called(basic)
    if not linked.solved:
        verb = "cannot be" if linked.status == "infeasible" else "was not"
        return f"{capitalised(subject)} {verb} hyperconnected{because(linked.reason)}"
    added = len(view.added_lanes(linked))
    if added and view.adds_nothing(linked):
        return (
            f"Hyperconnection adds nothing to {subject}: a disruption can use the lanes that it takes anyway."
        )
    if not added:
        return f"{capitalised(subject)} is already hyperconnected: every open supplier has a path to every customer."
    return (
        f"Hyperconnecting {subject}, so that every open supplier has a path to every customer, takes "
        f"{counted(added, 'more lane')} and {extra_cost(view.network, linked, basic)}.{_what_it_buys(view, linked)}"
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
