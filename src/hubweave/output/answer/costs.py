"""Differences in cost between designs."""

from hubweave.model.design import Design
from hubweave.output.answer.changes import NOISE
from hubweave.output.answer.wording import amount, percent


def extra_cost(design: Design, other: Design) -> str:
    extra = (design.cost or 0) - (other.cost or 0)
    if abs(extra) <= NOISE * (other.cost or 1):
        return "costs no more"
    share = f" ({percent(abs(extra) / other.cost)})" if other.cost else ""
    return f"costs {amount(abs(extra))}{share} {'more' if extra > 0 else 'less'}"
