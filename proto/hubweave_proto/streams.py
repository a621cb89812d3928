"""The streams, and the consumer that each pool of workers shares."""

from hubweave_proto import subjects
from hubweave_proto.subjects import PUBLIC_KINDS, ROLES, Role

EVENTS = "HUBWEAVE_EVENTS"  # public; the only stream that other tools need
JOBS = "HUBWEAVE_JOBS"
SCENARIOS = "HUBWEAVE_SCENARIOS"  # apart, so that a full scenario queue blocks nothing else
FACTS = "HUBWEAVE_FACTS"  # each campaign's ledger
DATA = "HUBWEAVE_DATA"  # networks, per-run arrays, and the pieces of anything too large for one message

STATE_FORMAT = 1  # kept in each stream's metadata

SUBJECTS = {
    EVENTS: [subjects.public(kind, ">") for kind in PUBLIC_KINDS],
    JOBS: [subjects.queue(role, "*") for role in ROLES if role != "evaluator"],
    SCENARIOS: [subjects.queue("evaluator", "*")],
    FACTS: [subjects.fact("*", ">")],
    DATA: [subjects.data("*", ">")],
}


def queue_stream(role: Role) -> str:
    """The stream that holds a role's jobs. Its durable consumer is named after the role."""
    return SCENARIOS if role == "evaluator" else JOBS
