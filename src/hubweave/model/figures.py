"""What a campaign finds."""

from typing import Literal

from pydantic import Field

from hubweave.model.design import DesignStatus, HubRule, Variant
from hubweave.model.network import lane_label, lane_name
from hubweave.model.schema import BASE, Frozen

CampaignState = Literal["running", "completed", "failed", "cancelled"]


class ProductFigures(Frozen):
    """Bounds on what one product gets, however scarce capacity is split among products. They are means over the runs.

    At best it is served first. At worst it also bears all the loss that comes of sharing.
    """

    resilience_low: float
    resilience_high: float
    unmet_demand_low: float  # in value
    unmet_demand_high: float


class SummaryRow(Frozen):
    """One design under one disruption. A design that was not solved has no figures."""

    network: str
    design: str
    variant: Variant
    hub_count: int | None
    lane_count: int | None = None
    status: DesignStatus
    cost: float | None = None
    bound: float | None = None
    hub_fixed_cost: float | None = None
    hub_handling_cost: float | None = None
    lane_fixed_cost: float | None = None
    lane_transport_cost: float | None = None
    supplier_fixed_cost: float | None = None
    supplier_unit_cost: float | None = None
    holding_cost: float | None = None
    carbon_cost: float | None = None
    emissions: float | None = None
    disruption: str | None = None
    runs: int | None = None
    resilience: float | None = None
    risk: float | None = None
    resilience_low: float | None = None  # the 95% interval; None after a single sampled run
    resilience_high: float | None = None
    worst_5_percent: float | None = None  # mean resilience of the worst 5% of runs
    lowest_service: float | None = None  # mean over runs of the lowest service in the run
    worst_service: float | None = None  # the lowest service in any run
    time_to_recover: float | None = None  # mean; a run that does not recover counts as t_max
    recovered_share: float | None = None  # of runs with full service by t_max
    unmet_demand: float | None = None  # mean for one event
    expected_shortage_cost: float | None = None  # rate × shortage cost × unmet demand
    worst_run: int | None = None
    parent: str | None = None
    gain: float | None = None  # resilience less the parent's, paired run by run
    gain_low: float | None = None  # its 95% interval
    gain_high: float | None = None
    hub_rule: HubRule | None = None
    hub_utilisation: float | None = None  # throughput over capacity, of the open hubs that have one
    container_distance: float | None = None  # flow × distance, over all lanes
    mean_distance: float | None = None  # of last lanes, weighted by their flow
    longest_distance: float | None = None  # of a last lane with flow
    reason: str | None = None
    run_weight: float | None = None  # the chance that the runs stand for; otherwise no working part fails
    unmet_demand_low: float | None = None  # its 95% interval
    unmet_demand_high: float | None = None
    case: str = BASE
    gain_on_current: float | None = None  # resilience less that of today's network, paired run by run
    gain_on_current_low: float | None = None  # its 95% interval
    gain_on_current_high: float | None = None
    products: dict[str, ProductFigures] = Field(default_factory=dict)  # of several; not in summary.csv


class RankedRow(SummaryRow):
    """A row of summary.csv, with the columns that compare it with the network's other designs."""

    efficient: bool | None = None  # no other design is as cheap and as resilient, and better in one
    expected_total_cost: float | None = None  # cost plus the expected shortage costs of all disruptions
    expected_total_cost_low: float | None = None  # its 95% interval
    expected_total_cost_high: float | None = None
    efficient_with_emissions: bool | None = None  # as `efficient`, with emissions as a third aim


SUMMARY_COLUMNS = tuple(name for name in RankedRow.model_fields if name != "products")


class Curve(Frozen):
    """Service at each time point: the mean, and the band that holds the middle 90% of runs."""

    design: str
    disruption: str
    mean: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    stock: tuple[float, ...] = ()  # the mean share of all stock that is left, if there is any


class Shortages(Frozen):
    """Enough of a trial's unmet demand to compare it with another design's under the same events."""

    groups: tuple[float, ...]  # its mean over each of a few dozen interleaved groups of runs
    unseen: float  # the most that events too rare for these runs are likely to add


class Element(Frozen):
    kind: Literal["supplier", "hub", "lane"]
    id: str  # a lane's origin
    to: str | None = None  # a lane's destination
    mode: str | None = None

    @property
    def name(self) -> tuple[str, ...]:
        return (self.id,) if self.to is None else lane_name(self.id, self.to, self.mode)

    @property
    def label(self) -> str:
        return self.id if self.to is None else lane_label(self.name)


class ProductOutage(Frozen):
    """One product in an outage. Every split that delivers the most value gives it a service in this range."""

    service_low: float
    service_high: float
    time_to_survive: float | None = None  # of one element, if the product is served first; None for ever


class Outage(Frozen):
    """What is left with one element out, or two."""

    elements: tuple[Element, ...]
    service: float
    cut_off: tuple[str, ...]  # customers that nothing reaches; who else goes short is not unique
    # Of one hub or supplier, where all demand can still be met: how much dearer the cheapest flows are without
    # it. As in any disruption, single sourcing and service levels do not bind, with it or without.
    extra_cost: float | None = None
    # The rest is of one element too. `service` is what is left in the long run, with no stock and no delay.
    time_to_survive: float | None = None  # for which all demand is met; None for ever
    recovery_time: float | None = None  # its own in the network; without one, the rest is None
    exposed: bool | None = None  # whether it takes longer to recover than the design survives
    unmet_demand: float | None = None  # until it is back, however long the horizon is
    unmet_demand_cost: float | None = None  # at the shortage cost, if there is one
    products: dict[str, ProductOutage] = Field(default_factory=dict)  # of several, those that it can hurt


class WeakPoints(Frozen):
    """A design's outages, worst first: every single one, and the worst pairs."""

    design: str
    singles: tuple[Outage, ...]
    pairs: tuple[Outage, ...]

    @property
    def exposed(self) -> list[Outage]:
        """The single outages that outlast the design, the greatest loss first."""
        return sorted((one for one in self.singles if one.exposed), key=lambda one: -(one.unmet_demand or 0))


class Verdict(Frozen):
    """The designs of one network that answer the campaign's questions; None where not asked or not found."""

    network: str
    cheapest: str | None = None
    lowest_expected_total_cost: str | None = None  # by the estimates, however close they are
    target_resilience: float | None = None
    cheapest_reaching_target: str | None = None
    best_buy: str | None = None  # the lowest in expected total cost, where the runs show that it is
    # Otherwise: that design and those that cannot be told from it, lowest first.
    contenders: tuple[str, ...] = ()
    case: str = BASE
