"""How a design differs from its parent: the steps taken, and what the paired runs show of the gain."""

from typing import Literal

from hubweave.model.design import Step
from hubweave.model.figures import SummaryRow
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised, level
from hubweave.text import listing

NOISE = 1e-9  # the engines agree to this, so a smaller difference is none

Evidence = Literal["better", "worse", "same", "unclear"]


def evidence(row: SummaryRow) -> Evidence | None:
    """Better or worse only where the paired interval excludes 0. None where there is no comparison."""
    if row.gain is None:
        return None
    if row.gain_low is None or row.gain_high is None:
        return "unclear"
    if row.gain_low > NOISE:
        return "better"
    if row.gain_high < -NOISE:
        return "worse"
    return "same" if max(-row.gain_low, row.gain_high) <= NOISE else "unclear"


def gain_size(row: SummaryRow) -> str:
    """The size of a gain or loss that the runs show, with its interval unless that is too narrow to print."""
    size = level(abs(row.gain or 0))
    low, high = sorted((abs(row.gain_low or 0), abs(row.gain_high or 0)))
    return size if level(low) == level(high) else f"{size} (95% interval {level(low)} to {level(high)})"


def comparison(row: SummaryRow, parent: str) -> str | None:
    """A sentence on a design's resilience against that of its parent, which is called `parent`."""
    match evidence(row):
        case "better":
            return f"More resilient than {parent}, by {gain_size(row)}."
        case "worse":
            return f"Less resilient than {parent}, by {gain_size(row)}."
        case "same":
            return f"Exactly as resilient as {parent}, in every run."
        case "unclear":
            return f"The runs do not show it to be more or less resilient than {parent}."
        case None:
            return None


def step_text(view: NetworkView, step: Step, most: int = 40) -> str:
    """As in "Open the hub Lyon; add the lanes Genoa → Lyon and Lyon → Paris"."""
    changes = (
        ("open the hub", [view.label(hub) for hub in step.added_hubs]),
        ("add the lane", [view.lane_label(lane) for lane in step.added_lanes]),
        ("close the hub", [view.label(hub) for hub in step.removed_hubs]),
        ("drop the lane", [view.lane_label(lane) for lane in step.removed_lanes]),
    )
    parts = [
        f"{verb}{'s' * (len(names) > 1)} {listing(names, most=most)}" for verb, names in changes if names
    ]
    return capitalised("; ".join(parts) or "keep the hubs and lanes, and route the flows again")
