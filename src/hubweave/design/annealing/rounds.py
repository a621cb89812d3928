"""Rounds of annealing that grow longer, and start in turn from other hubs and from the best design."""

from collections import deque

from hubweave.arrays import Flags, Floats
from hubweave.design.annealing.annealer import Annealer
from hubweave.design.annealing.starts import Starts
from hubweave.design.incumbent import Incumbent

GROWTH, LONGEST_ROUND = 0.25, 0.12  # a round's share of the work so far, and at most of the ample work
GENTLE_HEAT = 0.5


class AnnealingRounds:
    """Runs one round of annealing at a time, and offers what it finds to the incumbent."""

    def __init__(self, best: Incumbent, starts: Starts) -> None:
        graph = best.instance.graph
        self._best, self._starts, self._annealer = best, starts, Annealer(best.instance)
        self._shortest_round = 1e-4 * len(graph.ids)
        self.ample_work = (len(graph.ids) / 35) ** 2  # nominal seconds, after which the search seldom gains
        self.rounds, self.recent = 0, deque[Flags](maxlen=5)  # the lanes that the last rounds ended with

    @property
    def work(self) -> float:
        return self._annealer.work + self._starts.work

    def run_round(self, hub_values: Floats, hint: Floats | None = None) -> None:
        """`hub_values` rank the hubs for a fresh start: the lower, the better."""
        seconds = max(
            self._shortest_round, min(GROWTH * self._annealer.work, LONGEST_ROUND * self.ample_work)
        )
        flow, heat = hint, 1.0 if hint is None else GENTLE_HEAT
        if flow is None and self.rounds % 2:
            flow, seconds = self._starts.another(hub_values, self._best.deadline), seconds / 2
        if flow is None:
            flow = self._best.solution.flow if self._best.solution else self._starts.first
            heat = GENTLE_HEAT if self.rounds % 4 == 2 else 1.0
        assert flow is not None
        self.rounds += 1
        found = self._annealer.improve(flow, seconds, heat, self._best.deadline)
        if found is not None:
            self._best.offer(found > 0)
            self.recent.append(found > 0)
