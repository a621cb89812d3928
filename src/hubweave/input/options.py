"""The settings that say how a network's files are to be read. In a campaign file they stand beside `path`."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, create_model, field_validator

from hubweave.limits import MAX_QUERIES, MAX_QUERY_LENGTH
from hubweave.model.changes import Changes
from hubweave.model.lane_rule import LaneRule
from hubweave.model.network import KINDS, Network
from hubweave.model.places import KeyPath, Locate, within
from hubweave.model.products import Product, ProductIds
from hubweave.model.schema import Amount, Frozen, Name
from hubweave.model.validation import validated

Kind = Literal["suppliers", "hubs", "customers", "lanes"]
NodeKind = Literal["suppliers", "hubs", "customers"]
MatrixField = Literal[
    "unit_cost",
    "fixed_cost",
    "unit_cost_per_distance",
    "distance",
    "capacity",
    "failure_probability",
    "recovery_time",
    "emissions",
]
Role = Literal[Kind, "nodes", "locations", "products", "ignore"]
Roles = Annotated[tuple[NodeKind, ...], Field(min_length=1)]  # each row is a node of each kind
Additive = Literal["unit_cost", "fixed_cost", "unit_cost_per_distance", "demand", "supply", "capacity"]
Queries = Annotated[
    dict[Name, Annotated[str, Field(min_length=1, max_length=MAX_QUERY_LENGTH)]],
    Field(max_length=MAX_QUERIES),
]

_CONTENTS = {"format", "hubs_are_sources", *KINDS, "lanes", "caveats", "products"}
# Every other field of a network is a setting too, which replaces the network's own value.
NETWORK_SETTINGS: dict[str, Any] = {
    field.alias or name: (Annotated[field.annotation, *field.metadata, None] | None, None)
    for name, field in Network.model_fields.items()
    if name not in _CONTENTS
}
if TYPE_CHECKING:
    _NetworkSettings = Frozen
else:
    _NetworkSettings = create_model("_NetworkSettings", __base__=Frozen, **NETWORK_SETTINGS)


class ReadingOptions(_NetworkSettings):
    lane_rule: LaneRule | None = None  # replaces the network's own; it is named here because reading uses it
    max_distance: Amount | None = None  # replaces only the rule's limit
    products: tuple[Product, ...] | None = None  # their sizes and values, in place of the network's own
    only_products: Annotated[ProductIds, Field(min_length=1)] | None = None  # picked after the changes
    add_up_products: bool = False
    changes: Changes = ()  # applied in order, after reading
    places: str | None = None  # the path of a table of coordinates, as `check --write` saves it
    needs_sites: bool = True  # if not, a list of customers will do, as for `greenfield`
    encoding: Name | None = None  # of files that are not Unicode
    strict: bool = False  # what would be assumed about tables is an error

    # The rest is for tables.
    tables: dict[str, Role | Roles] = Field(default={})  # by file or sheet name
    ranges: Annotated[dict[Name, Name], Field(max_length=MAX_QUERIES)] = Field(
        default={}
    )  # as in Sheet!A1:D40
    queries: Queries = Field(default={})  # in DuckDB's SQL
    matrices: dict[str, MatrixField] = Field(default={})  # what a matrix's cells hold
    columns: dict[str, dict[str, Name | None]] = Field(default={})  # kind or table, then field, then header
    values: dict[Kind, dict[str, Any]] = Field(default={})  # for missing columns and empty cells
    # Headers that are left unread on purpose, in all tables or by table.
    ignore_columns: tuple[Name, ...] | dict[str, tuple[str, ...]] = ()
    # What the words of a `type` column mean.
    types: dict[Name, Literal[NodeKind, "ignore"]] = Field(default={})
    add_up: tuple[Additive, ...] = ()  # fields that are summed where several rows or tables give them
    lane_ends: dict[str, tuple[NodeKind, NodeKind]] = Field(default={})  # by table, where kinds share IDs
    decimal: Literal["point", "comma"] | None = None
    coordinates: Literal["as_given", "swapped"] | None = None
    total_rows: Literal["drop", "keep"] | None = None
    unpriced_lanes: Literal["drop", "keep"] | None = None

    @field_validator("types", mode="before")
    @classmethod
    def _in_the_plural(cls, value: Any) -> Any:
        """A `type` column itself has the singular."""
        if not isinstance(value, dict):
            return value
        return {word: f"{kind}s" if f"{kind}s" in KINDS else kind for word, kind in value.items()}

    _locate: Locate = PrivateAttr(default_factory=lambda: within(""))

    @classmethod
    def stated(cls, data: Any, locate: Locate) -> Self:
        """The checked settings, which remember where they stand."""
        options = validated(cls, data, locate)
        options._locate = locate
        return options

    def with_rule(self, rule: LaneRule) -> Self:
        options = self.model_copy(update={"lane_rule": rule})
        options._locate = self._locate
        return options

    def locate(self, keys: KeyPath) -> str:
        return self._locate(keys)


TABLE_OPTIONS = tuple(ReadingOptions.model_fields)[tuple(ReadingOptions.model_fields).index("tables") :]
