"""What a service gives the worker loop."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

from prometheus_client import CollectorRegistry

from hubweave_proto.jobs import Job
from hubweave_proto.subjects import Role
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.store import Store

SomeJob = TypeVar("SomeJob", bound=Job)


class MalformedJobError(Exception):
    """Trying again cannot help, and nothing says which work was meant."""


class Service(ABC, Generic[SomeJob]):
    """A job may come more than once, so `handle` stores its output before it returns, and is safe to repeat."""

    role: ClassVar[Role]
    job_type: type[SomeJob]
    jobs_at_once: ClassVar[int] = 1
    takes_turns: ClassVar[bool] = False  # among campaigns, rather than in the order of the queue

    @abstractmethod
    def __init__(self, registry: CollectorRegistry) -> None:
        """Called before the process has threads or an event loop."""

    async def prepare(self, bus: Bus) -> None:
        """Get ready for the first job."""

    async def tend(self, bus: Bus) -> None:
        """Called about once a second."""

    @abstractmethod
    async def handle(self, store: Store, job: SomeJob, body: bytes) -> None: ...

    async def give_up(self, store: Store, job: SomeJob, reason: str) -> None:
        """Record that the job will not be done, so that the rest of its campaign can finish."""
        await store.end("failed", reason)
