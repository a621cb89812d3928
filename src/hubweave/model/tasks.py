"""The design tasks of a campaign, and what each gives."""

from functools import lru_cache
from typing import Literal

from hubweave.model.cases import case_label
from hubweave.model.design import Design, Variant, design_id
from hubweave.model.figures import WeakPoints
from hubweave.model.schema import BASE, Frozen
from hubweave.naming import token

# With cases, the first designs are drafts until every case's sites have been priced in every other.
Stage = Literal["draft", "pricing", "repricing"]


class DesignTask(Frozen):
    """One solve. Its hub count is None for the φ* design, for its H design, and for the other variants."""

    network: str
    variant: Variant
    hub_count: int | None = None
    case: str = BASE
    max_changes: int | None = None
    stage: Stage | None = None

    @property
    def label(self) -> str:
        return case_label(self.network, self.case)

    @property
    def key(self) -> str:
        return _key(self.label, self.variant, self.max_changes or self.hub_count, self.stage)

    @property
    def basic(self) -> "DesignTask":
        return self.beside("basic", self.hub_count)

    def beside(
        self,
        variant: Variant,
        hub_count: int | None = None,
        stage: Stage | None = None,
        max_changes: int | None = None,
    ) -> "DesignTask":
        """Another task of the same network and case."""
        return task_of(self.network, self.case, variant, hub_count, stage, max_changes)


# Both are cached, as the whole plan is made again for each outcome.
@lru_cache(maxsize=20_000)
def task_of(
    network: str,
    case: str,
    variant: Variant,
    hub_count: int | None = None,
    stage: Stage | None = None,
    max_changes: int | None = None,
) -> DesignTask:
    return DesignTask(
        network=network, case=case, variant=variant, hub_count=hub_count, stage=stage, max_changes=max_changes
    )


@lru_cache(maxsize=20_000)
def _key(label: str, variant: Variant, number: int | None, stage: Stage | None) -> str:
    if variant == "reinforced" or stage in ("pricing", "repricing"):
        return f"{token(label)}-{stage or variant}"
    return design_id(label, variant, number) + "-draft" * (stage == "draft")


class Price(Frozen):
    """What some sites cost in one case. The fields are those of `Regret`."""

    cost: float | None = None
    bound: float | None = None
    reason: str | None = None
    note: str | None = None
    demand_met: float | None = None


class Outcome(Frozen):
    """What a task gave: one design, or any number of reinforced ones. A task with a stage gives none."""

    task: DesignTask
    designs: tuple[Design, ...]
    weak_points: tuple[WeakPoints, ...] = ()
    drafts: tuple[Design, ...] = ()  # of a pricing, those that take the place of the case's own
    prices: dict[str, Price] = {}  # noqa: RUF012 (pydantic copies defaults); by the digest of the sites
    usable_hubs: int | None = None  # in the task's case; None: as in the base
