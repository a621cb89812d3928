"""A network as the planner states it. This is also its JSON form."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from hubweave.limits import MAX_CAVEATS, MAX_SERVICE_LEVELS, MAX_SIZES
from hubweave.model.lane_rule import DEFAULT_LANE_RULE, LEG_BETWEEN, LEGS, LaneRule, Leg
from hubweave.model.schema import Amount, Format, Frozen, Latitude, Longitude, Name, Number, Positive, Share

KINDS = ("suppliers", "hubs", "customers")
LaneName = tuple[str, ...]  # its two ends, and its mode if it has one
Status = Literal["consider", "open", "closed"]


class Node(Frozen):
    """A place. Its ID is unique among all the nodes of a network; its name is only a label."""

    id: Name
    name: Name | None = None
    x: Number | None = None
    y: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    stock: Amount = 0  # on hand when a disruption strikes
    days_of_cover: Amount = (
        0  # stock as a time: of a customer's demand, or of what a site ships in the design
    )
    holding_cost: Amount | None = None  # for each unit over the span; without it, reinforcement adds none
    max_stock: Amount | None = None  # the most that reinforcement may hold here


class Size(Frozen):
    """One way to build a site. A figure that is left out is the site's own."""

    name: Name
    capacity: Amount | None = None
    fixed_cost: Amount | None = None
    unit_cost: Amount | None = None
    current: bool = False  # the size that the site has today


def _distinct(sizes: tuple[Size, ...]) -> tuple[Size, ...]:
    if len({size.name for size in sizes}) < len(sizes):
        raise ValueError("each size of a site needs a name of its own")
    return sizes


Sizes = Annotated[tuple[Size, ...], Field(max_length=MAX_SIZES), AfterValidator(_distinct)]


class Site(Node):
    """A supplier or a hub. An open site that has sizes is built in exactly one of them."""

    capacity: Amount | None = None
    fixed_cost: Amount = 0
    unit_cost: Amount = 0
    status: Status = "consider"
    sizes: Sizes = ()
    current: bool = False  # in use today

    def in_size(self, name: str | None) -> tuple[float | None, float, float]:
        """Its capacity, fixed cost and unit cost in that size, or its own."""
        size = next((size for size in self.sizes if size.name == name), None)
        if size is None:
            return self.capacity, self.fixed_cost, self.unit_cost
        return (
            self.capacity if size.capacity is None else size.capacity,
            self.fixed_cost if size.fixed_cost is None else size.fixed_cost,
            self.unit_cost if size.unit_cost is None else size.unit_cost,
        )

    @property
    def most(self) -> float:
        """What it can ship in its largest size; inf if that is unlimited."""
        capacities = [self.in_size(size.name)[0] for size in self.sizes] or [self.capacity]
        return max(float("inf") if capacity is None else capacity for capacity in capacities)


class Supplier(Site):
    """Both `supply` and `capacity` limit what it ships. Without a fixed cost it is open unless closed."""

    supply: Amount | None = None
    failure_probability: Share | None = None
    recovery_time: Amount | None = None

    @property
    def most(self) -> float:
        return super().most if self.supply is None else min(super().most, self.supply)


class Hub(Site):
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class Customer(Node):
    demand: Amount
    single_source: bool = False  # in normal times, all its demand arrives on one lane


class Lane(Frozen):
    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    mode: Name | None = None  # tells apart lanes with the same ends
    fixed_cost: Amount = 0
    unit_cost: Amount = 0
    unit_cost_per_distance: Amount = 0
    capacity: Amount | None = None
    distance: Amount | None = None
    status: Status = "consider"
    failure_probability: Share | None = None
    recovery_time: Amount | None = None
    current: bool = False  # in use today

    @property
    def name(self) -> LaneName:
        return lane_name(self.origin, self.destination, self.mode)


def lane_name(origin: str, destination: str, mode: str | None) -> LaneName:
    return (origin, destination) if mode is None else (origin, destination, mode)


def lane_label(name: LaneName) -> str:
    """As in "Mill → Alder (rail)"."""
    return f"{name[0]} → {name[1]}" + "".join(f" ({mode})" for mode in name[2:])


class ServiceLevel(Frozen):
    """In normal times, at least `share` of all demand arrives on a last lane no longer than `within`."""

    within: Amount
    share: Share


ServiceLevels = Annotated[tuple[ServiceLevel, ...], Field(max_length=MAX_SERVICE_LEVELS)]
Caveats = Annotated[tuple[Annotated[str, Field(max_length=1_000)], ...], Field(max_length=MAX_CAVEATS)]
DEFAULT_COST_CAVEAT = (
    "Each lane in use costs its length once, whatever it carries, which is the paper's default. "
    "To price by volume, set `lane_rule: {unit_cost_per_distance: RATE}`."
)


class Network(Frozen):
    format: Format = 2
    name: Name = "network"
    description: str | None = Field(default=None, max_length=2_000)
    hubs_are_sources: bool = False  # no suppliers: goods start at the hubs
    suppliers: tuple[Supplier, ...] = ()
    hubs: tuple[Hub, ...] = ()
    customers: tuple[Customer, ...]
    lanes: tuple[Lane, ...] | None = None
    lane_rule: LaneRule | None = None
    service_levels: ServiceLevels = ()
    span: Positive | None = (
        None  # the units of recovery time that quantities and costs cover; None counts as 1
    )
    caveats: Caveats = ()  # what reading it left in doubt; no figure depends on them

    @property
    def sites(self) -> tuple[Supplier | Hub, ...]:
        return self.suppliers + self.hubs

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.sites + self.customers

    @property
    def rule(self) -> LaneRule:
        """The lane rule in force."""
        return self.lane_rule or (DEFAULT_LANE_RULE if self.lanes is None else LaneRule())

    @property
    def all_caveats(self) -> tuple[str, ...]:
        """The sentences that must stand beside any answer about this network."""
        return self.caveats + (DEFAULT_COST_CAVEAT,) * (self.lanes is None and self.lane_rule is None)

    def kinds_by_id(self) -> dict[str, str]:
        return {node.id: kind for kind in KINDS for node in getattr(self, kind)}

    def legs_by_rule(self) -> tuple[Leg, ...]:
        """The legs whose lanes the rule makes. Beside listed lanes, those that it names and that have none."""
        rule = self.rule
        named = [leg for leg in LEGS if getattr(rule, leg)]
        if self.lanes is None:
            return tuple(leg for leg in LEGS if leg in named or (leg != "direct" and rule.rates(leg)))
        kinds = self.kinds_by_id() if named else {}
        ends = {(kinds.get(lane.origin), kinds.get(lane.destination)) for lane in self.lanes if named}
        return tuple(leg for between, leg in LEG_BETWEEN.items() if leg in named and between not in ends)
