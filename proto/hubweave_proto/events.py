"""Public events: plain JSON that other tools subscribe to. Later versions may add fields."""

from datetime import datetime
from typing import ClassVar, Literal

from pydantic import ConfigDict, Field

from hubweave.model.cases import case_label
from hubweave.model.design import Design
from hubweave.model.figures import Outage, SummaryRow, Verdict
from hubweave.model.schema import BASE, Frozen
from hubweave.naming import token
from hubweave_proto import subjects
from hubweave_proto.message import Message

EndState = Literal["completed", "failed", "cancelled"]
END_STATES: tuple[EndState, ...] = ("completed", "failed", "cancelled")
TOLERANT = ConfigDict(extra="ignore")  # to be repeated beside a second base, whose own setting would win


class Event(Message):
    model_config = TOLERANT

    kind: ClassVar[str]
    address: ClassVar[tuple[str, ...]]  # what the subject's parts after the campaign are called

    @property
    def subject(self) -> str:
        names = {part: getattr(self, part) for part in self.address}
        tokens = (name if part == "design" else token(name) for part, name in names.items())
        return subjects.public(self.kind, self.campaign, *tokens)


class Progress(Frozen):
    """The totals grow while a campaign runs, for the sweep depends on φ* and `runs: auto` on the results."""

    designs_done: int = 0
    designs_total: int = 0
    runs_done: int = 0
    runs_total: int = 0


class CampaignChanged(Event, Progress):
    """A campaign was accepted, made progress or ended. Every campaign ends exactly once."""

    # It can gain no field: release 1's commands read it, and refuse any that they do not know.
    model_config = TOLERANT

    kind = "campaign"
    address = ("state",)

    state: Literal["accepted", "progress"] | EndState
    time: datetime
    reason: str | None = Field(
        default=None,
        description="Why the campaign failed. On a progress event, why it starts again: drop its events so far.",
    )


class DesignSolved(Event, Design):
    """A design was solved, or found to be impossible. The fields are those of designs.json."""

    model_config = TOLERANT

    kind = "design"
    address = ("design",)

    design: str = Field(description="The same as `id`.")
    truncated: bool = Field(
        default=False, description="Its lists and maps, such as its lanes, were too long to send."
    )


class WeakPointsFound(Event):
    """A design's worst outages, of one element and of two. criticality.csv has them all."""

    kind = "criticality"
    address = ("design",)

    design: str
    case: str = BASE
    singles: tuple[Outage, ...]
    pairs: tuple[Outage, ...]
    exposed: tuple[Outage, ...] = Field(
        default=(), description="Those that lose most before the part is back, without `cut_off`."
    )
    truncated: bool = Field(default=False, description="The cut-off customers were too many to send.")


class BatchEvaluated(Event):
    """A batch of runs was evaluated. Batches come in any order, and after a crash one may come twice."""

    kind = "kpi"
    address = ("design", "disruption")

    network: str
    case: str = BASE
    design: str
    disruption: str
    batch: int = Field(description="Unique for the design and disruption, counted from 0.")
    first_run: int
    runs: int
    resilience: float = Field(description="The mean over this batch alone, weighted as the summary is.")
    risk: float = Field(description="The standard deviation over this batch alone.")


class TrialSummarised(Event, SummaryRow):
    """A final row of summary.csv. The columns that depend on other designs follow in the ranking."""

    model_config = TOLERANT

    kind = "summary"
    address = ("design", "disruption")


class NetworkRanked(Event, Verdict):
    """All of a network's designs for one case are tested, and here compared with each other."""

    model_config = TOLERANT

    kind = "ranking"
    address = ("network",)

    efficient: dict[str, tuple[str, ...]] = Field(description="For each disruption, the efficient designs.")
    efficient_with_emissions: dict[str, tuple[str, ...]] = Field(
        default={}, description="Likewise in cost, resilience and emissions, where those are given."
    )
    expected_total_cost: dict[str, float] = Field(description="By design; needs a shortage cost and a rate.")
    regret: dict[str, float | None] = Field(
        default={},
        description="In this case, of today's design and each case's cheapest; null where it has no cost.",
    )

    @property
    def subject(self) -> str:
        return subjects.public(self.kind, self.campaign, token(case_label(self.network, self.case)))


EVENTS = (CampaignChanged, DesignSolved, WeakPointsFound, BatchEvaluated, TrialSummarised, NetworkRanked)
