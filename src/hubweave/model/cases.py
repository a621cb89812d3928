"""Cases: other futures for a campaign's networks, and what a design costs in each."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from hubweave.limits import MAX_CASES, MAX_NAME_LENGTH
from hubweave.model.changes import Change, Changes, LaneChoice, NodeChoice
from hubweave.model.products import ProductIds
from hubweave.model.schema import BASE, Amount, Frozen, Name, Number

LONGEST_VALUE = 24  # in characters, with its equals sign


class Sweep(Frozen):
    """A change of one field, with a list of values in place of one."""

    suppliers: NodeChoice | None = None
    hubs: NodeChoice | None = None
    customers: NodeChoice | None = None
    lanes: LaneChoice | None = None
    set: dict[str, tuple[Number, ...]] = Field(default={})
    multiply: dict[str, tuple[Amount, ...]] = Field(default={})
    products: ProductIds | None = None

    @property
    def verb(self) -> Literal["set", "multiply"]:
        return "set" if self.set else "multiply"

    @property
    def field(self) -> str:
        return next(iter(self.set or self.multiply))

    @property
    def values(self) -> tuple[float, ...]:
        return (self.set or self.multiply)[self.field]

    def at(self, value: float) -> Change:
        return Change.model_validate(dict(self) | {self.verb: {self.field: value}})

    @model_validator(mode="after")
    def _has_one_list(self) -> Self:
        if len(self.set) + len(self.multiply) != 1 or not 1 <= len(self.values) <= MAX_CASES:
            raise ValueError(
                f"a sweep lists 1 to {MAX_CASES} values of one field, as in `multiply: {{demand: [0.8, 1.2]}}`"
            )
        kinds = sum(kind is not None for kind in (self.suppliers, self.hubs, self.customers, self.lanes))
        if kinds != 1 and (kinds or self.products or self.field != "carbon_price"):
            raise ValueError("a sweep names one of `suppliers`, `hubs`, `customers` and `lanes`")
        return self


class Case(Frozen):
    """Changes to each network. With a `sweep` it stands for one case for each value, named as in `demand=1.2`."""

    name: Name
    changes: Changes = ()
    sweep: Sweep | None = None  # applied after the changes

    @property
    def points(self) -> list["Point"]:
        if self.sweep is None:
            return [Point(self.name, self, None)]
        return [Point(f"{self.name}={value:.12g}", self, value) for value in self.sweep.values]

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.changes and self.sweep is None:
            raise ValueError("a case needs `changes` or a `sweep`")
        if self.sweep and len(self.name) > (longest := MAX_NAME_LENGTH - LONGEST_VALUE):
            raise ValueError(f"a sweep's name may have at most {longest} characters")
        return self


class Point(NamedTuple):
    """One case as it is run: a stated case, or one value of its sweep."""

    name: str
    stated: Case
    value: float | None

    @property
    def changes(self) -> tuple[Change, ...]:
        sweep, changes = self.stated.sweep, self.stated.changes
        return changes if sweep is None or self.value is None else (*changes, sweep.at(self.value))


def _distinct(cases: tuple[Case, ...]) -> tuple[Case, ...]:
    names = [point.name for case in cases for point in case.points]
    if len(names) > MAX_CASES:
        raise ValueError(f"there are {len(names):,} cases, and the limit is {MAX_CASES}")
    if BASE in names:
        raise ValueError(f"{BASE!r} is the name of the unchanged network, which is always run")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"each case needs a name of its own, but {repeated[0]!r} is used twice")
    return cases


def case_label(network: str, case: str) -> str:
    """What the network is called in that case, in IDs and subjects."""
    return network if case == BASE else f"{network}-{case}"


class Regret(Frozen):
    """A row of regret.csv: one design's sites and sizes in one case, with lanes and flows chosen anew."""

    network: str
    design: str
    case: str
    cost: float | None = None
    regret: float | None = None  # the cost, less the least that any design has in this case
    reason: str | None = None  # why there is no cost
    bound: float | None = None  # no lanes and flows make these sites cheaper
    note: str | None = None  # the sites that the case takes away or forces open
    demand_met: float | None = (
        None  # the share that the sites can meet, if they have no cost; not in regret.csv
    )


REGRET_COLUMNS = tuple(name for name in Regret.model_fields if name != "demand_met")


Cases = Annotated[tuple[Case, ...], Field(max_length=MAX_CASES), AfterValidator(_distinct)]
