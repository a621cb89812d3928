"""How the advised design meets what was required of its deliveries."""

from hubweave.model.design import Design
from hubweave.output.answer.distances import distance_unit, length_text
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import percent
from hubweave.text import counted, listing


def answer(view: NetworkView, cheapest: Design) -> str:
    design, sentences = view.advised or cheapest, []
    if view.network.service_levels and (reach := view.reach(design)):
        unit = distance_unit(view.network)
        met = [
            f"{percent(reach.share_within(one.within))} of demand within {length_text(one.within, unit)} "
            f"({percent(one.share)} is required)"
            for one in view.network.service_levels
        ]
        sentences.append(f"On its last lanes, {view.name(design)} delivers {listing(met, most=4)}.")
    if single := sum(customer.single_source for customer in view.network.customers):
        if single == len(view.network.customers):
            who = "every customer is"
        else:
            who = f"{counted(single, 'single-sourced customer')} {'is' if single == 1 else 'are each'}"
        sentences.append(
            f"In normal times {who} served on one lane; in a disruption any usable lane will do."
        )
    return " ".join(sentences)
