"""Creates the streams and the pools' consumers. Whoever comes first does; the aggregator also updates them."""

import asyncio
from functools import partial

from nats.js.api import AckPolicy, ConsumerConfig, StreamConfig
from nats.js.errors import NotFoundError
from pydantic import ByteSize

from hubweave_proto import streams, subjects
from hubweave_proto.subjects import ROLES, Role
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.connection import BusError
from hubweave_services.runtime.queues import backlog
from hubweave_services.runtime.refusals import NAME_IN_USE, RefusedError, StreamFullError
from hubweave_services.runtime.sizing import account_limits, stream_configs


async def provision(bus: Bus, *, update: bool = False) -> None:
    found = await asyncio.gather(*(_has_stream(bus, name) for name in streams.SUBJECTS))
    existing = {name for name, is_there in zip(streams.SUBJECTS, found, strict=True) if is_there}
    if update or not all(found):
        configs = stream_configs(bus.settings, await account_limits(bus))
        try:
            for config in configs:
                if config.name not in existing:
                    await _add_stream(bus, config)
                elif update:
                    await bus.call(partial(bus.jetstream.update_stream, config))
        except StreamFullError:
            reserved = ByteSize(sum(max(config.max_bytes or 0, 0) for config in configs)).human_readable()
            raise BusError(
                f"NATS at {bus.settings.address} cannot set {reserved} aside for the streams. Lower "
                "HUBWEAVE_DATA_MAX_BYTES and HUBWEAVE_EVENTS_MAX_BYTES, or give the server and the account "
                "more storage."
            ) from None
    await asyncio.gather(*(_ensure_consumer(bus, role, update) for role in ROLES))


async def _has_stream(bus: Bus, name: str) -> bool:
    try:
        existing = await bus.call(lambda: bus.jetstream.stream_info(name))
    except NotFoundError:
        return False
    if (existing.config.metadata or {}).get("format") != str(streams.STATE_FORMAT):
        raise BusError(f"stream {name} has a format that this version does not know. Upgrade Hubweave.")
    return True


async def _add_stream(bus: Bus, config: StreamConfig) -> None:
    try:
        await bus.call(lambda: bus.jetstream.add_stream(config))
    except (RefusedError, StreamFullError) as error:
        # Another process may have been quicker, and have taken the last of the account's room or streams.
        if getattr(error, "code", None) != NAME_IN_USE and not await _has_stream(bus, config.name or ""):
            raise


async def _ensure_consumer(bus: Bus, role: Role, update: bool) -> None:
    if update or await backlog(bus, role) is None:
        # No max_deliver: a worker must see the delivery after the last try, to give the job up with a reason.
        # No max_ack_pending: the server allows 1,000 jobs in hand, or the account's limit if that is lower.
        config = ConsumerConfig(
            durable_name=role,
            filter_subject=subjects.queue(role, "*"),
            ack_policy=AckPolicy.EXPLICIT,
            ack_wait=bus.settings.ack_wait,
            max_deliver=-1,
        )
        await bus.call(lambda: bus.jetstream.add_consumer(streams.queue_stream(role), config))


async def reclaim_jobs(bus: Bus) -> None:
    """Make every job deliverable at once. Only for a bus that has no workers yet."""
    for role in ROLES:
        if await backlog(bus, role) is not None:
            await bus.call(partial(bus.jetstream.delete_consumer, streams.queue_stream(role), role))
    await provision(bus, update=True)
