"""Solves one design task, stores its outcome, and queues the work that follows from it."""

import asyncio
import logging
from typing import get_args

from cachetools import LRUCache
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from hubweave.input.cases import case_network
from hubweave.model.campaign import Campaign
from hubweave.model.design import Variant
from hubweave.model.tasks import DesignTask, Outcome
from hubweave.running.plan import planned_tasks, unsolved
from hubweave.running.regret import rivals_for
from hubweave_proto.facts import GivenUp, TaskDone
from hubweave_proto.jobs import SolveDesign, scenario_jobs
from hubweave_services.design.solver_process import SolverProcess
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.ledger import Ledger
from hubweave_services.runtime.monitoring import DURATIONS
from hubweave_services.runtime.service import MalformedJobError, Service
from hubweave_services.runtime.store import Store
from hubweave_services.runtime.submissions import Submissions

GAPS = (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1)

log = logging.getLogger(__name__)


class DesignService(Service[SolveDesign]):
    role = "design"
    job_type = SolveDesign
    takes_turns = True

    def __init__(self, registry: CollectorRegistry) -> None:
        self._solver, self._submissions = SolverProcess(), Submissions()
        self._ledgers: LRUCache[str, Ledger] = LRUCache(32)
        ProcessCollector("hubweave_solver", lambda: str(self._solver.pid), registry=registry)
        self._solving = Gauge("hubweave_solving", "1 during a solve", ["campaign"], registry=registry)
        self._designs = Counter(
            "hubweave_designs", "Designs finished", ["variant", "status"], registry=registry
        )
        self._seconds = Histogram(
            "hubweave_solve_seconds",
            "Time to solve a design",
            ["variant"],
            buckets=DURATIONS,
            registry=registry,
        )
        self._gaps = Histogram(
            "hubweave_solve_gap",
            "A design's share above its bound",
            ["variant"],
            buckets=GAPS,
            registry=registry,
        )
        # From zero, so that the first one is a rise.
        for variant in get_args(Variant):
            self._seconds.labels(variant)
            self._gaps.labels(variant)
            for status in ("optimal", "feasible", "infeasible", "no_solution"):
                self._designs.labels(variant, status)

    async def prepare(self, bus: Bus) -> None:
        await self._solver.ready()

    async def handle(self, store: Store, job: SolveDesign, body: bytes) -> None:
        campaign, done = await self._read(store, job.task)
        if job.task.key not in done:
            versions = await self._solver.ready()
            task = job.task
            brief = {
                key: Outcome(task=one.task, designs=one.designs, drafts=one.drafts)
                for key, one in done.items()
                if one.task.case == task.case
            }
            network = await asyncio.to_thread(case_network, campaign, task.network, task.case)
            self._solving.labels(job.campaign).set(1)
            try:
                outcome = await self._solver.solve(
                    campaign.settings, network, task, brief, rivals_for(campaign, task, done)
                )
            finally:
                self._solving.clear()
            await store.record(TaskDone(campaign=job.campaign, outcome=outcome, versions=versions))
            self._observe(outcome)
        await self._follow_up(store, job.task)

    async def give_up(self, store: Store, job: SolveDesign, reason: str) -> None:
        _, done = await self._read(store, job.task)
        if job.task.key not in done:
            await store.record(GivenUp(campaign=job.campaign, reason=reason))
            await store.record(TaskDone(campaign=job.campaign, outcome=unsolved(job.task, reason, done)))
        await self._follow_up(store, job.task)

    async def _follow_up(self, store: Store, task: DesignTask) -> None:
        """From the outcome that was stored first, which need not be this worker's."""
        campaign, done = await self._read(store, task)
        network = campaign.network(task.network)
        without = {key: outcome for key, outcome in done.items() if key != task.key}
        known = {earlier.key for earlier in planned_tasks(campaign, network, without)} | set(done)
        for later in planned_tasks(campaign, network, done):
            if later.key not in known:
                await store.enqueue(SolveDesign(campaign=store.campaign, task=later))
        for job in scenario_jobs(store.campaign, campaign, done[task.key]):
            await store.enqueue(job)
        await store.notify()

    async def _read(self, store: Store, task: DesignTask) -> tuple[Campaign, dict[str, Outcome]]:
        """The campaign, and the outcomes so far for the task's network."""
        campaign = (await self._submissions.get(store)).definition
        ledger = self._ledgers.setdefault(store.campaign, Ledger(store, f"{TaskDone.kind}.*"))
        networks = [network for network in campaign.networks if network.name == task.network]
        done: dict[str, Outcome] = {}

        async def is_planned() -> bool:
            await ledger.catch_up()
            done.update(
                {key: one for key, one in ledger.outcomes.items() if one.task.network == task.network}
            )
            return any(task in planned_tasks(campaign, network, done) for network in networks)

        if not await store.bus.expect(is_planned):
            raise MalformedJobError("it asks for a design that is not in the campaign's plan")
        return campaign, done

    def _observe(self, outcome: Outcome) -> None:
        for design in outcome.designs:
            log.info("%s is %s after %.2f s", design.id, design.status, design.solve_seconds)
            self._designs.labels(design.variant, design.status).inc()
            self._seconds.labels(design.variant).observe(design.solve_seconds)
            if design.gap is not None:
                self._gaps.labels(design.variant).observe(design.gap)


SERVICE = DesignService
