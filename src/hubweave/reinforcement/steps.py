"""The way from the parent to a reinforced design, as steps that a planner can take in order."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from hubweave import clock
from hubweave.arrays import Floats
from hubweave.graph.product_maps import as_maps
from hubweave.model.design import Step
from hubweave.model.network import LaneName
from hubweave.reinforcement.candidate import Candidate, Move
from hubweave.reinforcement.judge import Judge
from hubweave.reinforcement.sketch import Sketch
from hubweave.reinforcement.space import Space
from hubweave.reinforcement.walk import LocalSearch, OutOfTimeError

MOST_STEPS = 15
LEAST_STEP_GAIN = 1e-3  # of the whole gain
ENABLING = 3  # a step so many times better for the money than the one before it is what that one was for


def steps_to(
    goal: Candidate, local_search: LocalSearch, sketch: Sketch, space: Space, judge: Judge, deadline: float
) -> tuple[Step, ...]:
    """Every step gains, leaves demand met, and keeps the cost within the goal's, which is a candidate of the sketch.

    The search's runs put the changes in order; the judge measures them, and so shows which belong together.
    When time is up, the last step takes the rest.
    """
    stages, end = [space.parent], sketch.spread(goal)
    least = max(LEAST_STEP_GAIN * (judge.loss(space.parent) - judge.loss(end)), 1e-300)
    local_search.deadline, began = deadline, clock.now()
    with suppress(OutOfTimeError):
        for stage in map(sketch.spread, _stages(local_search, local_search.space.start, goal)):
            if space.cost(stage) <= space.cost(end) and judge.loss(stage) > judge.loss(end) + least:
                _extend(stages, stage, space, judge, least)
            now = clock.now()
            if 2 * now - began > deadline:  # another like the last would end too late
                break
            began = now
    _extend(stages, end, space, judge, least)
    return tuple(_step(before, after, space, judge) for before, after in pairwise(stages))


def _extend(stages: list[Candidate], stage: Candidate, space: Space, judge: Judge, least: float) -> None:
    """Add a stage. The steps before it join its own if they gain nothing alone, or mainly prepare for it."""
    while len(stages) > 1:
        before, last = stages[-2:]
        gain, next_gain = judge.loss(before) - judge.loss(last), judge.loss(last) - judge.loss(stage)
        price, next_price = space.cost(last) - space.cost(before), space.cost(stage) - space.cost(last)
        if gain >= least and next_gain * max(price, 0) <= ENABLING * gain * next_price:
            break
        stages.pop()
    stages.append(stage)


def _stages(local_search: LocalSearch, candidate: Candidate, goal: Candidate) -> Iterator[Candidate]:
    """Sites close or shrink first, for the rest is built on what replaces them. Then the most for the money first."""
    graph, space = local_search.graph, local_search.space
    wanted = {graph.option_site[option]: option for option in goal.options}
    for old in sorted(candidate.options - goal.options):
        new = wanted.get(site := graph.option_site[old])
        if new is None:
            smaller = candidate.minus(Move(options=(old,), lanes=space.lanes_at(candidate, site)))
        elif graph.option_capacity[new] <= graph.option_capacity[old]:
            smaller = candidate.minus(Move(options=(old,), replaced=(new,)))
        else:
            continue
        if old in candidate.options and (mended := local_search.mend(smaller, within=goal)):
            kept = Move(
                options=tuple(candidate.options & goal.options), lanes=tuple(candidate.lanes & goal.lanes)
            )
            yield (candidate := mended.plus(kept))
    for steps_left in range(MOST_STEPS - 1, 0, -1):
        if not (moves := _next_moves(local_search, candidate, goal, steps_left)):
            return
        grown = candidate.plus(*moves)
        yield (candidate := _drop_replaced(local_search, grown, grown.lanes - candidate.lanes, goal))


def _next_moves(
    local_search: LocalSearch, candidate: Candidate, goal: Candidate, steps_left: int
) -> list[Move]:
    space, marginals = local_search.space, local_search.pricer.marginals(candidate, within=goal)
    lacking = space.added_stock(goal) - space.added_stock(candidate)
    stores = np.flatnonzero((lacking > 1e-9 * space.added_stock(goal)) & (marginals.stock_worth > 0))
    stock = [
        Move(amount * space.price[node], amount * marginals.stock_worth[node] / 2, stock=((node, amount),))
        for node, amount in zip(stores.tolist(), lacking[stores].tolist(), strict=True)
    ]
    most = math.ceil((len(goal.lanes - candidate.lanes) + len(stock) + 1e-9) / steps_left)
    return local_search.compatible(local_search.ranked([*marginals.additions, *stock]), math.inf, most)


def _drop_replaced(
    local_search: LocalSearch, candidate: Candidate, added: frozenset[int], goal: Candidate
) -> Candidate:
    """Drop a lane that the goal lacks once the last new lane at one of its ends has come, and made it needless."""
    graph, to_come = local_search.graph, list(goal.lanes - candidate.lanes)
    tails, heads = (set(ends[list(added)]) - set(ends[to_come]) for ends in (graph.tail, graph.head))
    for lane in sorted(candidate.lanes - goal.lanes):
        if (
            graph.tail[lane] in tails
            or graph.head[lane] in heads
            or local_search.cost(candidate) > local_search.cost(goal)
        ):
            smaller = candidate.minus(Move(lanes=(lane,)))
            candidate = smaller if local_search.cost(smaller) < local_search.cost(candidate) else candidate
    return candidate


def _added_stocks(space: Space, candidate: Candidate) -> Floats:
    """By node and product."""
    added = space.placed(candidate).solution.added_stocks
    return np.zeros(space.mix.shape[1:]) if added is None else added


def _step(before: Candidate, after: Candidate, space: Space, judge: Judge) -> Step:
    graph, (was, now) = space.graph, map(judge.measure, (before, after))
    opened, closed = space.sites(after) & ~space.sites(before), space.sites(before) & ~space.sites(after)
    is_hub = np.arange(graph.first_customer) >= graph.first_hub
    earlier, held = (_added_stocks(space, one) for one in (before, after))
    change = np.where(np.abs(held - earlier) > 1e-9 * held, held - earlier, 0)
    stocked = np.flatnonzero(change.any(axis=1))
    sizes = (
        (graph.option_site[one], graph.option_size[one]) for one in sorted(after.options - before.options)
    )

    def named(nodes: np.ndarray) -> tuple[str, ...]:
        return tuple(graph.ids[node] for node in np.flatnonzero(nodes))

    def lanes(some: frozenset[int]) -> tuple[LaneName, ...]:
        return tuple(graph.lane_names(np.array(sorted(some), dtype=np.int64)))

    return Step(
        added_hubs=named(opened & is_hub),
        added_suppliers=named(opened & ~is_hub),
        added_lanes=lanes(after.lanes - before.lanes),
        removed_hubs=named(closed & is_hub),
        removed_suppliers=named(closed & ~is_hub),
        removed_lanes=lanes(before.lanes - after.lanes),
        sizes={graph.ids[site]: size for site, size in sizes if size is not None},
        stock={graph.ids[node]: float(f"{change[node].sum():.11g}") for node in stocked},
        stock_by_product=dict(
            zip((graph.ids[node] for node in stocked), as_maps(graph, change[stocked]), strict=True)
        )
        if len(graph.products) > 1
        else {},
        added_cost=space.cost(after) - space.cost(before),
        gain=now.resilience - was.resilience,
        shortage_cost_saved=None
        if was.shortage_cost is None
        else was.shortage_cost - (now.shortage_cost or 0),
    )
