"""Follows one campaign's ledger and does whatever is due. Any number of aggregators may do so at once."""

import logging
import time
from datetime import UTC, datetime

from hubweave.model.campaign import Campaign
from hubweave.model.design import Design
from hubweave.model.network import Network
from hubweave.model.tasks import DesignTask, Outcome, task_of
from hubweave.running.collection import outcomes_of, rank_case, shortfall
from hubweave.running.plan import planned_tasks
from hubweave.running.regret import regrets
from hubweave.running.rows import summary_row
from hubweave_proto import streams, subjects
from hubweave_proto.events import CampaignChanged, Progress, TrialSummarised
from hubweave_proto.facts import BatchStored, TaskDone, TrialDone, TrialExtended
from hubweave_proto.jobs import GenerateScenarios, SolveDesign, scenario_jobs
from hubweave_services.aggregator.announcements import outcome_events, ranking_event
from hubweave_services.aggregator.gauges import CampaignGauges
from hubweave_services.aggregator.summing import sum_up
from hubweave_services.runtime.ledger import Ledger
from hubweave_services.runtime.store import Store

PROGRESS_EVERY = 0.5  # seconds

log = logging.getLogger(__name__)


class Tracker:
    """After an error its memory may be out of step with the ledger: start a new one."""

    def __init__(self, store: Store, campaign: Campaign, gauges: CampaignGauges) -> None:
        self._store, self._campaign, self._gauges, self._ledger = store, campaign, gauges, Ledger(store)
        self._tasks = {network.name: self._plan(network) for network in campaign.networks}
        self._unranked = {network.name: campaign.case_names for network in campaign.networks}
        self._open: dict[str, tuple[Design, GenerateScenarios]] = {}  # trials still to be summed up
        self._runs_closed = 0
        self._published, self._published_at = Progress(), 0.0
        self._quiet_since, self._seemed_lost = time.monotonic(), False

    async def advance(self) -> bool:
        """Returns whether the campaign is still running."""
        await self._absorb()
        while not self._ledger.ended and await self._sum_up_one():
            await self._absorb()
            await self._publish_progress()
        ended = self._ledger.ended
        if ended is None:
            await self._rank_networks()
            if self._unranked:
                await self._publish_progress()
                await self._replace_lost_work()
                return True
        reason = (
            ended.reason
            if ended
            else self._ledger.given_up or shortfall(self._campaign, self._ledger.outcomes)
        )
        ended = await self._store.end("failed" if reason else "completed", reason, self._progress())
        self._gauges.update(ended.state, ended.progress)
        log.info("the campaign has ended: %s", ended.state)
        return False

    def _plan(self, network: Network) -> list[DesignTask]:
        return planned_tasks(self._campaign, network, self._ledger.outcomes)

    async def _absorb(self) -> None:
        for fact in await self._ledger.catch_up():
            self._quiet_since, self._seemed_lost = time.monotonic(), False
            if isinstance(fact, TaskDone):
                await self._absorb_outcome(fact.outcome)
            elif isinstance(fact, BatchStored) and fact.trial in self._open:
                self._gauges.add_batch(fact)
            elif isinstance(fact, TrialDone) and fact.trial in self._open:
                del self._open[fact.trial]
                self._runs_closed += fact.row.runs or 0
                self._gauges.settle(fact.row)
                await self._store.announce_once(TrialSummarised(campaign=fact.campaign, **dict(fact.row)))

    async def _absorb_outcome(self, outcome: Outcome) -> None:
        store, campaign = self._store, self._campaign
        self._tasks[outcome.task.network] = self._plan(campaign.network(outcome.task.network))
        self._gauges.changed_at = time.monotonic()
        designs = {design.id: design for design in outcome.designs}
        self._open |= {
            job.trial: (designs[job.design], job) for job in scenario_jobs(store.campaign, campaign, outcome)
        }
        for event in outcome_events(store.campaign, outcome, store.largest_body):
            await store.announce_once(event)
        for design in outcome.designs:
            self._gauges.add_design(design)
            for disruption in () if design.solved else campaign.disruptions:
                row = summary_row(campaign, design, disruption)
                await store.announce_once(TrialSummarised(campaign=store.campaign, **dict(row)))

    def _goal(self, trial: str) -> int:
        return self._ledger.extended.get(trial) or self._open[trial][1].end_run

    def _remainder(self, trial: str, first_run: int, end_run: int) -> GenerateScenarios:
        batch = sum(start < first_run for start in self._ledger.batches[trial].starts)
        return self._open[trial][1].model_copy(
            update={"batch": batch, "first_run": first_run, "end_run": end_run}
        )

    async def _sum_up_one(self) -> bool:
        """A trial that has all its runs, and whose parent's trial is done, as is that of today's network."""
        for trial, (design, job) in self._open.items():
            if self._ledger.batches[trial].end < (goal := self._goal(trial)):
                continue
            today = (
                None if design.variant == "current" else task_of(design.network, design.case, "current").key
            )
            others = [subjects.trial_key(other or "", job.disruption) for other in (design.parent, today)]
            if self._open.keys().isdisjoint(others):
                whole = self._remainder(trial, 0, goal)
                fact = await sum_up(
                    self._ledger, self._campaign, design, whole, *map(self._ledger.trials.get, others)
                )
                if isinstance(fact, TrialExtended):
                    await self._store.enqueue(self._remainder(trial, goal, fact.runs))
                await self._store.record(fact)
                return True
        return False

    async def _rank_networks(self) -> None:
        campaign, ledger = self._campaign, self._ledger
        busy = {(design.network, design.case) for design, _ in self._open.values()}
        for name, cases in list(self._unranked.items()):
            due = [case for case in cases if (name, case) not in busy]
            if not due or not all(task.key in ledger.outcomes for task in self._tasks[name]):
                continue
            network = campaign.network(name)
            rows = {(done.row.design, done.row.disruption): done.row for done in ledger.trials.values()}
            outcomes = outcomes_of(campaign, network, ledger.outcomes)
            for case in due:
                ranking = rank_case(campaign, name, case, outcomes[case], rows, ledger.shortages)
                own = list(regrets(campaign, network, ledger.outcomes, case))
                self._gauges.add_regrets(own)
                await self._store.announce_once(ranking_event(self._store.campaign, *ranking, own))
                cases.remove(case)
            if not cases:
                del self._unranked[name]

    def _progress(self) -> Progress:
        """Reinforcement counts as one design until it has given its own. A design that is drafted counts only then."""
        outcomes = self._ledger.outcomes
        counted = [
            task
            for tasks in self._tasks.values()
            for task in tasks
            if task.stage == "draft"
            or not (task.stage or task.beside(task.variant, task.hub_count, "draft").key in outcomes)
        ]
        done = sum(len(outcomes[task.key].designs) or 1 for task in counted if task.key in outcomes)
        return Progress(
            designs_done=done,
            designs_total=done + sum(task.key not in outcomes for task in counted),
            runs_done=self._runs_closed
            + sum(min(self._ledger.batches[t].runs, self._goal(t)) for t in self._open),
            runs_total=self._runs_closed + sum(map(self._goal, self._open)),
        )

    async def _publish_progress(self) -> None:
        if (
            time.monotonic() - self._published_at < PROGRESS_EVERY
            or (progress := self._progress()) == self._published
        ):
            return
        self._published, self._published_at = progress, time.monotonic()
        self._gauges.update("running", progress)
        campaign = self._store.campaign
        event = CampaignChanged(campaign=campaign, state="progress", time=datetime.now(UTC), **dict(progress))
        await self._store.announce(event, message_id=f"{campaign}.{self._store.format}.{progress}")

    async def _replace_lost_work(self) -> None:
        """A running campaign always has a job in some queue. If two looks find none, the bus has lost them."""
        store = self._store
        if time.monotonic() - self._quiet_since < store.bus.settings.ack_wait:
            return
        self._quiet_since = time.monotonic()
        for role in ("design", "generator", "evaluator"):
            if await store.bus.subjects(streams.queue_stream(role), subjects.queue(role, store.campaign)):
                self._seemed_lost = False
                return
        if self._seemed_lost:
            log.warning("no job is left for unfinished work; queueing it again")
            for task in (task for tasks in self._tasks.values() for task in tasks):
                if task.key not in self._ledger.outcomes:
                    await store.enqueue(SolveDesign(campaign=store.campaign, task=task), again=True)
            for trial in self._open:
                await store.enqueue(
                    self._remainder(trial, self._ledger.batches[trial].end, self._goal(trial)), again=True
                )
        self._seemed_lost = not self._seemed_lost
