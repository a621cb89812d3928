"""Samples a trial's scenarios and queues them in batches. A full queue makes it wait, so memory stays flat."""

import asyncio
from functools import partial

from prometheus_client import CollectorRegistry, Counter

from hubweave_proto import subjects
from hubweave_proto.arrays import pack_scenarios
from hubweave_proto.jobs import EvaluateBatch, GenerateScenarios
from hubweave_services.runtime.queues import backlog, drop_stranded_jobs
from hubweave_services.runtime.refusals import StreamFullError
from hubweave_services.runtime.store import Store
from hubweave_services.runtime.trials import TrialService

BATCHES_IN_A_TURN = 8  # then the rest of the job goes to the back of the queue


class GeneratorService(TrialService[GenerateScenarios]):
    role = "generator"
    job_type = GenerateScenarios
    takes_turns = True

    def __init__(self, registry: CollectorRegistry) -> None:
        super().__init__(registry)
        self._runs = Counter("hubweave_runs_sampled", "Runs sampled", registry=registry)

    async def handle(self, store: Store, job: GenerateScenarios, body: bytes) -> None:
        if await self.is_closed(store, job):
            return
        trial, _ = await self.trial(store, job)
        batch_bytes = (await self.submissions.get(store)).batch_bytes
        for _turn in range(BATCHES_IN_A_TURN):
            if job.first_run >= job.end_run:
                break
            scenarios = await self.compute(partial(trial.next_batch, job.first_run, job.end_run, batch_bytes))
            header = EvaluateBatch(**job.model_dump(exclude={"end_run"}))
            await _queue(store, await store.fit(pack_scenarios(header, scenarios)))
            self._runs.inc(scenarios.runs)
            job = job.model_copy(update={"batch": job.batch + 1, "first_run": job.first_run + scenarios.runs})
        if job.first_run < job.end_run:
            await store.enqueue(job)


async def _queue(store: Store, body: bytes) -> None:
    while True:
        try:
            return await store.bus.publish(subjects.queue("evaluator", store.campaign), body)
        except StreamFullError:
            full, pause = await backlog(store.bus, "evaluator") or 0, 0.01
            if not full:  # it has just emptied, holds only stranded batches, or the server has no room
                await drop_stranded_jobs(store.bus, "evaluator")
                return await store.bus.publish(subjects.queue("evaluator", store.campaign), body)
            while (await backlog(store.bus, "evaluator") or 0) > 0.75 * full:
                await asyncio.sleep(pause := min(2 * pause, 0.1))


SERVICE = GeneratorService
