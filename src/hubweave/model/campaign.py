"""A campaign: networks, the designs wanted of them, and the disruptions to test those against."""

import hashlib
import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from hubweave.limits import MAX_DISRUPTIONS, MAX_NETWORKS, MAX_NODES, MAX_RUNS, MAX_TIME_LIMIT
from hubweave.model.cases import Cases, Point
from hubweave.model.disruption import Disruption, Horizon, Listed
from hubweave.model.network import ADDRESS, KINDS, STOCK_FIELDS, Network
from hubweave.model.schema import (
    BASE,
    Amount,
    CountAmong,
    Engine,
    Format,
    Frozen,
    Name,
    NotBool,
    Reroute,
    Share,
    Units,
)

RunCount = Annotated[int, Field(ge=1, le=MAX_RUNS), NotBool]
Seconds = Annotated[float, Field(gt=0, le=MAX_TIME_LIMIT), NotBool]
HubCount = Annotated[int, Field(ge=1, le=MAX_NODES), NotBool]
HubCounts = Annotated[tuple[HubCount, ...], Field(min_length=1, max_length=MAX_NODES), Listed]
ChangeLimits = Annotated[tuple[HubCount, ...], Field(max_length=100), Listed]

HubRuleChoice = Literal["paper", "none"]  # whether (15) to (17) bind counts above φ*

Objective = Literal["resilience", "total_cost"]
Lever = Literal["stock", "sizes", "suppliers", "hubs", "lanes"]
LEVERS: tuple[Lever, ...] = get_args(Lever)

PAPER_DISRUPTIONS = (Disruption(target="hubs"), Disruption(target="suppliers"), Disruption(target="lanes"))
FORMAT_1_RULES = {"reroute": "active", "count_among": "all"}  # release 1 knew no others, so did not name them


class Reinforcement(Frozen):
    against: Name | Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_DISRUPTIONS)]
    budget: Annotated[float, Field(ge=0, le=100), NotBool] | None = None  # None: 0.5, or 3 with a target
    target_resilience: Share | None = None
    time_limit: Seconds | None = None  # None: that of the other designs
    start: Literal["cheapest", "current"] = (
        "cheapest"  # the design that it grows from, and measures its budget by
    )
    objective: Objective = "resilience"
    levers: tuple[Lever, ...] = Field(LEVERS, min_length=1)  # what it may change

    @field_validator("against")
    @classmethod
    def _one_stands_alone(cls, against: str | tuple[str, ...]) -> str | tuple[str, ...]:
        return against[0] if isinstance(against, tuple) and len(set(against)) == 1 else against

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if self.objective == "total_cost" and self.target_resilience is not None:
            raise ValueError("ask for either the lowest total cost or a target resilience, not both")
        return self

    @property
    def names(self) -> tuple[str, ...]:
        """Of the disruptions that it works against."""
        return (self.against,) if isinstance(self.against, str) else tuple(dict.fromkeys(self.against))

    @property
    def budget_in_force(self) -> float:
        if self.budget is not None:
            return self.budget
        if self.objective == "total_cost":
            return math.inf
        return 0.5 if self.target_resilience is None else 3.0


class DesignSettings(Frozen):
    variants: tuple[Literal["basic", "hyperconnected"], ...] = Field(
        ("basic", "hyperconnected"), min_length=1
    )
    hubs: Literal["auto", "all", "optimal"] | HubCounts = "auto"
    time_limit: Seconds = 10
    gap: Annotated[float, Field(ge=0, lt=1), NotBool] = 1e-4
    reinforce: Reinforcement | None = None
    hub_rule: HubRuleChoice = "paper"
    max_changes: ChangeLimits = ()  # for each, the cheapest design that differs from today's in so many sites at most


class Simulation(Frozen):
    """How designs are stress-tested."""

    seed: Annotated[int, Field(ge=0, lt=2**64), NotBool] = 1
    runs: RunCount | Literal["auto"] = 500
    precision: Annotated[float, Field(gt=0, le=1), NotBool] = 0.005  # `auto`: the interval's half-width
    max_runs: RunCount = 1_000_000  # `auto` stops here at the latest
    units: Units = "continuous"
    engine: Engine = "flow"
    horizon: Horizon = Horizon()
    reroute: Reroute = "free"  # also over lanes without a fixed cost, or only over the design's own
    count_among: CountAmong = "working"  # a count of failures falls on the parts that carry flow, or on all
    reroute_delay: Amount = 0  # until lanes that are idle in normal times come into use


