"""What the paired runs show of a design's gain on its parent."""

from typing import Literal

from hubweave.model.figures import SummaryRow
from hubweave.output.answer.wording import FINEST, difference

NOISE = 1e-9  # the engines agree to this, so a smaller difference is none

Evidence = Literal["better", "worse", "same", "unclear"]


def evidence(row: SummaryRow) -> Evidence | None:
    """Better or worse only where the paired interval excludes 0. None where there is no comparison."""
    if row.gain is None:
        return None
    noise = max(FINEST, NOISE * (row.run_weight or 1))  # weighted as the runs are
    if abs(row.gain) <= noise:
        return "same"
    if row.gain_low is None or row.gain_high is None:
        return "unclear"
    return "better" if row.gain_low > noise else "worse" if row.gain_high < -noise else "unclear"


def gain_size(row: SummaryRow) -> str:
    """The size of a gain or loss that the runs show, with its interval unless that is too narrow to print."""
    size = difference(abs(row.gain or 0))
    low, high = sorted((abs(row.gain_low or 0), abs(row.gain_high or 0)))
    return (
        size
        if difference(low) == difference(high)
        else f"{size} (95% interval {difference(low)} to {difference(high)})"
    )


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
