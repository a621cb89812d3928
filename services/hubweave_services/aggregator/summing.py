"""Sums up a trial from its stored runs."""

from contextlib import aclosing

from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.running.rows import summary_row
from hubweave.simulation.measures.statistics import PairedDifference
from hubweave.simulation.measures.tally import Gain, Tally, next_stage
from hubweave_proto.facts import TrialDone, TrialExtended
from hubweave_proto.jobs import GenerateScenarios
from hubweave_services.runtime.ledger import Ledger


async def sum_up(
    ledger: Ledger, campaign: Campaign, design: Design, job: GenerateScenarios, parent: TrialDone | None
) -> TrialDone | TrialExtended:
    """Of the runs up to `job.end_run`. The parent's runs are read alongside, for the paired gain."""
    disruption = campaign.disruption(job.disruption)
    tally, paired = Tally(disruption, job.end_run), PairedDifference()
    parent_trial, parent_runs = (parent.trial, parent.row.runs or 0) if parent else (job.trial, 0)
    async with (
        aclosing(ledger.read_runs(job.trial, job.end_run)) as own,
        aclosing(ledger.read_runs(parent_trial, parent_runs)) as others,
    ):
        async for batch in own:
            tally.add(batch)
            if batch.first_run < parent_runs:
                paired.add(own=batch.weighted_resilience)
                while paired.awaits_other and (other := await anext(others, None)):
                    paired.add(other=other.weighted_resilience)
    names = {"campaign": job.campaign, "design": job.design, "disruption": job.disruption}
    if more := next_stage(campaign, tally, design.cost or 0):
        return TrialExtended.model_validate(names | {"runs": more})
    gain = None
    if parent and parent_runs:
        gain = Gain.of(paired, disruption.events is not None, tally.weight, parent.row.run_weight or 0)
    row = summary_row(campaign, design, disruption, tally.figures(), gain)
    found = {"row": row, "curve": tally.curve(design.id), "shortages": tally.shortages()}
    return TrialDone.model_validate(names | found)
