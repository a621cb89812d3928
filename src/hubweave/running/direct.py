"""A whole campaign in the caller's process, one design after another."""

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


def run_campaign(campaign: Campaign) -> Results:
    """The same numbers as the services give, without a bus and on one core."""
    for network in campaign.networks:
        check_network(network)
    check_campaign(campaign)
    outcomes: dict[str, Outcome] = {}
    rows: list[SummaryRow] = []
    curves: list[Curve] = []
    shortages: dict[tuple[str, str | None], Shortages | None] = {}
    for network in campaign.networks:
        done = _design(campaign, network)
        outcomes |= done
        designs = [design for outcome in done.values() for design in outcome.designs]
        for disruption in campaign.disruptions:
            results: dict[str | None, SimulationResult] = {}
            for design in designs:
                if design.solved and is_wanted(campaign.design, design):
                    results[design.id] = result = run_trial(network, design, disruption, campaign)
                    gain = compare(result, results[design.parent]) if design.parent in results else None
                    rows.append(summary_row(campaign, design, disruption, result, gain))
                    curves.append(result.curve)
                    shortages[design.id, disruption.name] = result.shortages
    reason = shortfall(campaign, outcomes)
    state: CampaignState = "failed" if reason else "completed"
    return collect("direct", campaign, outcomes, rows, curves, shortages, state=state, reason=reason)


def _design(campaign: Campaign, network: Network) -> dict[str, Outcome]:
    done: dict[str, Outcome] = {}
    while waiting := [task for task in planned_tasks(campaign.design, network, done) if task.key not in done]:
        done[waiting[0].key] = solve_task(campaign.settings, network, waiting[0], done)
    return done
