"""Solves single moments of a web, with whichever method suits it."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.schema import Engine
from hubweave.simulation.products import simplex
from hubweave.simulation.products.web import Question, Web, prices_for

if TYPE_CHECKING:
    from hubweave.simulation.products.programme import Programme

MOST_ROWS = 1_200  # for the simplex on paths, whose inverse is dense


class Solver:
    """For questions of the same shape and fees as `usual`. HiGHS takes those that the paths cannot settle."""

    def __init__(self, web: Web, usual: Question, engine: Engine = "flow") -> None:
        self.web, self.prices, self._usual = web, prices_for(web, usual), usual
        self.basis = simplex.basis_for(usual) if engine == "flow" and len(usual.room) <= MOST_ROWS else None
        self._is_by_paths = False

    @cached_property
    def programme(self) -> "Programme":
        from hubweave.simulation.products.programme import Programme

        programme = Programme(self.web, self._usual, float(self._usual.wanted.sum()))
        programme.solve(self._usual, math.inf, self.prices)
        programme.keep_basis()
        return programme

    def shortfall(self, question: Question, since: float = 0.0) -> float:
        """In value. It does not depend on what was asked before."""
        short = math.nan
        if self.basis:
            short = simplex.solve(self.web, question, since, self.basis, self.prices, True)
        self._is_by_paths = not math.isnan(short)
        if not self._is_by_paths:
            self.programme.restart()
            short = self.programme.solve(question, since, self.prices)
        return short

    def flows(self) -> Floats:
        """Of the last answer, by product and arc."""
        if not (self.basis and self._is_by_paths):
            return self.programme.flows()
        basis, (products, arcs, _) = self.basis, self.web.rows.shape
        is_path = basis.owner >= 0
        paths = np.vstack([basis.key_path, basis.slot_path[is_path]])
        level = np.maximum(np.append(basis.key_level, basis.level[is_path]), 0)
        product = np.append(np.arange(len(basis.key_level)), basis.owner[is_path]) % products
        path, place = np.nonzero(np.arange(simplex.LONGEST_PATH) < paths[:, :1])
        cells = product[path] * arcs + paths[path, place + 1]
        return np.bincount(cells, level[path], products * arcs).reshape(products, arcs).astype(np.float64)
