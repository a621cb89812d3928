"""The best buy once shortages are priced."""

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import (
    amount,
    called,
    percent,
    when,
)


def answer(view: NetworkView, cheapest: Design) -> str | None:
    best = view.design(view.verdict.lowest_expected_total_cost)
    total = view.expected_total_cost(best) if best else None
    if best is None or total is None:
        return None
    opening, caveat = "With the expected cost of shortages added,", _beyond_horizon(view, best)
    if best is cheapest:
        return f"{opening} the cheapest design is still the best buy, at {amount(total)} in all.{caveat}"
    other = view.expected_total_cost(cheapest)
    against = "" if other is None else f", against {amount(other)} for the cheapest design"
    return f"{opening} {called(best)} costs least: {amount(total)} in all{against}.{caveat}"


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
