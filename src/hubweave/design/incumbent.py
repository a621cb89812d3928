"""The best design found so far, and the best bound."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hubweave import clock
from hubweave.arrays import Flags
from hubweave.design.instance import Instance
from hubweave.design.routing import route_validly
from hubweave.design.verification import solution_faults
from hubweave.graph.solution import Solution, moved, throughput, total_cost
from hubweave.graph.subgraphs import holding

EXACT = 1e-9  # costs that differ by less than this share are equal


class Incumbent:
    """Whatever proposes a design, it is checked here, and its flows are worked out from its lanes alone."""

    def __init__(
        self,
        instance: Instance,
        tidy: Callable[[Solution], Flags] | None = None,
        *,
        unavoidable: float = 0.0,
        deadline: float = np.inf,
    ) -> None:
        """`tidy` says which of a solution's lanes are needed; by default, those with flow."""
        self.instance, self._tidy = instance, tidy or (lambda solution: solution.flow > 0)
        self.unavoidable, self.deadline = unavoidable, deadline
        self.solution: Solution | None = None
        self.cost, self.bound = np.inf, unavoidable

    @property
    def cutoff(self) -> float:
        """What a design must cost less than to be better."""
        return self.cost * (1 - EXACT)

    @property
    def magnitude(self) -> float:
        """Roughly what a design's choices cost."""
        size = next((size for size in (self.bound, self.cost) if self.unavoidable < size < np.inf), None)
        return self.unavoidable or 1.0 if size is None else max(size - self.unavoidable, 1e-4 * size)

    def after(self, share: float) -> float:
        """The time at which this share of what is left will have gone."""
        now = clock.now()
        return now + share * (self.deadline - now)

    def worthwhile(self, gap: float) -> float:
        """What a design must cost less than to be better by the gap, a share of the cost that can change."""
        return min(self.cutoff, self.unavoidable + (self.cutoff - self.unavoidable) * (1 - gap))

    def is_proven(self, gap: float) -> bool:
        """Whether the design is within the gap of the best one, or there is sure to be none."""
        return self.bound >= self.worthwhile(gap)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def offer(self, lanes: Flags, options: Flags | None = None) -> float:
        """Keep the design on these lanes if it is the best yet. Returns its cost, infinite if there is none.

        Its sites are those that the lanes leave. `options` settle their sizes, and the hubs under a hub rule.
        """
        graph = self.instance.graph
        lanes = lanes | graph.lane_must_open
        while True:
            chosen = self._options_for(lanes, options)
            among = graph.lanes_among(graph.sites_of(chosen))
            solution = route_validly(self.instance, chosen, lanes & among, self.deadline)
            if solution is None:
                return np.inf
            needed = self._tidy(solution) | graph.lane_must_open
            if (needed == lanes).all():
                return self._keep(solution)
            if (
                self._options_for(needed, options) == chosen
            ).all():  # the flows are the cheapest on fewer lanes too
                return self._keep(replace(solution, lanes=needed))
            lanes = needed

    def offer_solution(self, solution: Solution) -> float:
        """As `offer`, with its flows as they are."""
        return np.inf if any(solution_faults(self.instance, solution)) else self._keep(solution)

    def adopt(self, other: "Incumbent") -> None:
        """Take the other's design if it is better. Its graph has the same nodes, and lanes that this may not hold."""
        if other.solution and other.cost < self.cutoff:
            theirs, used = other.instance.graph, other.solution.lanes
            if self.instance.graph.implicit:
                graph = holding(self.instance.graph, [(theirs.tail[used], theirs.head[used])])
                self.instance = replace(self.instance, graph=graph)
            self.solution, self.cost = moved(other.solution, theirs, self.instance.graph), other.cost

    def _keep(self, solution: Solution) -> float:
        cost = total_cost(self.instance.graph, solution)
        if cost < self.cutoff:
            self.solution, self.cost = solution, cost
        return cost

    def _options_for(self, lanes: Flags, wanted: Flags | None) -> Flags:
        instance, graph = self.instance, self.instance.graph
        if instance.change_limit and wanted is not None:  # to close an idle site would be one more change
            return wanted
        used = throughput(graph, lanes.astype(np.float64)) > 0
        sites = used | graph.site_must_open
        if instance.rule and wanted is not None:
            sites[graph.hubs] = graph.sites_of(wanted)[graph.hubs]
        if instance.may_idle and (missing := (instance.hub_count or 0) - int(sites[graph.hubs].sum())) > 0:
            spare = graph.first_hub + np.flatnonzero(~(sites | graph.site_closed)[graph.hubs])
            sites[spare[np.argsort(graph.site_fixed_cost[spare], kind="stable")[:missing]]] = True
        if not graph.has_sizes:
            return sites
        capacity = np.minimum(graph.option_capacity, graph.total_demand)
        merit = np.where(used[graph.option_site], capacity, -graph.option_fixed_cost)
        if wanted is not None:
            merit[wanted & used[graph.option_site]] = np.inf
        return np.asarray(graph.best_options(merit) & sites[graph.option_site])
