"""A campaign's facts, read into memory. This is all the state there is, so a restart loses nothing."""

import asyncio
from collections import defaultdict, deque
from collections.abc import AsyncGenerator

from hubweave.model.tasks import Outcome
from hubweave.running.best_buy import ShortageIndex
from hubweave.simulation.measures.batch import RunBatch
from hubweave_proto import streams
from hubweave_proto.arrays import unpack_runs
from hubweave_proto.facts import BatchStored, Ended, Fact, GivenUp, TaskDone, TrialDone, TrialExtended
from hubweave_services.runtime.store import Store

READ_AHEAD = 4


class Batches:
    """One trial's stored batches, which come in any order."""

    def __init__(self) -> None:
        self.starts: list[int] = []  # of the unbroken chain from run 0
        self.end = 0  # of that chain
        self._loose: dict[int, int] = {}

    def add(self, first_run: int, runs: int) -> None:
        if first_run >= self.end:
            self._loose[first_run] = runs
        while self.end in self._loose:
            self.starts.append(self.end)
            self.end += self._loose.pop(self.end)

    @property
    def runs(self) -> int:
        return self.end + sum(self._loose.values())


class Ledger:
    def __init__(self, store: Store, pattern: str = ">") -> None:
        """`pattern` picks the facts to read, by key."""
        self.store, self._subject, self._sequence = store, store.fact_subject(pattern), 0
        self.outcomes: dict[str, Outcome] = {}
        self.batches: dict[str, Batches] = defaultdict(Batches)
        self.extended: dict[str, int] = {}
        self.trials: dict[str, TrialDone] = {}
        self.versions: dict[str, str] = {}
        self.given_up: str | None = None
        self.ended: Ended | None = None

    @property
    def shortages(self) -> ShortageIndex:
        return {(done.design, done.disruption): done.shortages for done in self.trials.values()}

    async def catch_up(self) -> list[Fact]:
        """Read the facts stored since the last call. Any that come after the campaign's end do not count."""
        facts = []
        while not self.ended and (
            found := await self.store.bus.next(streams.FACTS, self._subject, self._sequence)
        ):
            facts.append(await self.store.decode(found))
            self._apply(facts[-1])
            self._sequence = found.sequence
        return facts

    def _apply(self, fact: Fact) -> None:
        match fact:
            case TaskDone():
                self.outcomes[fact.outcome.task.key] = fact.outcome
                self.versions = fact.versions or self.versions
            case BatchStored():
                self.batches[fact.trial].add(fact.first_run, fact.runs)
            case TrialExtended():
                self.extended[fact.trial] = max(fact.runs, self.extended.get(fact.trial, 0))
            case TrialDone():
                self.trials[fact.trial] = fact
            case GivenUp():
                self.given_up = fact.reason
            case Ended():
                self.ended = fact

    async def read_runs(self, trial: str, runs: int) -> AsyncGenerator[RunBatch]:
        """The batches that hold a trial's first so many runs, in order."""
        starts = deque(start for start in self.batches[trial].starts if start < runs)
        reading: deque[tuple[int, asyncio.Task[bytes]]] = deque()
        try:
            while starts or reading:
                while starts and len(reading) < READ_AHEAD:
                    start = starts.popleft()
                    reading.append((start, asyncio.create_task(self.store.get(runs_key(trial, start)))))
                start, body = reading.popleft()
                yield unpack_runs(start, await body)
        finally:
            for _, body in reading:
                body.cancel()


def runs_key(trial: str, first_run: int) -> str:
    return f"runs.{trial}.{first_run}"
