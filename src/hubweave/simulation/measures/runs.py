"""From service curves to the measures of each run."""

import numpy as np

from hubweave.arrays import Floats, Floats2D, Ints
from hubweave.kernels import compiled
from hubweave.model.disruption import Horizon
from hubweave.simulation.measures.batch import BAND_RUNS, CURVE_UNIT, RunBatch
from hubweave.simulation.sampling.scenarios import Scenarios


def measure(
    scenarios: Scenarios, service: Floats, exact: Floats, horizon: Horizon, weight: float, exposure: float
) -> RunBatch:
    """`exact` has each run's unmet demand, its share of demand lost over time, and its time to recover."""
    (trapezoids, lowest_service), curve_sum = _measure(service)
    unmet_demand, lost_share, time_to_recover = exact
    return RunBatch(
        first_run=scenarios.first_run,
        resilience=np.clip(1 - lost_share / horizon.max_recovery_time, 0, 1) if horizon.exact else trapezoids,
        lowest_service=lowest_service,
        time_to_recover=time_to_recover,
        unmet_demand=unmet_demand,
        recovered=service[:, -1] == 1,
        failures=np.diff(scenarios.offsets).astype(np.int32),
        curve_sum=curve_sum,
        curves=service[: max(0, BAND_RUNS - scenarios.first_run)].copy(),
        weight=weight,
        exposure=exposure,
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
