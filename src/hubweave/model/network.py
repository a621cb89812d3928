"""A network as the planner states it. This is also its JSON form."""

from typing import Literal

from pydantic import Field

from hubweave.model.schema import Amount, Frozen, Latitude, Longitude, Name, Number, Share

Status = Literal["consider", "open", "closed"]


class Node(Frozen):
    """A place. Its ID is unique among all the nodes of a network; its name is only a label."""

    id: Name
    name: Name | None = None
    x: Number | None = None
    y: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None


class Supplier(Node):
    supply: Amount
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class Hub(Node):
    capacity: Amount | None = None
    fixed_cost: Amount = 0
    unit_cost: Amount = 0
    status: Status = "consider"
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class Customer(Node):
    demand: Amount


class Lane(Frozen):
    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    fixed_cost: Amount = 0
    unit_cost: Amount = 0
    capacity: Amount | None = None
    distance: Amount | None = None
    status: Status = "consider"
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class LaneRule(Frozen):
    """Makes every lane within the limit. Beside listed lanes it limits those, and adds to their costs."""

    max_distance: Amount | None = None
    fixed_cost_per_distance: Amount = 0
    unit_cost_per_distance: Amount = 0


DEFAULT_LANE_RULE = LaneRule(fixed_cost_per_distance=1)


class Network(Frozen):
    format: Literal[1] = 1
    name: Name = "network"
    description: str | None = Field(default=None, max_length=2_000)
    hubs_are_sources: bool = False  # no suppliers: goods start at the hubs
    suppliers: tuple[Supplier, ...] = ()
    hubs: tuple[Hub, ...]
    customers: tuple[Customer, ...]
    lanes: tuple[Lane, ...] | None = None
    lane_rule: LaneRule | None = None

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.suppliers + self.hubs + self.customers

    @property
    def rule(self) -> LaneRule:
        """The lane rule in force."""
        return self.lane_rule or (DEFAULT_LANE_RULE if self.lanes is None else LaneRule())
