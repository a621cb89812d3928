"""What waits in a role's queue."""

import logging
from functools import partial

from nats.js.api import ConsumerInfo
from nats.js.errors import NotFoundError

from hubweave_proto import streams, subjects
from hubweave_proto.message import FORMAT, WorkFormat
from hubweave_proto.subjects import Role
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.refusals import NOT_DELETED, SEQUENCE_NOT_FOUND, RefusedError

log = logging.getLogger(__name__)


async def backlog(bus: Bus, role: Role, format: WorkFormat = FORMAT) -> int | None:
    """The role's jobs, waiting or in hand; None if it has no consumer."""
    info = await consumer_of(bus, role, format)
    return None if info is None else (info.num_pending or 0) + (info.num_ack_pending or 0)


async def drop_stranded_jobs(bus: Bus, role: Role) -> None:
    """Delete the jobs that the consumer has passed but the stream still holds, as a killed server can leave them.

    They are never delivered again, yet they take up room and make lost work look as if it were on its way.
    """
    if (info := await consumer_of(bus, role)) is None:
        return
    passed = info.ack_floor if info.num_ack_pending else info.delivered
    if passed is None:
        return
    stream, pattern, after = streams.queue_stream(role), subjects.queue(role, "*"), 0
    while (job := await bus.next(stream, pattern, after)) and job.sequence <= passed.stream_seq:
        after = job.sequence
        try:
            await bus.call(partial(bus.jetstream.delete_msg, stream, job.sequence))
            log.info("dropped message %d on %s, which the bus no longer delivers", job.sequence, job.subject)
        except RefusedError as error:
            if error.code not in (NOT_DELETED, SEQUENCE_NOT_FOUND):  # both mean that it is gone already
                raise


async def consumer_of(bus: Bus, role: Role, format: WorkFormat = FORMAT) -> ConsumerInfo | None:
    try:
        return await bus.call(lambda: bus.jetstream.consumer_info(streams.queue_stream(role, format), role))
    except NotFoundError:
        return None
