"""JetStream calls that outlast a server restart or a change of leader. Every one is safe to repeat."""

import asyncio
import json
import logging
import math
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import NamedTuple, TypeVar

from nats import errors as nats_errors
from nats.aio.client import Client
from nats.js.api import DEFAULT_PREFIX, Header
from nats.js.errors import APIError, NoStreamResponseError, NotFoundError

from hubweave_services.runtime.connection import BusError, connect, require_version
from hubweave_services.runtime.refusals import ALREADY_STORED, SWITCHED_OFF, RefusedError, refusal
from hubweave_services.runtime.settings import BusSettings

COMMAND_PATIENCE = 30  # seconds
PATIENCE_WITHOUT_JETSTREAM = 3  # a server without it may still lead to one that has it
REQUEST_TIMEOUT = 4
LAG_PAUSES = (0.1, 0.4, 1.5)
PASSING = (
    TimeoutError,
    OSError,
    NoStreamResponseError,
    nats_errors.NoRespondersError,
    nats_errors.OutboundBufferLimitError,
    nats_errors.ConnectionReconnectingError,
)

Answer = TypeVar("Answer")
log = logging.getLogger(__name__)


class Stored(NamedTuple):
    sequence: int
    subject: str
    body: bytes


class Bus:
    def __init__(self, client: Client, settings: BusSettings, patience: float) -> None:
        self.client, self.settings, self._patience = client, settings, patience
        self.jetstream = client.jetstream(timeout=REQUEST_TIMEOUT)

    async def call(self, request: Callable[[], Awaitable[Answer]]) -> Answer:
        """Repeat a request until it has an answer, or patience runs out."""
        began = time.monotonic()
        deadline, pause = began + self._patience, 0.05
        warn_at, last_answer = began + COMMAND_PATIENCE, ""
        while True:
            raise_if_cancelled()
            if self.client.is_closed:
                raise BusError(
                    f"NATS at {self.settings.address} closed the connection: {self.client.last_error}"
                )
            try:
                if self.client.is_connected:
                    return await request()
            except NotFoundError:
                raise
            except APIError as error:
                is_early = self._patience == math.inf or time.monotonic() < began + PATIENCE_WITHOUT_JETSTREAM
                may_come_on = error.err_code in SWITCHED_OFF and is_early
                if not may_come_on and (refused := refusal(error, self.settings.address)):
                    raise refused from None
                last_answer = f" (it last said: {error.description})" if error.description else ""
            except PASSING as error:
                log.debug("trying again after %r", error)
            self._check_patience(deadline, last_answer)
            if time.monotonic() > warn_at and self.client.is_connected:
                warn_at = time.monotonic() + COMMAND_PATIENCE
                log.warning(
                    "NATS at %s leaves a request unanswered%s. Check its log and disk.",
                    self.settings.address,
                    last_answer,
                )
            await asyncio.sleep(pause := min(2 * pause, 1))

    def _check_patience(self, deadline: float, last_answer: str) -> None:
        at = f"NATS at {self.settings.address}"
        if self._patience < math.inf and "permissions violation" in str(self.client.last_error).lower():
            raise BusError(f"{at} does not allow this user to do that. Use the services' credentials.")
        if time.monotonic() > deadline:
            raise BusError(
                f"{at} does not answer{last_answer}. Check that it runs, with JetStream on and most of its "
                "cluster, and try again."
            )

    async def publish(self, subject: str, body: bytes, message_id: str | None = None) -> None:
        """The server drops a second message with the same ID, but only for some minutes."""
        headers = {Header.MSG_ID.value: message_id} if message_id else None
        await self.call(lambda: self.jetstream.publish(subject, body, headers=headers))

    async def publish_first(self, subject: str, body: bytes) -> bool:
        """Store a message unless the subject has one already. False if it has, even from a repeat of this call."""
        headers = {Header.EXPECTED_LAST_SUBJECT_SEQUENCE.value: "0"}
        try:
            await self.call(lambda: self.jetstream.publish(subject, body, headers=headers))
        except RefusedError as error:
            if error.code != ALREADY_STORED:
                raise
            return False
        return True

    async def last(self, stream: str, subject: str, *, direct: bool = False) -> Stored | None:
        """A direct read is quicker for large messages, but may come from a replica that lags."""
        return await self._get(stream, subject, None, direct)

    async def next(self, stream: str, subject: str, after: int) -> Stored | None:
        return await self._get(stream, subject, after + 1, False)

    async def _get(self, stream: str, subject: str, start: int | None, direct: bool) -> Stored | None:
        try:
            found = await self.call(
                lambda: self.jetstream.get_msg(stream, start, subject, direct, bool(start))
            )
        except NotFoundError:
            return None
        return Stored(found.seq or 0, found.subject or "", found.data or b"")

    async def expect(self, read: Callable[[], Awaitable[Answer]]) -> Answer:
        """Read what should be there. A server that has just lost the lead may still answer, and not know of it."""
        for pause in LAG_PAUSES if self.client._server_info.get("cluster") else ():
            if answer := await read():
                return answer
            await asyncio.sleep(pause)
        return await read()

    async def subjects(self, stream: str, pattern: str) -> dict[str, int]:
        """How many messages each matching subject has. The server pages the list, and nats-py asks for one page."""
        found: dict[str, int] = {}
        offset, address = 0, f"{DEFAULT_PREFIX}.STREAM.INFO.{stream}"
        while True:
            request = json.dumps({"subjects_filter": pattern, "offset": offset}).encode()
            try:
                info = await self.call(
                    partial(self.jetstream._api_request, address, request, REQUEST_TIMEOUT)
                )
            except NotFoundError:
                return {}
            found |= (page := info["state"].get("subjects") or {})
            if not page or (offset := offset + len(page)) >= info.get("total", 0):
                return found

    async def purge(self, stream: str, pattern: str, *, before: int | None = None) -> None:
        """All the matching messages, or those before a sequence number."""
        with suppress(NotFoundError):
            await self.call(lambda: self.jetstream.purge_stream(stream, before, pattern))


def raise_if_cancelled() -> None:
    """On Python 3.11, wait_for swallows a cancellation that coincides with an answer."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError


@asynccontextmanager
async def open_bus(settings: BusSettings, name: str, *, patient: bool = False) -> AsyncIterator[Bus]:
    client = await connect(settings, name, patient=patient)
    patience = COMMAND_PATIENCE if client._server_info.get("jetstream") else PATIENCE_WITHOUT_JETSTREAM
    try:
        require_version(client, settings)
        yield Bus(client, settings, math.inf if patient else patience)
    except nats_errors.Error as error:
        raise BusError(f"NATS at {settings.address} refused a request: {error}") from None
    finally:
        with suppress(OSError, nats_errors.Error):
            await asyncio.wait_for(client.close(), 2)
