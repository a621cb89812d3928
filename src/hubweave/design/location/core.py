"""The whole formulation on a core: the sites and lanes that the prices point to, and the best design's."""

from dataclasses import replace

import numpy as np

from hubweave.arrays import Flags, Floats, Ints
from hubweave.design import exact
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location.finishing import Finisher, halfway
from hubweave.design.location.multipliers import Multipliers, Verdict
from hubweave.design.location.problem import heads_of
from hubweave.design.tree.building import can_build, root_work
from hubweave.graph.graph import Graph
from hubweave.graph.subgraphs import among, holding

# For each node; and of the search. Both grow from one core to the next.
FIRST_LANES_EACH = 6
FIRST_NODES = 100
FEW_LANES = 1500  # this many are always taken whole
WORK_FACTOR = 4  # a core's work, over that of its first relaxation


class Cores:
    """A core that leaves out only what cannot beat the best design gives a bound too."""

    def __init__(self, best: Incumbent, multipliers: Multipliers, finisher: Finisher) -> None:
        self._best = best
        self._whole = best.instance
        self._multipliers = multipliers
        self._finisher = finisher
        self._round, self.work, self.is_spent = 0, 0.0, False

    @property
    def next_work(self) -> float:
        return (
            WORK_FACTOR * root_work(min(self._size, len(self._multipliers.problem.tail))) * (1 << self._round)
        )

    @property
    def _size(self) -> int:
        graph = self._whole.graph
        return int(max(FEW_LANES, FIRST_LANES_EACH * len(graph.demand)) * 1.5**self._round)

    def solve_next(self, multipliers: Floats, opened: Floats, gap: float) -> None:
        """`opened` says how much the relaxation wants each option."""
        best, work = self._best, self.next_work
        self._multipliers.release()
        verdict = self._multipliers.verdict(multipliers)
        hopeful = self._whole.graph.sites_of(verdict.if_chosen < best.cutoff) | self._used_sites()
        graph = self._all_that_may_gain(hopeful, multipliers, verdict)
        is_whole = graph is not None
        graph = graph or self._most_promising(hopeful, multipliers, verdict, opened)
        self._round, self.work = self._round + 1, self.work + work
        if not can_build(len(graph.tail), best.deadline):
            self.is_spent = True
            return
        part, work = exact.solve_part(
            best, graph, gap, halfway(best), FIRST_NODES * 4 ** min(self._round, 10)
        )
        self.work += work
        if part.solution and part.cost < best.cutoff:
            self._finisher.reroute(graph, part.solution)
        if is_whole:
            best.raise_bound(min(part.bound, best.cost))

    def _used_sites(self) -> Flags:
        graph, solution = self._whole.graph, self._best.solution
        return graph.sites_of(solution.options) if solution else graph.site_must_open

    def _all_that_may_gain(self, sites: Flags, multipliers: Floats, verdict: Verdict) -> Graph | None:
        """None if that is too much. A single-sourced customer takes a lane whole, which rules out the dear ones."""
        whole, size = self._whole.graph, 2 * self._size
        if whole.implicit and sites.sum() * len(whole.demand) > 20 * size:
            return None
        instance = Instance(among(self._closing_others(whole, sites), sites))
        graph, entry = instance.graph, self._multipliers.subproblem.entry
        with np.errstate(invalid="ignore"):
            loss = np.maximum(instance.unit_cost + entry[graph.tail] - multipliers[graph.head], 0)
            loss = loss * instance.on_nodes(0, 0, graph.demand)[graph.head]
        if_open = np.minimum.reduceat(verdict.if_chosen, graph.first_option[:-1])
        kept = (
            ~(instance.single_sourced & (if_open[graph.tail] + loss > self._best.cost)) | graph.lane_must_open
        )
        return graph.only(kept) if kept.sum() <= size else None

    def _most_promising(self, hopeful: Flags, multipliers: Floats, verdict: Verdict, opened: Floats) -> Graph:
        problem = self._multipliers.problem
        subproblem = self._multipliers.subproblem
        whole = self._whole.graph
        first, sites = problem.first_option[:-1], self._used_sites() | whole.sites_of(verdict.chosen)
        order = np.lexsort(
            (np.minimum.reduceat(verdict.if_chosen, first), -np.add.reduceat(opened, first).round(2))
        )
        for tier in (order[order < whole.first_hub], order[order >= whole.first_hub]):
            count = int((sites[tier].sum() * 0.7 + 5) * 1.5**self._round)
            sites[tier[hopeful[tier] & ~sites[tier]][:count]] = True
        head = heads_of(problem)
        lanes = np.flatnonzero(sites[problem.tail] & whole.with_customers(sites)[head])
        tail, head = problem.tail[lanes], head[lanes]
        scarcity = np.maximum(subproblem.worth[subproblem.choice], multipliers[: len(sites)])
        cost = problem.cost[lanes] + (subproblem.entry + problem.unit_cost + scarcity)[tail]
        order = np.lexsort((cost + problem.far[lanes] @ self._multipliers.penalties(multipliers), head))
        rank = np.arange(len(order)) - np.searchsorted(head[order], head[order])
        chosen = order[rank < self._size // len(whole.demand)]
        ends = [(tail[chosen], head[chosen]), self._used_lanes()]
        graph = holding(whole, ends)
        size = len(graph.ids)
        wanted = np.isin(graph.tail * size + graph.head, np.concatenate([a * size + b for a, b in ends]))
        return self._closing_others(graph, sites).only(wanted | graph.lane_must_open)

    def _used_lanes(self) -> tuple[Ints, Ints]:
        graph, solution = self._best.instance.graph, self._best.solution
        used = solution.lanes if solution else graph.lane_must_open
        return graph.tail[used], graph.head[used]

    @staticmethod
    def _closing_others(graph: Graph, sites: Flags) -> Graph:
        return replace(graph, site_closed=~sites)
