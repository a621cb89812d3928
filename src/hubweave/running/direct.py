"""A whole campaign in the caller's process, one design after another."""

from collections.abc import Callable, Iterator
from functools import partial

from hubweave.input.campaigns.cases import check_cases
from hubweave.input.cases import case_network
from hubweave.input.checks.campaign import check_campaign
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.model.figures import CampaignState, Curve, Shortages, SummaryRow
from hubweave.model.network import Network
from hubweave.model.results import Results
from hubweave.model.tasks import Outcome
from hubweave.running.collection import collect, outcomes_of, shortfall
from hubweave.running.plan import is_wanted, planned_tasks
from hubweave.running.regret import rivals_for
from hubweave.running.rows import summary_row
from hubweave.running.solving import solve_task
from hubweave.simulation.api import SimulationResult, compare, run_trial
from hubweave.simulation.measures.batch import RunBatch


def run_campaign(
    campaign: Campaign,
    *,
    on_outcome: Callable[[Outcome], None] = lambda *_: None,
    on_batch: Callable[[str, str, RunBatch], None] = lambda *_: None,
) -> Results:
    """The same numbers as the services give, without a bus and on one core.

    `on_outcome` sees each solve's designs. `on_batch` sees a design's ID, a disruption's name and a batch of their
    runs, in the order of runs.parquet.
    """
    for network in campaign.networks:
        check_network(network)
    check_campaign(campaign)
    check_cases(campaign)
    campaign = campaign.with_one_measure()
    outcomes: dict[str, Outcome] = {}
    rows: list[SummaryRow] = []
    curves: list[Curve] = []
    shortages: dict[tuple[str, str | None], Shortages | None] = {}
    for network in campaign.networks:
        outcomes |= _design(campaign, network, on_outcome)
        for own in outcomes_of(campaign, network, outcomes).values():
            for row, result in _test(campaign, [design for one in own for design in one.designs], on_batch):
                rows.append(row)
                curves.append(result.curve)
                shortages[row.design, row.disruption] = result.shortages
    reason = shortfall(campaign, outcomes)
    state: CampaignState = "failed" if reason else "completed"
    return collect("direct", campaign, outcomes, rows, curves, shortages, state=state, reason=reason)


def _design(
    campaign: Campaign, network: Network, on_outcome: Callable[[Outcome], None]
) -> dict[str, Outcome]:
    done: dict[str, Outcome] = {}
    while waiting := [task for task in planned_tasks(campaign, network, done) if task.key not in done]:
        task = waiting[0]
        own = {key: outcome for key, outcome in done.items() if outcome.task.case == task.case}
        changed = case_network(campaign, network.name, task.case)
        done[task.key] = solve_task(campaign.settings, changed, task, own, rivals_for(campaign, task, done))
        on_outcome(done[task.key])
    return done


def _test(
    campaign: Campaign, designs: list[Design], on_batch: Callable[[str, str, RunBatch], None]
) -> Iterator[tuple[SummaryRow, SimulationResult]]:
    """Of one case. Today's network and parents come before the designs that are compared with them."""
    results: dict[tuple[str | None, str], SimulationResult] = {}
    today = next((design.id for design in designs if design.variant == "current"), None)
    for design in (design for design in designs if design.solved and is_wanted(campaign.design, design)):
        network = case_network(campaign, design.network, design.case)
        for disruption in campaign.disruptions:
            tell = partial(on_batch, design.id, disruption.name)
            result = run_trial(network, design, disruption, campaign, on_batch=tell)
            others = [results.get((other, disruption.name)) for other in (design.parent, today)]
            gain, on_current = (compare(result, other) if other else None for other in others)
            results[design.id, disruption.name] = result
            yield summary_row(campaign, design, disruption, result, gain, on_current), result
