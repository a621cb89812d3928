"""Sums up a trial from its stored runs."""

from contextlib import AsyncExitStack, aclosing

from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.running.rows import summary_row
from hubweave.simulation.measures.batch import RunBatch
from hubweave.simulation.measures.statistics import PairedDifference
from hubweave.simulation.measures.tally import Gain, Tally, next_stage
from hubweave_proto.facts import TrialDone, TrialExtended
from hubweave_proto.jobs import GenerateScenarios
from hubweave_services.runtime.ledger import Ledger


class _Pairing:
    """Reads another design's runs alongside, for the paired gain."""

    def __init__(self, ledger: Ledger, other: TrialDone) -> None:
        self._row, self._paired = other.row, PairedDifference()
        self.batches = ledger.read_runs(other.trial, other.row.runs or 0)

    async def add(self, batch: RunBatch) -> None:
        if batch.first_run < (self._row.runs or 0):
            self._paired.add(own=batch.weighted_resilience)
            while self._paired.awaits_other and (other := await anext(self.batches, None)):
                self._paired.add(other=other.weighted_resilience)

    def gain(self, tally: Tally) -> Gain:
        return Gain.of(
            self._paired, tally.disruption.events is not None, tally.weight, self._row.run_weight or 0
        )


async def sum_up(
    ledger: Ledger,
    campaign: Campaign,
    design: Design,
    job: GenerateScenarios,
    parent: TrialDone | None,
    today: TrialDone | None = None,
) -> TrialDone | TrialExtended:
    """Of the runs up to `job.end_run`, paired with those of its parent and of today's network."""
    disruption = campaign.disruption(job.disruption)
    tally = Tally(disruption, job.end_run)
    pairings = [_Pairing(ledger, other) if other and other.row.runs else None for other in (parent, today)]
    async with AsyncExitStack() as stack:
        for pairing in filter(None, pairings):
            stack.push_async_callback(pairing.batches.aclose)
        async for batch in await stack.enter_async_context(
            aclosing(ledger.read_runs(job.trial, job.end_run))
        ):
            tally.add(batch)
            for pairing in filter(None, pairings):
                await pairing.add(batch)
    names = {"campaign": job.campaign, "design": job.design, "disruption": job.disruption}
    if more := next_stage(campaign, tally, design.cost or 0):
        return TrialExtended.model_validate(names | {"runs": more})
    gain, on_current = (pairing.gain(tally) if pairing else None for pairing in pairings)
    figures = tally.figures(campaign.network(design.network).catalogue.products)
    row = summary_row(campaign, design, disruption, figures, gain, on_current)
    found = {"row": row, "curve": tally.curve(design.id), "shortages": tally.shortages()}
    return TrialDone.model_validate(names | found)
