"""The settings that say how a network's files are to be read. In a campaign file they stand beside `path`."""

from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr

from hubweave.model.changes import Changes
from hubweave.model.lane_rule import LaneRule
from hubweave.model.network import ServiceLevels
from hubweave.model.places import KeyPath, Locate, within
from hubweave.model.schema import Amount, Frozen, Name
from hubweave.model.validation import validated

Kind = Literal["suppliers", "hubs", "customers", "lanes"]
NodeKind = Literal["suppliers", "hubs", "customers"]
MatrixField = Literal[
    "unit_cost", "fixed_cost", "distance", "capacity", "failure_probability", "recovery_time"
]


class ReadingOptions(Frozen):
    name: Name | None = None
    description: str | None = None
    lane_rule: LaneRule | None = None  # replaces the network's own
    max_distance: Amount | None = None  # replaces only the rule's limit
    service_levels: ServiceLevels | None = None  # replace the network's own
    changes: Changes = ()  # applied in order, after reading
    encoding: Name | None = None  # of files that are not Unicode

    # The rest is for tables.
    tables: dict[str, Literal[Kind, "nodes", "ignore"]] = Field(default={})  # by file or sheet name
    matrices: dict[str, MatrixField] = Field(default={})  # what a matrix's cells hold
    columns: dict[str, dict[str, Name | None]] = Field(default={})  # kind or table, then field, then header
    values: dict[Kind, dict[str, Any]] = Field(default={})  # for missing columns and empty cells
    lane_ends: dict[str, tuple[NodeKind, NodeKind]] = Field(default={})  # by table, where kinds share IDs
    decimal: Literal["point", "comma"] | None = None
    coordinates: Literal["as_given", "swapped"] | None = None
    total_rows: Literal["drop", "keep"] | None = None
    unpriced_lanes: Literal["drop", "keep"] | None = None

    _locate: Locate = PrivateAttr(default_factory=lambda: within(""))

    @classmethod
    def stated(cls, data: Any, locate: Locate) -> Self:
        """The checked settings, which remember where they stand."""
        options = validated(cls, data, locate)
        options._locate = locate
        return options

    def locate(self, keys: KeyPath) -> str:
        return self._locate(keys)


TABLE_OPTIONS = tuple(ReadingOptions.model_fields)[tuple(ReadingOptions.model_fields).index("tables") :]
