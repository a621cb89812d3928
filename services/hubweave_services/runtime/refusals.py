"""What each of JetStream's errors calls for: asking again, waiting for room, or telling the user."""

import re

from nats.js.errors import APIError

from hubweave_proto import streams
from hubweave_proto.subjects import ROLES
from hubweave_services.runtime.connection import BusError

ALREADY_STORED, NAME_IN_USE, SEQUENCE_NOT_FOUND, NOT_DELETED = 10071, 10058, 10043, 10057
SWITCHED_OFF = (10039, 10076)  # JetStream, for good or only while a server starts or stops

PASSING = {
    *(10158, 10163, 10164),  # a message with the same ID, or for the same subject, is being replicated
    *(10004, 10006, 10007, 10008, 10009, 10041),  # the cluster is starting, or choosing a leader
    *(10118, 10119),  # the servers of a stream or a consumer are down
    *(10124, 10202, 10226),  # a stream or a server is being moved
}
# These codes stand for several causes, which only the description tells apart.
CATCH_ALL = {10005, 10012, 10048, 10049, 10051, NOT_DELETED, 10069, 10077, 10104, 10110}
PASSING_CAUSE = re.compile(r"raft|leader|offline|closed|shutting down|time[d ]*out|invalid stream")
FULL = {10002, 10023, 10047}  # the account, the cluster or the server
FULL_CAUSE = re.compile(r"maximum \w+ exceeded|insufficient|resource limits|no space")

_NEEDS = f"Hubweave needs {len(streams.SUBJECTS)} streams, with up to {len(ROLES) - 1} consumers on one"
_REPLICAS = "Set HUBWEAVE_REPLICAS to a number of copies that the cluster and the account allow."
_SIZES = "Set HUBWEAVE_DATA_MAX_BYTES and HUBWEAVE_EVENTS_MAX_BYTES within the account's limit, and above 0."
REMEDIES = {
    10005: _REPLICAS,
    10026: f"{_NEEDS}. Raise the account's max_consumers.",
    10027: f"{_NEEDS}, and each earlier release has two more. Raise the account's max_streams.",
    10039: "Turn JetStream on for this user's account.",
    10065: "Another stream takes subjects under `hubweave.`. Narrow it, or give Hubweave an account of its own.",
    10074: _REPLICAS,
    10076: "Start the server with JetStream on.",
    10113: _SIZES,
    10120: _REPLICAS,
    10122: _SIZES,
}


class RefusedError(BusError):
    """Asking again will not help."""

    def __init__(self, message: str, code: int | None) -> None:
        super().__init__(message)
        self.code = code


class StreamFullError(BusError):
    """Waiting may help."""


def refusal(error: APIError, address: str) -> BusError | None:
    """None if the trouble passes by itself, so that the request should be repeated."""
    code, cause = error.err_code, error.description or "no reason given"
    if code in FULL or (code in CATCH_ALL and FULL_CAUSE.search(cause)):
        remedy = "Delete old campaigns, or raise HUBWEAVE_DATA_MAX_BYTES or the server's storage"
        return StreamFullError(f"the bus has no room ({cause}). {remedy}")
    if code in PASSING or (code in CATCH_ALL and PASSING_CAUSE.search(cause)):
        return None
    if code not in REMEDIES and error.code in (None, 408, 429, 503):
        return None
    remedy = REMEDIES.get(code or 0, "See the server's log.")
    return RefusedError(f"NATS at {address} refused a request: {cause} (error {code}). {remedy}", code)
