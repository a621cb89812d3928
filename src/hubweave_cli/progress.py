"""Progress on standard error: bars on a terminal, plain lines elsewhere."""

import asyncio
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hubweave import __version__
from hubweave.text import printable
from hubweave_proto.events import CampaignChanged
from hubweave_services import client
from hubweave_services.runtime.bus import Bus

SECONDS_BETWEEN_LINES = 2
SECONDS_BEFORE_NOTICE = 6
NO_SERVICES = (
    "No service has taken this campaign up yet. "
    f"It waits for the four roles of `hubweave serve`, of Hubweave {__version__}."
)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


async def show_progress(bus: Bus, campaign: str) -> CampaignChanged:
    """Until the campaign ends; returns its end."""
    silence = asyncio.get_running_loop().call_later(SECONDS_BEFORE_NOTICE, tell, NO_SERVICES)
    with _bars() if sys.stderr.isatty() else _lines() as show:
        async for stored in client.events(bus, campaign, only_changes=True):
            show(change := CampaignChanged.model_validate_json(stored.body))
            if change.state == "progress" and change.reason:
                tell(change.reason)
            if change.state != "accepted":
                silence.cancel()
    return change


async def print_events(bus: Bus, campaign: str) -> CampaignChanged:
    """Each event's JSON on a line, with its subject added; returns the campaign's end."""
    async for stored in client.events(bus, campaign):
        sys.stdout.buffer.write(b'{"subject":"%s",%s\n' % (stored.subject.encode(), stored.body[1:]))
        sys.stdout.flush()
    return CampaignChanged.model_validate_json(stored.body)


@contextmanager
def _lines() -> Iterator[Callable[[CampaignChanged], None]]:
    shown_at = 0.0

    def show(change: CampaignChanged) -> None:
        nonlocal shown_at
        if change.state == "accepted":
            tell(f"campaign {change.campaign} accepted")
        elif change.state != "progress" or time.monotonic() - shown_at >= SECONDS_BETWEEN_LINES:
            shown_at = time.monotonic()
            designs = f"{change.designs_done:,} of {change.designs_total:,} designs"
            tell(f"{change.state}: {designs}, {change.runs_done:,} of {change.runs_total:,} runs")

    yield show


@contextmanager
def _bars() -> Iterator[Callable[[CampaignChanged], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), "{task.fields[count]}", TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as bars:
        bars.console.show_cursor(True)  # or a kill -9 would leave the terminal without one
        designs, runs = (bars.add_task(name, total=None, count="") for name in ("Designs", "Runs"))

        def show(change: CampaignChanged) -> None:
            for bar, done, total in (
                (designs, change.designs_done, change.designs_total),
                (runs, change.runs_done, change.runs_total),
            ):
                bars.update(bar, completed=done, total=total or None, count=f"{done:,} of {total:,}")

        yield show
