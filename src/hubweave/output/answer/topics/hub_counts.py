"""The best design for each number of hubs that was listed."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import extra_cost
from hubweave.output.answer.sites import sites_text
from hubweave.output.answer.view import MOST_HUB_COUNTS, NetworkView
from hubweave.output.answer.wording import because
from hubweave.text import counted, listing


def answer(view: NetworkView, cheapest: Design) -> str | None:
    others = view.other_hub_counts
    sentences = [_with_hub_count(view, design, cheapest) for design in others[:MOST_HUB_COUNTS]]
    if len(others) > MOST_HUB_COUNTS:
        sentences.append(f"The table of all designs has {len(others) - MOST_HUB_COUNTS} more.")
    return " ".join(sentences)


def _with_hub_count(view: NetworkView, design: Design, cheapest: Design) -> str:
    count = counted(design.hub_count or 0, "hub")
    if not design.solved:
        verdict = "is possible" if design.status == "infeasible" else "was found"
        return f"No design with {count} {verdict}{because(design.reason)}"
    cheapest_plants = [(site, cheapest.sizes.get(site)) for site in cheapest.open_suppliers]
    if [(site, design.sizes.get(site)) for site in design.open_suppliers] != cheapest_plants:
        opened = sites_text(view, design, most=6)
    else:
        opened = listing([view.site_label(hub, design.sizes.get(hub)) for hub in design.open_hubs], most=6)
    found = "" if design.status == "optimal" else " found"
    return f"The best{found} with {count} opens {opened}, and {extra_cost(view.network, design, cheapest)}."
