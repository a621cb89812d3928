"""The best buy once shortages are priced."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import slack
from hubweave.output.answer.units import money
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import called
from hubweave.text import listing

OPENING = "With the expected cost of shortages added,"


def answer(view: NetworkView, cheapest: Design) -> str | None:
    lowest = view.lowest_total
    if lowest is None or view.expected_total_cost(lowest) is None:
        return None
    total = _total(view, lowest)
    if lowest is not cheapest and (other := view.expected_total_cost(cheapest)) is not None:
        total += f", against {money(other, view.network)} for the cheapest design"
    subject = "the cheapest design" if lowest is cheapest else called(lowest)
    by_runs, by_gaps = _left_by_runs(view, lowest), _left_by_gaps(view, lowest)
    if not by_runs and not by_gaps:
        sentences = [f"{OPENING} {subject} is {'still ' * (lowest is cheapest)}the best buy, at {total}."]
    else:
        sentences = [f"{OPENING} {subject} has the lowest estimate: {total}."]
    if by_runs:
        sentences.append(f"The runs cannot tell it apart from {_with_totals(view, by_runs)}; more runs may.")
    if by_gaps:
        sentences.append(f"The solver's gaps could explain its lead over {_with_totals(view, by_gaps)}.")
    return " ".join(sentences)


def doubts(view: NetworkView, lowest: Design) -> list[Design]:
    """The designs that may be a better buy than the one with the lowest estimate."""
    return _left_by_runs(view, lowest) + _left_by_gaps(view, lowest)


def _left_by_runs(view: NetworkView, lowest: Design) -> list[Design]:
    """By the paired runs; or, where the lowest of all may not be advised, by intervals that meet."""
    if (least := view.design(view.verdict.lowest_expected_total_cost)) and view.original(least) is lowest:
        named = {view.original(view.designs[name]).id for name in view.verdict.contenders}
        return [one for one in view.eligible if one.id in named and one is not lowest]
    low, high = view.total_cost_interval(lowest) or (0, 0)
    return [
        one
        for one in view.eligible
        if (own := view.total_cost_interval(one)) and own[0] < high and own != (low, high)
    ]


def _left_by_gaps(view: NetworkView, lowest: Design) -> list[Design]:
    """Those that would win if they cost only their bound."""
    least = view.expected_total_cost(lowest) or 0
    named = {lowest.id, *(design.id for design in _left_by_runs(view, lowest))}
    totals = ((one, view.expected_total_cost(one)) for one in view.eligible if one.id not in named)
    return [one for one, total in totals if total is not None and total - slack(one) < least]


def _total(view: NetworkView, design: Design) -> str:
    text = f"{money(view.expected_total_cost(design) or 0, view.network)} in all"
    low, high = (money(end, view.network) for end in view.total_cost_interval(design) or (0, 0))
    return text if low == high else f"{text} (95% interval {low} to {high})"


def _with_totals(view: NetworkView, designs: list[Design]) -> str:
    return listing(
        [f"{called(one)} ({money(view.expected_total_cost(one) or 0, view.network)})" for one in designs],
        most=4,
    )
