"""The steps from a design's parent, in words."""

from hubweave.model.design import Step
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised
from hubweave.text import listing, printable


def step_text(view: NetworkView, step: Step, most: int = 40) -> str:
    """As in "Open the hub Lyon; add the lanes Genoa → Lyon and Lyon → Paris"."""
    opened = {*step.added_suppliers, *step.added_hubs}
    resized = [(site, size) for site, size in step.sizes.items() if site not in opened]
    changes = (
        ("open the supplier", [view.site_label(site, step.sizes.get(site)) for site in step.added_suppliers]),
        ("open the hub", [view.site_label(site, step.sizes.get(site)) for site in step.added_hubs]),
        ("change the site", [f"{view.label(site)} to size {printable(size)}" for site, size in resized]),
        ("add the lane", [view.lane_label(lane) for lane in step.added_lanes]),
        ("close the supplier", [view.label(site) for site in step.removed_suppliers]),
        ("close the hub", [view.label(site) for site in step.removed_hubs]),
        ("drop the lane", [view.lane_label(lane) for lane in step.removed_lanes]),
    )
    parts = [
        f"{verb}{'s' * (len(names) > 1)} {listing(names, most=most)}" for verb, names in changes if names
    ]
    return capitalised("; ".join(parts) or "keep the sites and lanes, and route the flows again")
