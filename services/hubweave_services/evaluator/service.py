"""Evaluates one scenario batch, stores its runs and publishes its KPIs."""

from prometheus_client import CollectorRegistry, Counter

from hubweave.simulation.measures.batch import weighted
from hubweave.simulation.measures.statistics import Moments
from hubweave.simulation.measures.tally import risk_of
from hubweave_proto.arrays import pack_runs, unpack_scenarios
from hubweave_proto.events import BatchEvaluated
from hubweave_proto.facts import BatchStored
from hubweave_proto.jobs import EvaluateBatch
from hubweave_services.runtime.ledger import runs_key
from hubweave_services.runtime.service import MalformedJobError
from hubweave_services.runtime.store import Store
from hubweave_services.runtime.trials import TrialService


class EvaluatorService(TrialService[EvaluateBatch]):
    role = "evaluator"
    job_type = EvaluateBatch

    def __init__(self, registry: CollectorRegistry) -> None:
        super().__init__(registry)
        self._runs = Counter("hubweave_runs", "Runs evaluated", registry=registry)

    async def handle(self, store: Store, job: EvaluateBatch, body: bytes) -> None:
        if await self.is_closed(store, job):
            return
        trial, owner = await self.trial(store, job)
        try:
            scenarios = unpack_scenarios(job, body, len(trial.elements))
        except (ValueError, EOFError, MemoryError) as error:
            raise MalformedJobError(str(error)) from None
        batch = await self.compute(lambda: trial.evaluate(scenarios))
        await store.put(runs_key(job.trial, job.first_run), pack_runs(batch))
        resilience = Moments()
        resilience.add(batch.resilience)
        stored = BatchStored(
            **job.model_dump(include={"campaign", "design", "disruption", "first_run"}),
            runs=batch.runs,
            resilience=weighted(resilience.mean, batch.weight),
            risk=risk_of(resilience, batch.weight),
        )
        # The event goes before the fact, so that a campaign's end comes after all its KPIs.
        event = BatchEvaluated(**stored.model_dump(exclude={"format"}), **owner, batch=job.batch)
        await store.announce(event, message_id=f"{job.campaign}.{job.format}.{job.key}")
        await store.record(stored)
        await store.notify()
        self._runs.inc(batch.runs)


SERVICE = EvaluatorService
