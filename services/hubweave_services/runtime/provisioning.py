"""Creates the streams and the pools' consumers. Whoever comes first does; the aggregator also updates them."""

import asyncio
from functools import partial

from nats.js.api import AckPolicy, ConsumerConfig, DiscardPolicy, RetentionPolicy, StorageType, StreamConfig
from nats.js.errors import APIError, NotFoundError
from pydantic import ByteSize

from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import Bus, StreamFullError
from hubweave_services.runtime.connection import BusError
from hubweave_services.runtime.queues import backlog
from hubweave_services.runtime.settings import BusSettings

NAME_IN_USE = 10058
DUPLICATE_WINDOW = 600  # seconds


def stream_configs(settings: BusSettings) -> list[StreamConfig]:
    def config(name: str, discard: DiscardPolicy = DiscardPolicy.NEW) -> partial[StreamConfig]:
        return partial(
            StreamConfig,
            name=name,
            subjects=streams.SUBJECTS[name],
            storage=StorageType.FILE,
            num_replicas=settings.replicas,
            discard=discard,
            metadata={"format": str(streams.STATE_FORMAT)},
        )

    age = max(settings.retention_days * 86_400, 1)
    return [
        config(streams.EVENTS, DiscardPolicy.OLD)(
            max_age=age,
            max_bytes=settings.events_max_bytes or -1,
            duplicate_window=min(DUPLICATE_WINDOW, age),
        ),
        config(streams.JOBS)(retention=RetentionPolicy.WORK_QUEUE, duplicate_window=DUPLICATE_WINDOW),
        config(streams.SCENARIOS)(retention=RetentionPolicy.WORK_QUEUE, max_msgs=settings.scenario_queue),
        config(streams.FACTS)(),
        config(streams.DATA)(max_bytes=settings.data_max_bytes or -1, allow_direct=True),
    ]


async def provision(bus: Bus, *, update: bool = False) -> None:
    configs = stream_configs(bus.settings)
    try:
        await asyncio.gather(*(_ensure_stream(bus, config, update) for config in configs))
    except StreamFullError:
        reserved = ByteSize(bus.settings.data_max_bytes + bus.settings.events_max_bytes).human_readable()
        raise BusError(
            f"NATS at {bus.settings.address} cannot set {reserved} aside for the streams. Lower "
            "HUBWEAVE_DATA_MAX_BYTES and HUBWEAVE_EVENTS_MAX_BYTES, or give the server more storage."
        ) from None
    await asyncio.gather(*(_ensure_consumer(bus, role, update) for role in ROLES))


async def _ensure_stream(bus: Bus, config: StreamConfig, update: bool) -> None:
    try:
        existing = await bus.call(lambda: bus.jetstream.stream_info(config.name or ""))
    except NotFoundError:
        try:
            await bus.call(lambda: bus.jetstream.add_stream(config))
        except APIError as error:
            if error.err_code != NAME_IN_USE:
                raise
        return
    if (existing.config.metadata or {}).get("format") != str(streams.STATE_FORMAT):
        raise BusError(
            f"stream {config.name} has a format that this version does not know. Upgrade Hubweave."
        )
    if update:
        await bus.call(lambda: bus.jetstream.update_stream(config))


async def _ensure_consumer(bus: Bus, role: Role, update: bool) -> None:
    stream = streams.queue_stream(role)
    if update or await backlog(bus, role) is None:
        # No max_deliver: a worker must see the delivery after the last try, to give the job up with a reason.
        config = ConsumerConfig(
            durable_name=role,
            filter_subject=subjects.queue(role, "*"),
            ack_policy=AckPolicy.EXPLICIT,
            ack_wait=bus.settings.ack_wait,
            max_deliver=-1,
            max_ack_pending=10_000,
        )
        await bus.call(lambda: bus.jetstream.add_consumer(stream, config))


async def reclaim_jobs(bus: Bus) -> None:
    """Make every job deliverable at once. Only for a bus that has no workers yet."""
    for role in ROLES:
        if await backlog(bus, role) is not None:
            await bus.call(partial(bus.jetstream.delete_consumer, streams.queue_stream(role), role))
    await provision(bus, update=True)
