"""A design: which hubs and lanes are in use, what flows on them, and what that costs."""

from typing import Literal

from pydantic import Field

from hubweave.model.schema import Frozen
from hubweave.naming import token

Variant = Literal["basic", "hyperconnected", "reinforced"]
HubRule = Literal["direct", "relaxed"]  # (15), or (16) and (17)
DesignStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]


class LaneFlow(Frozen):
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    flow: float


class CostParts(Frozen):
    """The four terms of (1)."""

    hub_fixed_cost: float
    hub_handling_cost: float
    lane_fixed_cost: float
    lane_transport_cost: float


class Step(Frozen):
    """One change on the way from a reinforced design's parent, with what it costs and gains."""

    added_hubs: tuple[str, ...] = ()
    added_lanes: tuple[tuple[str, str], ...] = ()
    removed_hubs: tuple[str, ...] = ()
    removed_lanes: tuple[tuple[str, str], ...] = ()
    added_cost: float
    gain: float  # in resilience, measured on runs that the search did not use


class Design(Frozen):
    id: str
    network: str
    variant: Variant
    parent: str | None = None
    hub_count: int | None  # None only where the φ* design was not found
    hub_rule: HubRule | None = None
    status: DesignStatus
    reason: str | None = None  # why there is no design
    cost: float | None = None
    bound: float | None = None
    cost_parts: CostParts | None = None
    open_hubs: tuple[str, ...] = ()
    lanes: tuple[LaneFlow, ...] = ()  # every active lane, idle ones included
    steps: tuple[Step, ...] = ()
    solve_seconds: float = 0

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """The share of its cost by which the design may be above the best one."""
        if self.cost is None or self.bound is None:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost else 0.0


def design_id(network: str, variant: Variant, number: int | None) -> str:
    """The number is the hub count, or a reinforced design's rank by cost; None is an unsolved φ*."""
    return f"{token(network)}-{variant}-{'optimal' if number is None else number}"
