"""A batch of runs as changes to a path LP's bounds: each event becomes one for every row or demand that it touches."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.simulation.elements import CUSTOMER, LANE
from hubweave.simulation.products.portions import EVERY_PRODUCT
from hubweave.simulation.products.wiring import ROUNDING, Wiring
from hubweave.simulation.sampling.draws import Keys
from hubweave.simulation.sampling.keys import lane_keys
from hubweave.simulation.sampling.recovery import STEP, Courses, courses_of, widen
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.sampling.unlisted import Shutdowns, in_space


class Setting(NamedTuple):
    """What all runs have in common."""

    room: Floats  # by row; inf where only an event limits it
    wanted: Floats2D
    opens: Floats
    total_demand: float
    per_room: Floats  # by product: the level of a surge, for one unit of room
    unlisted: (
        Ints  # the arcs of those lanes, if they may fail; then their keys, and their ends among the points
    )
    keys: Keys
    start: Ints
    end: Ints
    points: Floats2D


class BoundChanges(NamedTuple):
    offsets: Ints
    courses: Courses
    target: Ints  # a row, or ~demand for a surge
    worth: Floats  # the most that its end can bring
    shut_offsets: Ints  # by run, into the lanes that are shut
    shut_arc: Ints
    shut_until: Floats
    shutdowns: Shutdowns


class BoundChangeBuilder:
    """Surges are stated in value, as the timeline adds them to the demand; but whole containers as they are."""

    def __init__(self, wiring: Wiring, opens: Floats, shape: int, whole: bool, lanes_fail: bool) -> None:
        self._wiring, self._shape, self._whole = wiring, shape, whole
        portions, elements = wiring.portions, wiring.portions.elements
        graph, products = elements.graph, len(portions.ids)
        per_room = np.ones(products) if whole else portions.value
        some = slice(None if lanes_fail else 0)
        tail, head, mode = (column[some].astype(np.int64) for column in elements.unlisted[:3])
        self.setting = Setting(
            wiring.full,
            wiring.usual.wanted,
            opens,
            graph.total_demand,
            per_room,
            wiring.unlisted[some].copy(),
            lane_keys(graph, tail, head, mode),
            tail,
            head,
            np.ascontiguousarray(in_space(graph.positions, graph.geographic)),
        )
        # By element: for each product and then for all together, what an event there changes.
        has_arc, is_customer = wiring.arc >= 0, elements.kind == CUSTOMER
        arc, shape_of_table = wiring.arc[has_arc], (len(elements), products + 1)
        self._is_linked, self._target = np.zeros(shape_of_table, np.bool_), np.zeros(shape_of_table, np.int64)
        self._is_linked[has_arc] = np.column_stack([wiring.has_own[arc], wiring.has_shared[arc]])
        self._target[has_arc] = np.column_stack([wiring.lp.rows[:, arc, 1].T, wiring.lp.rows[0, arc, 0]])
        self._is_linked[is_customer, :-1] = portions.demand > 0
        self._target[is_customer, :-1] = ~(wiring.customer[:, None] * products + np.arange(products))
        self._full = np.column_stack([np.minimum(portions.own, elements.full[:, None]), elements.full])
        self._full[is_customer, :-1] = portions.demand * per_room

    def bound_changes(self, scenarios: Scenarios, product: Ints, shutdowns: Shutdowns) -> BoundChanges:
        """`product` is the column that each event strikes."""
        portions, element = self._wiring.portions, scenarios.element
        kind, total = portions.elements.kind[element], self.setting.total_demand
        is_shut, columns = self.shuts(scenarios), np.arange(self._full.shape[1])
        is_touched = (product[:, None] == EVERY_PRODUCT) | (product[:, None] == columns)
        event, column = np.nonzero(self._is_linked[element] & is_touched & ~is_shut[:, None])
        offsets, full = np.searchsorted(event, scenarios.offsets), self._full[element[event], column]
        figures = scenarios.loss[event], scenarios.recovery_time[event]
        parted = Scenarios(scenarios.first_run, offsets, np.arange(len(event), dtype=np.int32), *figures)
        courses = courses_of(parted, kind[event], full, total, self._shape, self._whole)
        widen(courses, np.append(portions.totals, total)[column] / total)
        shut = np.flatnonzero(is_shut)
        return BoundChanges(
            offsets,
            courses,
            self._target[element[event], column],
            np.minimum(full, total) * np.where(kind[event] == CUSTOMER, figures[0], 1),
            np.searchsorted(shut, scenarios.offsets),
            self._wiring.arc[element[shut]],
            scenarios.recovery_time[shut],
            shutdowns,
        )

    def shuts(self, scenarios: Scenarios) -> Flags:
        """The events that shut a lane: it loses everything, or has no capacity to lose a part of."""
        elements, element, loss = self._wiring.portions.elements, scenarios.element, scenarios.loss
        is_whole = (loss >= 1) | (np.isinf(elements.full[element]) & (loss > 0))
        return np.asarray((elements.kind[element] == LANE) & is_whole)

    def is_shared(self, scenarios: Scenarios, product: Ints) -> Flags:
        """The runs with a surge, and those in which products may compete for room. Room only grows in a run."""
        wiring, element, total = self._wiring, scenarios.element, self.setting.total_demand
        if wiring.is_crowded:
            return np.ones(scenarios.runs, np.bool_)
        crowds = wiring.portions.elements.kind[element] == CUSTOMER
        others = np.flatnonzero(~crowds & ~self.shuts(scenarios) & (product == EVERY_PRODUCT))
        left = np.maximum(1 - scenarios.loss[others], 0 if self._shape == STEP else 1e-12)
        level = np.nan_to_num(self._full[element[others]], posinf=total) * left[:, None]
        taken = np.minimum(level[:, :-1], wiring.most[wiring.arc[element[others]]]).sum(axis=1)
        crowds[others] = taken > level[:, -1] * ROUNDING
        return np.diff(np.append(0, np.cumsum(crowds))[scenarios.offsets]) > 0
