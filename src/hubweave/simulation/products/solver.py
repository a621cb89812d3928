"""Solves single moments of a path LP, with whichever method suits it."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubweave.arrays import Floats
from hubweave.limits import MAX_PRODUCT_LIMITS
from hubweave.model.schema import Engine
from hubweave.simulation.products import simplex
from hubweave.simulation.products.path_lp import PathLP, Question, prices_for

if TYPE_CHECKING:
    from hubweave.simulation.products.programme import Programme


class Solver:
    """For questions of the same shape and fees as `usual`. HiGHS takes those that the routes cannot settle."""

    def __init__(self, lp: PathLP, usual: Question, engine: Engine = "flow") -> None:
        self.lp, self.prices, self._usual = lp, prices_for(lp, usual), usual
        self.basis = (
            simplex.basis_for(lp, usual)
            if engine == "flow" and len(usual.capacity) <= MAX_PRODUCT_LIMITS
            else None
        )
        self._is_by_routes = False

    @cached_property
    def programme(self) -> "Programme":
        from hubweave.simulation.products.programme import Programme

        programme = Programme(self.lp, self._usual, float(self._usual.wanted.sum()))
        programme.solve(self._usual, math.inf, self.prices)
        programme.keep_basis()
        return programme

    def shortfall(self, question: Question, since: float = 0.0) -> float:
        """In value. It does not depend on what was asked before."""
        short = math.nan
        if self.basis:
            short = simplex.solve(self.lp, question, since, self.basis, self.prices, True)
        self._is_by_routes = not math.isnan(short)
        if not self._is_by_routes:
            self.programme.restart()
            short = self.programme.solve(question, since, self.prices)
        return short

    def flows(self) -> Floats:
        """Of the last answer, by product and arc. Of the last arcs, only the sum is meant."""
        if not (self.basis and self._is_by_routes):
            return self.programme.flows()
        basis, (products, arcs, _) = self.basis, self.lp.rows.shape
        is_route = basis.owner >= 0
        routes = np.vstack([basis.key_route, basis.slot_route[is_route]])
        level = np.maximum(np.append(basis.key_level, basis.level[is_route]), 0)
        product = np.append(np.arange(len(basis.key_level)), basis.owner[is_route]) % products
        route, place = np.nonzero(np.arange(routes.shape[1] - 1) < routes[:, :1, 0])
        arc, share = routes[route, place + 1].T
        cells = product[route] * arcs + arc.astype(np.int64)
        carried = np.bincount(cells, level[route] * share, products * arcs)
        return carried.reshape(products, arcs).astype(np.float64)
