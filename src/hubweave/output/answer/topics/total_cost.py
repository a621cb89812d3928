"""The best buy once shortages are priced."""

from hubweave.model.design import Design
from hubweave.output.answer.costs import slack
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import amount, called, percent, when
from hubweave.text import listing

OPENING = "With the expected cost of shortages added,"


def answer(view: NetworkView, cheapest: Design) -> str | None:
    lowest = view.lowest_total
    if lowest is None or view.expected_total_cost(lowest) is None:
        return None
    total = _total(view, lowest)
    if lowest is not cheapest and (other := view.expected_total_cost(cheapest)) is not None:
        total += f", against {amount(other)} for the cheapest design"
    subject = "the cheapest design" if lowest is cheapest else called(lowest)
    by_runs, by_gaps = _left_by_runs(view, lowest), _left_by_gaps(view, lowest)
    if view.verdict.best_buy and not by_runs and not by_gaps:
        sentences = [f"{OPENING} {subject} is {'still ' * (lowest is cheapest)}the best buy, at {total}."]
    else:
        sentences = [f"{OPENING} {subject} has the lowest estimate: {total}."]
    if by_runs:
        sentences.append(f"The runs cannot tell it apart from {_with_totals(view, by_runs)}; more runs may.")
    if by_gaps:
        sentences.append(f"The solver's gaps could explain its lead over {_with_totals(view, by_gaps)}.")
    return " ".join(sentences) + _beyond_horizon(view, lowest)


def doubts(view: NetworkView, lowest: Design) -> list[Design]:
    """The designs that may be a better buy than the one with the lowest estimate."""
    return _left_by_runs(view, lowest) + _left_by_gaps(view, lowest)


def _left_by_runs(view: NetworkView, lowest: Design) -> list[Design]:
    named = dict.fromkeys(view.original(view.designs[name]).id for name in view.verdict.contenders)
    return [view.designs[name] for name in named if name != lowest.id]


def _left_by_gaps(view: NetworkView, lowest: Design) -> list[Design]:
    """Those that would win if they cost only their bound."""
    least = view.expected_total_cost(lowest) or 0
    named = {lowest.id, *(design.id for design in _left_by_runs(view, lowest))}
    totals = ((one, view.expected_total_cost(one)) for one in view.distinct if one.id not in named)
    return [one for one, total in totals if total is not None and total - slack(one) < least]


def _total(view: NetworkView, design: Design) -> str:
    text = f"{amount(view.expected_total_cost(design) or 0)} in all"
    low, high = map(amount, view.total_cost_interval(design) or (0, 0))
    return text if low == high else f"{text} (95% interval {low} to {high})"


def _with_totals(view: NetworkView, designs: list[Design]) -> str:
    return listing(
        [f"{called(one)} ({amount(view.expected_total_cost(one) or 0)})" for one in designs], most=4
    )


def _beyond_horizon(view: NetworkView, best: Design) -> str:
    rated = [one for one in view.campaign.disruptions if one.rate]
    back = [(row.recovered_share or 0, when(one)) for one in rated if (row := view.row(best, one))]
    share, phrase = min(back, default=(1, ""))
    if share >= 1:
        return ""
    return (
        f" Shortages count only until time {amount(view.campaign.horizon.max_recovery_time)}, and {phrase} service "
        f"is not back by then{f' in {percent(1 - share)} of runs' if share else ''}; "
        "a longer horizon could change the choice."
    )
