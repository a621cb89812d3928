"""From a set of sites to a design, with every lane among them and every requirement."""

from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags, Floats, Ints
from hubweave.design.incumbent import Incumbent
from hubweave.design.instance import Instance
from hubweave.design.location import assignment, charges, packing
from hubweave.design.location.ways import Ways, ways_of
from hubweave.design.routing import route_validly
from hubweave.graph.flows import Router
from hubweave.graph.graph import Graph
from hubweave.graph.solution import Solution, moved
from hubweave.graph.subgraphs import among, holding

CALL_WORK, LANE_WORK = 3e-3, 1e-6  # nominal seconds
# Of annealing at an effort of 1: for each customer or ten paid lanes, and in all.
WORK_EACH, MOST_WORK = 1e-4, 0.3
PACKING_EFFORT, MOST_PACKING_EFFORT = 3, 81  # between which packing begins, and stops growing
PACKING_WORK = 1e-2  # for each customer and unit of effort


def halfway(best: Incumbent) -> float:
    """A deadline for HiGHS that leaves time for others. It is past half time, when no two runs need agree."""
    now = clock.now()
    return max((now + best.deadline) / 2, min(now + 3, best.deadline)) if best.solution else best.deadline


class Finisher:
    def __init__(self, best: Incumbent) -> None:
        self._best, self._whole = best, best.instance
        self.work, self.seconds, self._seed = 0.0, 0.0, 0  # `seconds` is how long the last one took to route

    def finish(self, options: Flags, penalties: Floats, effort: int = 1) -> float:
        """Returns the design's cost; inf if none was found."""
        began, self._seed = clock.now(), self._seed + 1
        part = self._part(self._whole.graph, options)
        graph = part.instance.graph
        sized = replace(part.instance, graph=graph.sized(options))
        usable = np.ones(len(graph.tail), np.bool_)
        is_paid = (graph.lane_fixed_cost > 0) & ~graph.lane_must_open
        if graph.single_source.any():
            usable = ~sized.single_sourced | self._sources(sized, penalties, effort)
        if (is_paid & ~sized.single_sourced).any():
            self._choose_lanes(part, sized.only(usable), usable, options, effort)
        if part.solution is None:
            part.offer(usable, options)
        self._best.adopt(part)
        self.seconds = clock.now() - began if effort == 1 else self.seconds
        return part.cost

    def reroute(self, graph: Graph, solution: Solution) -> None:
        """Offer a design that was made with fewer lanes, with every free one."""
        used = graph.tail[solution.lanes], graph.head[solution.lanes]
        part = self._part(holding(self._whole.graph, [used]), solution.options)
        free = (part.instance.graph.lane_fixed_cost == 0) & ~part.instance.single_sourced
        own = moved(solution, graph, part.instance.graph)
        part.offer_solution(own)
        part.offer(own.lanes | free, solution.options)
        self._best.adopt(part)

    def _part(self, graph: Graph, options: Flags) -> Incumbent:
        instance = replace(self._whole, graph=among(graph, graph.sites_of(options)))
        self.work += CALL_WORK + LANE_WORK * len(instance.graph.tail)
        return Incumbent(instance, deadline=self._best.deadline)

    def _sources(self, sized: Instance, penalties: Floats, effort: int) -> Flags:
        graph, router = sized.graph, Router(sized.graph)
        penalised = sum(
            fine * (graph.to_customer & ~graph.last_lanes_within(level.within))
            for fine, level in zip(penalties, graph.service_levels, strict=True)
        )
        flow = router.flows(sized.spread_cost + penalised, np.zeros(graph.first_customer))
        if flow is None:
            return ~sized.single_sourced
        if sized.rule or graph.service_levels:
            split = replace(sized, graph=replace(graph, single_source=np.zeros_like(graph.single_source)))
            kept = route_validly(split, ~graph.site_closed, np.ones(len(flow), np.bool_), self._best.deadline)
            flow = kept.flow if kept else flow
        price = sized.unit_cost + router.entry_prices()[graph.tail]
        ways, chosen = ways_of(sized, flow, price, router.surplus())
        if len(ways.size):
            if (taken := self._fit(ways, effort)) is None:
                return ~sized.single_sourced
            chosen[ways.lane[taken]] = True
        return chosen

    def _fit(self, ways: Ways, effort: int) -> Ints | None:
        work = self._spend(len(ways.size), effort)
        affordable = max((self._best.deadline - clock.now()) / 2, work / effort)
        fits = [assignment.assign(ways, min(work, affordable), self._seed)]
        if effort >= PACKING_EFFORT and packing.is_packing(ways):
            work = PACKING_WORK * min(effort, MOST_PACKING_EFFORT) * len(ways.size)
            self.work += work
            fits.append(packing.pack(ways, work, halfway(self._best)))
        return min(
            (fit for fit in fits if fit is not None), key=lambda fit: ways.cost[fit].sum(), default=None
        )

    def _choose_lanes(
        self, part: Incumbent, sized: Instance, usable: Flags, options: Flags, effort: int
    ) -> None:
        router, lanes = Router(sized.graph), usable.copy()
        if router.flows(sized.spread_cost, np.zeros(sized.graph.first_customer)) is None:
            return
        fixed = sized.graph.lane_fixed_cost
        if ((fixed > 0) & ~sized.graph.lane_must_open).any():
            work = self._spend(int(np.count_nonzero(fixed)) // 10 + 1, effort)
            lanes[usable] = (
                charges.anneal_lanes(sized, router, work, self._seed, part.deadline - 0.03) > 0
            ) | (fixed == 0)
        part.offer(lanes, options)

    def _spend(self, choices: int, effort: int) -> float:
        """Nominal seconds to anneal for."""
        work = min(WORK_EACH * choices, MOST_WORK)
        self.work += work * effort
        return work * effort
