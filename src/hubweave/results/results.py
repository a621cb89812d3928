"""All that a campaign found, but the single runs."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from hubweave.campaign.model import Campaign
from hubweave.design.model import Design
from hubweave.results.model import CampaignState, Curve, RankedRow, Verdict, WeakPoints

if TYPE_CHECKING:
    import pyarrow


@dataclass(frozen=True)
class Results:
    id: str
    campaign: Campaign
    state: CampaignState
    designs: tuple[Design, ...]
    rows: tuple[RankedRow, ...]
    curves: tuple[Curve, ...]
    weak_points: tuple[WeakPoints, ...]
    verdicts: tuple[Verdict, ...]
    reason: str | None = None  # why the campaign failed
    notes: tuple[str, ...] = ()  # what was settled or assumed in reading the input
    versions: dict[str, str] = field(default_factory=dict)
    folder: Path | None = None

    @cached_property
    def summary(self) -> "pyarrow.Table":
        from hubweave.results.tables import summary_table

        return summary_table(self.rows)
