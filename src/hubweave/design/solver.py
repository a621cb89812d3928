"""Shares a time limit between the search, the prices and the tree.

Turns are given by nominal work, never by the clock, so an instance that is proven early always gives the same
design.
"""

import time
from collections import deque
from collections.abc import Sequence

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.neighbourhoods import around_hubs, merged
from hubweave.design.proof.building import basic_tree, building_work, can_build
from hubweave.design.proof.prices import Prices
from hubweave.design.proof.tree import Tree
from hubweave.design.search.annealer import Annealer, P
from hubweave.design.search.starts import Starts

LARGE = 800  # lanes, from which prices and small MIPs pay
import os
LOG=os.environ.get('LOG')

def solve(instance: Instance, deadline: float, gap: float, hints: Sequence[Floats] = ()) -> Incumbent:
    """The best design found, and a bound. `hints` are flows to start from if half the time brings no proof."""
    best, starts = Incumbent(instance), Starts(instance)
    flow = starts.first()
    if flow is None:
        best.raise_bound(np.inf)
        return best
    best.offer(flow > 0)
    solver = _Solver(best, starts, flow, deadline, gap, hints)
    while not best.is_proven(gap) and time.monotonic() < deadline:
        solver.take_turn()
    if LOG: print('end', solver._search_work, solver._annealer.work, solver._prices.work, solver._prices.bound, solver._tree and solver._tree.work, solver._part_work)
    return best


class _Solver:
    def __init__(
        self, best: Incumbent, starts: Starts, flow: Floats, deadline: float, gap: float, hints: Sequence[Floats]
    ) -> None:
        instance, graph = best.instance, best.instance.graph
        self._best, self._starts, self._first_flow, self._deadline, self._gap = best, starts, flow, deadline, gap
        self._hints, self._half_time = list(hints), (time.monotonic() + deadline) / 2
        self._annealer, self._prices = Annealer(instance), Prices(instance)
        self._tree: Tree | None = None
        self._random, self._recent = np.random.default_rng(0), deque[Flags](maxlen=6)
        self._rounds, self._part_work, self._is_large = 0, 0.0, len(graph.tail) > LARGE
        choices = len(graph.ids) if graph.lane_fixed_cost.any() else len(graph.hub_capacity)
        self._ample = P.get('ample',1)*(choices / 35) ** 2  # nominal seconds after which the search seldom gains
        self._shortest_round = 1e-4 * len(graph.ids)
        best.raise_bound(self._prices.bound)
        self.t0=time.monotonic()

    @property
    def _search_work(self) -> float:
        return self._annealer.work + self._starts.work + self._part_work

    def take_turn(self) -> None:
        c,b=self._best.cost,self._best.bound
        if self._prices_are_due():
            w='prices';self._move_prices()
        elif self._tree_is_due():
            w='tree';self._grow_tree()
        elif self._is_large and self._recent and self._part_work < P.get('lns',.2) * (self._annealer.work - 0.3):
            w='part';self._search_part()
        else:
            w=f'search{self._rounds%2}';self._search()
        if LOG and (self._best.cost<c or self._best.bound>b*1.003): print(f'{time.monotonic()-self.t0:.2f} {w} {self._best.cost:.1f} {self._best.bound:.1f}', self._best.layout and np.flatnonzero(self._best.layout.hubs))

    def _prices_are_due(self) -> bool:
        if self._prices.settled or not self._rounds or self._tree:
            return False
        return self._prices.work < (0.5 if self._is_large else 0.3) * self._search_work

    def _move_prices(self) -> None:
        best, prices = self._best, self._prices
        prices.advance(20, min(best.cost, 1.5 * prices.bound or np.inf) if best.layout else 1.1 * prices.bound, self._deadline)
        best.raise_bound(prices.bound)

    def _tree_is_due(self) -> bool:
        best = self._best
        if self._rounds < 2:
            return False
        urgent = best.layout is None or best.bound > 0.995 * best.cost or self._search_work > self._ample
        share = P.get('late',9) if urgent else P.get('early',0.3)
        if self._tree:
            return self._tree.work < share * self._search_work
        lanes = int(self._hopeful_lanes().sum())
        root_work = building_work(lanes) + 3e-8 * lanes**2
        return root_work < max(share, 1) * self._search_work and can_build(lanes, self._deadline)

    def _hopeful_lanes(self) -> Flags:
        return self._best.instance.lanes_among(~self._prices.hopeless_hubs(self._best.cutoff))

    def _grow_tree(self) -> None:
        self._tree = self._tree or basic_tree(self._best, self._hopeful_lanes())
        self._tree.advance(0.02, self._gap, self._deadline)
        self._best.raise_bound(self._tree.bound)

    def _search(self) -> None:
        """Rounds grow longer, and start in turn from other hubs and from the best design."""
        best, flow, heat = self._best, None, 1.0
        seconds = max(self._shortest_round, min(P.get('grow',.25) * self._annealer.work, self._ample * P.get('cap',.15)))
        if self._hints and time.monotonic() > self._half_time:
            flow, heat = self._hints.pop(), P.get('hintheat',.5)
        elif self._rounds % 2:
            flow = self._starts.another(self._prices.hub_values, self._deadline - time.monotonic())
            seconds *= P.get('fresh',.5)
        if flow is None and best.layout:
            flow, heat = best.layout.flow, (1.0, P.get('reheat',.5))[self._rounds//2%2]
        self._rounds += 1
        found = self._annealer.improve(self._first_flow if flow is None else flow, seconds, heat, self._deadline)
        if found is not None and best.offer(found > 0) < np.inf:
            self._recent.append(found > 0)

    def _search_part(self) -> None:
        best, instance = self._best, self._best.instance
        assert best.layout is not None
        if len(self._recent) > 2:
            lanes = merged(instance, best.layout, list(self._recent))
            self._recent = deque([best.layout.lanes], maxlen=6)
            if LOG: print('merge',lanes.sum())
        else:
            lanes = around_hubs(instance, best.layout, self._random)
        work = building_work(int(lanes.sum()))
        self._part_work += work
        if can_build(int(lanes.sum()), self._deadline):
            tree = basic_tree(best, lanes)
            tree.advance(0.2 + 5 * work, self._gap, self._deadline)
            self._part_work += tree.work
