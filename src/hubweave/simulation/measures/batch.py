"""The measures of a batch of runs."""

from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hubweave.arrays import Flags, Floats, Ints

BAND_RUNS = 1_000  # the band round a recovery curve comes from the first so many runs
CURVE_UNIT = 2**32  # curves are summed as whole numbers, so that batch size cannot change the sum
MEASURES = ("resilience", "lowest_service", "time_to_recover", "unmet_demand", "recovered", "failures")


Shares = TypeVar("Shares", float, Floats)


def weighted(share: Shares, weight: float) -> Shares:
    """The mean of a share that is 1 but for the runs' weight."""
    return share if weight == 1 else 1 - weight * (1 - share)


@dataclass(frozen=True, eq=False)
class RunBatch:
    first_run: int
    resilience: Floats
    lowest_service: Floats
    time_to_recover: Floats
    unmet_demand: Floats
    recovered: Flags
    failures: NDArray[np.int32]  # of listed elements
    curve_sum: Ints  # service at each time point, summed over the runs
    curves: Floats  # the service curves of those runs that are among the first BAND_RUNS
    weight: float = 1.0  # the chance that the trial's runs stand for; with the rest, service is 1 throughout
    exposure: float = 0.0  # total demand, times the longest outage within the horizon, over the span
    # As `curve_sum`, of the share left.
    stock_sum: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    # By run and product, where there are several: the `ProductFigures`, or nan for a product without demand.
    by_product: Floats = field(default_factory=lambda: np.zeros((0, 0, 4)))

    @property
    def weighted_resilience(self) -> Floats:
        return weighted(self.resilience, self.weight)

    @property
    def runs(self) -> int:
        return len(self.resilience)
