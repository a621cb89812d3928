"""The streams' settings, within the limits of the account that they are made in."""

from nats.js.api import AccountLimits, DiscardPolicy, RetentionPolicy, StorageType, StreamConfig

from hubweave_proto import streams
from hubweave_services.runtime.bus import Bus
from hubweave_services.runtime.settings import BusSettings

UNLIMITED = -1
# The most of a limited account's storage that a stream takes, unless a variable gives its size.
SHARES = {
    streams.DATA: 0.5,
    streams.EVENTS: 0.1,
    streams.FACTS: 0.1,
    streams.SCENARIOS: 0.1,
    streams.JOBS: 0.05,
}
# For an account that wants a size for every stream.
FACTS_BYTES, JOBS_BYTES, LARGEST_BATCH = 2**29, 2**26, 2**20


async def account_limits(bus: Bus) -> AccountLimits:
    account = await bus.call(bus.jetstream.account_info)
    tier = (account.tiers or {}).get(f"R{bus.settings.replicas}")
    return (tier or account).limits


def stream_configs(settings: BusSettings, limits: AccountLimits) -> list[StreamConfig]:
    """Duplicate windows are left to the server, which may have a limit on them."""
    sizes = _sizes(settings, limits)

    def config(name: str, discard: DiscardPolicy = DiscardPolicy.NEW) -> StreamConfig:
        return StreamConfig(
            name=name,
            subjects=streams.SUBJECTS[name],
            storage=StorageType.FILE,
            num_replicas=settings.replicas,
            discard=discard,
            max_bytes=sizes.get(name) or UNLIMITED,
            metadata={"format": str(streams.STATE_FORMAT)},
        )

    return [
        config(streams.EVENTS, DiscardPolicy.OLD).evolve(max_age=max(settings.retention_days * 86_400, 1)),
        config(streams.JOBS).evolve(retention=RetentionPolicy.WORK_QUEUE),
        config(streams.SCENARIOS).evolve(
            retention=RetentionPolicy.WORK_QUEUE, max_msgs=settings.scenario_queue
        ),
        config(streams.FACTS),
        config(streams.DATA).evolve(allow_direct=True),
    ]


def _sizes(settings: BusSettings, limits: AccountLimits) -> dict[str, int]:
    variables = {streams.DATA: "data_max_bytes", streams.EVENTS: "events_max_bytes"}
    sizes = {name: int(getattr(settings, variable)) for name, variable in variables.items()}
    if limits.max_bytes_required:
        scenarios = settings.scenario_queue * LARGEST_BATCH
        sizes |= {streams.FACTS: FACTS_BYTES, streams.JOBS: JOBS_BYTES, streams.SCENARIOS: scenarios}
    for name, size in sizes.items():
        if variables.get(name) not in settings.model_fields_set:
            share = int(SHARES[name] * limits.max_storage / settings.replicas)
            sizes[name] = min(most for most in (size, share, limits.storage_max_stream_bytes) if most > 0)
    return sizes
