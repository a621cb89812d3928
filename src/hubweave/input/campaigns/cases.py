"""Whether a campaign's cases fit its networks, and what each changes."""

from collections.abc import Iterator

from hubweave.errors import InputError, Problem, refuse
from hubweave.graph.building import graph_of
from hubweave.graph.feasibility import require_feasible
from hubweave.input.cases import case_network, derived
from hubweave.input.checks.disruption import disruption_problems
from hubweave.model.campaign import Campaign
from hubweave.model.cases import Case, case_label
from hubweave.model.network import KINDS, Network
from hubweave.model.places import Locate, below, within
from hubweave.model.today import is_marked
from hubweave.naming import token
from hubweave.text import counted, quoted


def check_cases(campaign: Campaign, locate: Locate | None = None) -> None:
    """Raise an InputError with all that is wrong with the cases of an otherwise checked campaign."""
    refuse(_problems(campaign, locate or within("campaign")))


def _problems(campaign: Campaign, locate: Locate) -> Iterator[Problem]:
    yield from _clashing_names(campaign, locate)
    for network in campaign.networks:
        for index, case in enumerate(campaign.cases):
            for problem in _problems_of(campaign, network, case, below(locate, "cases", index)):
                whose = f"in the network {quoted(network.name)}, " * (len(campaign.networks) > 1)
                yield Problem(problem.place, whose + problem.cause, problem.remedy)


def _clashing_names(campaign: Campaign, locate: Locate) -> Iterator[Problem]:
    owners: dict[str, tuple[str, str]] = {}
    for own in ((network.name, case) for network in campaign.networks for case in campaign.case_names):
        if (other := owners.setdefault(token(case_label(*own)), own)) != own:
            both = (
                f"the network {quoted(network)} in the case {quoted(case)}" for network, case in (other, own)
            )
            yield Problem(
                locate(("cases",)), f"{' and '.join(both)} would share their designs' IDs", "Rename one."
            )


def _problems_of(campaign: Campaign, base: Network, case: Case, locate: Locate) -> list[Problem]:
    """Of a sweep, those of the first value that has any."""
    for point in case.points:
        try:
            network = derived(base, point, locate)
            graph_of(network)
        except InputError as error:
            return list(error.problems)
        if _marks(network) != _marks(base):
            cause = "it changes what is marked as current, but all cases start from the same network today"
            return [Problem(locate(()), cause, "Change the marks in `changes` beside the network's `path`.")]
        problems = [
            Problem(
                locate(()), f"under the disruption {quoted(disruption.name)}, {problem.cause}", problem.remedy
            )
            for disruption in campaign.disruptions
            for problem in disruption_problems(network, disruption, locate)
            if not any(disruption_problems(base, disruption, locate))
        ]
        if problems:
            return problems
    return []


def _marks(network: Network) -> set[str | tuple[str, ...]]:
    sites = {site.id for site in network.sites if is_marked(site)}
    return {*sites, *(lane.name for lane in network.lanes or () if lane.current)}


def describe_cases(campaign: Campaign) -> Iterator[str]:
    """For `check`: each case, how much it changes, and why it cannot meet demand."""
    for base in campaign.networks if campaign.cases else ():
        yield f"Cases of {base.name}, besides the base"
        for point in campaign.points:
            network = case_network(campaign, base.name, point.name)
            yield f"  {point.name}: {_extent(base, network)}"
            try:
                require_feasible(network, campaign.units)
            except InputError as error:
                yield f"    Mind: it cannot meet its demand, and will have no design: {error.problems[0].cause}"


def _extent(base: Network, network: Network) -> str:
    parts = []
    for kind in KINDS:
        before, after = getattr(base, kind), getattr(network, kind)
        changed = sum(old != new for old, new in zip(before, after, strict=False))
        added = len(after) - len(before)
        parts += [
            f"{counted(count, kind[:-1])} {verb}"
            for count, verb in ((changed, "changed"), (added, "added"))
            if count
        ]
    if (base.lanes, base.lane_rule) != (network.lanes, network.lane_rule):
        parts.append("lanes changed")
    return ", ".join(parts) or "the same as the base"
