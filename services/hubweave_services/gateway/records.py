"""What is kept of a run beside its result files, in `run.json`."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

RECORD = "run.json"


class Found(BaseModel):
    """A design, as soon as it is solved."""

    id: str
    status: str
    hub_count: int | None = None
    cost: float | None = None


class Run(BaseModel):
    format: Literal[1] = 1
    id: str
    state: Literal["running", "completed", "failed", "cancelled"] = "running"
    reason: str | None = None
    started: datetime
    ended: datetime | None = None
    digest: str  # of the study's files when it started
    step: Literal["submitting", "waiting", "computing", "writing"] = "submitting"
    designs_done: int = 0
    designs_total: int = 0
    runs_done: int = 0
    runs_total: int = 0
    designs: list[Found] = []


class ShownRun(Run):
    stale: bool  # the study has changed since
    files: list[str]
