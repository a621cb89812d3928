"""An instance at up to two levels of detail, and the bound that merged customers' prices give for the true ones."""

from collections.abc import Iterator

import numpy as np

from hubweave.arrays import Floats
from hubweave.design.instance import Instance
from hubweave.design.location.lagrangian import choose_sites
from hubweave.design.location.lanes import Lanes, joined, last_lanes, trunk_lanes
from hubweave.design.location.merging import Customers, can_merge, merge
from hubweave.design.location.multipliers import Multipliers
from hubweave.design.location.problem import Problem, last_lanes_of, problem_of

MOST_LANES = 6_000_000  # to customers, in a problem; past this they are merged
FEWEST_GROUPS, MOST_GROUPS = 1_500, 4_000
ROUGH_GROUPS, ROUGH_GROUPS_EACH = 400, 25  # at least, and for each open site


class Levels:
    def __init__(self, instance: Instance) -> None:
        self._instance, graph, self._trunk = instance, instance.graph, trunk_lanes(instance)
        self._customers, self._can_merge = Customers.of(graph), can_merge(graph)
        last = self._few_last_lanes()
        self.is_merged = last is None
        if last is None:
            count = int(np.clip(MOST_LANES // graph.first_customer, FEWEST_GROUPS, MOST_GROUPS))
            self._customers, last = merge(
                self._customers, lambda: last_lanes(instance), graph.first_customer, count
            )
        self.fine = problem_of(instance, self._trunk, last, self._customers.demand)

    def _few_last_lanes(self) -> Lanes | None:
        parts, count = [], 0
        for lanes in last_lanes(self._instance):
            parts.append(lanes)
            count += len(lanes.tail)
            if count > MOST_LANES and self._can_merge and len(self._customers.demand) > FEWEST_GROUPS:
                return None
        return joined(parts)

    def rough(self, open_sites: int) -> Problem | None:
        """With just enough customers to tell good sets of about this many sites. None if that saves little."""
        count = max(ROUGH_GROUPS, ROUGH_GROUPS_EACH * open_sites)
        if not self._can_merge or 3 * count > len(self._customers.demand):
            return None
        customers, last = merge(
            self._customers, lambda: [last_lanes_of(self.fine)], len(self.fine.base), count
        )
        return problem_of(self._instance, self._trunk, last, customers.demand)

    def true_bound(self, multipliers: Multipliers, best: Floats) -> float:
        """With each customer at its group's price, over every lane. Only groups at a site's edge lose by that."""
        problem, subproblem, graph = self.fine, multipliers.subproblem, self._instance.graph
        multipliers.release()
        if (bound := multipliers.start(best).bound) == np.inf:
            return 0.0
        bound -= choose_sites(problem, subproblem)
        nowhere, edge = np.zeros(graph.first_customer), np.maximum(subproblem.worth, problem.surcharge)
        merged = self._earnings(multipliers, best, iter([last_lanes_of(problem)]), best, problem.demand, edge)
        price = np.append(nowhere, best[graph.first_customer + self._customers.group])
        true = self._earnings(
            multipliers, best, last_lanes(self._instance), price, np.append(nowhere, graph.demand), edge
        )
        subproblem.value[:] -= true - merged
        return bound + choose_sites(problem, subproblem)

    def _earnings(
        self,
        multipliers: Multipliers,
        best: Floats,
        parts: Iterator[Lanes],
        price: Floats,
        demand: Floats,
        edge: Floats,
    ) -> Floats:
        """By option: what its lanes gain beyond the worth of its capacity."""
        problem, earned = self.fine, np.zeros(len(edge))
        leaving, sizes = multipliers.subproblem.entry + problem.unit_cost, np.diff(problem.first_option)
        for lanes in parts:
            gain = price[lanes.head] - lanes.cost - leaving[lanes.tail]
            lanes, gain = lanes.only(gaining := np.flatnonzero(gain > 0)), gain[gaining]
            gain -= lanes.far @ multipliers.penalties(best)
            for size in range(sizes.max()):
                has = sizes[lanes.tail] > size
                option = problem.first_option[lanes.tail[has]] + size
                earned += np.bincount(
                    option, demand[lanes.head[has]] * np.maximum(gain[has] - edge[option], 0), len(edge)
                )
        return earned
