"""Prints a campaign's events from its start: it follows a running campaign, and replays a finished one.

    pip install nats-py
    NATS_PASSWORD=... python subscriber.py CAMPAIGN_ID

It logs in as `subscriber`. NATS_URL names another server, and NATS_CA the authority of its TLS certificate.
"""

import asyncio
import json
import os
import ssl
import sys
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from nats.aio.client import Client
from nats.js.errors import NotFoundError, ServiceUnavailableError


async def events(client: Client, campaign: str) -> AsyncIterator[tuple[str, dict[str, Any]]]:
    """Read from the stream, so that none is missed or out of order. A live event only says when to look."""
    subjects, sequence = f"hubweave.*.{campaign}.>", 0
    live, stored = await client.subscribe(subjects), client.jetstream(prefix="events")
    while True:
        try:
            message = await stored.get_msg("HUBWEAVE_EVENTS", sequence + 1, subjects, next=True)
        except NotFoundError:
            if sequence == 0:
                sys.exit(f"error: campaign {campaign} has no events. Check its ID with `hubweave status`.")
            with suppress(TimeoutError):
                await live.next_msg(timeout=1)
        except (TimeoutError, ServiceUnavailableError):  # the server is restarting
            await asyncio.sleep(1)
        else:
            sequence = message.seq or sequence
            yield str(message.subject).split(".")[1], json.loads(message.data or b"")


async def main(campaign: str) -> None:
    authority = os.environ.get("NATS_CA")
    client = Client()

    async def report(error: Exception) -> None:
        """Give up on a server that was never reached, but wait for one that restarts."""
        if not (client.is_connected or client.is_reconnecting):
            sys.exit(
                f"error: cannot connect ({error or 'no answer'}). Check NATS_URL, NATS_PASSWORD and NATS_CA."
            )

    await client.connect(
        os.environ.get("NATS_URL", "nats://127.0.0.1:4222"),
        user="subscriber",
        password=os.environ["NATS_PASSWORD"],
        tls=ssl.create_default_context(cafile=authority) if authority else None,
        error_cb=report,
    )
    async for kind, event in events(client, campaign):
        if kind == "design":
            print(f"design {event['design']}: {event['status']}, cost {event['cost']}", flush=True)
        elif kind in ("kpi", "summary") and event["runs"]:
            figures = f"resilience {event['resilience']:.4f} over {event['runs']} runs"
            print(f"{kind} {event['design']} {event['disruption']}: {figures}", flush=True)
        elif kind == "campaign":
            print(f"campaign {event['state']}: {event['runs_done']} runs done", flush=True)
            if event["state"] in ("completed", "failed", "cancelled"):
                break
    await client.close()


if __name__ == "__main__":
    if len(sys.argv) != 2 or "NATS_PASSWORD" not in os.environ:
        sys.exit(__doc__)
    asyncio.run(main(sys.argv[1]))
