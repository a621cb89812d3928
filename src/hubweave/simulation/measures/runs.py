"""From service curves to the measures of each run."""

import numpy as np

from hubweave.arrays import Floats, Ints, compiled
from hubweave.simulation.measures.batch import BAND_RUNS, CURVE_UNIT, RunBatch
from hubweave.simulation.sampling.scenarios import Scenarios


def measure(scenarios: Scenarios, service: Floats, demand: Floats, times: Floats) -> RunBatch:
    figures, curve_sum = _measure(service, demand, times)
    resilience, lowest_service, time_to_recover, unmet_demand = figures
    return RunBatch(
        first_run=scenarios.first_run,
        resilience=resilience,
        lowest_service=lowest_service,
        time_to_recover=time_to_recover,
        unmet_demand=unmet_demand,
        recovered=service[:, -1] == 1,
        failures=np.diff(scenarios.offsets).astype(np.int32),
        curve_sum=curve_sum,
        curves=service[: max(0, BAND_RUNS - scenarios.first_run)].copy(),
    )


@compiled
def _measure(service: Floats, demand: Floats, times: Floats) -> tuple[Floats, Ints]:
    """Resilience (2) is the trapezoid area under the service curve, over t_max."""
    runs, points = service.shape
    periods = points - 1
    figures, curve_sum = np.empty((4, runs)), np.zeros(points, dtype=np.int64)
    for run in range(runs):
        area, unmet, lowest, back_at = 0.0, 0.0, 1.0, 0
        for point in range(points):
            level, weight = service[run, point], 0.5 if point == 0 or point == periods else 1.0
            area += weight * level
            unmet += weight * (1 - level) * demand[run, point]
            lowest = min(lowest, level)
            back_at = point + 1 if level < 1 else back_at
            curve_sum[point] += int(level * CURVE_UNIT + 0.5)
        figures[0, run] = area / periods
        figures[1, run] = lowest
        figures[2, run] = times[min(back_at, periods)]
        figures[3, run] = unmet * times[1]
    return figures, curve_sum
