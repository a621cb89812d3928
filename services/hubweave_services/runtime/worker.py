"""Takes a service's jobs from its queue and sees each one to an end: done, handed back or given up."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Generic

from cachetools import TTLCache
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.js import JetStreamContext

from hubweave.errors import HubweaveError, InputError
from hubweave_proto import streams, subjects
from hubweave_proto.arrays import header_of
from hubweave_proto.facts import Ended, Submitted
from hubweave_services.runtime import logs
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.connection import BusError
from hubweave_services.runtime.monitoring import Monitor
from hubweave_services.runtime.service import MalformedJobError, Service, SomeJob
from hubweave_services.runtime.stopping import Stop
from hubweave_services.runtime.store import Store
from hubweave_services.runtime.turns import Turns

GRACE_SECONDS = 1  # for a job to finish once it must leave
TRIES_TO_GIVE_UP = 3  # giving up can fail too; after these, the whole campaign fails

log = logging.getLogger(__name__)


class Worker(Generic[SomeJob]):
    def __init__(self, bus: Bus, service: Service[SomeJob], monitor: Monitor, stop: Stop) -> None:
        self._bus, self._service, self._monitor, self._stop = bus, service, monitor, stop
        self._turns = Turns(bus, service.role)
        self._running: TTLCache[str, bool] = TTLCache(10_000, ttl=1)
        self._making_room = False

    async def run(self) -> None:
        """Until told to stop."""
        role, in_hand = self._service.role, set[asyncio.Task[None]]()
        queue = await self._bus.jetstream.pull_subscribe_bind(role, streams.queue_stream(role))
        while not self._stop.is_asked:
            for message in await _fetch(queue):
                if message.metadata.num_delivered >= self._bus.settings.max_tries:
                    await self._take_alone(message, in_hand)
                else:
                    in_hand.add(asyncio.create_task(self._take(message)))
            if len(in_hand) >= self._service.jobs_at_once:
                await asyncio.wait(in_hand, return_when=asyncio.FIRST_COMPLETED)
            for finished in [task for task in in_hand if task.done()]:
                in_hand.remove(finished)
                finished.result()
        await asyncio.gather(*in_hand)

    async def _take_alone(self, message: Msg, others: set[asyncio.Task[None]]) -> None:
        """For a job's last try, so that it is never given up for a death that another job caused."""
        self._making_room = True
        await asyncio.gather(*others)
        self._making_room = False
        await self._take(message)

    async def _take(self, message: Msg) -> None:
        store = Store(self._bus, subjects.campaign_of(message.subject))
        logs.campaign.set(store.campaign)
        is_first = message.metadata.num_delivered == 1
        if not is_first:
            self._monitor.redelivered.inc()
        if not await self._is_running(store):
            await self._acknowledge(message)
        elif self._stop.is_asked or (is_first and await self._must_yield(message)):
            await self._hand_back(message)
        else:
            self._monitor.jobs_in_hand += 1
            try:
                await self._supervise(message, store)
            finally:
                self._monitor.jobs_in_hand -= 1

    async def _must_yield(self, message: Msg) -> bool:
        sequence = message.metadata.sequence.stream
        return self._service.takes_turns and await self._turns.must_yield(message.subject, sequence)

    async def _is_running(self, store: Store) -> bool:
        """An aggregator has work to do even after a campaign's end."""
        if not store.campaign.replace("-", "").replace("_", "").isalnum():
            return False
        if (running := self._running.get(store.campaign)) is None:
            running = await store.has(Submitted.kind)
            if running and self._service.role != "aggregator":
                running = not await store.has(Ended.kind)
            self._running[store.campaign] = running
        return running

    async def _supervise(self, message: Msg, store: Store) -> None:
        """Keep the job's lease while it is worked on, and stop the work if it is no longer wanted."""
        work = asyncio.create_task(self._work(message, store))
        beat = min(GRACE_SECONDS / 2, self._bus.settings.ack_wait / 4)
        stop_at = None
        while not (await asyncio.wait([work], timeout=beat))[0]:
            with suppress(NatsError, OSError):
                await message.in_progress()
            must_leave = self._stop.is_due or self._making_room
            if must_leave and time.monotonic() > (stop_at := stop_at or time.monotonic() + beat):
                await _cancel(work)
                return await self._hand_back(message)
            if not await self._is_running(store):
                await _cancel(work)
                log.info("dropped the job: its campaign has ended")
                return await self._acknowledge(message)
        if work.exception() is None:
            return await self._acknowledge(message)
        with suppress(NatsError, OSError):
            await message.nak(delay=0.2 * message.metadata.num_delivered)
        return None

    async def _work(self, message: Msg, store: Store) -> None:
        """Raises if the job should be tried again."""
        role, tries, most = self._service.role, message.metadata.num_delivered, self._bus.settings.max_tries
        try:
            job, body = await self._decode(message, store)
            logs.job.set(job.key)
            if tries > most + TRIES_TO_GIVE_UP:
                await store.end("failed", self._reason(job, "it could not be finished or set aside"))
            elif tries > most:
                await self._service.give_up(
                    store, job, self._reason(job, "its worker died or hung each time")
                )
            else:
                await self._try(store, job, body, is_last=tries == most)
        except MalformedJobError as error:
            self._monitor.given_up.inc()
            log.error("gave up a malformed message: %s", error)
            await store.end("failed", f"a malformed message for the {role} service was given up: {error}")
        except Exception:
            log.exception("try %d of %d failed", tries, most)
            raise

    async def _try(self, store: Store, job: SomeJob, body: bytes, is_last: bool) -> None:
        try:
            with self._monitor.seconds.time():
                await self._service.handle(store, job, body)
            self._monitor.done.inc()
        except InputError as error:  # another try would be refused too
            await self._service.give_up(store, job, self._reason(job, str(error)[:1000], is_refused=True))
        except Exception as error:
            if isinstance(error, MalformedJobError) or not is_last:
                raise
            cause = str(error) if isinstance(error, HubweaveError) else f"{type(error).__name__}: {error}"
            await self._service.give_up(store, job, self._reason(job, cause[:1000]))

    def _reason(self, job: SomeJob, cause: str, *, is_refused: bool = False) -> str:
        """Count and log a job that is given up."""
        end = "refused" if is_refused else f"given up after {self._bus.settings.max_tries} tries"
        reason = f"{job.role} job {job.key} was {end}: {cause}"
        self._monitor.given_up.inc()
        log.error("%s", reason)
        return reason

    async def _decode(self, message: Msg, store: Store) -> tuple[SomeJob, bytes]:
        try:
            body = await store.whole(message.data)
            job = self._service.job_type.model_validate_json(header_of(body))
        except (ValueError, BusError):
            raise MalformedJobError(f"it is not a valid {self._service.job_type.__name__}") from None
        if job.campaign != store.campaign:
            raise MalformedJobError("its subject and its body name different campaigns")
        return job, body

    async def _acknowledge(self, message: Msg) -> None:
        """If this is lost the job comes again, which does no harm."""
        with suppress(NatsError, OSError):
            await message.ack_sync(timeout=2)

    async def _hand_back(self, message: Msg) -> None:
        """As a fresh message at the back, so that it does not count as a try; but a scenario queue may be full."""
        if self._service.role == "evaluator":
            with suppress(NatsError, OSError):
                await message.nak()
        else:
            await self._bus.publish(message.subject, message.data)
            await self._acknowledge(message)


async def _fetch(queue: JetStreamContext.PullSubscription) -> list[Msg]:
    """One job, or none if a second passes."""
    try:
        return await queue.fetch(1, timeout=1)
    except TimeoutError:
        return []
    except (NatsError, OSError) as error:
        log.debug("no job: %r", error)
        await asyncio.sleep(0.25)
        return []


async def _cancel(task: "asyncio.Task[None]") -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
