"""A batch of runs as changes to a path LP's bounds: each event becomes one for every row or demand that it touches."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.simulation.elements import CUSTOMER, LANE
from hubweave.simulation.products.arc_network import ROUNDING, ArcNetwork
from hubweave.simulation.products.commodities import EVERY_PRODUCT
from hubweave.simulation.sampling.draws import Keys
from hubweave.simulation.sampling.keys import lane_keys
from hubweave.simulation.sampling.recovery import STEP, Courses, courses_of, widen
from hubweave.simulation.sampling.scenarios import Scenarios
from hubweave.simulation.sampling.unlisted import Shutdowns, in_space


class Setting(NamedTuple):
    """What all runs have in common."""

    capacity: Floats  # by row; inf where only an event limits it
    wanted: Floats2D
    opens: Floats
    total_demand: float
    per_volume: Floats  # by product: the level of a surge, for one unit of volume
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

    def __init__(
        self, arc_network: ArcNetwork, opens: Floats, shape: int, whole: bool, lanes_fail: bool
    ) -> None:
        self._arc_network, self._shape, self._whole = arc_network, shape, whole
        commodities, elements = arc_network.commodities, arc_network.commodities.elements
        graph, products = elements.graph, len(commodities.ids)
        per_volume = np.ones(products) if whole else commodities.value
        some = slice(None if lanes_fail else 0)
        tail, head, mode = (column[some].astype(np.int64) for column in elements.unlisted[:3])
        self.setting = Setting(
            arc_network.full,
            arc_network.usual.wanted,
            opens,
            graph.total_demand,
            per_volume,
            arc_network.unlisted[some].copy(),
            lane_keys(graph, tail, head, mode),
            tail,
            head,
            np.ascontiguousarray(in_space(graph.positions, graph.geographic)),
        )
        # By element: for each product and then for all together, what an event there changes.
        has_arc, is_customer = arc_network.arc >= 0, elements.kind == CUSTOMER
        arc, shape_of_table = arc_network.arc[has_arc], (len(elements), products + 1)
        self._is_linked, self._target = np.zeros(shape_of_table, np.bool_), np.zeros(shape_of_table, np.int64)
        self._is_linked[has_arc] = np.column_stack([arc_network.has_own[arc], arc_network.has_shared[arc]])
        self._target[has_arc] = np.column_stack(
            [arc_network.lp.rows[:, arc, 1].T, arc_network.lp.rows[0, arc, 0]]
        )
        self._is_linked[is_customer, :-1] = commodities.demand > 0
        self._target[is_customer, :-1] = ~(arc_network.customer[:, None] * products + np.arange(products))
        self._full = np.column_stack([np.minimum(commodities.own, elements.full[:, None]), elements.full])
        self._full[is_customer, :-1] = commodities.demand * per_volume

    def bound_changes(self, scenarios: Scenarios, product: Ints, shutdowns: Shutdowns) -> BoundChanges:
        """`product` is the column that each event strikes."""
        commodities, element = self._arc_network.commodities, scenarios.element
        kind, total = commodities.elements.kind[element], self.setting.total_demand
        is_shut, columns = self.shuts(scenarios), np.arange(self._full.shape[1])
        is_touched = (product[:, None] == EVERY_PRODUCT) | (product[:, None] == columns)
        event, column = np.nonzero(self._is_linked[element] & is_touched & ~is_shut[:, None])
        offsets, full = np.searchsorted(event, scenarios.offsets), self._full[element[event], column]
        figures = scenarios.loss[event], scenarios.recovery_time[event]
        parted = Scenarios(scenarios.first_run, offsets, np.arange(len(event), dtype=np.int32), *figures)
        courses = courses_of(parted, kind[event], full, total, self._shape, self._whole)
        widen(courses, np.append(commodities.totals, total)[column] / total)
        shut = np.flatnonzero(is_shut)
        return BoundChanges(
            offsets,
            courses,
            self._target[element[event], column],
            np.minimum(full, total) * np.where(kind[event] == CUSTOMER, figures[0], 1),
            np.searchsorted(shut, scenarios.offsets),
            self._arc_network.arc[element[shut]],
            scenarios.recovery_time[shut],
            shutdowns,
        )

    def shuts(self, scenarios: Scenarios) -> Flags:
        """The events that shut a lane: it loses everything, or has no capacity to lose a part of."""
        elements, element, loss = self._arc_network.commodities.elements, scenarios.element, scenarios.loss
        is_whole = (loss >= 1) | (np.isinf(elements.full[element]) & (loss > 0))
        return np.asarray((elements.kind[element] == LANE) & is_whole)

    def is_shared(self, scenarios: Scenarios, product: Ints) -> Flags:
        """The runs with a surge, and those in which products may compete for capacity. Capacity only grows in a run."""
        arc_network, element, total = self._arc_network, scenarios.element, self.setting.total_demand
        if arc_network.is_crowded:
            return np.ones(scenarios.runs, np.bool_)
        crowds = arc_network.commodities.elements.kind[element] == CUSTOMER
        others = np.flatnonzero(~crowds & ~self.shuts(scenarios) & (product == EVERY_PRODUCT))
        left = np.maximum(1 - scenarios.loss[others], 0 if self._shape == STEP else 1e-12)
        level = np.nan_to_num(self._full[element[others]], posinf=total) * left[:, None]
        taken = np.minimum(level[:, :-1], arc_network.most[arc_network.arc[element[others]]]).sum(axis=1)
        crowds[others] = taken > level[:, -1] * ROUNDING
        return np.diff(np.append(0, np.cumsum(crowds))[scenarios.offsets]) > 0
