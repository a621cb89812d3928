"""What a struck element can still do at each time point: (18) and (19), and their kin."""

import math

import numpy as np

from hubweave.arrays import Floats, Ints, compiled
from hubweave.model.disruption import Recovery
from hubweave.simulation.elements import CUSTOMER, LANE
from hubweave.simulation.sampling.scenarios import Scenarios

LINEAR, STEP, EXPONENTIAL = range(3)
SHAPES: dict[Recovery, int] = {"linear": LINEAR, "step": STEP, "exponential": EXPONENTIAL}
DECAY = 3.0  # exponential recovery's time constants in one recovery time


@compiled
def capacities(
    scenarios: Scenarios,
    kind: Ints,
    full: Floats,
    total_demand: float,
    times: Floats,
    shape: int,
    whole: bool,
) -> Floats:
    """For each event and time point, the element's capacity, or the customer's demand.

    A hub or supplier has full − θ · (share of the loss still left). An unlimited one counts as able to carry the
    total demand. A lane that loses everything, or has no capacity to lose a part of, is shut while t < γ.
    """
    levels = np.empty((len(scenarios.element), len(times)))
    for event in range(len(scenarios.element)):
        element, loss, gamma = scenarios.element[event], scenarios.loss[event], scenarios.recovery_time[event]
        usual = full[element]
        if loss <= 0:
            gamma = 0.0
        if kind[element] == LANE and (loss >= 1 or usual == np.inf):
            for point in range(len(times)):
                levels[event, point] = 0.0 if times[point] < gamma else usual
            continue
        base = total_demand if usual == np.inf else usual
        change = base * loss if kind[element] == CUSTOMER else -base * loss
        for point in range(len(times)):
            left = 1 - times[point] / gamma
            if shape == STEP:
                left = 1.0
            elif shape == EXPONENTIAL:
                left = math.expm1(DECAY * left) / math.expm1(DECAY)
            level = base + change * left
            if whole:
                level = np.floor(level + 1e-9)
            levels[event, point] = level if times[point] < gamma else usual
    return levels
