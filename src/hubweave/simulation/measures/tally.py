"""Sums up the runs of one design under one disruption."""

import math
from dataclasses import dataclass

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.campaign import Simulation
from hubweave.model.disruption import Disruption
from hubweave.model.figures import Curve
from hubweave.simulation.measures.batch import CURVE_UNIT, RunBatch
from hubweave.simulation.measures.statistics import LowerTail, Moments, PairedDifference

FEWEST_AUTO_RUNS = 500


@dataclass(frozen=True)
class Figures:
    """The columns of a summary row that come from its runs; `SummaryRow` says what each means."""

    runs: int
    resilience: float
    risk: float
    resilience_low: float | None
    resilience_high: float | None
    worst_5_percent: float
    lowest_service: float
    worst_service: float
    time_to_recover: float
    recovered_share: float
    unmet_demand: float
    worst_run: int


@dataclass(frozen=True)
class Gain:
    """How much more resilient one design is than another under the same events, with the 95% interval."""

    gain: float
    gain_low: float | None
    gain_high: float | None

    @classmethod
    def of(cls, paired: PairedDifference, exact: bool) -> "Gain":
        return cls(paired.moments.mean, *paired.moments.interval(-1.0, exact))

    @property
    def is_shown(self) -> bool:
        """Whether the runs show a difference either way."""
        return (self.gain_low or 0) > 0 or (self.gain_high or 0) < 0


class Tally:
    """Takes the batches of `runs` runs, in order."""

    def __init__(self, disruption: Disruption, runs: int) -> None:
        self._disruption = disruption
        self.resilience, self._lowest, self._time, self._unmet = Moments(), Moments(), Moments(), Moments()
        self._tail = LowerTail(math.ceil(runs / 20))
        self._worst_service, self._worst, self._recovered = 1.0, (math.inf, 0), 0
        self._curve_sum = np.zeros(1, dtype=np.int64)
        self._curves: list[Floats] = []

    def add(self, batch: RunBatch) -> None:
        self.resilience.add(batch.resilience)
        self._lowest.add(batch.lowest_service)
        self._time.add(batch.time_to_recover)
        self._unmet.add(batch.unmet_demand)
        self._tail.add(batch.resilience)
        worst = int(batch.resilience.argmin())
        self._worst = min(self._worst, (float(batch.resilience[worst]), batch.first_run + worst))
        self._worst_service = min(self._worst_service, float(batch.lowest_service.min()))
        self._recovered += int(batch.recovered.sum())
        self._curve_sum = self._curve_sum + batch.curve_sum
        if len(batch.curves):
            self._curves.append(batch.curves)

    def figures(self) -> Figures:
        low, high = self.resilience.interval(0.0, exact=self._disruption.events is not None)
        return Figures(
            runs=self.resilience.count,
            resilience=self.resilience.mean,
            risk=self.resilience.deviation,
            resilience_low=low,
            resilience_high=high,
            worst_5_percent=self._tail.mean,
            lowest_service=self._lowest.mean,
            worst_service=self._worst_service,
            time_to_recover=self._time.mean,
            recovered_share=self._recovered / self.resilience.count,
            unmet_demand=self._unmet.mean,
            worst_run=self._worst[1],
        )

    def curve(self, design: str) -> Curve:
        mean = self._curve_sum / CURVE_UNIT / self.resilience.count
        low, high = np.quantile(np.concatenate(self._curves), [0.05, 0.95], axis=0).tolist()
        return Curve(design=design, disruption=self._disruption.name, mean=mean.tolist(), low=low, high=high)


def first_stage(simulation: Simulation, disruption: Disruption) -> int:
    """How many runs to begin with.

    With `auto`, at least 3 / precision: a kind of event that so many runs have not shown is, with 95%
    confidence, too rare to move the mean by the precision.
    """
    if disruption.events is not None:
        return 1
    if simulation.runs != "auto":
        return simulation.runs
    return math.ceil(min(max(FEWEST_AUTO_RUNS, 3 / simulation.precision), simulation.max_runs))


def next_stage(simulation: Simulation, resilience: Moments) -> int | None:
    """How many runs in all to go on to, or None to stop. It depends only on the runs so far."""
    runs = resilience.count
    if simulation.runs != "auto" or not 1 < runs < simulation.max_runs:
        return None
    excess = min(resilience.half_width / simulation.precision, 1e6)
    if excess <= 1:
        return None
    return min(math.ceil(runs * min(1.05 * excess**2, 20)), simulation.max_runs)
