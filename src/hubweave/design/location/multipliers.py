"""Moves the relaxation's prices towards the best ones, by the volume algorithm (Barahona and Anbil)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats
from hubweave.design.location.lagrangian import Subproblem, answer, subproblem_of
from hubweave.design.location.problem import Problem
from hubweave.kernels import compiled, inner

ITEM_WORK, CALL_WORK = 2.5e-9, 2e-4  # nominal seconds
BOUND, STRIDE, SPAN, IDLE = range(4)
FIRST_STRIDE, LAST_STRIDE = 0.1, 2e-4
# The direction is an average over a span of steps. The span must grow, or the bound stalls far below its best.
FIRST_SPAN, SPAN_GROWTH, LONGEST_SPAN = 5.0, 0.15, 500.0
# Steps without a gain before the stride is shortened: of the span, and at least.
PATIENCE = 0.15
LEAST_PATIENCE = 8


class Ascent(NamedTuple):
    multipliers: Floats  # the best so far
    direction: Floats
    opened: Floats  # by option: in what share of the recent answers it was open
    state: Floats  # the bound, the stride, the span, and the steps since the last gain

    @property
    def bound(self) -> float:
        return float(self.state[BOUND])

    @property
    def settled(self) -> bool:
        return bool(self.state[STRIDE] < LAST_STRIDE)


@dataclass(frozen=True, eq=False)
class Verdict:
    """What the best prices say of each choice."""

    chosen: Flags  # by option
    if_chosen: Floats  # by option: a bound on the designs that have it
    if_closed: Floats  # by site


class Multipliers:
    """Moves the Lagrange multipliers of a node of the tree, by the volume algorithm."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.subproblem = problem, subproblem_of(problem)
        sites, total = len(problem.base), problem.demand.sum()
        capacity = np.maximum.reduceat(problem.option_capacity, problem.first_option[:-1])
        size = np.concatenate(
            [capacity, problem.demand[sites:], total + 0 * problem.most_far, self.subproblem.dual_limit]
        )
        self._weight = np.divide(1, size, out=np.zeros(len(size)), where=size > 0)
        self._calls = 0

    @property
    def work(self) -> float:
        return float(ITEM_WORK * self.subproblem.work[0] + CALL_WORK * self._calls)

    def answer(self, multipliers: Floats) -> float:
        return answer(self.problem, self.subproblem, multipliers)

    def first(self) -> Floats:
        """Each customer's cheapest way, with sites' fixed costs spread over a full load."""
        problem, multipliers = self.problem, np.zeros(len(self._weight))
        spread = np.where(problem.must_open[problem.option_site], 0, problem.fixed_cost)
        spread = np.minimum.reduceat(
            spread / np.where(problem.option_capacity > 0, problem.option_capacity, np.inf),
            problem.first_option[:-1],
        )
        if len(reached := np.flatnonzero(np.diff(problem.first_lane))):
            delivered = problem.cost + (problem.base + spread)[problem.tail]
            multipliers[reached] = np.minimum.reduceat(delivered, problem.first_lane[reached])
        multipliers[: len(problem.base)] = 0
        return multipliers

    def penalties(self, multipliers: Floats) -> Floats:
        return multipliers[len(self.problem.demand) :][: len(self.problem.most_far)]

    def release(self) -> None:
        """Leave every choice open again."""
        self.subproblem.allowed[:], self.subproblem.forced[:] = self.problem.usable, self.problem.must_open

    def start(self, multipliers: Floats, stride: float = FIRST_STRIDE) -> Ascent:
        """Within the choices that `subproblem` has left."""
        bound = self.answer(multipliers)
        state = np.array([bound, stride, FIRST_SPAN, 0])
        return Ascent(
            multipliers.copy(), self.subproblem.excess.copy(), self.chosen().astype(np.float64), state
        )

    def advance(self, ascent: Ascent, steps: int, target: float, enough: float) -> None:
        """`target` is a design's cost, or a guess at one. It stops early once the bound is `enough`."""
        self._calls += 1
        _advance(self.problem, self.subproblem, ascent, self._weight, steps, float(target), float(enough))

    def verdict(self, multipliers: Floats) -> Verdict:
        problem, subproblem = self.problem, self.subproblem
        bound, site = self.answer(multipliers), problem.option_site
        with np.errstate(invalid="ignore"):
            dearer = np.where(
                subproblem.allowed, subproblem.value - subproblem.value[subproblem.choice[site]], np.inf
            )
        rise = np.maximum(subproblem.if_open[site] + dearer, 0)
        return Verdict(self.chosen(), bound + rise, bound + subproblem.if_closed)

    def chosen(self) -> Flags:
        chosen = np.zeros(len(self.problem.option_capacity), np.bool_)
        chosen[self.subproblem.choice[self.subproblem.is_open]] = True
        return chosen


@compiled("location")
def _advance(
    problem: Problem,
    subproblem: Subproblem,
    ascent: Ascent,
    weight: Floats,
    steps: int,
    target: float,
    enough: float,
) -> None:
    trial = np.empty(len(weight))
    for _ in range(steps):
        if not next_trial(ascent, weight, target, enough, trial):
            return
        take_step(problem, subproblem, ascent, trial, answer(problem, subproblem, trial))


@inner
def next_trial(ascent: Ascent, weight: Floats, target: float, enough: float, trial: Floats) -> bool:
    """Fill in the prices to try next, unless the ascent is over."""
    multipliers, direction, _, state = ascent
    length = 0.0
    for place in range(len(multipliers)):
        if multipliers[place] > 0 or direction[place] > 0:
            length += direction[place] ** 2 * weight[place]
    if not length > 0:
        state[STRIDE] = 0.0
    if state[STRIDE] < LAST_STRIDE or state[BOUND] >= enough:
        return False
    step = state[STRIDE] * max(target - state[BOUND], 1e-4 * abs(target)) / length
    for place in range(len(multipliers)):
        trial[place] = max(multipliers[place] + step * direction[place] * weight[place], 0.0)
    return True


@inner
def take_step(problem: Problem, subproblem: Subproblem, ascent: Ascent, trial: Floats, bound: float) -> None:
    """Learn from the answer to the trial prices."""
    (multipliers, direction, opened, state), excess = ascent, subproblem.excess
    state[SPAN] = min(state[SPAN] + SPAN_GROWTH, LONGEST_SPAN)
    share, agreement = 1 / state[SPAN], 0.0
    for place in range(len(multipliers)):
        direction[place] += share * (excess[place] - direction[place])
        agreement += excess[place] * (trial[place] - multipliers[place])
    for option in range(len(opened)):
        site = problem.option_site[option]
        opened[option] += share * (
            (subproblem.is_open[site] and subproblem.choice[site] == option) - opened[option]
        )
    subproblem.work[0] += 3 * len(multipliers)
    state[IDLE] += 1
    if bound > state[BOUND] + 1e-12 * abs(bound):
        for place in range(len(multipliers)):
            multipliers[place] = trial[place]
        state[BOUND], state[IDLE] = bound, 0
        state[STRIDE] = min(state[STRIDE] * (1.2 if agreement > 0 else 1.0), 2.0)
    elif state[IDLE] >= max(LEAST_PATIENCE, PATIENCE * state[SPAN]):
        state[STRIDE], state[IDLE] = state[STRIDE] * 0.66, 0
