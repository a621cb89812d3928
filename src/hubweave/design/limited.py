"""The cheapest design within a limit on the changes to today's sites."""

from collections.abc import Iterable, Iterator
from itertools import compress
from numbers import Integral

import numpy as np

from hubweave import clock
from hubweave.design.basic import design_basic
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.fixed_sites import allowed, design_current, design_keeping
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.solver import improve
from hubweave.errors import InputError, Problem
from hubweave.graph.building import graph_of, in_fixed_order
from hubweave.graph.solution import graph_for, to_design, to_solution
from hubweave.graph.unavoidable import unavoidable_cost
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.model.today import ChangeLimit, Sites, site_changes, sites_of, sites_today
from hubweave.text import counted

# Of the time limit, at most: for each design that is not given, for the walk, and for the lanes of the sites found.
FIRST_SHARE, WALK_SHARE, POLISH_SHARE = 0.15, 0.4, 0.15


def design_limited(
    network: Network,
    max_changes: int,
    time_limit: float = 10,
    *,
    gap: float = 1e-4,
    units: Units = "continuous",
    current: Design | None = None,
    cheapest: Design | None = None,
    hints: Iterable[Design] = (),
) -> Design:
    """The cheapest design that opens, closes or resizes at most `max_changes` of today's sites.

    Lanes are free to change, and a site that the network forces open is no change. `current` is today's design and
    `cheapest` the basic one with a free number of hubs, if they are known. It is no dearer than any of `hints` that
    keeps the limit.
    """
    check_request(network, time_limit, gap, units)
    if not isinstance(max_changes, Integral) or max_changes < 1:
        raise InputError(
            Problem("max_changes", f"{max_changes!r} is not allowed", "Give a whole number from 1 up.")
        )
    start, share = clock.now(), FIRST_SHARE * time_limit
    current = current or design_current(network, share, gap=gap, units=units)
    cheapest = cheapest or design_basic(network, None, share, gap=gap, units=units)
    whole, deadline = graph_of(network), start + time_limit
    required = filter(None, compress(whole.ids, whole.site_must_open.tolist()))
    limit = ChangeLimit(
        allowed(network, {**dict.fromkeys(required), **sites_today(network, current)}), max_changes
    )
    found = [one for one in (cheapest, *hints) if one.solved and limit.allows(sites_of(one))]
    if not (is_within := cheapest in found[:1]):
        until = deadline if whole.implicit else clock.now() + WALK_SHARE * time_limit
        found = _walk(network, limit, min(found, key=_cost, default=None), cheapest, until, gap, units)
    first = min(found, key=_cost, default=None)
    graph = graph_for(in_fixed_order(network), filter(None, [first]), units)
    instance = Instance(graph, whole=units == "containers", change_limit=limit)
    polish = POLISH_SHARE * time_limit * bool(graph.lane_fixed_cost.any() or graph.single_source.any())
    best = Incumbent(instance, unavoidable=unavoidable_cost(graph), deadline=deadline - polish)
    best.raise_bound(np.inf if cheapest.status == "infeasible" else cheapest.bound or 0.0)
    if first:
        best.offer_solution(to_solution(graph, first))
    # The methods that know the limit need all lanes at hand.
    if not (is_within or graph.implicit or best.is_proven(gap)):
        improve(best, gap, ())
        if polish and best.solution and not best.is_proven(gap):
            sites = sites_of(
                to_design(graph, best.solution, id="", network="", variant="limited", status="feasible")
            )
            if (polished := design_keeping(network, sites, polish, gap, units)).solved:
                best.offer_solution(to_solution(graph, polished))
    fields = {
        "id": design_id(network.name, "limited", max_changes),
        "network": network.name,
        "variant": "limited",
        "max_changes": max_changes,
        "solve_seconds": clock.now() - start,
    }
    if best.solution:
        return solved_design(network, units, best, gap, **fields)
    reason = f"no design within {counted(max_changes, 'change')} of today's sites meets demand and all requirements"
    return unsolved_design(best, cheapest.reason or reason, **fields)


def _cost(design: Design) -> float:
    return np.inf if design.cost is None else design.cost


def _walk(
    network: Network,
    limit: ChangeLimit,
    start: Design | None,
    goal: Design,
    until: float,
    gap: float,
    units: Units,
) -> list[Design]:
    """The designs on the way from the start's sites, or today's, to the goal's, by the best single change each time."""
    sites = sites_of(start) if start else limit.today
    wanted = sites_of(goal) if goal.solved else sites
    distance = len(site_changes(sites, wanted))
    each = max(until - clock.now(), 0.01) / (1 + min(limit.most, distance) * distance)
    met = [start or design_keeping(network, sites, each, gap, units)]
    gains: dict[str, float] = {}  # of each site's change when it was last tried
    while clock.now() < until and (steps := [one for one in _steps(sites, wanted) if limit.allows(one[1])]):
        left, now = max(1, limit.most - len(site_changes(limit.today, sites))), clock.now()
        tried: list[tuple[Design, Sites]] = []
        for site, step in sorted(steps, key=lambda one: -gains.get(one[0], 0)):
            if not tried or clock.now() < now + (until - now) / left:
                tried.append((design := design_keeping(network, step, each, gap, units), step))
                gains[site] = _cost(met[-1]) - _cost(design) if met[-1].solved else 0
        design, sites = min(tried, key=lambda pair: _cost(pair[0]))
        met.append(design)
    return [design for design in met if design.solved]


def _steps(sites: Sites, wanted: Sites) -> Iterator[tuple[str, Sites]]:
    """Those that add capacity come first, which decides while demand cannot be met."""
    changes = site_changes(sites, wanted)
    for site in changes.opened + changes.resized:
        yield site, {**sites, site: wanted[site]}
    for site in changes.closed:
        yield site, {other: size for other, size in sites.items() if other != site}
