"""Changes to a network, as a campaign file states them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from hubweave.limits import MAX_CHANGES
from hubweave.model.network import KINDS, Customer, Hub, Lane, Supplier
from hubweave.model.products import Product, ProductIds
from hubweave.model.schema import Amount, Frozen, Name


def _one_as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) and value != "all" else value


LaneEnds = Annotated[tuple[Name, ...], Field(min_length=2, max_length=3)]  # and perhaps a mode
NodeChoice = Annotated[Literal["all"] | tuple[Name, ...] | dict[str, Any], BeforeValidator(_one_as_list)]
LaneChoice = Literal["all"] | tuple[LaneEnds, ...] | dict[str, Any]


class Additions(Frozen):
    suppliers: tuple[Supplier, ...] = ()
    hubs: tuple[Hub, ...] = ()
    customers: tuple[Customer, ...] = ()
    lanes: tuple[Lane, ...] = ()
    products: tuple[Product, ...] = ()


class Change(Frozen):
    """Sets or multiplies fields of some elements of one kind, or adds new elements.

    Elements are chosen by `all`, by a list of IDs, or by a map of the values that their fields must have. There, a
    list means any of its values, and lanes also have a `leg`.
    """

    suppliers: NodeChoice | None = None
    hubs: NodeChoice | None = None
    customers: NodeChoice | None = None
    lanes: LaneChoice | None = None
    set: dict[str, Any] = Field(default={})
    multiply: dict[str, Amount] = Field(default={})
    add: Additions | None = None
    products: ProductIds | None = None  # only their figures are set or multiplied

    @property
    def kinds(self) -> list[str]:
        return [kind for kind in (*KINDS, "lanes") if getattr(self, kind) is not None]

    @property
    def prices_carbon(self) -> bool:
        """The one change that is of the network itself."""
        return [*self.set, *self.multiply] == ["carbon_price"] and not self.kinds and not self.products

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if self.add is not None:
            if self.kinds or self.set or self.multiply or self.products or self.add == Additions():
                raise ValueError("`add` stands alone and lists what is new, as in {add: {hubs: [{id: Elm}]}}")
        elif self.prices_carbon:
            return self
        elif len(self.kinds) != 1:
            raise ValueError(
                "a change names one of `suppliers`, `hubs`, `customers` and `lanes`, or has `add`"
            )
        elif not self.set and not self.multiply:
            raise ValueError("a change needs `set` or `multiply`")
        elif both := sorted(self.set.keys() & self.multiply.keys()):
            raise ValueError(f"{both[0]!r} is both set and multiplied")
        return self


Changes = Annotated[tuple[Change, ...], Field(max_length=MAX_CHANGES)]
