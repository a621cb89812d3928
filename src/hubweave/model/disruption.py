"""A disruption as the planner states it, and the horizon over which it is followed."""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from hubweave.arrays import Floats
from hubweave.limits import MAX_PERIODS
from hubweave.model.distributions import Distribution, LogNormal, Uniform
from hubweave.model.schema import (
    Amount,
    Count,
    Frozen,
    Latitude,
    Longitude,
    Name,
    NotBool,
    Number,
    Positive,
    Share,
)

Target = Literal["suppliers", "hubs", "lanes", "customers"]
Recovery = Literal["linear", "step", "exponential"]

DEFAULT_RECOVERY_TIME = Distribution(lognormal=LogNormal(mean=5, sd=2))
DEFAULT_SURGE = Distribution(uniform=Uniform(low=0, high=0.5))
CURVE_POINTS = 81
Listed = BeforeValidator(lambda value: [value] if isinstance(value, int) else value)


class Horizon(Frozen):
    max_recovery_time: Positive = 7
    periods: Annotated[int, Field(ge=1, le=MAX_PERIODS), NotBool] = 10
    exact: bool = False  # resilience is the exact area under the service curve, not the trapezoids'

    @model_validator(mode="after")
    def _exact_without_periods(self) -> Self:
        """The paper's ten periods suit only the paper's horizon. A changed copy settles this anew."""
        is_usual = self.max_recovery_time == Horizon.model_fields["max_recovery_time"].default
        if not is_usual and not self.model_fields_set & {"periods", "exact"}:
            self.__dict__["exact"] = True
        return self

    @property
    def times(self) -> Floats:
        """Where curves are drawn. If `exact`, closest together at the start, so that a short outage shows."""
        if self.exact:
            return self.max_recovery_time * np.linspace(0, 1, CURVE_POINTS) ** 3
        return self.period_ends

    @property
    def period_ends(self) -> Floats:
        """From 0 to t_max. Worked out in decimals, so that a third of 1.2 is not just under 0.4."""
        above, below = Decimal(str(self.max_recovery_time)).as_integer_ratio()
        return np.array([point * above / (below * self.periods) for point in range(self.periods + 1)])


class Event(Frozen):
    """One element's part in a what-if."""

    hub: Name | None = None
    supplier: Name | None = None
    lane: Annotated[tuple[Name, ...], Field(min_length=2, max_length=3)] | None = None  # no mode: all modes
    customer: Name | None = None
    loss: Share = 1
    surge: Amount | None = None  # a customer's extra demand, as a share of its usual demand
    recovery_time: Amount
    product: Name | None = None  # the only one that a supplier loses, or that a customer wants more of

    @model_validator(mode="after")
    def _one_element(self) -> Self:
        if sum(name is not None for name in (self.hub, self.supplier, self.lane, self.customer)) != 1:
            raise ValueError("an event names exactly one hub, supplier, lane or customer")
        if (self.customer is None) != (self.surge is None) or (self.customer and self.loss != 1):
            raise ValueError("a customer takes a surge; hubs, suppliers and lanes take a loss")
        if self.product and (self.hub or self.lane):
            raise ValueError("only an event at a supplier or a customer can name a product")
        return self

    @property
    def element(self) -> tuple[Target, tuple[str, ...]]:
        """The element's kind, and its ID or its lane's two ends."""
        if self.lane:
            return "lanes", self.lane
        kind: Target = "hubs" if self.hub else "suppliers" if self.supplier else "customers"
        return kind, (self.hub or self.supplier or self.customer or "",)


class Region(Frozen):
    """A circle round a node (`at`), round a point, or with neither round a random point in each run."""

    radius: Amount
    at: Name | None = None
    x: Number | None = None
    y: Number | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _one_centre(self) -> Self:
        given = {key for key, value in self if value is not None} - {"radius"}
        if given not in (set(), {"at"}, {"x", "y"}, {"lat", "lon"}):
            raise ValueError(
                "give the centre as `at`, as x and y, or as lat and lon; leave it out for random"
            )
        return self


class Disruption(Frozen):
    """A sampled disruption has a target; a what-if lists its events.

    The elements that fail are chosen by `count`, by `probability` or by `region`. With none of them, the count
    is uniform on 1 to all. "network" takes each element's own figure from the network's tables.
    """

    name: Name = ""  # defaults to the target; part of the address of every random number
    target: Target | Annotated[tuple[Target, ...], Field(min_length=1)] | None = None
    count: Annotated[tuple[Count, ...], Field(min_length=1, max_length=10_000), Listed] | None = None
    probability: Share | Literal["network"] | None = None
    region: Region | None = None
    loss: Distribution | None = None  # None: lanes are shut, hubs and suppliers lose a uniform share
    surge: Distribution | None = None
    recovery_time: Distribution | Literal["network"] | None = None
    recovery: Recovery = "linear"
    events: Annotated[tuple[Event, ...], Field(min_length=1, max_length=10_000)] | None = None
    rate: Amount | None = None  # how often it strikes in the time that a design's cost covers
    product: Name | None = None  # the only one that suppliers lose, or that customers want more of

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if data.get("events") is not None:
            return {"name": "what-if", **data}
        defaults: dict[str, Any] = {}
        if data.get("region") is not None:
            defaults = {"name": "region", "target": ("suppliers", "hubs", "lanes")}
        target = data.get("target") or defaults.get("target")
        kinds = [str(kind) for kind in target] if isinstance(target, list | tuple) else [str(target)]
        defaults.setdefault("name", "-".join(kinds) or "unnamed")
        defaults["recovery_time"] = (
            "network" if data.get("probability") == "network" else DEFAULT_RECOVERY_TIME
        )
        if "customers" in kinds:
            defaults["surge"] = DEFAULT_SURGE
        return data | {key: value for key, value in defaults.items() if data.get(key) is None}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sampled = ("target", "count", "probability", "region", "loss", "surge", "recovery_time", "product")
        given = [key for key in sampled if getattr(self, key) is not None]
        if self.events is not None:
            if given:
                raise ValueError(f"a what-if lists its events, so it takes no {' or '.join(given)}")
            named = {(event.element, event.product) for event in self.events}
            if len(named) < len(self.events) or any(one and (part, None) in named for part, one in named):
                raise ValueError(
                    "a what-if may name each hub, supplier, lane or customer only once"
                    + ", or once for each product" * any(one for _, one in named)
                )
        elif self.target is None:
            raise ValueError("give a target (hubs, suppliers, lanes or customers), a region, or events")
        if len({"count", "probability", "region"}.intersection(given)) > 1:
            raise ValueError("choose what fails by only one of count, probability and region")
        if self.loss is not None and (self.loss.upper_end or 0) > 1:
            raise ValueError("loss is a share of capacity, so it must not be above 1")
        if self.surge is not None and "customers" not in self.targets:
            raise ValueError("a surge needs customers among the targets")
        if self.product and {"hubs", "lanes"}.intersection(self.targets):
            raise ValueError("a product can be named only where the targets are suppliers or customers")
        return self

    @property
    def targets(self) -> tuple[Target, ...]:
        return (self.target,) if isinstance(self.target, str) else self.target or ()
