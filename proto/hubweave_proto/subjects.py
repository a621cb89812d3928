"""Subjects. Every variable part is a token of `[A-Za-z0-9_-]`; users' own names travel in the body."""

from typing import Literal

from hubweave.naming import token

Role = Literal["design", "generator", "evaluator", "aggregator"]
ROLES: tuple[Role, ...] = ("design", "generator", "evaluator", "aggregator")
PUBLIC_KINDS = ("campaign", "design", "criticality", "kpi", "summary", "ranking")


def public(kind: str, campaign: str, *names: str) -> str:
    """`names` are tokens already, or wildcards."""
    return ".".join(("hubweave", kind, campaign, *names))


def all_public(campaign: str) -> str:
    """Matches all of a campaign's events within the event stream."""
    return f"hubweave.*.{campaign}.>"


def queue(role: Role, campaign: str) -> str:
    return f"hubweave.work.{role}.{campaign}"


def fact(campaign: str, key: str) -> str:
    return f"hubweave.work.fact.{campaign}.{key}"


def data(campaign: str, key: str) -> str:
    return f"hubweave.work.data.{campaign}.{key}"


def trial_key(design: str, disruption: str) -> str:
    return f"{design}.{token(disruption)}"


def campaign_of(work_subject: str) -> str:
    return work_subject.split(".")[3]
