"""The streams, and the consumer that each pool of workers shares."""

from hubweave_proto import subjects
from hubweave_proto.message import FORMAT, WorkFormat
from hubweave_proto.subjects import PUBLIC_KINDS, ROLES, Role


def queue_stream(role: Role, format: WorkFormat = FORMAT) -> str:
    """The stream that holds a role's jobs. Its durable consumer is named after the role."""
    name = "HUBWEAVE_SCENARIOS" if role == "evaluator" else "HUBWEAVE_JOBS"
    return name if format == 1 else f"{name}_{format}"


EVENTS = "HUBWEAVE_EVENTS"  # public; the only stream that other tools need
JOBS = queue_stream("design")
SCENARIOS = queue_stream("evaluator")  # apart, so that a full scenario queue blocks nothing else
FACTS = "HUBWEAVE_FACTS"  # each campaign's ledger
DATA = "HUBWEAVE_DATA"  # networks, per-run arrays, and the pieces of anything too large for one message

STATE_FORMAT = 1  # in each stream's metadata. All releases share EVENTS, FACTS and DATA, and stop at another.

SUBJECTS = {
    EVENTS: [subjects.public(kind, ">") for kind in PUBLIC_KINDS],
    JOBS: [subjects.queue(role, "*") for role in ROLES if role != "evaluator"],
    SCENARIOS: [subjects.queue("evaluator", "*")],
    FACTS: [subjects.fact("*", ">", format=1)],  # which matches the later formats too
    DATA: [subjects.data("*", ">", format=1)],
}
