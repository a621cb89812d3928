"""The rule that makes and prices lanes by their length."""

from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from hubweave.limits import MAX_BANDS
from hubweave.model.schema import Amount, Frozen, NotBool

Leg = Literal["inbound", "transfer", "outbound", "direct"]
LEGS: tuple[Leg, ...] = get_args(Leg)
LEG_BETWEEN: dict[tuple[str, str], Leg] = {
    ("suppliers", "hubs"): "inbound",
    ("hubs", "hubs"): "transfer",
    ("hubs", "customers"): "outbound",
    ("suppliers", "customers"): "direct",
}


class Band(Frozen):
    """What a lane costs if it is no longer than `up_to`, and longer than the band before."""

    up_to: Amount | None = None
    unit_cost: Amount = 0
    fixed_cost: Amount = 0


def _rising(bands: tuple[Band, ...]) -> tuple[Band, ...]:
    for band, following in pairwise(bands):
        if band.up_to is None or (following.up_to is not None and following.up_to <= band.up_to):
            raise ValueError("bands need a rising `up_to`, which only the last may leave out")
    return bands


Bands = Annotated[tuple[Band, ...], Field(max_length=MAX_BANDS), AfterValidator(_rising)]
Circuity = Annotated[float, Field(ge=1, le=100), NotBool]


class Rates(Frozen):
    max_distance: Amount | None = None
    fixed_cost_per_distance: Amount = 0
    unit_cost_per_distance: Amount = 0
    bands: Bands = ()
    circuity: Circuity = 1  # road over straight distance; a distance that is given is not changed
    emissions_per_distance: Amount = 0  # for each unit of volume

    @property
    def longest(self) -> float:
        """A lane beyond the last band has no rate, and so does not exist."""
        limits = (self.max_distance, self.bands[-1].up_to if self.bands else None)
        return min((limit for limit in limits if limit is not None), default=float("inf"))

    @property
    def has_cost(self) -> bool:
        return bool(self.fixed_cost_per_distance or self.unit_cost_per_distance or self.bands)

    @property
    def needs_distance(self) -> bool:
        return self.has_cost or self.max_distance is not None or self.emissions_per_distance > 0


class LegRule(Frozen):
    """Overrides the lane rule on one leg, key by key."""

    max_distance: Amount | None = None
    fixed_cost_per_distance: Amount | None = None
    unit_cost_per_distance: Amount | None = None
    bands: Bands | None = None
    circuity: Circuity | None = None
    emissions_per_distance: Amount | None = None


def _true_as_no_override(value: Any) -> Any:
    return {} if value is True else value


LegChoice = Annotated[LegRule | Literal[False] | None, BeforeValidator(_true_as_no_override)]


class LaneRule(Rates):
    """Makes every lane within the limit. Beside listed lanes it limits those, and adds to their costs."""

    distance_unit: Literal["km", "miles"] = "km"
    inbound: LegChoice = None
    transfer: LegChoice = None
    outbound: LegChoice = None
    direct: LegChoice = None

    def rates(self, leg: Leg) -> Rates | None:
        """Those in force on the leg; None where it is left out."""
        own: LegRule | Literal[False] | None = getattr(self, leg)
        if own is False:
            return None
        overrides = {key: value for key, value in own or () if value is not None}
        return Rates(**{key: getattr(self, key) for key in Rates.model_fields} | overrides)


DEFAULT_LANE_RULE = LaneRule(fixed_cost_per_distance=1)
