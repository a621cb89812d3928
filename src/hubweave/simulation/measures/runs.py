"""From service curves to the measures of each run."""

from typing import NamedTuple

import numpy as np

from hubweave.arrays import Flags, Floats, Floats2D, Ints
from hubweave.graph.graph import Graph
from hubweave.kernels import compiled
from hubweave.model.disruption import Horizon
from hubweave.simulation.measures.batch import BAND_RUNS, CURVE_UNIT, RunBatch
from hubweave.simulation.sampling.scenarios import Scenarios


class Histories(NamedTuple):
    """What an engine finds, by run."""

    service: Floats  # at each of the curve's times
    stock_left: Floats  # likewise, as a share of all; no columns where there is no stock
    dips: Floats | None  # the lowest service, where it may be between the curve's times
    figures: (
        Floats  # in rows: the volume unmet and the share lost, both summed over time; the time to recover
    )
    runs_out: Flags  # by stock, within the horizon
    by_product: Floats | None = None  # where there are several: the `ProductFigures`

    @property
    def lowest_service(self) -> Floats:
        return self.service.min(axis=1) if self.dips is None else self.dips


def is_exact(graph: Graph, horizon: Horizon) -> bool:
    """Whether resilience is the exact area. On a grid, a crumb of stock would count for half a period."""
    return horizon.exact or graph.has_stock


def measure(
    scenarios: Scenarios, found: Histories, graph: Graph, horizon: Horizon, weight: float
) -> RunBatch:
    (trapezoids, lowest_service), curve_sum = _measure(service := found.service)
    (unmet, lost_share, time_to_recover), value = found.figures, graph.mean_value
    longest = min(horizon.max_recovery_time, scenarios.recovery_time.max(initial=0))
    return RunBatch(
        first_run=scenarios.first_run,
        resilience=np.clip(1 - lost_share / horizon.max_recovery_time, 0, 1)
        if is_exact(graph, horizon)
        else trapezoids,
        lowest_service=lowest_service if found.dips is None else found.dips,
        time_to_recover=time_to_recover,
        unmet_demand=unmet / graph.span * value,
        recovered=service[:, -1] == 1,
        failures=np.diff(scenarios.offsets).astype(np.int32),
        curve_sum=curve_sum,
        curves=service[: max(0, BAND_RUNS - scenarios.first_run)].copy(),
        weight=weight,
        exposure=graph.total_demand * longest / graph.span * value,
        stock_sum=np.rint(found.stock_left * CURVE_UNIT).astype(np.int64).sum(axis=0),
        by_product=np.zeros((0, 0, 4)) if found.by_product is None else found.by_product,
    )


@compiled("sampling")
def _measure(service: Floats2D) -> tuple[Floats, Ints]:
    """Resilience (2) is the trapezoid area under the service curve, over t_max."""
    runs, points = service.shape
    periods = points - 1
    figures, curve_sum = np.empty((2, runs)), np.zeros(points, dtype=np.int64)
    for run in range(runs):
        area, lowest = 0.0, 1.0
        for point in range(points):
            level = service[run, point]
            area += (0.5 if point == 0 or point == periods else 1.0) * level
            lowest = min(lowest, level)
            curve_sum[point] += int(level * CURVE_UNIT + 0.5)
        figures[0, run], figures[1, run] = area / periods, lowest
    return figures, curve_sum
