"""Internal commands. Each waits in the queue of one role until a worker has done it."""

from typing import Annotated, ClassVar

from pydantic import Field

from hubweave.limits import MAX_RUNS
from hubweave.model.campaign import Settings
from hubweave.model.tasks import DesignTask, Outcome
from hubweave.running.plan import is_wanted
from hubweave.simulation.measures.tally import first_stage
from hubweave_proto import subjects
from hubweave_proto.message import DesignId, WorkMessage
from hubweave_proto.subjects import Role

RunNumber = Annotated[int, Field(ge=0, le=MAX_RUNS)]


class Job(WorkMessage):
    role: ClassVar[Role]

    @property
    def key(self) -> str:
        """Tells the job from the campaign's others."""
        return self.role


class SolveDesign(Job):
    role = "design"

    task: DesignTask

    @property
    def key(self) -> str:
        return self.task.key


class TrialJob(Job):
    """Work on one design under one disruption."""

    task: DesignId  # the key of the task that gave the design
    design: DesignId
    disruption: str
    batch: RunNumber = 0
    first_run: RunNumber = 0

    @property
    def trial(self) -> str:
        return subjects.trial_key(self.design, self.disruption)

    @property
    def key(self) -> str:
        return f"{self.trial}.{self.first_run}"


class GenerateScenarios(TrialJob):
    """Sample the runs from `first_run` up to `end_run`."""

    role = "generator"

    end_run: RunNumber


class EvaluateBatch(TrialJob):
    """The header of a scenario batch; its arrays follow it in the same message."""

    role = "evaluator"


class Advance(Job):
    """Something was added to the campaign's ledger."""

    role = "aggregator"


def scenario_jobs(campaign_id: str, settings: Settings, outcome: Outcome) -> list[GenerateScenarios]:
    """The first job of each trial that an outcome calls for."""
    return [
        GenerateScenarios(
            campaign=campaign_id,
            task=outcome.task.key,
            design=design.id,
            disruption=disruption.name,
            end_run=first_stage(settings, disruption),
        )
        for design in outcome.designs
        if design.solved and is_wanted(settings.design, design)
        for disruption in settings.disruptions
    ]