class Settings(Simulation):
    """All of a campaign but its networks."""

    design: DesignSettings = DesignSettings()
    disruptions: tuple[Disruption, ...] = Field(PAPER_DISRUPTIONS, max_length=MAX_DISRUPTIONS)
    shortage_cost: Amount | None = None  # for each unit of demand that goes unmet

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        names = [disruption.name for disruption in self.disruptions]
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise ValueError(f"each disruption needs a name of its own, but {repeated[0]!r} is used twice")
        for name in self.design.reinforce.names if self.design.reinforce else ():
            if name not in names:
                raise ValueError(
                    f"there is no disruption named {name!r} to reinforce against; "
                    f"the campaign has {', '.join(names) or 'none'}"
                )
        return self

    @model_validator(mode="after")
    def _reinforcement_has_its_rates(self) -> Self:
        if (reinforce := self.design.reinforce) is None:
            return self
        rates = {name: self.disruption(name).rate for name in reinforce.names}
        lacking = [name for name in rates if rates[name] is None]
        in_money = reinforce.objective == "total_cost"
        if in_money and not self.shortage_cost:
            raise ValueError("to reinforce for the lowest total cost, give a shortage_cost above 0")
        if lacking and (in_money or len(lacking) < len(rates)):
            why = "the total cost goes by" if in_money else "reinforcement weighs disruptions by"
            raise ValueError(f"{why} how often each strikes, so give the disruption {lacking[0]!r} a rate")
        if not lacking and not any(rates.values()) and (in_money or len(rates) > 1):
            raise ValueError("every disruption to reinforce against has a rate of 0; give one a rate above 0")
        return self

    def reinforced_against(self) -> list[tuple[Disruption, float]]:
        """Each with its share of the mean resilience: by their rates, or alike if they have none."""
        against = list(map(self.disruption, self.design.reinforce.names if self.design.reinforce else ()))
        total = sum(one.rate or 0 for one in against)
        return [(one, (one.rate or 0) / total if total else 1 / len(against)) for one in against]

    def price_of_shortage(self, disruption: Disruption) -> float | None:
        """What a unit of demand that is unmet in each such disruption adds to the expected total cost."""
        if disruption.rate is None or self.shortage_cost is None:
            return None
        return disruption.rate * self.shortage_cost

    def disruption(self, name: str) -> Disruption:
        return next(disruption for disruption in self.disruptions if disruption.name == name)


class Campaign(Settings):
    """A campaign with its networks read in. It refers to no file."""

    format: Format = 2
    networks: tuple[Network, ...] = Field(min_length=1, max_length=MAX_NETWORKS)
    cases: Cases = ()

    @property
    def points(self) -> list[Point]:
        """The cases besides the base, with their sweeps spelt out."""
        return [point for case in self.cases for point in case.points]

    @property
    def case_names(self) -> list[str]:
        return [BASE, *(point.name for point in self.points)]

    @property
    def settings(self) -> Settings:
        return Settings(**{key: getattr(self, key) for key in Settings.model_fields})

    def network(self, name: str) -> Network:
        return next(network for network in self.networks if network.name == name)

    def with_one_measure(self) -> Self:
        """With stock, resilience is the exact area under the service curve. Where only some networks or cases may
        hold stock, `horizon.exact` is set, so that the figures of all can be compared."""
        changes = [change for point in self.points for change in point.changes]
        added = [node for one in changes if one.add for kind in KINDS for node in getattr(one.add, kind)]
        has_stock = {any(node.may_hold_stock for node in network.nodes) for network in self.networks}
        has_stock |= {True for node in added if node.may_hold_stock}
        is_changed = any(STOCK_FIELDS.intersection([*one.set, *one.multiply]) for one in changes)
        if self.horizon.exact or (len(has_stock) == 1 and not is_changed):
            return self
        return self.model_copy(update={"horizon": self.horizon.model_copy(update={"exact": True})})

    def fingerprint(self, format: int = 2) -> str:
        """Tells this campaign from any other. Defaults are left out, so a new setting does not change it.

        With `format` 1, it is what release 1 made of the same input.
        """
        # Earlier releases left addresses unread. Once read, they matter only where a case picks nodes by them.
        changes = [change for case in self.cases for change in (*case.changes, case.sweep) if change]
        choices = [getattr(change, kind) for change in changes for kind in KINDS]
        labels = set(ADDRESS).difference(*(choice for choice in choices if isinstance(choice, dict)))
        left_out = {"caveats": True} | {kind: {"__all__": labels} for kind in KINDS}
        unknown: dict[str, Any] = {"networks": {"__all__": left_out}}
        if format == 1:
            unknown["horizon"] = {"exact"}
            unknown |= {key: True for key, rule in FORMAT_1_RULES.items() if getattr(self, key) == rule}
        return hashlib.sha256(
            self.model_dump_json(exclude_defaults=True, exclude=unknown).encode()
        ).hexdigest()
