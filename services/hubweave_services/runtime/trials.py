"""What the generator and the evaluator share: finding a job's trial, and giving one up."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from cachetools import LRUCache, TTLCache
from prometheus_client import CollectorRegistry

from hubweave.input.cases import case_network
from hubweave.model.design import Design
from hubweave.running.rows import summary_row
from hubweave.simulation.trial import Trial
from hubweave_proto.facts import GivenUp, Submission, TaskDone, TrialDone
from hubweave_proto.jobs import TrialJob
from hubweave_services.runtime.service import MalformedJobError, Service
from hubweave_services.runtime.store import Store
from hubweave_services.runtime.submissions import Submissions

SomeTrialJob = TypeVar("SomeTrialJob", bound=TrialJob)
Answer = TypeVar("Answer")
MOST_TRIALS = 64


def _places(kept: tuple[Trial, dict[str, str]]) -> int:
    """A trial with millions of lanes takes up the room of many."""
    return min(1 + kept[0].size // 150_000, MOST_TRIALS // 2)


class TrialService(Service[SomeTrialJob]):
    def __init__(self, registry: CollectorRegistry) -> None:
        self.submissions = Submissions()
        self._trials: LRUCache[tuple[str, str], tuple[Trial, dict[str, str]]] = LRUCache(
            MOST_TRIALS, getsizeof=_places
        )
        self._closed: TTLCache[tuple[str, str], bool] = TTLCache(1_000, ttl=1)
        self._thread = ThreadPoolExecutor(1)

    async def compute(self, work: Callable[[], Answer]) -> Answer:
        """Off the event loop, which has heartbeats to send."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, work)

    async def is_closed(self, store: Store, job: TrialJob) -> bool:
        """Whether the trial has been summed up or given up, so that its remaining jobs can be dropped."""
        key = (job.campaign, job.trial)
        if (closed := self._closed.get(key)) is None:
            closed = self._closed[key] = await store.has(f"{TrialDone.kind}.{job.trial}")
        return closed

    async def trial(self, store: Store, job: TrialJob) -> tuple[Trial, dict[str, str]]:
        """The job's trial, and the names of its network and case."""
        if (job.campaign, job.trial) not in self._trials:
            submission, design = await self._look_up(store, job)
            campaign = submission.definition
            network = await self.compute(lambda: case_network(campaign, design.network, design.case))
            disruption = campaign.disruption(job.disruption)
            trial = await self.compute(lambda: Trial.of(network, design, disruption, campaign))
            self._trials[job.campaign, job.trial] = trial, {"network": design.network, "case": design.case}
        return self._trials[job.campaign, job.trial]

    async def give_up(self, store: Store, job: SomeTrialJob, reason: str) -> None:
        submission, design = await self._look_up(store, job)
        row = summary_row(submission.definition, design, submission.definition.disruption(job.disruption))
        row = row.model_copy(update={"reason": reason})
        await store.record(GivenUp(campaign=job.campaign, reason=reason))
        await store.record(
            TrialDone(campaign=job.campaign, design=job.design, disruption=job.disruption, row=row)
        )
        await store.notify()

    async def _look_up(self, store: Store, job: TrialJob) -> tuple[Submission, Design]:
        submission = await self.submissions.get(store)
        done = await store.bus.expect(lambda: store.fact(TaskDone, job.task))
        designs = {design.id: design for design in done.outcome.designs} if done else {}
        disruptions = {disruption.name for disruption in submission.definition.disruptions}
        if job.design not in designs or job.disruption not in disruptions:
            raise MalformedJobError("it names a design or a disruption that the campaign does not have")
        return submission, designs[job.design]
