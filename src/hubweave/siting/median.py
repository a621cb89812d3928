"""So many sites for the least demand × distance: a p-median start, then iterated local search on the surface."""

from typing import NamedTuple

import numpy as np

from hubweave import clock
from hubweave.arrays import Floats
from hubweave.siting.descent import descend, settled
from hubweave.siting.problem import Weber
from hubweave.siting.start import p_median

GAP = 1e-6  # a cost within this share of its bound is proven
MOST_PLACES, MOST_PAIRS = (
    5_000,
    2_500_000,
)  # of points and places, for the design solver to get the problem whole
# The start is coarse: for a few sites, the design solver then needs no compiled code.
START_POINTS, START_POINTS_EACH, START_GAP = 30, 4, 0.02
SEARCH_POINTS, SEARCH_POINTS_EACH = 2_000, 20
START_SHARE, PROOF_SHARE, SEARCH_SHARE = 0.25, 0.7, 0.85  # of the time, by the end of each
PATIENCE = 60  # fruitless tries for each new site, at most, after which the search ends
OFFERS = 12  # places that are compared for each site that is added or moved
MOST_MOVES = 3
HEAT = 0.01  # by how much worse sites may be walked on from, as a share of the cost for each site


class Found(NamedTuple):
    sites: Floats
    bound: float  # no such sites have a lower mean distance


def least_distance(problem: Weber, count: int, seconds: float, fewer: Floats | None = None) -> Found:
    """`count` includes the kept sites. The result is no worse than `fewer`, the sites of a smaller count."""
    began, random, new = clock.now(), np.random.default_rng(count), count - len(problem.kept)
    if count >= len(problem.ideal) or not new:
        sites = problem.ideal[:count]
        return Found(sites, problem.cost(sites))
    known = _filled(problem, problem.kept if fewer is None else fewer, count, random)
    if problem.places is not None and problem.places.n <= min(MOST_PLACES, MOST_PAIRS / len(problem.points)):
        start, bound = p_median(problem, problem.places.data, known, PROOF_SHARE * seconds, GAP / 2)
    else:
        rough, bound = problem.aggregated(max(START_POINTS, START_POINTS_EACH * count)), 0.0
        start, _ = p_median(rough, np.unique(rough.homes, axis=0), known, START_SHARE * seconds, START_GAP)
    if problem.cost(start) * (1 - GAP) > bound:
        merged = problem.aggregated(max(SEARCH_POINTS, SEARCH_POINTS_EACH * count))
        start = _search(merged, min(start, known, key=merged.cost), began + SEARCH_SHARE * seconds, random)
    sites = settled(problem, min(start, known, key=problem.cost), began + seconds)
    used = np.isin(np.arange(count), problem.surface.nearest(problem.points, sites)[0])
    return Found(_filled(problem, sites[used | (np.arange(count) < count - new)], count, random), bound)


def _search(problem: Weber, sites: Floats, deadline: float, random: np.random.Generator) -> Floats:
    """Move a few sites to where demand is badly served, descend, and go on from there if it is not much worse."""
    cost, sites = best_cost, best = descend(problem, sites, 1e-7, deadline)
    fruitless, new = 0, len(sites) - len(problem.kept)
    while fruitless < min(PATIENCE, len(problem.points)) * new and best_cost > 0 and clock.now() < deadline:
        tried = sites
        for _ in range(random.integers(1, min(MOST_MOVES, new) + 1)):
            tried = _relocated(problem, tried, random)
        enough = cost + HEAT * best_cost / len(sites) * random.exponential()
        tried_cost, tried = descend(problem, tried, 1e-7, deadline, enough)
        fruitless = 0 if tried_cost < best_cost * (1 - 1e-5) else fruitless + 1
        if tried_cost < enough:
            cost, sites = tried_cost, tried
        if tried_cost < best_cost:
            best_cost, best = tried_cost, tried
    return best


def _offers(problem: Weber, distances: Floats, random: np.random.Generator) -> Floats:
    """The homes of some points, drawn by what each would gain from a site of its own."""
    gains = problem.weights * np.where(np.isinf(distances), 1, np.maximum(distances - problem.least, 0))
    return problem.homes[random.choice(len(gains), OFFERS, p=gains / gains.sum() if gains.any() else None)]


def _filled(problem: Weber, sites: Floats, count: int, random: np.random.Generator) -> Floats:
    """With sites added greedily, up to the count."""
    distances = problem.distances(sites)
    while len(sites) < count:
        offers = _offers(problem, distances, random)
        after = np.minimum(problem.surface.distances(offers, problem.points), distances)
        choice = (after @ problem.weights).argmin()
        sites, distances = np.vstack([sites, offers[choice]]), after[choice]
    return sites


def _relocated(problem: Weber, sites: Floats, random: np.random.Generator) -> Floats:
    """With one new site at an offered place: a random one, or that of the best swap by Whitaker's fast interchange."""
    weights, kept, count = problem.weights, len(problem.kept), len(sites)
    lengths, everyone = problem.surface.distances(problem.points, sites), np.arange(len(weights))
    owner = lengths.argmin(axis=1)
    first, lengths[everyone, owner] = lengths[everyone, owner], np.inf
    offers = _offers(problem, first, random)
    offer, site = 0, int(random.integers(kept, count))
    if random.random() < 0.7:
        offered = problem.surface.distances(offers, problem.points)
        added = np.minimum(offered, first)
        losses = weights * (np.minimum(offered, lengths.min(axis=1)) - added)
        costs = (added @ weights)[:, None] + [np.bincount(owner, row, count) for row in losses]
        # A site that moves among its own points would only slide back.
        costs[np.arange(OFFERS), owner[offered.argmin(axis=1)]] = np.inf
        offer, site = divmod(int(costs[:, kept:].argmin()), count - kept)
        site += kept
    sites = sites.copy()
    sites[site] = offers[offer]
    return sites
