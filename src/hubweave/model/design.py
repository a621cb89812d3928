"""A design: which sites and lanes are in use, what flows on them, and what that costs."""

from typing import Literal

from pydantic import Field

from hubweave.model.network import LaneName, lane_name
from hubweave.model.schema import BASE, Amount, Frozen
from hubweave.naming import token

ROUNDING = 1e-12  # of a cost

Variant = Literal["basic", "hyperconnected", "reinforced", "current", "limited"]
HubRule = Literal["direct", "relaxed"]  # (15), or (16) and (17)
DesignStatus = Literal["optimal", "feasible", "infeasible", "no_solution"]


class LaneFlow(Frozen):
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    flow: float
    mode: str | None = None
    flows: dict[str, float] = Field(default={})  # the units of each product; `flow` is their volume

    @property
    def name(self) -> LaneName:
        return lane_name(self.origin, self.destination, self.mode)


class CostParts(Frozen):
    """The terms of (1), and those of suppliers and stock."""

    hub_fixed_cost: float
    hub_handling_cost: float
    lane_fixed_cost: float
    lane_transport_cost: float
    supplier_fixed_cost: float = 0
    supplier_unit_cost: float = 0
    holding_cost: float = 0
    carbon_cost: float = 0


class EmissionParts(Frozen):
    production: float
    handling: float
    transport: float


class WorkingParts(Frozen):
    """Among how many of a design's most loaded parts a count of failures is drawn."""

    suppliers: int = Field(ge=0)
    hubs: int = Field(ge=0)
    lanes: int = Field(ge=0)


class Step(Frozen):
    """One change on the way from a reinforced design's parent, with what it costs and gains."""

    added_hubs: tuple[str, ...] = ()
    added_lanes: tuple[LaneName, ...] = ()
    removed_hubs: tuple[str, ...] = ()
    removed_lanes: tuple[LaneName, ...] = ()
    added_suppliers: tuple[str, ...] = ()
    removed_suppliers: tuple[str, ...] = ()
    sizes: dict[str, str] = Field(default={})  # of the sites that it opens or resizes
    stock: dict[str, float] = Field(default={})  # how much more each place holds
    stock_by_product: dict[str, dict[str, float]] = Field(
        default={}
    )  # the same in units, of several products
    added_cost: float
    gain: float  # in resilience, measured on runs that the search did not use
    shortage_cost_saved: float | None = None  # expected, on the same runs, where shortages have a price


class Design(Frozen):
    id: str
    network: str
    variant: Variant
    parent: str | None = None
    hub_count: int | None  # None only where the φ* design was not found
    hub_rule: HubRule | None = None
    status: DesignStatus
    reason: str | None = None  # why there is no design; or the requirement that today's network misses
    cost: float | None = None
    bound: float | None = None
    unavoidable_cost: float = 0  # the part that is the same in every design of the network
    cost_without_hub_rule: float | None = None  # where that rule binds: of a cheaper design that breaks it
    cost_parts: CostParts | None = None
    open_hubs: tuple[str, ...] = ()
    open_suppliers: tuple[str, ...] = ()
    sizes: dict[str, str] = Field(default={})  # of the open sites that have sizes
    stock: dict[str, Amount] = Field(default={})  # the network's own and any that reinforcement added
    lanes: tuple[LaneFlow, ...] = ()  # every active lane, idle ones included
    working_parts: WorkingParts | None = None  # of the basic design that it grew from; None: its own
    steps: tuple[Step, ...] = ()
    solve_seconds: float = 0
    case: str = BASE
    shortfall: float | None = None  # of today's network: the demand that it cannot meet
    max_changes: int | None = None  # of a limited design: the most sites in which it may differ from today's
    found_in: str | None = None  # the case whose sites proved cheaper than those that its own search found
    emissions: float | None = None  # None where the network gives none
    emission_parts: EmissionParts | None = None
    stock_by_product: dict[str, dict[str, Amount]] = Field(default={})  # in units; `stock` is their volume

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """How far it may be above the best design, as a share of the cost that choices can change."""
        if self.cost is None or self.bound is None:
            return None
        excess = self.cost - self.bound
        return (
            excess / max(self.cost - self.unavoidable_cost, excess) if excess > ROUNDING * self.cost else 0.0
        )


def design_id(network: str, variant: Variant, number: int | None) -> str:
    """The number is the hub count, the limit on changes, or a reinforced design's rank by cost.

    None is an unsolved φ*.
    """
    if variant == "current":
        return f"{token(network)}-current"
    return f"{token(network)}-{variant}-{'optimal' if number is None else number}"
