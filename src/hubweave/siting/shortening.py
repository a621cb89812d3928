"""Shortens the mean distance of a cover, without giving up its share of demand."""

import numpy as np

from hubweave import clock
from hubweave.arrays import Floats
from hubweave.siting.covering import Covering
from hubweave.siting.descent import weiszfeld_steps
from hubweave.siting.median import least_distance

MULTIPLES = 2.0 ** np.arange(3, -5, -1)  # of Weiszfeld's step
RANDOM_STEPS = 24  # which let a site slide along the edge of where it may be
PATIENCE = 5  # rounds without a gain


def shortened(covering: Covering, sites: Floats, seconds: float) -> Floats:
    """The best sites of this count if they keep the share; otherwise these, each moved for as long as it is kept."""
    problem, deadline = covering.problem, clock.now() + seconds
    free = least_distance(problem, len(sites), seconds / 2).sites
    if covering.is_met_by(free):
        return min(free, sites, key=problem.cost)
    random, sites, cost, fruitless = np.random.default_rng(0), sites.copy(), problem.cost(sites), 0
    while fruitless < PATIENCE:
        steps = weiszfeld_steps(problem, sites, *problem.surface.nearest(problem.points, sites))
        for index in range(len(problem.kept), len(sites)):
            if clock.now() > deadline:
                return sites
            sites[index] = _best_move(covering, sites, index, steps[index], random)
        before, cost = cost, problem.cost(sites)
        fruitless = 0 if cost < before * (1 - 1e-5) else fruitless + 1
    return sites


def _best_move(
    covering: Covering, sites: Floats, index: int, step: Floats, random: np.random.Generator
) -> Floats:
    problem, here = covering.problem, sites[index]
    surface, lengths = problem.surface, covering.radius * 10 ** random.uniform(-3, 0, (RANDOM_STEPS, 1))
    around = surface.towards(here, here + lengths * random.normal(size=(RANDOM_STEPS, len(here))))
    options = np.vstack(
        [here, problem.allowed(surface.moved(here, np.vstack([MULTIPLES[:, None] * step, around])))]
    )
    others = problem.distances(np.delete(sites, index, axis=0))
    distances = np.minimum(surface.distances(options, problem.points), others)
    costs = np.where(covering.is_met(covering.within(distances)), distances @ problem.weights, np.inf)
    return np.asarray(options[costs.argmin()])
