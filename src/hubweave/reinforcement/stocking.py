"""Where to hold stock: a little at a time, wherever the next unit averts most for its price."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags2D, Floats, Floats2D
from hubweave.kernels import compiled, inner
from hubweave.reinforcement.time_expanded_network import (
    TimeExpandedNetwork,
    shortage_in,
    shortage_left,
    widest_ways,
)
from hubweave.simulation.engines.kernel import Workspace

PORTIONS = 24  # into which the money is divided, at least
FINEST = 0.01  # of the money that is in stock already: no portion need be smaller
STORES_PER_PORTION = 30  # with n times so many stores, n get a portion at once


@dataclass(frozen=True, eq=False)
class Stores:
    """The places that can hold stock, with one entry for each in every array."""

    held: Floats
    headroom: Floats  # for more
    price: Floats
    rate: Floats  # the most that it can pass on
    unit: float  # amounts are multiples of this, unless the headroom is not


class _Runs(NamedTuple):
    """Each run's flow is kept, so that a portion costs only the ways that it opens."""

    residuals: Floats2D
    short: Floats
    helps: Flags2D  # by run and store


def portions(
    expanded: TimeExpandedNetwork,
    work: Workspace,
    stores: Stores,
    money: float,
    invested: float,
    least_ratio: float,
) -> Iterator[tuple[Floats, float]]:
    """After each portion, all that has been added and the loss that is left."""
    sampled, price, added = expanded.sampled, stores.price, np.zeros(len(stores.price))
    count = len(sampled.weight)
    runs = _Runs(
        np.empty((count, len(work.residual))), np.zeros(count), np.zeros((count, len(price)), np.bool_)
    )
    _begin(expanded, work, stores.held, runs)
    worth, portion = sampled.weight * sampled.drawn, max(money / PORTIONS, FINEST * invested)
    is_open = stores.headroom > 0
    while True:
        slope = worth @ runs.helps
        ratio = np.where(is_open, slope / np.maximum(price, 1e-9 * (price.max() or 1)), 0)
        best = np.argsort(-ratio, kind="stable")[: 1 + len(price) // STORES_PER_PORTION]
        best, more = best[ratio[best] > max(least_ratio, 0.8 * ratio[best[0]])], np.zeros(len(price))
        if not len(best):
            return
        for store in best.tolist():
            need = (sampled.weight * np.minimum(runs.short, stores.rate[store])) @ runs.helps[:, store]
            amount = min(need / slope[store] / 3, portion / price[store] if price[store] else math.inf)
            affordable = money / price[store] / stores.unit + 1e-9 if price[store] else math.inf
            units = math.floor(min(max(amount / stores.unit, 1), max(affordable, 0)))
            more[store] = min(units * stores.unit, stores.headroom[store] - added[store])
            money, is_open[store] = money - more[store] * price[store], more[store] > 0
        if more.any():
            added += more
            _add(expanded, work, more, runs)
            yield added, float(sampled.weight @ runs.short)


@compiled("stock placement")
def _begin(expanded: TimeExpandedNetwork, work: Workspace, stock: Floats, runs: _Runs) -> None:
    in_use, onward = np.zeros(len(work.reached), np.bool_), np.empty(len(work.reached))
    for run in range(len(runs.short)):
        own = Workspace(runs.residuals[run], work.reached, work.back, work.queue, work.paths, work.path_count)
        runs.short[run] = shortage_in(expanded, own, run, stock, in_use, np.bool_(False))
        _note_help(expanded, own, runs, run, onward)


@compiled("stock placement")
def _add(expanded: TimeExpandedNetwork, work: Workspace, more: Floats, runs: _Runs) -> None:
    onward = np.empty(len(work.reached))
    for run in range(len(runs.short)):
        is_helped = False
        for store in range(len(more) if runs.short[run] else 0):
            runs.residuals[run, expanded.store_slot[store]] += more[store] * expanded.sampled.drawn[run]
            is_helped |= more[store] > 0 and runs.helps[run, store]
        if is_helped:
            own = Workspace(
                runs.residuals[run], work.reached, work.back, work.queue, work.paths, work.path_count
            )
            runs.short[run] = shortage_left(expanded.network, own, runs.short[run])
            _note_help(expanded, own, runs, run, onward)


@inner
def _note_help(expanded: TimeExpandedNetwork, work: Workspace, runs: _Runs, run: int, onward: Floats) -> None:
    is_short = runs.short[run] > 0
    if is_short:  # a way of any width will do, and the narrowest cap finds them soonest
        widest_ways(expanded.network, work, np.bool_(True), 1e-12 * expanded.network.total_demand, onward)
    for store in range(len(expanded.store_slot)):
        runs.helps[run, store] = is_short and onward[expanded.network.target[expanded.store_slot[store]]] > 0
