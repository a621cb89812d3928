"""Subjects. Every variable part is a token of `[A-Za-z0-9_-]`; users' own names travel in the body."""

from typing import Literal

from hubweave.naming import token
from hubweave_proto.message import FORMAT, WorkFormat

Role = Literal["design", "generator", "evaluator", "aggregator"]
ROLES: tuple[Role, ...] = ("design", "generator", "evaluator", "aggregator")
PUBLIC_KINDS = ("campaign", "design", "criticality", "kpi", "summary", "ranking")


def public(kind: str, campaign: str, *names: str) -> str:
    """`names` are tokens already, or wildcards."""
    return ".".join(("hubweave", kind, campaign, *names))


def all_public(campaign: str) -> str:
    """Matches all of a campaign's events within the event stream."""
    return f"hubweave.*.{campaign}.>"


def queue(role: Role, campaign: str, format: WorkFormat = FORMAT) -> str:
    return f"{_work(role, format)}.{campaign}"


def fact(campaign: str, key: str, format: WorkFormat = FORMAT) -> str:
    return f"{_work('fact', format)}.{campaign}.{key}"


def data(campaign: str, key: str, format: WorkFormat = FORMAT) -> str:
    return f"{_work('data', format)}.{campaign}.{key}"


def _work(kind: str, format: WorkFormat) -> str:
    """No campaign's ID has an equals sign, so no release finds a later one's work where it looks for its own."""
    return f"hubweave.work.{kind}" if format == 1 else f"hubweave.work.{kind}.format={format}"


def trial_key(design: str, disruption: str) -> str:
    return f"{design}.{token(disruption)}"


def campaign_of(work_subject: str) -> str:
    return _from_campaign(work_subject)[0]


def key_of(work_subject: str) -> str:
    return ".".join(_from_campaign(work_subject)[1:])


def _from_campaign(work_subject: str) -> list[str]:
    tokens = work_subject.split(".")[3:]
    return tokens[1:] if tokens[0].startswith("format=") else tokens
