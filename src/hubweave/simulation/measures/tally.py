"""Sums up the runs of one design under one disruption."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hubweave.arrays import Floats
from hubweave.model.campaign import Settings, Simulation
from hubweave.model.disruption import Disruption
from hubweave.model.figures import Curve, ProductFigures, Shortages
from hubweave.simulation.measures.batch import CURVE_UNIT, RunBatch, weighted
from hubweave.simulation.measures.statistics import LowerTail, Moments, PairedDifference, unseen_share

FEWEST_AUTO_RUNS = 500
GROUPS = 64  # of runs, by which designs' shortages are compared
TAIL = 0.05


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
    run_weight: float
    unmet_demand_low: float | None
    unmet_demand_high: float | None
    products: dict[str, ProductFigures] = field(hash=False)


@dataclass(frozen=True)
class Gain:
    """How much more resilient one design is than another under the same events, with the 95% interval."""

    gain: float
    gain_low: float | None
    gain_high: float | None

    @classmethod
    def of(cls, paired: PairedDifference, exact: bool, weight: float, other_weight: float) -> "Gain":
        """Of the runs' weighted resiliences."""
        return cls(paired.moments.mean, *_interval(paired.moments, exact, -weight, other_weight))

    @property
    def is_shown(self) -> bool:
        """Whether the runs show a difference either way."""
        return (self.gain_low or 0) > 0 or (self.gain_high or 0) < 0


def _interval(
    moments: Moments, exact: bool, lowest: float, highest: float
) -> tuple[float, float] | tuple[None, None]:
    """One run gives an interval only where nothing is random (`exact`)."""
    if moments.count < 2 and not exact:
        return None, None
    below, above = (0.0, 0.0) if exact else moments.margins(lowest, highest)
    return moments.mean - below, moments.mean + above


def risk_of(resilience: Moments, weight: float) -> float:
    """The standard deviation over the runs and the cases without a failure together."""
    between = math.sqrt(weight * (1 - weight)) * (1 - resilience.mean)
    return math.hypot(math.sqrt(weight) * resilience.deviation, between)


