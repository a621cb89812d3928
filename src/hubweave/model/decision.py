"""What a campaign advises for one network: a record of decisions.json, which every output only puts into words."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from hubweave.model.figures import Element
from hubweave.model.schema import Frozen

ActionKind = Literal["open", "close", "resize", "standby", "stock", "add_lane", "drop_lane"]
Measure = Literal[
    "cost",
    "demand_met",
    "requirements_met",  # 1 or 0: service levels and single sourcing
    "resilience",
    "worst_outage",  # the share of demand that is met in it, once stock is used up
    "cash_cost",  # the cost without the carbon charge
    "expected_total_cost",
    "emissions",
    "service_level",
    "mean_distance",
    "longest_distance",
]
Ground = Literal["target", "total_cost", "resilience", "limit", "cost"]


class _Sparse(Frozen):
    """Keys that do not apply are left out of its JSON."""

    @model_serializer(mode="wrap")
    def _without_none(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value is not None}


class Action(_Sparse):
    """A `standby` is a supplier that costs nothing to keep, and ships only in a disruption."""

    kind: ActionKind
    element: str  # a node's ID, or a lane as in "Mill → Alder (rail)"
    size: str | None = None
    product: str | None = None
    amount: float | None = None  # of stock to add, in units


class Difference(_Sparse):
    """A measure in which the advised design differs from the baseline, beyond rounding and sampling error."""

    measure: Measure
    disruption: str | None = None
    case: str | None = None
    product: str | None = None
    within: float | None = None  # the distance of a service level
    before: float
    after: float


class WorstOutage(Frozen):
    """The fields are those of `Outage`. There is no `unmet_demand` without a `span`."""

    element: Element
    service: float
    time_to_survive: float | None = None
    recovery_time: float | None = None
    unmet_demand: float | None = None


class Decision(Frozen):
    """Every figure is of the advised design. Actions lead from today's network, or from nothing if none is marked."""

    network: str
    design: str | None  # None where no design was found; the caveats say why
    baseline: str | None = None  # today's network; without one, the cheapest design if another is advised
    chosen_for: Ground | None = None
    actions: tuple[Action, ...] = ()
    better: tuple[Difference, ...] = ()
    worse: tuple[Difference, ...] = ()
    caveats: tuple[str, ...] = ()
    cost: float | None = None
    expected_total_cost: float | None = None
    resilience: dict[str, float] = Field(default={})  # by disruption, the main one first
    worst_outage: WorstOutage | None = None
