"""Puts a campaign's outcomes and rows together, in an order that does not depend on when each came."""

from collections.abc import Iterable, Mapping

from hubweave.model.campaign import Campaign
from hubweave.model.figures import CampaignState, Curve, RankedRow, SummaryRow, Verdict
from hubweave.model.network import Network
from hubweave.model.results import Results
from hubweave.model.schema import BASE
from hubweave.model.tasks import Outcome
from hubweave.running.best_buy import ShortageIndex
from hubweave.running.plan import is_wanted, planned_tasks
from hubweave.running.ranking import rank
from hubweave.running.regret import regrets
from hubweave.running.rows import summary_row

RowIndex = Mapping[tuple[str, str | None], SummaryRow]  # by design and disruption


def outcomes_of(
    campaign: Campaign, network: Network, outcomes: Mapping[str, Outcome]
) -> dict[str, list[Outcome]]:
    """The outcomes that are stored so far, by case."""
    found: dict[str, list[Outcome]] = {case: [] for case in campaign.case_names}
    for task in planned_tasks(campaign, network, outcomes):
        found[task.case] += [outcomes[task.key]] if task.key in outcomes else []
    return found


def rank_case(
    campaign: Campaign,
    network: str,
    case: str,
    outcomes: Iterable[Outcome],
    rows: RowIndex,
    shortages: ShortageIndex,
) -> tuple[list[RankedRow], Verdict]:
    """A design that was not tested still gets its rows, without the figures."""
    found = [
        rows.get((design.id, disruption.name if disruption else None))
        or summary_row(campaign, design, disruption)
        for outcome in outcomes
        for design in outcome.designs
        if is_wanted(campaign.design, design) or not design.solved
        for disruption in campaign.disruptions or (None,)
    ]
    return rank(campaign, network, found, shortages, case)


def shortfall(campaign: Campaign, outcomes: Mapping[str, Outcome]) -> str | None:
    """Why a campaign that has done all its work has failed even so: a network's base is left without any design."""
    for network in campaign.networks:
        own = outcomes_of(campaign, network, outcomes)[BASE]
        designs = [design for outcome in own for design in outcome.designs if design.variant != "current"]
        if not any(design.solved for design in designs):
            return f"no design was found for {network.name}: {designs[0].reason}"
    return None


def collect(
    campaign_id: str,
    campaign: Campaign,
    outcomes: Mapping[str, Outcome],
    rows: Iterable[SummaryRow],
    curves: Iterable[Curve],
    shortages: ShortageIndex,
    *,
    state: CampaignState,
    reason: str | None,
) -> Results:
    row_index = {(row.design, row.disruption): row for row in rows}
    curve_index = {(curve.design, curve.disruption): curve for curve in curves}
    cases = [
        (network.name, case, own)
        for network in campaign.networks
        for case, own in outcomes_of(campaign, network, outcomes).items()
    ]
    ordered = [outcome for _, _, own in cases for outcome in own]
    rankings = [rank_case(campaign, *case, row_index, shortages) for case in cases]
    ranked = tuple(row for network_rows, _ in rankings for row in network_rows)
    keys = [(row.design, row.disruption or "") for row in ranked]
    return Results(
        id=campaign_id,
        campaign=campaign,
        state=state,
        reason=reason,
        designs=tuple(design for outcome in ordered for design in outcome.designs),
        rows=ranked,
        curves=tuple(curve_index[key] for key in keys if key in curve_index),
        weak_points=tuple(points for outcome in ordered for points in outcome.weak_points),
        verdicts=tuple(verdict for _, verdict in rankings),
        regrets=tuple(row for network in campaign.networks for row in regrets(campaign, network, outcomes)),
    )
