"""Connects to NATS. A service waits for the bus for ever; a command fails at once, with the address."""

import asyncio
import logging
import ssl
from typing import Any
from urllib.parse import urlparse

from cachetools import TTLCache
from nats.aio.client import Client
from nats.errors import Error as NatsError

from hubweave.errors import HubweaveError, InputError, Problem
from hubweave_services.runtime.credentials import credentials, tls_context
from hubweave_services.runtime.settings import BusSettings

INBOX_PREFIX = "_HUBWEAVE"  # apart from _INBOX, which subscribers may listen to
CONNECT_SECONDS = 5
OLDEST_SERVER = (2, 10)  # for streams' metadata
LOGIN_REMEDY = (
    "Set HUBWEAVE_NATS_TOKEN, or HUBWEAVE_NATS_USER and HUBWEAVE_NATS_PASSWORD, or HUBWEAVE_NATS_CREDS."
)
TLS_REMEDY = (
    "Check HUBWEAVE_NATS_TLS_CA, and HUBWEAVE_NATS_TLS_CERT and HUBWEAVE_NATS_TLS_KEY if it needs them."
)
REPEAT_SECONDS = 10  # before the same trouble is logged again

log = logging.getLogger(__name__)


class BusError(HubweaveError):
    """The bus cannot be reached, or refuses."""


class _Client(Client):
    async def _process_info(self, info: dict[str, Any], initial_connection: bool = False) -> None:
        """An account's own limit on a message's size comes after the login, where nats-py overlooks it."""
        self._max_payload = info.get("max_payload", self._max_payload)
        await super()._process_info(info, initial_connection)


def require_version(client: Client, settings: BusSettings) -> None:
    version = client.connected_server_version
    if (version.major, version.minor) < OLDEST_SERVER:
        raise BusError(
            f"NATS at {settings.address} is version {version.major}.{version.minor}, and Hubweave needs "
            f"{'.'.join(map(str, OLDEST_SERVER))} or later. Upgrade the server."
        )


async def connect(settings: BusSettings, name: str, *, patient: bool) -> Client:
    options = _options(settings)
    logging.getLogger("asyncio").addFilter(_is_news)
    while True:
        try:
            return await _attempt(settings, name, options)
        except BusError as error:
            if not patient:
                raise
            log.warning("%s", error)
            await asyncio.sleep(1)


async def _attempt(settings: BusSettings, name: str, options: dict[str, Any]) -> Client:
    client = _Client()
    troubles: list[Exception] = []
    logged: TTLCache[str, bool] = TTLCache(16, REPEAT_SECONDS)

    async def note(error: Exception) -> None:
        if client.options["max_reconnect_attempts"] >= 0:
            troubles.append(error)
        elif (trouble := str(error) or type(error).__name__) not in logged:
            logged[trouble] = True
            log.warning("trouble with the bus at %s: %s", settings.address, trouble)

    try:
        async with asyncio.timeout(CONNECT_SECONDS):
            await client.connect(settings.servers, name=name, error_cb=note, **options)
            if not client.is_connected:  # nats-py takes a hang-up during the login for a success
                await client.close()
                raise ConnectionResetError
    except (OSError, NatsError, ValueError) as error:
        raise BusError(_explain(settings, [*troubles, error])) from None
    client.options["max_reconnect_attempts"] = -1  # once connected, never give up
    return client


def _explain(settings: BusSettings, errors: list[Exception]) -> str:
    """By the most telling error: a refusal is often followed by a broken pipe."""
    tls = [error for error in errors if isinstance(error, ssl.SSLError) or "secure" in str(error).lower()]
    if any("authorization" in str(error).lower() for error in errors):
        cause, remedy = "it refused the credentials", LOGIN_REMEDY
    elif tls:
        cause, remedy = f"TLS failed ({tls[0]})", TLS_REMEDY
    elif any(isinstance(error, BrokenPipeError | ConnectionResetError) for error in errors):
        cause, remedy = "it hung up, as if it refused the credentials", f"{LOGIN_REMEDY} {TLS_REMEDY}"
    else:
        first = errors[0]
        cause = (
            "nothing listens there"
            if isinstance(first, ConnectionRefusedError)
            else str(first) or "no answer"
        )
        remedy = "Start the server, or name another with --nats or HUBWEAVE_NATS_URL."
    return f"cannot connect to NATS at {settings.address}: {cause}. {remedy}"


def _is_news(record: logging.LogRecord) -> bool:
    """Some Pythons warn whenever a TLS connection closes."""
    return "eof_received" not in record.getMessage()


def _options(settings: BusSettings) -> dict[str, Any]:
    if not all(map(_is_address, settings.servers)):
        raise InputError(Problem("--nats", "that is not a NATS address", "Write it as nats://host:4222."))
    return {
        **credentials(settings),
        "tls": tls_context(settings),
        "inbox_prefix": INBOX_PREFIX,
        "max_reconnect_attempts": 1,
        "reconnect_time_wait": 0.25,
        "ping_interval": 4,  # a silent server is left for another before a command's patience ends
        "max_outstanding_pings": 3,
    }


def _is_address(url: str) -> bool:
    try:
        parts = urlparse(url)
        return (
            parts.scheme in ("nats", "tls")
            and bool(parts.hostname)
            and parts.port != 0
            and not parts.path[1:]
        )
    except ValueError:
        return False
