"""Changes too large for greedy steps to find. Each gives a feasible candidate, or None."""

from collections.abc import Callable

import numpy as np

from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.walk import LocalSearch

Kick = Callable[[LocalSearch, Candidate], Candidate | None]


def kick(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    """One at random, of those that apply. Some stock is sold first, to be bought anew afterwards."""
    space, levers = local_search.space, local_search.space.rules.levers
    kicks: list[Kick] = [stay, stay]
    kicks += [rewire, rewire] if candidate.lanes and "lanes" in levers else []
    kicks += [] if space.settled.all() else [open_site, move_site, move_site, close_site]
    kicks += [resize, resize] if local_search.graph.has_sizes and "sizes" in levers else []
    if local_search.pricer.adds_stock:
        kicks += [stay] if space.settled.all() else [stay, open_site, open_store]
        candidate = _sell_stock(local_search, candidate)
    kicked = kicks[local_search.rng.integers(len(kicks))](local_search, candidate)
    return kicked if kicked and space.changes(kicked) <= space.rules.most_changes else None


def stay(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    return candidate


def open_site(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    """Open a closed site, or make an open one larger."""
    ranked = local_search.ranked(
        (move for move in local_search.marginals(candidate).additions if move.options), noise=0.4
    )
    return local_search.mend(candidate.plus(ranked[0][1])) if ranked else None


def open_store(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    """A site that helps nobody until it holds stock, with its cheapest lanes in and out."""
    graph, space = local_search.graph, local_search.space
    sites = space.sites(candidate)
    closed = np.flatnonzero(~sites & ~space.settled & (graph.node_max_stock[: len(sites)] > 0))
    if not len(closed):
        return None
    site, is_open, lanes = int(local_search.rng.choice(closed)), graph.with_customers(sites), []
    for near, far in ((graph.head, graph.tail), (graph.tail, graph.head)):
        own = np.flatnonzero((near == site) & is_open[far])
        if len(own) and not space.unchosen[own].any():
            lanes.append(
                int(own[np.argmin(graph.lane_fixed_cost[own] * local_search.rng.uniform(1, 2, len(own)))])
            )
    return local_search.mend(
        candidate.plus(Move(options=(_any_option(local_search, site),), lanes=tuple(lanes)))
    )


def close_site(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    option = _any_closable(local_search, candidate)
    return None if option is None else _without_site(local_search, candidate, option)


def move_site(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    """Put a closed site in the place of an open one of its kind, with lanes to the same neighbours."""
    graph, space, option = local_search.graph, local_search.space, _any_closable(local_search, candidate)
    if option is None:
        return None
    site, placed = graph.option_site[option], space.placed(candidate)
    others = np.flatnonzero(~space.sites(candidate) & ~space.settled)
    others = others[(others < graph.first_hub) == (site < graph.first_hub), None]
    if not len(others):
        return None
    is_own = placed.solution.lanes & ((placed.graph.tail == site) | (placed.graph.head == site))
    own, flow = placed.lanes[is_own], placed.solution.flow[is_own]
    tails, heads = (np.where(ends[own] == site, others, ends[own]) for ends in (graph.tail, graph.head))
    mirrored = graph.lanes_between(tails, heads, graph.lane_mode[own])
    found = np.where(mirrored >= 0, mirrored, own)
    prices = (graph.lane_fixed_cost[found] + graph.lane_unit_cost[found] * flow) * np.where(
        mirrored >= 0, 1, 3
    )
    prices = prices.sum(axis=1) + graph.site_fixed_cost[others[:, 0]]
    choice = np.argsort(prices, kind="stable")[min(local_search.rng.geometric(0.35), len(prices)) - 1]
    lanes = tuple(lane for lane in mirrored[choice].tolist() if lane >= 0 and not space.unchosen[lane])
    return _without_site(
        local_search,
        candidate.plus(Move(options=(_any_option(local_search, others[choice, 0]),), lanes=lanes)),
        option,
    )


def resize(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    graph = local_search.graph
    sized = [
        one for one in sorted(candidate.options) if np.diff(graph.first_option)[graph.option_site[one]] > 1
    ]
    if not sized:
        return None
    old = int(local_search.rng.choice(sized))
    new = _any_option(local_search, graph.option_site[old])
    return local_search.mend(candidate.plus(Move(options=(new,), replaced=(old,))), Move(options=(old,)))


def rewire(local_search: LocalSearch, candidate: Candidate) -> Candidate | None:
    """Take away one or two of one node's lanes."""
    graph, lane = local_search.graph, local_search.rng.choice(sorted(candidate.lanes))
    own = local_search.space.lanes_at(
        candidate, local_search.rng.choice([graph.tail[lane], graph.head[lane]])
    )
    barred = Move(lanes=tuple(local_search.rng.permutation(own)[: local_search.rng.integers(1, 3)].tolist()))
    return local_search.mend(candidate.minus(barred), barred)


def _sell_stock(local_search: LocalSearch, candidate: Candidate) -> Candidate:
    """All of it, a share at every store, or a share at a few."""
    rng = local_search.rng
    unit = local_search.pricer.stock_unit
    stock = local_search.space.added_stock(candidate)
    share, spread = ((1, 1), (0.4, 1), (0.1, 1), (1, 0.25), (0.3, 0.4))[rng.integers(5)]
    sold = np.ceil(share * stock / unit) * unit * (rng.random(len(stock)) < spread)
    return candidate.holding(np.where(stock - sold > 1e-6 * unit, stock - sold, 0))


def _without_site(local_search: LocalSearch, candidate: Candidate, option: int) -> Candidate | None:
    site = local_search.graph.option_site[option]
    options = tuple(range(*local_search.graph.first_option[site : site + 2]))
    barred = Move(options=options, lanes=local_search.space.lanes_at(candidate, site))
    return local_search.mend(candidate.minus(barred), barred)


def _any_option(local_search: LocalSearch, site: int) -> int:
    return int(local_search.rng.integers(*local_search.graph.first_option[site : site + 2]))


def _any_closable(local_search: LocalSearch, candidate: Candidate) -> int | None:
    options = [
        one
        for one in sorted(candidate.options)
        if not local_search.space.settled[local_search.graph.option_site[one]]
    ]
    return int(local_search.rng.choice(options)) if options else None
