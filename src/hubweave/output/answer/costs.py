"""Differences in cost between designs, and what the solver's gaps leave open."""

from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.output.answer.units import money
from hubweave.output.answer.wording import percent

SAME_COST = 1e-9  # as a share


def slack(design: Design) -> float:
    """How much cheaper the best design of its kind may be. A reinforced design claims no kind."""
    return 0.0 if design.cost is None or design.bound is None else max(0.0, design.cost - design.bound)


def same_cost(design: Design, other: Design) -> bool:
    return abs((design.cost or 0) - (other.cost or 0)) <= SAME_COST * ((other.cost or 0) or 1)


def extra_cost(network: Network, design: Design, other: Design, called: str | None = None) -> str:
    """As in "costs 30 (12%) more", followed by "than" and what the other is `called`, if that is given.

    Neither is said to be dearer where the dearer one's gap is as wide as the difference.
    """
    than = f" than {called}" if called else ""
    if same_cost(design, other):
        return f"costs no more{than}"
    extra = (design.cost or 0) - (other.cost or 0)
    size = money(abs(extra), network) + (f" ({percent(abs(extra) / other.cost)})" if other.cost else "")
    if abs(extra) <= slack(design if extra > 0 else other) * (1 + SAME_COST):
        subject = f"differs in cost from {called}" if called else "differs in cost"
        return f"{subject} by {size}, which the solver's gaps could explain"
    return f"costs {size} {'more' if extra > 0 else 'less'}{than}"


def possible_saving(network: Network, design: Design, bound: float) -> str:
    """As in "up to 10 cheaper, which is 4% of the cost that choices can change"."""
    cost = design.cost or 0
    share = (cost - bound) / max(cost - design.unavoidable_cost, cost - bound)
    whole = "the cost that choices can change" if design.unavoidable_cost else "its cost"
    return f"up to {money(cost - bound, network)} cheaper, which is {percent(share)} of {whole}"
