"""Changes too large for greedy steps to find. Each gives a feasible shape, or None."""

from collections.abc import Callable

import numpy as np

from hubweave.reinforcement.shape import Move, Shape
from hubweave.reinforcement.walk import Walk

Kick = Callable[[Walk, Shape], Shape | None]


def kick(walk: Walk, shape: Shape) -> Shape | None:
    """One at random, of those that apply. Some stock is sold first, to be bought anew for the shape that results."""
    space, levers = walk.space, walk.space.rules.levers
    kicks: list[Kick] = [stay, stay]
    kicks += [rewire, rewire] if shape.lanes and "lanes" in levers else []
    kicks += [] if space.settled.all() else [open_site, move_site, move_site, close_site]
    kicks += [resize, resize] if walk.graph.has_sizes and "sizes" in levers else []
    if walk.surveyor.adds_stock:
        kicks += [stay] if space.settled.all() else [stay, open_site, open_store]
        shape = _sell_stock(walk, shape)
    kicked = kicks[walk.rng.integers(len(kicks))](walk, shape)
    return kicked if kicked and space.changes(kicked) <= space.rules.most_changes else None


def stay(walk: Walk, shape: Shape) -> Shape | None:
    return shape


def open_site(walk: Walk, shape: Shape) -> Shape | None:
    """Or make one larger."""
    ranked = walk.ranked((move for move in walk.survey(shape).additions if move.options), noise=0.4)
    return walk.mend(shape.plus(ranked[0][1])) if ranked else None


def open_store(walk: Walk, shape: Shape) -> Shape | None:
    """A site that helps nobody until it holds stock, with its cheapest lanes in and out."""
    graph, space = walk.graph, walk.space
    sites = space.sites(shape)
    closed = np.flatnonzero(~sites & ~space.settled & (graph.node_max_stock[: len(sites)] > 0))
    if not len(closed):
        return None
    site, is_open, lanes = int(walk.rng.choice(closed)), graph.with_customers(sites), []
    for near, far in ((graph.head, graph.tail), (graph.tail, graph.head)):
        own = np.flatnonzero((near == site) & is_open[far])
        if len(own) and not space.unchosen[own].any():
            lanes.append(int(own[np.argmin(graph.lane_fixed_cost[own] * walk.rng.uniform(1, 2, len(own)))]))
    return walk.mend(shape.plus(Move(options=(_any_option(walk, site),), lanes=tuple(lanes))))


def close_site(walk: Walk, shape: Shape) -> Shape | None:
    option = _any_closable(walk, shape)
    return None if option is None else _without_site(walk, shape, option)


def move_site(walk: Walk, shape: Shape) -> Shape | None:
    """Put a closed site in the place of an open one of its kind, with lanes to the same neighbours."""
    graph, space, option = walk.graph, walk.space, _any_closable(walk, shape)
    if option is None:
        return None
    site, placed = graph.option_site[option], space.placed(shape)
    others = np.flatnonzero(~space.sites(shape) & ~space.settled)
    others = others[(others < graph.first_hub) == (site < graph.first_hub), None]
    if not len(others):
        return None
    is_own = placed.layout.lanes & ((placed.graph.tail == site) | (placed.graph.head == site))
    own, flow = placed.lanes[is_own], placed.layout.flow[is_own]
    tails, heads = (np.where(ends[own] == site, others, ends[own]) for ends in (graph.tail, graph.head))
    mirrored = graph.lanes_between(tails, heads, graph.lane_mode[own])
    found = np.where(mirrored >= 0, mirrored, own)
    prices = (graph.lane_fixed_cost[found] + graph.lane_unit_cost[found] * flow) * np.where(
        mirrored >= 0, 1, 3
    )
    prices = prices.sum(axis=1) + graph.site_fixed_cost[others[:, 0]]
    choice = np.argsort(prices, kind="stable")[min(walk.rng.geometric(0.35), len(prices)) - 1]
    lanes = tuple(lane for lane in mirrored[choice].tolist() if lane >= 0 and not space.unchosen[lane])
    return _without_site(
        walk, shape.plus(Move(options=(_any_option(walk, others[choice, 0]),), lanes=lanes)), option
    )


def resize(walk: Walk, shape: Shape) -> Shape | None:
    graph = walk.graph
    sized = [one for one in sorted(shape.options) if np.diff(graph.first_option)[graph.option_site[one]] > 1]
    if not sized:
        return None
    old = int(walk.rng.choice(sized))
    new = _any_option(walk, graph.option_site[old])
    return walk.mend(shape.plus(Move(options=(new,), replaced=(old,))), Move(options=(old,)))


def rewire(walk: Walk, shape: Shape) -> Shape | None:
    """Take away one or two of one node's lanes."""
    graph, lane = walk.graph, walk.rng.choice(sorted(shape.lanes))
    own = walk.space.lanes_at(shape, walk.rng.choice([graph.tail[lane], graph.head[lane]]))
    barred = Move(lanes=tuple(walk.rng.permutation(own)[: walk.rng.integers(1, 3)].tolist()))
    return walk.mend(shape.minus(barred), barred)


def _sell_stock(walk: Walk, shape: Shape) -> Shape:
    """All of it, a share at every store, or a share at a few."""
    rng, unit, stock = walk.rng, walk.surveyor.stock_unit, walk.space.added_stock(shape)
    share, spread = ((1, 1), (0.4, 1), (0.1, 1), (1, 0.25), (0.3, 0.4))[rng.integers(5)]
    sold = np.ceil(share * stock / unit) * unit * (rng.random(len(stock)) < spread)
    return shape.holding(np.where(stock - sold > 1e-6 * unit, stock - sold, 0))


def _without_site(walk: Walk, shape: Shape, option: int) -> Shape | None:
    site = walk.graph.option_site[option]
    options = tuple(range(*walk.graph.first_option[site : site + 2]))
    barred = Move(options=options, lanes=walk.space.lanes_at(shape, site))
    return walk.mend(shape.minus(barred), barred)


def _any_option(walk: Walk, site: int) -> int:
    return int(walk.rng.integers(*walk.graph.first_option[site : site + 2]))


def _any_closable(walk: Walk, shape: Shape) -> int | None:
    options = [one for one in sorted(shape.options) if not walk.space.settled[walk.graph.option_site[one]]]
    return int(walk.rng.choice(options)) if options else None
