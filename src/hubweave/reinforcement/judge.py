"""Measures candidates as a campaign measures designs."""

import math
from functools import cache
from typing import NamedTuple

from hubweave import clock
from hubweave.graph.working import working_parts
from hubweave.model.design import WorkingParts
from hubweave.reinforcement.candidate import Candidate
from hubweave.reinforcement.goal import Goal
from hubweave.reinforcement.space import Space
from hubweave.simulation.trial import Trial

FEWEST_RUNS = 24


class Measure(NamedTuple):
    resilience: float
    shortage_cost: float | None  # expected; None unless every disruption has a price


class Judge:
    """`working` are the parent's counts. A what-if has one run, and any other disruption `runs`."""

    def __init__(self, space: Space, goal: Goal, working: WorkingParts, runs: int) -> None:
        self._space, self._goal, self._working, self.runs = space, goal, working, runs
        self.measure = cache(lambda candidate: self._measure(candidate, self.runs))

    def loss(self, candidate: Candidate) -> float:
        resilience, shortage_cost = self.measure(candidate)
        return shortage_cost or 0 if self._goal.in_money else 1 - resilience

    def fit(self, seconds: float) -> float:
        """Before any measuring: take so few runs that a candidate takes no longer. Returns how long it takes."""
        runs = min(FEWEST_RUNS, self.runs)
        while True:
            began = clock.now()
            self._measure(self._space.parent, runs)
            taken = max(clock.now() - began, 1e-9)
            if taken * self.runs / runs <= seconds or runs == self.runs:
                return taken * self.runs / runs
            if taken > seconds / 3:
                self.runs = max(runs, int(runs * seconds / taken))
                return taken * self.runs / runs
            runs = min(4 * runs, self.runs)

    def _measure(self, candidate: Candidate, most: int) -> Measure:
        placed, resilience, costs = self._space.placed(candidate), 0.0, []
        working = working_parts(placed.graph, placed.solution, self._working)
        for threat in self._goal.threats:
            runs = most if threat.disruption.events is None else 1
            trial = Trial(placed.graph, placed.solution, threat.disruption, self._goal.simulation, working)
            batches = list(trial.run(0, runs))
            resilience += threat.share * math.fsum(one.weighted_resilience.sum() for one in batches) / runs
            if threat.price is not None:
                costs.append(
                    threat.price * math.fsum(one.weight * one.unmet_demand.sum() for one in batches) / runs
                )
        return Measure(resilience, math.fsum(costs) if len(costs) == len(self._goal.threats) else None)
