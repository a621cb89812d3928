"""The base and the field types of every input and result model."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from hubweave.limits import MAX_NAME_LENGTH, MAX_NUMBER


class Frozen(BaseModel):
    """Immutable, finite, and intolerant of unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Unlike pydantic's own, it checks and converts the new values as the constructor does."""
        copy = super().model_copy(deep=deep)
        if not update:
            return copy
        fields = type(self).model_fields
        given = {key: getattr(copy, key) for key in self.model_fields_set if fields[key].alias not in update}
        return self.model_validate(given | dict(update))


def _whole_number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false")
    return value


def _as_current(value: Any) -> Any:
    """Format 2 only adds keys, so what was written in format 1 is valid in it."""
    return 2 if value == 1 else value


Format = Annotated[Literal[2], BeforeValidator(_as_current, json_schema_input_type=Literal[1, 2])]
NotBool = BeforeValidator(_refuse_truth_value)
Name = Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH), BeforeValidator(_whole_number_as_text)]
Number = Annotated[float, Field(ge=-MAX_NUMBER, le=MAX_NUMBER), NotBool]
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER), NotBool]
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER), NotBool]
Share = Annotated[float, Field(ge=0, le=1), NotBool]
Count = Annotated[int, Field(ge=0, le=10**9), NotBool]
Latitude = Annotated[float, Field(ge=-90, le=90), NotBool]
Longitude = Annotated[float, Field(ge=-180, le=180), NotBool]
Units = Literal["continuous", "containers"]
Engine = Literal["flow", "lp"]
Reroute = Literal["free", "active"]
CountAmong = Literal["working", "all"]

BASE = "base"  # the case in which a network is unchanged
