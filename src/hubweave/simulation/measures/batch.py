"""The measures of a batch of runs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints

BAND_RUNS = 1_000  # the band round a recovery curve comes from the first so many runs
CURVE_UNIT = 2**32  # curves are summed as whole numbers, so that batch size cannot change the sum
MEASURES = ("resilience", "lowest_service", "time_to_recover", "unmet_demand", "recovered", "failures")


@dataclass(frozen=True, eq=False)
class RunBatch:
    first_run: int
    resilience: Floats
    lowest_service: Floats
    time_to_recover: Floats
    unmet_demand: Floats
    recovered: Flags
    failures: NDArray[np.int32]
    curve_sum: Ints  # service at each time point, summed over the runs
    curves: Floats  # the service curves of those runs that are among the first BAND_RUNS

    @property
    def runs(self) -> int:
        return len(self.resilience)
