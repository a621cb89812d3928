"""Every measure in which a design differs from the baseline, beyond rounding and sampling error."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from hubweave.model.cases import Regret
from hubweave.model.decision import Difference, Measure
from hubweave.model.design import Design
from hubweave.model.figures import RankedRow
from hubweave.model.schema import BASE
from hubweave.output.answer.evidence import NOISE
from hubweave.output.answer.view import NetworkView

SHARES: set[Measure] = {"demand_met", "requirements_met", "resilience", "worst_outage", "service_level"}

Figures = tuple[float | None, ...]  # the baseline's and the design's


def is_better(difference: Difference) -> bool:
    """A share is better if it is higher, and any other measure if it is lower."""
    return (difference.after > difference.before) == (difference.measure in SHARES)


def differences(view: NetworkView, baseline: Design, design: Design) -> list[Difference]:
    return [
        *_in_normal_times(view, baseline, design),
        *_in_cases(view, baseline, design),
        *_in_disruptions(view, baseline, design),
    ]


def _differing(measure: Measure, figures: Figures, margin: float = 0, **where: Any) -> Iterator[Difference]:
    before, after = figures
    if before is not None and after is not None:
        rounding = (
            1e-12 if measure == "resilience" else NOISE * (1 if measure in SHARES else max(before, after))
        )
        if abs(after - before) > max(margin, rounding):
            yield Difference(measure=measure, before=before, after=after, **where)


def _in_normal_times(view: NetworkView, *both: Design) -> Iterator[Difference]:
    def of(figure: Callable[[Design], float | None]) -> Figures:
        return tuple(figure(one) if one.solved else None for one in both)

    yield from _differing("cost", of(lambda one: one.cost))
    if any(one.cost_parts and one.cost_parts.carbon_cost for one in both):
        yield from _differing(
            "cash_cost", of(lambda one: (one.cost or 0) - getattr(one.cost_parts, "carbon_cost", 0))
        )
    yield from _differing(
        "demand_met", tuple(1 - (one.shortfall or 0) / view.network.total_demand for one in both)
    )
    yield from _differing("requirements_met", of(lambda one: float(not one.reason)))
    yield from _differing("emissions", of(lambda one: one.emissions))
    yield from _differing("worst_outage", of(lambda one: getattr(view.worst_outage(one), "service", None)))
    before, after = (view.reach(one) if one.solved else None for one in both)
    if before and after:
        for within in dict.fromkeys(level.within for level in view.network.service_levels):
            shares = before.share_within(within), after.share_within(within)
            yield from _differing("service_level", shares, within=within)
        yield from _differing("mean_distance", (before.mean, after.mean))
        yield from _differing("longest_distance", (before.lengths[-1], after.lengths[-1]))


def _in_cases(view: NetworkView, *both: Design) -> Iterator[Difference]:
    """Of the two designs' sites, with lanes and flows chosen anew."""
    priced = {(row.design, row.case): row for row in view.regrets}

    def met(row: Regret) -> float | None:
        return row.demand_met if row.cost is None else 1.0

    for case in (case for case in view.campaign.case_names if case != BASE):
        before, after = (priced.get((one.id, case)) for one in both)
        if before and after:
            yield from _differing("cost", (before.cost, after.cost), case=case)
            yield from _differing("demand_met", (met(before), met(after)), case=case)
            if met(before) == met(after) == 1:
                kept = float(before.cost is not None), float(after.cost is not None)
                yield from _differing("requirements_met", kept, case=case)


def _in_disruptions(view: NetworkView, baseline: Design, design: Design) -> Iterator[Difference]:
    for disruption in view.campaign.disruptions:
        before, after = view.row(baseline, disruption), view.row(design, disruption)
        if before and after:
            margin, name = _sampling_error(before, after, disruption.events is not None), disruption.name
            yield from _differing(
                "resilience", (before.resilience, after.resilience), margin, disruption=name
            )
            for product in (product for product in after.products if product in before.products):
                was, now = before.products[product], after.products[product]
                ends = (was.resilience_low, now.resilience_low), (was.resilience_high, now.resilience_high)
                # A product is worse off if either end of its range is.
                found = [
                    one
                    for end in ends
                    for one in _differing("resilience", end, margin, disruption=name, product=product)
                ]
                yield from sorted(found, key=is_better)[:1]
    totals = view.expected_total_cost(baseline), view.expected_total_cost(design)
    intervals = (view.total_cost_interval(one) or (0, 0) for one in (baseline, design))
    is_paired = view.verdict.best_buy == design.id
    margin = 0 if is_paired else math.hypot(*((high - low) / 2 for low, high in intervals))
    yield from _differing("expected_total_cost", totals, margin)


def _sampling_error(before: RankedRow, after: RankedRow, is_what_if: bool) -> float:
    """How far the 95% interval of the gain reaches towards 0. It is that of the paired runs where those are stored."""
    if is_what_if:
        return NOISE
    if before.variant == "current":
        gain, low, high = after.gain_on_current, after.gain_on_current_low, after.gain_on_current_high
    else:
        gain, low, high = (
            (after.gain, after.gain_low, after.gain_high) if after.parent == before.design else [None] * 3
        )
    if gain is not None and low is not None and high is not None:
        return max(gain - low if gain > 0 else high - gain, NOISE * (after.run_weight or 1))
    widths = ((row.resilience_high or 1) - (row.resilience_low or 0) for row in (before, after))
    return max(math.hypot(*widths) / 2, NOISE * (after.run_weight or 1))
