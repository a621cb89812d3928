"""Submits, follows, cancels and fetches campaigns. None of it needs a service to be running."""

import asyncio
import hashlib
import re
import secrets
from collections.abc import AsyncIterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from hubweave.errors import HubweaveError, InputError, Problem
from hubweave.model.campaign import Campaign
from hubweave.model.figures import CampaignState
from hubweave.model.results import Results
from hubweave.running.collection import collect
from hubweave_proto import streams, subjects
from hubweave_proto.events import END_STATES, CampaignChanged, Progress
from hubweave_proto.facts import Ended, Submission, Submitted
from hubweave_proto.message import FORMAT, FORMATS, Message
from hubweave_services.runtime.bus import Bus, Stored
from hubweave_services.runtime.ledger import Ledger
from hubweave_services.runtime.provisioning import provision
from hubweave_services.runtime.store import Store, campaigns_with, end_event, find_store

POLL_SECONDS = 0.1


class Status(Message, Progress):
    state: CampaignState
    networks: tuple[str, ...]
    submitted: datetime
    ended: datetime | None = None
    reason: str | None = None


def new_campaign_id() -> str:
    """Sorts by time. An ID is never used twice, so that nothing kept about one campaign can pass for another's."""
    return f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


async def submit(bus: Bus, campaign_id: str, campaign: Campaign, notes: tuple[str, ...] = ()) -> None:
    """Safe to repeat with the same ID, which finishes a submission that was cut short.

    A campaign that an earlier release has under this ID is left to that release.
    """
    store, now = Store(bus, campaign_id), datetime.now(UTC)
    await provision(bus)
    if (found := await find_store(bus, campaign_id)) and found.format != FORMAT:
        return
    submission = Submission(
        campaign=campaign_id,
        definition=campaign.with_one_measure(),
        notes=notes,
        batch_bytes=bus.settings.batch_bytes,
    )
    await store.put_submission(submission)
    await store.announce_once(CampaignChanged(campaign=campaign_id, state="accepted", time=now))
    names = tuple(network.name for network in campaign.networks)
    await store.record(Submitted(campaign=campaign_id, time=now, networks=names))
    await store.start(campaign)


async def claim_id(bus: Bus, campaign: Campaign, key: str | None = None) -> str:
    """The ID to submit under: that of the first claim for this campaign and key, so that a repeat makes no second.

    A claim with a key lasts as long as its campaign. One without lasts until `release_claim`.
    """
    await provision(bus)
    name, own = _claim_name(campaign, key), Store(bus, new_campaign_id())
    while True:
        if (claimed := await _first_claim(bus, name)) is None:
            await own.put(name, b"{}")
        elif key is None and await exists(bus, claimed) and (await status(bus, claimed)).state == "cancelled":
            await release_claim(bus, claimed, campaign)
        else:
            if claimed != own.campaign:
                await bus.purge(streams.DATA, own.data_subject(name))
            return claimed


async def _first_claim(bus: Bus, name: str) -> str | None:
    """The ID that was claimed first under this name, by any release."""
    for format in reversed(FORMATS):
        if first := await bus.next(streams.DATA, subjects.data("*", name, format), 0):
            return subjects.campaign_of(first.subject)
    return None


async def release_claim(bus: Bus, campaign_id: str, campaign: Campaign) -> None:
    """Once the user has the ID: the same campaign, submitted without a key, is then a new one."""
    for format in FORMATS:
        await bus.purge(streams.DATA, subjects.data(campaign_id, _claim_name(campaign, None), format))


def _claim_name(campaign: Campaign, key: str | None) -> str:
    return f"claim.{hashlib.sha256(repr((campaign.fingerprint(), key)).encode()).hexdigest()}"


async def exists(bus: Bus, campaign_id: str) -> bool:
    return await _find(bus, campaign_id) is not None


async def _find(bus: Bus, campaign_id: str) -> Store | None:
    return await find_store(bus, campaign_id) if re.fullmatch(r"[A-Za-z0-9_-]{1,64}", campaign_id) else None