class Tally:
    """Takes the batches of `runs` runs, in order. Its figures count the cases without a failure too."""

    def __init__(self, disruption: Disruption, runs: int) -> None:
        self.disruption, self.runs, self.weight = disruption, runs, 1.0
        self._resilience, self._lowest, self._time, self._unmet = Moments(), Moments(), Moments(), Moments()
        self._tail = LowerTail(runs)
        self._worst_service, self._worst, self._recovered, self._exposure = 1.0, (math.inf, 0), 0, 0.0
        self._curve_sum, self._group_sums = np.zeros(1, dtype=np.int64), np.zeros(min(GROUPS, runs))
        self._curves: list[Floats] = []
        self._stock_sum, self._product_sum = np.zeros(1, dtype=np.int64), np.zeros((0, 0, 4))

    def add(self, batch: RunBatch) -> None:
        if not self._resilience.count:
            self.weight = batch.weight
            self._tail = LowerTail(math.ceil(self.runs / max(batch.weight / TAIL, 1)))
        self._resilience.add(batch.resilience)
        self._lowest.add(batch.lowest_service)
        self._time.add(batch.time_to_recover)
        self._unmet.add(batch.unmet_demand)
        self._tail.add(batch.resilience)
        worst = int(batch.resilience.argmin())
        self._worst = min(self._worst, (float(batch.resilience[worst]), batch.first_run + worst))
        self._worst_service = min(self._worst_service, float(batch.lowest_service.min()))
        self._exposure = max(self._exposure, batch.exposure, float(batch.unmet_demand.max()))
        self._recovered += int(batch.recovered.sum())
        self._curve_sum = self._curve_sum + batch.curve_sum
        self._stock_sum = self._stock_sum + batch.stock_sum
        if batch.by_product.size:  # a running sum, whose last bits do not depend on the batches
            self._product_sum = np.cumsum([*self._product_sum, *batch.by_product], axis=0)[-1:]
        if self.disruption.rate is not None:
            np.add.at(
                self._group_sums, (batch.first_run + np.arange(batch.runs)) % GROUPS, batch.unmet_demand
            )
        if len(batch.curves):
            self._curves.append(batch.curves)

    def figures(self, products: Iterable[str] = ()) -> Figures:
        """`products` are the network's."""
        weight, resilience = self.weight, self._resilience
        exact = self.disruption.events is not None or not weight
        low, high = _interval(resilience, exact, 0.0, 1.0)
        least, most = _interval(self._unmet, exact, 0.0, self._exposure)
        return Figures(
            runs=resilience.count,
            resilience=weighted(resilience.mean, weight),
            risk=risk_of(resilience, weight),
            resilience_low=None if low is None else weighted(low, weight),
            resilience_high=None if high is None else weighted(high, weight),
            worst_5_percent=weighted(self._tail.mean, min(weight / TAIL, 1)),
            lowest_service=weighted(self._lowest.mean, weight),
            worst_service=self._worst_service,
            time_to_recover=weight * self._time.mean,
            recovered_share=weighted(self._recovered / resilience.count, weight),
            unmet_demand=weight * self._unmet.mean,
            worst_run=self._worst[1],
            run_weight=weight,
            unmet_demand_low=None if least is None else weight * least,
            unmet_demand_high=None if most is None else weight * most,
            products=self._by_product(sorted(products)),
        )

    def _by_product(self, products: list[str]) -> dict[str, ProductFigures]:
        means = (self._product_sum.sum(axis=0) / self._resilience.count).tolist()
        return {
            product: ProductFigures(
                resilience_low=weighted(low, self.weight),
                resilience_high=weighted(high, self.weight),
                unmet_demand_low=self.weight * least,
                unmet_demand_high=self.weight * most,
            )
            for product, (low, high, least, most) in zip(products, means, strict=False)
            if not math.isnan(low)
        }

    def curve(self, design: str) -> Curve:
        mean = weighted(self._curve_sum / CURVE_UNIT / self.runs, self.weight)
        curves = np.concatenate(self._curves)
        low, high = (
            np.quantile(curves, share / self.weight, axis=0) if share < self.weight else np.ones(len(mean))
            for share in (TAIL, 1 - TAIL)
        )
        stock = weighted(self._stock_sum / CURVE_UNIT / self.runs, self.weight)
        lines = {"mean": mean.tolist(), "low": low.tolist(), "high": high.tolist(), "stock": stock.tolist()}
        return Curve(design=design, disruption=self.disruption.name, **lines)

    def shortages(self) -> Shortages | None:
        """None where no cost depends on them, or nothing is random."""
        if self.disruption.rate is None or self.disruption.events is not None:
            return None
        sizes = (self.runs - 1 - np.arange(len(self._group_sums))) // GROUPS + 1
        unseen = self.weight * unseen_share(self.runs) * self._exposure
        return Shortages(groups=(self.weight * self._group_sums / sizes).tolist(), unseen=unseen)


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


def next_stage(simulation: Simulation, tally: Tally, cost: float) -> int | None:
    """How many runs in all to go on to, or None to stop. It depends only on the runs so far.

    Resilience is wanted within ± precision, and the expected total cost within that share of itself. To that end
    each disruption with a rate answers for its own shortages and for an equal part of the design's `cost`.
    """
    if simulation.runs != "auto" or not 1 < tally.runs < simulation.max_runs:
        return None
    figures = tally.figures()
    width = _widest_side(figures.resilience, figures.resilience_low, figures.resilience_high)
    if isinstance(simulation, Settings) and (price := simulation.price_of_shortage(tally.disruption)):
        rated = sum(disruption.rate is not None for disruption in simulation.disruptions)
        unmet = _widest_side(figures.unmet_demand, figures.unmet_demand_low, figures.unmet_demand_high)
        width = max(width, price * unmet / (cost / rated + price * figures.unmet_demand or math.inf))
    if (excess := min(width / simulation.precision, 1e6)) <= 1:
        return None
    return min(math.ceil(tally.runs * min(1.05 * excess**2, 20)), simulation.max_runs)


def _widest_side(mean: float, low: float | None, high: float | None) -> float:
    return max(mean - (low or 0), (high or 0) - mean)
