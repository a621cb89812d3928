"""Each campaign's progress, cost, resilience and risk as Prometheus series, of which there is a fixed most."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.figures import CampaignState, SummaryRow
from hubweave.model.schema import BASE
from hubweave_proto.events import Progress
from hubweave_proto.facts import BatchStored

MOST_CAMPAIGNS, MOST_DESIGNS, MOST_TRIALS, MOST_CASES = 20, 50, 150, 60  # all but the first for each campaign

DESIGN_LABELS = ("campaign", "network", "design", "variant", "hub_count", "case")
CASE_LABELS = ("campaign", "network", "case")
FAMILIES = {
    "campaign_state": ("1 for the campaign's state", ("campaign", "state")),
    "campaign_designs_done": ("Designs finished", ("campaign",)),
    "campaign_designs_planned": ("Designs known so far", ("campaign",)),
    "campaign_runs_done": ("Runs evaluated", ("campaign",)),
    "campaign_runs_planned": ("Runs known so far", ("campaign",)),
    "campaign_idle_seconds": ("Time since a running campaign last made progress", ("campaign",)),
    "case_cost": ("The cost of a case's cheapest design so far", CASE_LABELS),
    "case_regret": ("How much more the base's cheapest sites cost in a case than its own", CASE_LABELS),
    "design_cost": ("A design's cost", DESIGN_LABELS),
    "design_gap": ("A design's share above its bound", DESIGN_LABELS),
    "design_resilience": ("Mean resilience over the runs so far", (*DESIGN_LABELS, "disruption")),
    "design_risk": ("Standard deviation of resilience over the runs so far", (*DESIGN_LABELS, "disruption")),
}

Sample = tuple[str, tuple[str, ...], float | None]


@dataclass
class _Estimate:
    """Pooled from batches as they come; the summary's figures then take its place."""

    runs: int = 0
    resilience: float = 0
    risk: float = 0

    def add(self, batch: BatchStored) -> None:
        total, shift = self.runs + batch.runs, batch.resilience - self.resilience
        squares = self.risk**2 * max(self.runs - 1, 0) + batch.risk**2 * (batch.runs - 1)
        squares += shift**2 * self.runs * batch.runs / total
        self.runs, self.risk = total, math.sqrt(squares / max(total - 1, 1))
        self.resilience += shift * batch.runs / total


class CampaignGauges:
    def __init__(self, campaign: str) -> None:
        self._campaign = campaign
        self.state: CampaignState = "running"
        self._progress, self.changed_at = Progress(), time.monotonic()
        self._designs: dict[str, tuple[tuple[str, ...], float | None, float | None]] = {}
        self._trials: dict[tuple[str, str | None], _Estimate] = {}
        self._cases: dict[tuple[str, str], tuple[float, str]] = {}  # the cheapest design's cost and ID
        self._regrets: dict[tuple[str, str], float | None] = {}

    def update(self, state: CampaignState, progress: Progress) -> None:
        self.state, self._progress, self.changed_at = state, progress, time.monotonic()

    def add_design(self, design: Design) -> None:
        if design.solved and len(self._designs) < MOST_DESIGNS:
            labels = (design.network, design.id, design.variant, str(design.hub_count), design.case)
            self._designs[design.id] = labels, design.cost, design.gap
        case, own = (design.network, design.case), (design.cost or 0, design.id)
        if (
            design.solved
            and design.variant == "basic"
            and (case in self._cases or len(self._cases) < MOST_CASES)
        ):
            self._cases[case] = min(own, self._cases.get(case, own))

    def add_regrets(self, rows: Iterable[Regret]) -> None:
        for row in rows:
            if (row.network, row.case) in self._cases and row.design == self._cases.get(
                (row.network, BASE), (0, "")
            )[1]:
                self._regrets[row.network, row.case] = row.regret

    def add_batch(self, batch: BatchStored) -> None:
        key = batch.design, batch.disruption
        if key in self._trials or (batch.design in self._designs and len(self._trials) < MOST_TRIALS):
            self._trials.setdefault(key, _Estimate()).add(batch)

    def settle(self, row: SummaryRow) -> None:
        if (row.design, row.disruption) in self._trials and row.runs:
            self._trials[row.design, row.disruption] = _Estimate(row.runs, row.resilience or 0, row.risk or 0)

    def samples(self) -> Iterator[Sample]:
        """Runs in the scraping thread, so it iterates over copies."""
        campaign, progress = (self._campaign,), self._progress
        yield "campaign_state", (*campaign, self.state), 1
        yield "campaign_designs_done", campaign, progress.designs_done
        yield "campaign_designs_planned", campaign, progress.designs_total
        yield "campaign_runs_done", campaign, progress.runs_done
        yield "campaign_runs_planned", campaign, progress.runs_total
        yield (
            "campaign_idle_seconds",
            campaign,
            time.monotonic() - self.changed_at if self.state == "running" else 0,
        )
        for case, (least, _) in list(self._cases.items()):
            yield "case_cost", (*campaign, *case), least
            yield "case_regret", (*campaign, *case), self._regrets.get(case, 0.0 if case[1] == BASE else None)
        for labels, cost, gap in list(self._designs.values()):
            yield "design_cost", (*campaign, *labels), cost
            yield "design_gap", (*campaign, *labels), gap
        for (design, disruption), estimate in list(self._trials.items()):
            labels = (*campaign, *self._designs[design][0], disruption or "")
            yield "design_resilience", labels, estimate.resilience
            yield "design_risk", labels, estimate.risk


class CampaignCollector(Collector):
    """Shows running campaigns first, the longest idle of them foremost, and then those that ended last."""

    def __init__(self) -> None:
        self._campaigns: dict[str, CampaignGauges] = {}

    def start(self, campaign: str) -> CampaignGauges:
        for old in self._ranked()[MOST_CAMPAIGNS:]:
            if old[1].state != "running":
                self.forget(old[0])
        self._campaigns[campaign] = CampaignGauges(campaign)
        return self._campaigns[campaign]

    def forget(self, campaign: str) -> None:
        self._campaigns.pop(campaign, None)

    @property
    def campaigns(self) -> set[str]:
        return set(self._campaigns)

    def _ranked(self) -> list[tuple[str, CampaignGauges]]:
        def order(entry: tuple[str, CampaignGauges]) -> tuple[bool, float]:
            running = entry[1].state == "running"
            return not running, entry[1].changed_at if running else -entry[1].changed_at

        return sorted(self._campaigns.copy().items(), key=order)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        families = {
            name: GaugeMetricFamily(f"hubweave_{name}", meaning, labels=labels)
            for name, (meaning, labels) in FAMILIES.items()
        }
        for _, gauges in self._ranked()[:MOST_CAMPAIGNS]:
            for name, labels, value in gauges.samples():
                if value is not None:
                    families[name].add_metric(labels, value)
        yield from families.values()
