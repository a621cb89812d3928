"""A whole campaign in the caller's process, one design after another."""

from collections.abc import Callable
from functools import partial

from hubweave.input.checks.campaign import check_campaign
from hubweave.input.checks.network import check_network
from hubweave.model.campaign import Campaign
from hubweave.model.figures import CampaignState, Curve, Shortages, SummaryRow
from hubweave.model.network import Network
from hubweave.model.results import Results
from hubweave.model.tasks import Outcome
from hubweave.running.collection import collect, shortfall
from hubweave.running.plan import is_wanted, planned_tasks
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
    outcomes: dict[str, Outcome] = {}
    rows: list[SummaryRow] = []
    curves: list[Curve] = []
    shortages: dict[tuple[str, str | None], Shortages | None] = {}
    for network in campaign.networks:
        done = _design(campaign, network, on_outcome)
        outcomes |= done
        designs = [design for outcome in done.values() for design in outcome.designs]
        results: dict[tuple[str | None, str], SimulationResult] = {}
        for design in designs:
            if design.solved and is_wanted(campaign.design, design):
                for disruption in campaign.disruptions:
                    tell = partial(on_batch, design.id, disruption.name)
                    result = run_trial(network, design, disruption, campaign, on_batch=tell)
                    results[design.id, disruption.name] = result
                    parent = results.get((design.parent, disruption.name))
                    gain = compare(result, parent) if parent else None
                    rows.append(summary_row(campaign, design, disruption, result, gain))
                    curves.append(result.curve)
                    shortages[design.id, disruption.name] = result.shortages
    reason = shortfall(campaign, outcomes)
    state: CampaignState = "failed" if reason else "completed"
    return collect("direct", campaign, outcomes, rows, curves, shortages, state=state, reason=reason)


def _design(
    campaign: Campaign, network: Network, on_outcome: Callable[[Outcome], None]
) -> dict[str, Outcome]:
    done: dict[str, Outcome] = {}
    while waiting := [task for task in planned_tasks(campaign.design, network, done) if task.key not in done]:
        done[waiting[0].key] = solve_task(campaign.settings, network, waiting[0], done)
        on_outcome(done[waiting[0].key])
    return done
