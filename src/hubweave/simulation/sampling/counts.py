"""Failures by count. They fall on a pool of parts, so that no other part can draw them away."""

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution
from hubweave.graph.working import working_loads
from hubweave.model.design import WorkingParts
from hubweave.model.disruption import Disruption, Target
from hubweave.simulation.elements import KINDS, Elements
from hubweave.simulation.sampling import draws


def counted_loads(graph: Graph, solution: Solution, elements: Elements) -> Floats:
    """Each element's share of demand, where it is a working part."""
    sites, lanes = working_loads(graph, solution)
    return np.concatenate([sites[solution.options], lanes[elements.lanes], graph.demand]) / graph.total_demand


class Counts:
    """Of a pool of n parts, k fail. Each other part fails as often as one of the pool that is known not to be the
    first to fail: with the chance (k − 1)/(n − 1). Without `loads`, the pool is all of the design's own parts.
    """

    def __init__(
        self,
        elements: Elements,
        keys: draws.Keys,
        disruption: Disruption,
        loads: Floats | None,
        working: WorkingParts | None,
    ) -> None:
        self._keys, self._listed = keys, disruption.count
        self._pools: dict[Target, Ints] = {}
        self._others: dict[Target, Ints] = {}
        for target in disruption.targets:
            members = np.flatnonzero(elements.kind == KINDS[target])
            load = elements.own[members] * 1.0 if loads is None else loads[members]
            size = np.count_nonzero(load)
            if working and loads is not None:
                size = getattr(working, target, size)
            # Equal loads are ordered by key, so that the order of rows does not matter.
            ranked = members[np.lexsort((keys[members], load == 0, -load.round(12)))]
            self._pools[target], self._others[target] = np.sort(ranked[:size]), ranked[size:]
        self._kinds = [target for target, pool in self._pools.items() if len(pool)]
        self._share_above_0 = float(np.mean(np.greater(self._listed or 1, 0)))

    def chance(self) -> float:
        """That any count is above 0."""
        return 1 - (1 - self._share_above_0) ** len(self._kinds)

    def strike(self, run_keys: draws.Keys, given_harm: bool, struck: Flags) -> None:
        for target in self._kinds:
            pool, counts = self._pools[target], self._counts(run_keys, target, given_harm)
            draws.strike_by_count(run_keys, self._keys, pool, np.minimum(counts, len(pool)), struck)
            draws.strike_by_chance(
                run_keys, self._keys, self._others[target], _chance(counts, len(pool)), struck
            )

    def other_lanes_chance(self, run_keys: draws.Keys, given_harm: bool) -> Floats:
        return _chance(self._counts(run_keys, "lanes", given_harm), len(self._pools["lanes"]))

    def _counts(self, run_keys: draws.Keys, target: Target, given_harm: bool) -> Ints:
        if target not in self._kinds:
            return np.zeros(len(run_keys), dtype=np.int64)
        choices = np.array(self._listed or np.arange(1, len(self._pools[target]) + 1))
        shares = draws.draw_named(run_keys, "count", target)
        if not given_harm:
            return np.asarray(choices[(shares * len(choices)).astype(np.int64)])
        keys = np.array([draws.key_of("any", kind) for kind in self._kinds], dtype=np.uint64)
        above_0, choices = np.zeros((len(run_keys), len(keys)), dtype=np.bool_), choices[choices > 0]
        draws.strike_given_any(
            run_keys, keys, np.arange(len(keys)), np.full(len(keys), self._share_above_0), above_0
        )
        return np.asarray(
            choices[(shares * len(choices)).astype(np.int64)] * above_0[:, self._kinds.index(target)]
        )


def _chance(counts: Ints, pool: int) -> Floats:
    return np.clip((counts - 1) / max(pool - 1, 1), 0, 1)
