"""A network as the planner states it. This is also its JSON form."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from hubweave.limits import MAX_CAVEATS, MAX_SERVICE_LEVELS, MAX_SIZES
from hubweave.model.lane_rule import DEFAULT_LANE_RULE, LEG_BETWEEN, LEGS, LaneRule, Leg
from hubweave.model.products import Catalogue, Figure, Limit, Product, ProductIds, is_given
from hubweave.model.schema import Amount, Format, Frozen, Latitude, Longitude, Name, Number, Positive, Share

KINDS = ("suppliers", "hubs", "customers")
STOCK_FIELDS = frozenset({"stock", "days_of_cover", "holding_cost", "max_stock"})
ADDRESS = ("city", "region", "country", "postcode")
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
    city: Name | None = None  # these four give it coordinates where it has none
    region: Name | None = None
    country: Name | None = None
    postcode: Name | None = None
    stock: Figure = 0.0  # on hand when a disruption strikes
    days_of_cover: Amount = (
        0  # stock as a time: of a customer's demand, or of what a site ships in the design
    )
    holding_cost: Amount | None = None  # for each unit over the span; without it, reinforcement adds none
    max_stock: Amount | None = None  # the most that reinforcement may hold here

    @property
    def may_hold_stock(self) -> bool:
        can_add = self.holding_cost is not None and self.max_stock != 0
        return is_given(self.stock) or bool(self.days_of_cover) or can_add


class Size(Frozen):
    """One way to build a site. A figure that is left out is the site's own."""

    name: Name
    capacity: Limit | None = None
    fixed_cost: Amount | None = None
    current: bool = False  # the size that the site has today
    unit_cost: Figure | None = None
    emissions: Figure | None = None


def _distinct(sizes: tuple[Size, ...]) -> tuple[Size, ...]:
    if len({size.name for size in sizes}) < len(sizes):
        raise ValueError("each size of a site needs a name of its own")
    return sizes


Sizes = Annotated[tuple[Size, ...], Field(max_length=MAX_SIZES), AfterValidator(_distinct)]


class Site(Node):
    """A supplier or a hub. An open site that has sizes is built in exactly one of them."""

    capacity: Limit | None = None
    fixed_cost: Amount = 0
    unit_cost: Figure = 0.0
    status: Status = "consider"
    sizes: Sizes = ()
    current: bool = False  # in use today
    emissions: Figure = 0.0  # for each unit that it ships
    products: ProductIds | None = None  # it makes or takes only these

    def in_size(self, name: str | None) -> tuple[Limit | None, float, Figure]:
        """Its capacity, fixed cost and unit cost in that size, or its own."""
        size = next((size for size in self.sizes if size.name == name), None)
        if size is None:
            return self.capacity, self.fixed_cost, self.unit_cost
        return (
            self.capacity if size.capacity is None else size.capacity,
            self.fixed_cost if size.fixed_cost is None else size.fixed_cost,
            self.unit_cost if size.unit_cost is None else size.unit_cost,
        )

    def emissions_in_size(self, name: str | None) -> Figure:
        own = next((size.emissions for size in self.sizes if size.name == name), None)
        return self.emissions if own is None else own

    @property
    def size_names(self) -> tuple[str | None, ...]:
        """Its ways to be built; None stands for its own figures."""
        return tuple(size.name for size in self.sizes) or (None,)


class Supplier(Site):
    """Both `supply` and `capacity` limit what it ships. Without a fixed cost it is open unless closed."""

    supply: Limit | None = None
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class Hub(Site):
    failure_probability: Share | None = None
    recovery_time: Amount | None = None


class Customer(Node):
    demand: Figure
    single_source: bool = False  # in normal times, all its demand arrives on one lane


class Lane(Frozen):
    origin: Name = Field(alias="from")
    destination: Name = Field(alias="to")
    mode: Name | None = None  # tells apart lanes with the same ends
    fixed_cost: Amount = 0
    unit_cost: Figure = 0.0
    unit_cost_per_distance: Amount = 0
    capacity: Limit | None = None
    distance: Amount | None = None
    status: Status = "consider"
    failure_probability: Share | None = None
    recovery_time: Amount | None = None
    current: bool = False  # in use today
    emissions: Figure = 0.0
    emissions_per_distance: Amount = 0
    products: ProductIds | None = None  # it carries only these

    @property
    def carried(self) -> tuple[str, ...] | None:
        """The products that it is kept to, by `products` or by having a unit cost for no other."""
        if not isinstance(self.unit_cost, dict):
            return self.products
        return tuple(one for one in self.unit_cost if self.products is None or one in self.products)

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
Label = Annotated[str, Field(min_length=1, max_length=30)]
Caveats = Annotated[tuple[Annotated[str, Field(max_length=1_000)], ...], Field(max_length=MAX_CAVEATS)]
DEFAULT_COST_CAVEAT = (
    "Each lane in use costs its length once, whatever it carries, which is the paper's default. "
    "To price by volume, set `lane_rule: {unit_cost_per_distance: RATE}`."
)


class Network(Frozen):
    format: Format = 2
    name: Name = "network"
    description: str | None = Field(default=None, max_length=2_000)
    country: Name | None = None  # of the nodes that name none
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
    products: tuple[Product, ...] = ()  # left out: those that the demands name
    carbon_price: Amount = 0  # for each unit of emissions
    # These three only label figures.
    quantity_unit: Label | None = None  # such as pallets
    currency: Label | None = None  # such as EUR
    stated_time_unit: Label | None = Field(default=None, alias="time_unit")  # such as day

    @model_validator(mode="after")
    def _with_products_in_demand(self) -> Self:
        if not self.products:
            named = {one for c in self.customers if isinstance(c.demand, dict) for one in c.demand}
            vars(self)["products"] = tuple(Product(id=one) for one in sorted(named))
        return self

    @property
    def catalogue(self) -> Catalogue:
        return self._catalogue

    @cached_property
    def _catalogue(self) -> Catalogue:  # private, or `dict(network)` would list it
        return Catalogue(self.products)

    @property
    def total_demand(self) -> float:
        """The volume of all demand."""
        return math.fsum(self.catalogue.volume(customer.demand) for customer in self.customers)

    @property
    def has_emissions(self) -> bool:
        return self._has_emissions

    @cached_property
    def _has_emissions(self) -> bool:
        return (
            any(is_given(site.emissions_in_size(size)) for site in self.sites for size in site.size_names)
            or any(
                lane.emissions_per_distance or (lane.emissions and is_given(lane.emissions))
                for lane in self.lanes or ()
            )
            or any(rates.emissions_per_distance for leg in LEGS if (rates := self.rule.rates(leg)))
        )

    def limit(self, site: Site, size: str | None) -> float:
        """The volume that a site can ship in that size; inf if that is unlimited."""
        supply = site.supply if isinstance(site, Supplier) else None
        return self.catalogue.tightest((site.in_size(size)[0], supply), site.products)

    def most(self, site: Site) -> float:
        """The volume that a site can ship in its largest size."""
        return max(self.limit(site, size) for size in site.size_names)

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
    def time_unit(self) -> str:
        """Of recovery times, for sentences alone. Unless it is stated, a span of 12, 52 or 8760 is a year."""
        return self.stated_time_unit or {12.0: "month", 52.0: "week", 8760.0: "hour"}.get(
            self.span or 1, "day"
        )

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
