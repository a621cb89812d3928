"""`greenfield`: from a list of customers to where the sites should go."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from hubweave import clock, gazetteer
from hubweave.errors import InputError, Problem, refuse
from hubweave.input.campaigns.file import read_customers
from hubweave.input.checks.network import network_problems, size_problems
from hubweave.input.files.decoding import AnyPath
from hubweave.input.geocoding import geocode
from hubweave.input.networks import read_network
from hubweave.input.pricing import has_lane_costs
from hubweave.limits import MAX_GREENFIELD_SITES
from hubweave.model.greenfield import At, DistanceUnit, Greenfield, Placement, Question
from hubweave.model.lane_rule import LaneRule
from hubweave.model.network import Network, ServiceLevel
from hubweave.model.places import Locate, within
from hubweave.model.today import marked_hubs
from hubweave.model.validation import validated
from hubweave.siting.caveats import caveats, reading_caveats
from hubweave.siting.covering import Covering, fewest_sites
from hubweave.siting.median import GAP, least_distance
from hubweave.siting.problem import Weber
from hubweave.siting.shortening import shortened
from hubweave.siting.territory import Candidates, Territory
from hubweave.text import counted, figure, listing, printable, quoted

COVER_SHARE = 0.7  # of the time, to find the fewest sites; the rest is for shortening their distances
DESCRIPTION = "The new hubs come from a greenfield study, which gave them no costs and no capacities."

log = logging.getLogger(__name__)
_KEYWORDS = within("")  # names a part of the question as a keyword of `greenfield`


def greenfield(
    network: Network | AnyPath | Mapping[str, Any],
    count: int | Sequence[int] = (),
    *,
    within: float | None = None,
    share: float | None = None,
    at: At = "anywhere",
    distance_unit: DistanceUnit | None = None,
    time_limit: float = 10,
    **options: Any,
) -> Greenfield:
    """Place `count` sites for the least demand × distance, or the fewest with `share` of demand `within` a distance.

    Hubs with `status: open` stay, and are among the count. `network` is what `read_network` takes or gives, or a
    campaign file, and `options` are settings for reading it. `time_limit` is in seconds for each count.
    """
    counts = list(count) if isinstance(count, Sequence) else count
    asked = {"count": counts, "within": within, "share": share, "at": at, "distance_unit": distance_unit}
    question = stated_question(asked | {"time_limit": time_limit})
    if isinstance(network, str | PathLike):
        network, notes = read_customers(Path(network), options)
        for note in notes:
            log.warning("%s", printable(note))
    elif not isinstance(network, Network):
        network = read_network(network, **options | {"needs_sites": False})
    elif options:
        cause = "is a setting for reading a file, and the network is read already"
        raise InputError(Problem(_KEYWORDS((next(iter(options)),)), cause, "Leave it out."))
    return place_sites(network, question)


def stated_question(data: dict[str, Any], locate: Locate = _KEYWORDS) -> Question:
    """The checked question. `locate` names its parts in messages."""
    question = validated(Question, data, locate)
    if bool(question.count) == (question.within is not None):
        cause = "cannot go with a distance to be within" if question.count else "is missing"
        remedy = f"Give either numbers of sites, such as 2,3,4, or a distance with {locate(('within',))}."
        raise InputError(Problem(locate(("count",)), cause, remedy))
    if question.share is not None and question.within is None:
        raise InputError(
            Problem(locate(("share",)), "needs a distance", f"Give one with {locate(('within',))}.")
        )
    return question


def place_sites(
    network: Network,
    question: Question,
    locate: Locate = _KEYWORDS,
    progress: Callable[[Placement], None] = lambda _: None,
) -> Greenfield:
    """Answer a question from `stated_question`. `progress` is told of each count as it is done."""
    ruled = _with_rule_alone(network, question, locate)
    territory = Territory(ruled)
    refuse(_misfits(territory, question, locate))
    problem, candidates = territory.problem(question.at), Candidates(territory)
    said, placements = list(caveats(network.model_copy(update={"caveats": ruled.caveats}), territory)), []
    counts = sorted({min(count, len(problem.ideal)) for count in question.count})
    if spare := [f"{count:,}" for count in sorted(set(question.count)) if count > len(problem.ideal)]:
        said.append(
            f"With {counted(len(problem.ideal), 'site')}, every customer is as near to one as it can be. More would "
            f"serve nobody, so that count takes the place of {listing(spare)}."
        )
    if question.within is None:
        found = _by_count(problem, counts, question, candidates, territory)
    else:
        found = _by_cover(problem, question.within, question, candidates, territory, locate)
    for placement in found:
        placements.append(placement)
        progress(placement)
    marked = marked_hubs(network)
    today = [hub for hub in ruled.hubs if hub.id in marked and hub.status != "closed"]
    return Greenfield(
        question=question,
        network=_with_candidates(ruled, candidates, question),
        placements=tuple(placements),
        today=candidates.placement(today, question.within) if today else None,
        caveats=tuple(said),
    )


def _by_count(
    problem: Weber, counts: Sequence[int], question: Question, candidates: Candidates, territory: Territory
) -> Iterator[Placement]:
    sites = None
    for count in counts:
        sites, least = least_distance(problem, count, question.time_limit, sites)
        placement = candidates.placement([*territory.kept, *candidates.at(sites[len(problem.kept) :])], None)
        proven = problem.cost(sites) * (1 - GAP) <= least
        bound = (
            placement.demand_distance if proven else least * territory.scale * territory.demand.sum() or None
        )
        yield placement.model_copy(update={"bound": bound, "proven": proven})


def _by_cover(
    problem: Weber,
    distance: float,
    question: Question,
    candidates: Candidates,
    territory: Territory,
    locate: Locate,
) -> Iterator[Placement]:
    covering = Covering(problem, distance / territory.scale, question.share or 1)
    deadline, place = clock.now() + question.time_limit, locate(("within",))
    if not covering.is_met_by(problem.ideal):
        most = problem.weights @ covering.within(problem.distances(problem.ideal))
        cause = f"only {int(1000 * most) / 10:g}% of demand lies within {figure(distance)} of a town"
        raise InputError(
            Problem(place, cause, "Allow a longer distance, a smaller share, or sites anywhere.")
        )
    sites, fewest = fewest_sites(covering, MAX_GREENFIELD_SITES, COVER_SHARE * question.time_limit)
    if sites is None:
        cause = f"no way was found to reach the share with {MAX_GREENFIELD_SITES} sites, which is the limit"
        raise InputError(Problem(place, cause, "Allow a longer distance or a smaller share."))
    sites = shortened(covering, sites, max(deadline - clock.now(), (1 - COVER_SHARE) * question.time_limit))
    placement = candidates.placement([*territory.kept, *candidates.at(sites[len(problem.kept) :])], distance)
    yield placement.model_copy(update={"fewest": min(fewest, len(sites)), "proven": len(sites) <= fewest})


def _with_rule_alone(network: Network, question: Question, locate: Locate) -> Network:
    """The checked network with all lanes made by a rule, at 1 for each unit and distance if it had no rates."""
    rule, marked = network.lane_rule or LaneRule(), marked_hubs(network)
    if question.distance_unit not in (None, rule.distance_unit) and network.lane_rule:
        cause = f"the network's `lane_rule` is in {rule.distance_unit}"
        raise InputError(Problem(locate(("distance_unit",)), cause, "Leave this out, or change the rule."))
    if not has_lane_costs(rule):
        rule = rule.model_copy(update={"unit_cost_per_distance": 1})
    update = {
        "lanes": None,
        "lane_rule": rule.model_copy(update={"distance_unit": question.distance_unit or rule.distance_unit}),
        "hubs": [
            hub.model_copy(update={"current": True}) if hub.id in marked else hub for hub in network.hubs
        ],
        "hubs_are_sources": not network.suppliers,
        "caveats": reading_caveats(network),
    }
    ruled, place = network.model_copy(update=update), within(f"network {quoted(network.name)}")
    if all(node.lat is None and node.x is None and not (node.city or node.postcode) for node in ruled.nodes):
        raise InputError(
            Problem(place(()), "has no coordinates", "Give every node lat and lon, x and y, or a city.")
        )
    refuse(network_problems(ruled := geocode(ruled), place))
    return ruled


def _misfits(territory: Territory, question: Question, locate: Locate) -> Iterator[Problem]:
    network, kept = territory.network, len(territory.kept)
    if question.count and min(question.count) < kept:
        cause = f"{min(question.count)} is fewer than the {kept} hubs that have `status: open`, and so stay"
        yield Problem(locate(("count",)), cause, f"The count includes them, so give {kept} or more.")
    if question.at == "towns" and not territory.geographic:
        cause = "the customers have x and y, and a plane has no towns"
        yield Problem(locate(("at",)), cause, "Give lat and lon, or choose anywhere or customers.")
    elif question.at == "towns" and not territory.has_towns:
        yield Problem(locate(("at",)), "the list of towns is not installed", f"{gazetteer.INSTALL}.")
    new = sum(max(count - kept, 0) for count in set(question.count)) or MAX_GREENFIELD_SITES
    yield from size_problems(
        len(network.nodes) + new, 0, "with its new sites, the network", len(network.sites) + new
    )


def _with_candidates(network: Network, candidates: Candidates, question: Question) -> Network:
    levels = [ServiceLevel(within=question.within, share=question.share or 1)] if question.within else []
    update = {
        "description": network.description or DESCRIPTION,
        "hubs": network.hubs + candidates.hubs,
        "service_levels": list(dict.fromkeys([*network.service_levels, *levels])),
    }
    return network.model_copy(update=update)
