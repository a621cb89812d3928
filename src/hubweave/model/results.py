"""All that a campaign found, but the single runs."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from hubweave.model.campaign import Campaign
from hubweave.model.cases import Regret
from hubweave.model.design import Design
from hubweave.model.figures import SUMMARY_COLUMNS, CampaignState, Curve, RankedRow, Verdict, WeakPoints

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
    regrets: tuple[Regret, ...] = ()

    @cached_property
    def summary(self) -> "pyarrow.Table":
        import pyarrow as pa

        def arrow_type(annotation: Any) -> pa.DataType:
            types = {float: pa.float64(), int: pa.int64(), bool: pa.bool_()}
            return next((types[option] for option in get_args(annotation) if option in types), pa.string())

        columns = [(name, arrow_type(RankedRow.model_fields[name].annotation)) for name in SUMMARY_COLUMNS]
        return pa.Table.from_pylist([dict(row) for row in self.rows], pa.schema(columns))
