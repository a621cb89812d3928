"""Cooper's location-allocation: each point goes to its nearest site, and each site to the middle of its points."""

import numpy as np
from scipy.spatial import KDTree

from hubweave import clock
from hubweave.arrays import Floats, Ints
from hubweave.siting.problem import Weber
from hubweave.siting.surfaces import norms

OVERRELAXATION = 1.8  # Weiszfeld's step lowers the cost at any multiple below 2, and is quickest near that
MOST_ROUNDS = 500
HOPE = 12  # times the last round's gain, that a descent may be expected still to make
NEIGHBOURS = 8  # of the allowed places, that are tried around each site


def descend(
    problem: Weber, sites: Floats, tolerance: float, deadline: float, target: float = np.inf
) -> tuple[float, Floats]:
    """The cost and the sites once a round gains less than this share, or the target is out of reach."""
    surface, cost, best = problem.surface, np.inf, sites
    for _ in range(MOST_ROUNDS):
        owner, distances = surface.nearest(problem.points, sites)
        now = float(problem.weights @ distances)
        if (gain := cost - now) > 0:
            cost, best = now, sites
        if gain <= tolerance * cost or cost - HOPE * gain > target or clock.now() > deadline:
            break
        wanted = surface.moved(sites, OVERRELAXATION * weiszfeld_steps(problem, sites, owner, distances))
        sites = (
            wanted if problem.places is None else _best_nearby(problem, sites, owner, wanted, problem.places)
        )
    return cost, best


def weiszfeld_steps(problem: Weber, sites: Floats, owner: Ints, distances: Floats) -> Floats:
    """Each new site's step towards the Weber point of its own points.

    A point under the site would divide by zero. As Vardi and Zhang showed, its weight instead holds the site back.
    """
    count, under = len(sites), distances <= 1e-12 * distances.max()
    stiffness = np.divide(problem.weights, distances, out=np.zeros(len(owner)), where=~under)
    ways = problem.surface.towards(sites.take(owner, axis=0), problem.points)
    pull = np.stack(
        [np.bincount(owner, stiffness * axis, count) for axis in ways.T], axis=1, dtype=np.float64
    )
    force = norms(pull)
    surplus = force - np.bincount(owner[under], problem.weights[under], count)
    surplus[: len(problem.kept)] = 0
    scale = force * np.bincount(owner, stiffness, count)
    return np.asarray(pull * np.divide(surplus, scale, out=np.zeros(count), where=surplus > 0)[:, None])


def settled(problem: Weber, sites: Floats, deadline: float) -> Floats:
    """After a full descent. Weiszfeld's steps only creep up to a Weber point that lies on a customer, so jump there."""
    _, sites = descend(problem, sites, 1e-11, deadline)
    if problem.places is not None:
        return sites
    owner, _ = problem.surface.nearest(problem.points, sites)
    return _best_nearby(problem, sites, owner, sites, KDTree(problem.points))


def _best_nearby(problem: Weber, sites: Floats, owner: Ints, wanted: Floats, places: KDTree) -> Floats:
    """For each new site the best for its points: where it is, or one of the places around where it wants to be."""
    nearby = places.data[places.query(wanted, range(1, min(NEIGHBOURS, places.n) + 1))[1]]
    options = np.concatenate([nearby.swapaxes(0, 1), sites[None]])
    lengths = problem.surface.length(norms(options.take(owner, axis=1) - problem.points))
    choice = np.argmin([np.bincount(owner, problem.weights * row, len(sites)) for row in lengths], axis=0)
    choice[: len(problem.kept)] = -1
    return np.asarray(options[choice, np.arange(len(sites))])
