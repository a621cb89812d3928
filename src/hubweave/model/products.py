"""Products, and the figures that are given either for each of them or for all together."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, overload

from pydantic import Field

from hubweave.limits import MAX_PRODUCTS
from hubweave.model.schema import Amount, Frozen, Name, Positive

# A map is for each unit of each product. A number is for each unit of volume, of all products together.
Figure = Amount | dict[Name, Amount]
Limit = Amount | dict[Name, Amount | None]  # None: no limit on that product
# The fields that may be maps.
BY_PRODUCT = ("demand", "stock", "supply", "capacity", "unit_cost", "emissions")
AnyFigure = float | Mapping[str, float | None]
ProductIds = Annotated[tuple[Name, ...], Field(max_length=MAX_PRODUCTS)]


class Product(Frozen):
    id: Name
    name: Name | None = None
    size: Positive = 1  # the volume that a unit takes
    value: Positive | None = None  # a unit's weight in service and shortage; None: its size

    @property
    def worth(self) -> float:
        """The value in force."""
        return self.size if self.value is None else self.value


class Catalogue:
    """Turns figures into volume. For several products the result is a bound: the total, or the least rate."""

    def __init__(self, products: Iterable[Product]) -> None:
        self.products = {product.id: product for product in sorted(products, key=lambda one: one.id)}

    def size(self, product: str) -> float:
        """1 for an unknown product, which the checks report."""
        return self.products[product].size if product in self.products else 1.0

    @overload
    def volume(self, figure: AnyFigure) -> float: ...
    @overload
    def volume(self, figure: AnyFigure | None) -> float | None: ...
    def volume(self, figure: AnyFigure | None) -> float | None:
        """Of a quantity or a limit."""
        if figure is None or isinstance(figure, float | int):
            return figure
        return math.fsum(
            math.inf if amount is None else amount * self.products[product].size
            for product, amount in figure.items()
        )

    def tightest(self, limits: Iterable[AnyFigure | None], only: Iterable[str] | None = None) -> float:
        """The volume that all these limits leave, where only some products may pass."""
        shared, each = math.inf, None if only is None else dict.fromkeys(only, math.inf)
        for limit in limits:
            if isinstance(limit, float | int):
                shared = min(shared, limit)
            elif limit is not None:
                own = {one: math.inf if most is None else most for one, most in limit.items()}
                each = own if each is None else {one: min(own[one], each[one]) for one in own if one in each}
        return shared if each is None else min(shared, self.volume(each))

    def value(self, quantity: AnyFigure) -> float:
        if isinstance(quantity, float | int):
            sole = next(iter(self.products.values()), None)
            return quantity * sole.worth / sole.size if sole else quantity
        return math.fsum((amount or 0) * self.products[product].worth for product, amount in quantity.items())

    def least_rate(self, rate: AnyFigure, *, missing_is_free: bool = True) -> float:
        """The least that any product pays for each unit of volume."""
        if isinstance(rate, float | int):
            return rate
        if missing_is_free and len(rate) < len(self.products):
            return 0.0
        return min(((each or 0) / self.products[product].size for product, each in rate.items()), default=0.0)

    def plus(self, rate: Figure, for_volume: float) -> Figure:
        """A rate, with something more for each unit of volume."""
        if isinstance(rate, dict):
            return {product: each + for_volume * self.size(product) for product, each in rate.items()}
        return rate + for_volume


def is_given(figure: AnyFigure | None) -> bool:
    """Whether it is above 0 for anything."""
    return any(figure.values()) if isinstance(figure, dict) else bool(figure)


def times(figure: AnyFigure, factor: float) -> AnyFigure:
    if isinstance(figure, Mapping):
        return {product: amount and amount * factor for product, amount in figure.items()}
    return figure * factor