async def store_of(bus: Bus, campaign_id: str) -> Store:
    if store := await bus.expect(lambda: _find(bus, campaign_id)):
        return store
    cause = f"NATS at {bus.settings.address} has no such campaign"
    raise InputError(Problem(campaign_id, cause, "`hubweave status` lists those that it has."))


async def status(bus: Bus, campaign_id: str) -> Status:
    store = await store_of(bus, campaign_id)
    submitted, ended = await store.fact(Submitted), await store.fact(Ended)
    if submitted is None:
        raise HubweaveError(f"campaign {campaign_id} has just been deleted")
    return Status(
        campaign=campaign_id,
        state=ended.state if ended else "running",
        networks=submitted.networks,
        submitted=submitted.time,
        ended=ended.time if ended else None,
        reason=ended.reason if ended else None,
        **dict(ended.progress if ended else await store.last_progress()),
    )


async def all_statuses(bus: Bus) -> list[Status]:
    found = {one for format in FORMATS for one in await campaigns_with(bus, Submitted.kind, format)}
    return [await status(bus, campaign_id) for campaign_id in sorted(found)]


async def events(bus: Bus, campaign_id: str, *, only_changes: bool = False) -> AsyncIterator[Stored]:
    """A campaign's events from its start, ending with its end."""
    await store_of(bus, campaign_id)
    sequence, idle = 0, 0
    pattern = (
        subjects.public("campaign", campaign_id, "*") if only_changes else subjects.all_public(campaign_id)
    )
    last_subjects = {subjects.public("campaign", campaign_id, state) for state in END_STATES}
    ended = None
    while True:
        if found := await bus.next(streams.EVENTS, pattern, sequence):
            yield found
            if found.subject in last_subjects:
                return
            sequence, idle = found.sequence, 0
        elif ended:  # its events are past retention
            event = end_event(ended)
            yield Stored(sequence, event.subject, event.model_dump_json().encode())
            return
        else:
            await asyncio.sleep(POLL_SECONDS)
            if (idle := idle + 1) % 20 == 0:
                ended = await (await store_of(bus, campaign_id)).fact(Ended)


async def cancel(bus: Bus, campaign_id: str) -> Ended:
    store = await store_of(bus, campaign_id)
    ended = await store.end("cancelled")
    await store.notify()
    return ended


async def require_ended(bus: Bus, campaign_id: str) -> Ended:
    store = await store_of(bus, campaign_id)
    if ended := await bus.expect(lambda: store.fact(Ended)):
        return ended
    remedy = "Wait for it with `hubweave watch`, or stop it with `hubweave cancel`."
    raise HubweaveError(f"campaign {campaign_id} is still running. {remedy}")


async def delete(bus: Bus, campaign_id: str) -> None:
    await require_ended(bus, campaign_id)
    await Store(bus, campaign_id).delete()


async def fetch(bus: Bus, campaign_id: str, runs_file: Path) -> Results:
    """The results of a campaign that has ended: of a failed or cancelled one, the finished part."""
    from hubweave.output.migration import from_format_1
    from hubweave.output.runs_file import RunsWriter

    ended, store = await require_ended(bus, campaign_id), await store_of(bus, campaign_id)
    ledger = Ledger(store)
    await ledger.catch_up()
    while not ledger.ended:  # a server that lags has answered: what was read so far is not the whole
        await asyncio.sleep(POLL_SECONDS)
        await require_ended(bus, campaign_id)
        await ledger.catch_up()
    submission, trials = await store.submission(), ledger.trials.values()
    results = collect(
        campaign_id,
        submission.definition,
        ledger.outcomes,
        (trial.row for trial in trials),
        (trial.curve for trial in trials if trial.curve),
        ledger.shortages,
        state=ended.state,
        reason=ended.reason,
    )
    with RunsWriter(runs_file) as writer:
        for row in results.rows:
            if row.disruption is not None and row.runs:
                async for batch in ledger.read_runs(subjects.trial_key(row.design, row.disruption), row.runs):
                    writer.add(row.design, row.disruption, batch)
    results = replace(results, notes=submission.notes, versions=ledger.versions)
    return from_format_1(results) if store.format == 1 else results
