"""The fewest sites that put a share of demand within a distance: the partial set covering problem.

Local search finds a cover. Where the places worth trying are few enough to list, HiGHS then proves that no smaller one
exists, or finds it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hubweave import clock
from hubweave.arrays import Flags, Floats
from hubweave.highs import RowSet, is_solved, limit_time, linear_program, make_whole, run_highs
from hubweave.siting.problem import Weber
from hubweave.siting.surfaces import Globe

ROUNDING = 1e-9  # of a distance or a share
INSIDE = (
    1 - ROUNDING / 10
)  # a circle is drawn this much smaller, so that rounding leaves no point on it outside
OFFERS = 48  # places that are compared for each site that is added
MOST_COMPARED = 3_000  # points, on which they are compared
PATIENCE = 300  # fruitless moves for each new site, at most, after which the search ends
HEAT = 0.01  # of the demand that a site covers, which a move may lose
MOST_ROWS, MOST_CELLS = 2_000, 20_000_000  # of the matrix of places and points, for a proof to be tried


@dataclass(frozen=True)
class Covering:
    problem: Weber
    radius: float
    share: float

    @cached_property
    def reach(self) -> float:
        """The longest chord that counts as within the radius."""
        return self.problem.surface.chord(self.radius * (1 + ROUNDING))

    @cached_property
    def weights(self) -> Floats:
        """Where all demand must be covered, the smallest customer matters as much as the largest."""
        count = len(self.problem.points)
        return np.full(count, 1 / count) if self.share == 1 else self.problem.weights

    def within(self, distances: Floats) -> Flags:
        return distances <= self.radius * (1 + ROUNDING)

    def is_met(self, covered: Flags) -> Flags:
        """For one set of covered points, or for each row of them."""
        return np.asarray(covered @ self.weights >= self.share * (1 - ROUNDING))

    def is_met_by(self, sites: Floats) -> bool:
        return bool(self.is_met(self.within(self.problem.distances(sites))))


def fewest_sites(covering: Covering, most: int, seconds: float) -> tuple[Floats | None, int]:
    """A cover, or None if none of at most so many sites is found; and a number that no cover can be smaller than."""
    problem, began = covering.problem, clock.now()
    if covering.is_met_by(problem.kept):
        return problem.kept, len(problem.kept)
    sites, bound = _CoverSearch(covering).run(most, began + seconds / 2), len(problem.kept) + 1
    if sites is not None and len(sites) > bound:
        found, proven = _solved_exactly(covering, began + seconds)
        bound = max(bound, proven)
        if found is not None and len(found) < len(sites) and covering.is_met_by(found):
            sites = found
    return (sites if sites is not None and len(sites) <= most else None), bound


class _CoverSearch:
    """Adds sites greedily until the share is met. Then it drops one, and moves the others until it is met again."""

    def __init__(self, covering: Covering) -> None:
        self._covering, self._random, problem = covering, np.random.default_rng(0), covering.problem
        self._points, self._priority = problem.points, covering.weights.copy()
        self._reachable = covering.within(problem.least)
        self._sites: list[Floats] = []
        self._covers: list[Flags] = []
        self._times = covering.within(problem.distances(problem.kept)).astype(
            np.int64
        )  # that each is covered

    def run(self, most: int, deadline: float) -> Floats | None:
        """It gives up if the greedy cover is far larger than `most`."""
        while not self._is_met():
            if len(self._sites) > 2 * most:
                return None
            self._add(self._best_covering(self._uncovered_point()))
        best, fruitless = list(self._sites), 0
        patience = min(PATIENCE, len(self._points))
        while len(best) > 1 and fruitless < patience * len(best) and clock.now() < deadline:
            self._drop(self._least_useful()) if self._is_met() else self._move()
            best, fruitless = (list(self._sites), 0) if self._is_met() else (best, fruitless + 1)
        return np.vstack([self._covering.problem.kept, *best])

    def _is_met(self) -> bool:
        return bool(self._covering.is_met(self._times > 0))

    def _add(self, site: Floats) -> None:
        self._sites.append(site)
        self._covers.append(cdist(site[None], self._points)[0] <= self._covering.reach)
        self._times += self._covers[-1]

    def _drop(self, index: int) -> Floats:
        self._times -= self._covers.pop(index)
        return self._sites.pop(index)

    def _least_useful(self) -> int:
        alone = self._priority * (self._times == 1)
        return int(np.argmin([alone @ cover for cover in self._covers]))

    def _move(self) -> None:
        """Cover one more point, with the nearest site or a random one. Undo that if it loses too much elsewhere."""
        random, point, before = self._random, self._uncovered_point(), self._priority @ (self._times > 0)
        nearest = cdist(self._points[[point]], self._sites).argmin()
        old = self._drop(int(nearest if random.random() < 0.6 else random.integers(len(self._sites))))
        self._add(self._best_covering(point, old))
        if before - self._priority @ (self._times > 0) > HEAT / len(self._sites) * random.exponential():
            self._drop(-1)
            self._add(old)
            if self._covering.share == 1:  # points that stay uncovered count for more and more
                self._priority += self._covering.weights * (self._times == 0)

    def _uncovered_point(self) -> int:
        wanted = np.flatnonzero((self._times == 0) & self._reachable)
        return int(self._random.choice(wanted, p=self._priority[wanted] / self._priority[wanted].sum()))

    def _best_covering(self, point: int, old: Floats | None = None) -> Floats:
        """Of some places that cover the point, the one that covers most of what is uncovered."""
        problem, reach, random = self._covering.problem, self._covering.reach, self._random
        surface, radius, here = problem.surface, self._covering.radius * INSIDE, self._points[[point]]
        near = np.flatnonzero(self._times == 0)
        near = near[cdist(here, self._points[near])[0] <= 2 * reach]
        others = self._points[random.choice(near, min(len(near), OFFERS), replace=False)]
        starts = np.broadcast_to(here, others.shape)
        offers = [here, others]
        offers += [surface.circle_centres(*ends, radius) for ends in ((starts, others), (others, starts))]
        if old is not None and (away := surface.distances(here, old[None])[0, 0]):  # drawn just near enough
            offers.append(surface.moved(here, surface.towards(here, old[None]) * radius / away))
        places = problem.allowed(np.vstack(offers))
        places = places[cdist(here, places)[0] <= reach]
        near = random.choice(near, MOST_COMPARED, replace=False) if len(near) > MOST_COMPARED else near
        return np.asarray(
            places[((cdist(places, self._points[near]) <= reach) @ self._priority[near]).argmax()]
        )


def _solved_exactly(covering: Covering, deadline: float) -> tuple[Floats | None, int]:
    """The best cover that HiGHS finds, and its bound on their size.

    It minimises Σ y_j over the places, where z_i ≤ Σ y_j over those that cover point i, and Σ w_i z_i meets the share.
    """
    problem = covering.problem
    left = ~covering.within(problem.distances(problem.kept))
    points, weights = problem.points[left], covering.weights[left]
    if (places := _places_worth_trying(covering, points)) is None:
        return None, 0
    places, covers = _undominated(places, cdist(places, points) <= covering.reach)
    count, rows, scale = len(places), len(points), len(points) / weights.sum()
    matrix = sparse.block_array(
        [[covers.T, -sparse.eye_array(rows)], [None, scale * weights[None]]], format="csr"
    )
    low = np.append(np.zeros(rows), scale * (covering.share * (1 - ROUNDING) - covering.weights[~left].sum()))
    is_site = np.arange(count + rows) < count
    none, one = np.zeros(len(is_site)), np.ones(len(is_site))
    highs = linear_program(one * is_site, none, one, RowSet(matrix, low, np.full(rows + 1, np.inf)))
    make_whole(highs, is_site)
    limit_time(highs, deadline)
    run_highs(highs)
    bound = len(problem.kept) + int(np.ceil(np.clip(highs.getInfo().mip_dual_bound, 0, rows) - 1e-6))
    if not is_solved(highs):
        return None, bound
    return np.vstack([problem.kept, places[np.array(highs.getSolution().col_value[:count]) > 0.5]]), bound


def _places_worth_trying(covering: Covering, points: Floats) -> Floats | None:
    """Places among which there is a smallest cover; None if they are too many.

    A site that may go anywhere can slide until two of its points lie on its circle, or it stands on its only one
    (Church, 1984). Of a pair's two circles, one will do.
    """
    problem, tree = covering.problem, KDTree(points)
    # On the globe, a circle that holds over half of it is not convex.
    if len(points) > MOST_ROWS or (isinstance(problem.surface, Globe) and covering.radius > np.pi / 2):
        return None
    if problem.places is not None:
        places = problem.places.data[tree.query(problem.places.data)[0] <= covering.reach]
    else:
        pairs = tree.query_pairs(
            problem.surface.chord(2 * covering.radius * (1 + ROUNDING)), output_type="ndarray"
        )
        if len(pairs) * len(points) > MOST_CELLS:
            return None
        centres = problem.surface.circle_centres(
            points[pairs[:, 0]], points[pairs[:, 1]], covering.radius * INSIDE
        )
        places = np.vstack([points, centres])
    return places if len(places) * len(points) <= MOST_CELLS else None


def _undominated(places: Floats, covers: Flags) -> tuple[Floats, Floats]:
    """Without the places that cover nothing beyond what one other does. The largest are judged first, in batches."""
    sizes, rows = covers.sum(axis=1), covers.astype(np.float32)
    order, chosen = np.argsort(-sizes, kind="stable"), np.zeros(0, np.int64)
    for batch in np.array_split(order, len(order) // 500 + 1):
        contained = rows[batch] @ rows[np.append(chosen, batch)].T == sizes[batch, None]
        chosen = np.append(chosen, batch[~np.tril(contained, len(chosen) - 1).any(axis=1)])
    return places[chosen], covers[chosen].astype(np.float64)
