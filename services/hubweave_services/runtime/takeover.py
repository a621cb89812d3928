"""Takes over a campaign that an earlier release began. It keeps its ID, and is computed again from the start."""

from datetime import UTC, datetime

from hubweave import __version__
from hubweave_proto import streams, subjects
from hubweave_proto.events import END_STATES, CampaignChanged
from hubweave_proto.facts import Ended, Submitted
from hubweave_proto.subjects import PUBLIC_KINDS
from hubweave_services.runtime.store import Store

NOTE = f"An earlier release accepted this campaign. Hubweave {__version__} took it over, from the start."


async def take_over(earlier: Store) -> None:
    """Safe to repeat, and to cut short: until its new ledger begins, the campaign is still the earlier release's."""
    bus, store = earlier.bus, Store(earlier.bus, earlier.campaign)
    # Read before the look at the new ledger, so that none of the events up to here can be this release's.
    last_event = (await bus.call(lambda: bus.jetstream.stream_info(streams.EVENTS))).state.last_seq
    submitted = await earlier.fact(Submitted)
    if submitted is None or await store.has(Submitted.kind):
        return
    submission = await earlier.submission()
    notes = (*submission.notes, NOTE)
    await store.put_submission(submission.model_copy(update={"format": store.format, "notes": notes}))
    await earlier.forget_work()
    for pattern in (
        *(subjects.public(kind, store.campaign, ">") for kind in PUBLIC_KINDS if kind != "campaign"),
        *(subjects.public("campaign", store.campaign, state) for state in ("progress", *END_STATES)),
    ):
        await bus.purge(streams.EVENTS, pattern, before=last_event + 1)
    restart = CampaignChanged(campaign=store.campaign, state="progress", time=datetime.now(UTC), reason=NOTE)
    await store.announce(restart, message_id=f"{store.campaign}.{store.format}.restarted")
    await store.record(submitted.model_copy(update={"format": store.format, "taken_from": earlier.format}))
    await store.start(submission.definition)


async def heed_earlier_cancel(store: Store) -> None:
    """An earlier release's `cancel` knows only its own ledger."""
    for earlier in store.earlier:
        ended = await earlier.fact(Ended)
        if ended and ended.state == "cancelled":
            await store.end("cancelled")
