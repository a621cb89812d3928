"""A campaign's ledger. Each fact has a key, and the first one stored under a key stands for good."""

from datetime import datetime
from typing import ClassVar

from hubweave.model.campaign import Campaign
from hubweave.model.figures import Curve, Shortages, SummaryRow
from hubweave.model.tasks import Outcome
from hubweave_proto import subjects
from hubweave_proto.events import EndState, Progress
from hubweave_proto.message import WorkFormat, WorkMessage


class Submission(WorkMessage):
    """The campaign itself. It may be large, so it is kept beside the ledger."""

    definition: Campaign
    notes: tuple[str, ...] = ()
    batch_bytes: int


class Fact(WorkMessage):
    kind: ClassVar[str]

    @property
    def key(self) -> str:
        return self.kind


class Submitted(Fact):
    kind = "submitted"

    time: datetime
    networks: tuple[str, ...]
    taken_from: WorkFormat | None = None  # the format of the earlier release that had it last


class TaskDone(Fact):
    kind = "task"

    outcome: Outcome
    versions: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)

    @property
    def key(self) -> str:
        return f"task.{self.outcome.task.key}"


class TrialFact(Fact):
    design: str
    disruption: str

    @property
    def trial(self) -> str:
        return subjects.trial_key(self.design, self.disruption)

    @property
    def key(self) -> str:
        return f"{self.kind}.{self.trial}"


class BatchStored(TrialFact):
    kind = "batch"

    first_run: int
    runs: int
    resilience: float
    risk: float

    @property
    def key(self) -> str:
        return f"batch.{self.trial}.{self.first_run}"


class TrialExtended(TrialFact):
    """`runs: auto` has not reached its precision, and goes on to this many runs."""

    kind = "extended"

    runs: int

    @property
    def key(self) -> str:
        return f"extended.{self.trial}.{self.runs}"


class TrialDone(TrialFact):
    """A trial that was given up has a row without figures, and no curve."""

    kind = "trial"

    row: SummaryRow
    curve: Curve | None = None
    shortages: Shortages | None = None


class GivenUp(Fact):
    """The campaign's first job to be given up. The rest of its work goes on, and then it ends as failed."""

    kind = "given-up"

    reason: str


class Ended(Fact):
    kind = "ended"

    state: EndState
    time: datetime
    reason: str | None = None
    progress: Progress


FACTS: dict[str, type[Fact]] = {
    fact.kind: fact for fact in (Submitted, TaskDone, BatchStored, TrialExtended, TrialDone, GivenUp, Ended)
}
