"""The cheapest design within a limit on the changes to today's sites."""

import time
from collections.abc import Iterator
from itertools import compress
from numbers import Integral

import numpy as np

from hubweave.design.basic import design_basic
from hubweave.design.conclusion import check_request, solved_design, unsolved_design
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.keeping import allowed, design_current, design_keeping
from hubweave.design.solver import improve
from hubweave.design.warmup import warm_up_for
from hubweave.errors import InputError, Problem
from hubweave.graph.building import graph_of, in_id_order
from hubweave.graph.layout import graph_for, to_layout
from hubweave.graph.unavoidable import unavoidable_cost
from hubweave.model.design import Design, design_id
from hubweave.model.network import Network
from hubweave.model.schema import Units
from hubweave.model.today import ChangeLimit, Sites, site_changes, sites_of, sites_today
from hubweave.text import counted

FIRST_SHARE = 0.25  # of the time limit, at most: for each design that is not given, and for the walk


def design_limited(
    network: Network,
    max_changes: int,
    time_limit: float = 10,
    *,
    gap: float = 1e-4,
    units: Units = "continuous",
    current: Design | None = None,
    cheapest: Design | None = None,
) -> Design:
    """The cheapest design that opens, closes or resizes at most `max_changes` of today's sites.

    Lanes are free to change, and a site that the network forces open is no change. `current` is today's design and
    `cheapest` the basic one with a free number of hubs, if they are known.
    """
    check_request(network, time_limit, gap, units)
    if not isinstance(max_changes, Integral) or max_changes < 1:
        raise InputError(
            Problem("max_changes", f"{max_changes!r} is not allowed", "Give a whole number from 1 up.")
        )
    warm_up_for(network)
    start, share = time.monotonic(), FIRST_SHARE * time_limit
    current = current or design_current(network, share, gap=gap, units=units)
    cheapest = cheapest or design_basic(network, None, share, gap=gap, units=units)
    whole, deadline = graph_of(network), start + time_limit
    required = filter(None, compress(whole.ids, whole.site_must_open.tolist()))
    limit = ChangeLimit(
        allowed(network, {**dict.fromkeys(required), **sites_today(network, current)}), max_changes
    )
    is_within = cheapest.solved and limit.allows(sites_of(cheapest))
    walk_until = deadline if whole.unmade else time.monotonic() + share
    first = cheapest if is_within else _walk(network, limit, cheapest, walk_until, gap, units)
    graph = graph_for(in_id_order(network), filter(None, [first]), units)
    instance = Instance(graph, whole=units == "containers", change_limit=limit)
    best = Incumbent(instance, unavoidable=unavoidable_cost(graph), deadline=deadline)
    best.raise_bound(np.inf if cheapest.status == "infeasible" else cheapest.bound or 0.0)
    if first:
        best.offer_layout(to_layout(graph, first))
    # The methods that know the limit need all lanes at hand.
    if not (is_within or graph.unmade or best.is_proven(gap)):
        improve(best, gap, ())
    fields = {
        "id": design_id(network.name, "limited", max_changes),
        "network": network.name,
        "variant": "limited",
        "max_changes": max_changes,
        "solve_seconds": time.monotonic() - start,
    }
    if best.layout:
        return solved_design(network, units, best, gap, **fields)
    reason = f"no design within {counted(max_changes, 'change')} of today's sites meets demand and all requirements"
    return unsolved_design(best, cheapest.reason or reason, **fields)


def _walk(
    network: Network, limit: ChangeLimit, goal: Design, until: float, gap: float, units: Units
) -> Design | None:
    """The cheapest design on the way from today's sites to the goal's, by the best single change each time."""

    def cost(design: Design) -> float:
        return np.inf if design.cost is None else design.cost

    sites, wanted = limit.today, sites_of(goal) if goal.solved else limit.today
    each = max(until - time.monotonic(), 0.01) / (1 + limit.most * len(site_changes(sites, wanted)))
    met = [design_keeping(network, sites, each, gap, units)]
    for _ in range(limit.most):
        tried = [
            (design_keeping(network, step, each, gap, units), step)
            for step in _steps(sites, wanted)
            if time.monotonic() < until
        ]
        if not tried:
            break
        design, sites = min(tried, key=lambda pair: cost(pair[0]))
        met.append(design)
    return min((design for design in met if design.solved), key=cost, default=None)


def _steps(sites: Sites, wanted: Sites) -> Iterator[Sites]:
    """Those that add room come first, which decides while demand cannot be met."""
    changes = site_changes(sites, wanted)
    for site in changes.opened + changes.resized:
        yield {**sites, site: wanted[site]}
    for site in changes.closed:
        yield {other: size for other, size in sites.items() if other != site}
