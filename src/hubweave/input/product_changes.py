"""A change that is kept to some products, or that is of the carbon price."""

from collections.abc import Iterator
from typing import Any

from hubweave.errors import InputError, Problem
from hubweave.model.changes import Change
from hubweave.model.network import Lane, Network, Site, Supplier
from hubweave.model.places import Locate, below
from hubweave.model.products import BY_PRODUCT
from hubweave.model.schema import Amount, Frozen
from hubweave.model.validation import validated
from hubweave.text import listing, names, quoted, suggestion

_BY_DISTANCE = {"unit_cost": "unit_cost_per_distance", "emissions": "emissions_per_distance"}


class _Price(Frozen):
    carbon_price: Amount


def with_carbon_price(network: Network, change: Change, locate: Locate) -> Network:
    place = below(locate, "set" if change.set else "multiply")
    if not network.has_emissions:
        raise InputError(
            Problem(place(("carbon_price",)), "nothing has emissions to price", "Give some `emissions`.")
        )
    if change.multiply and not network.carbon_price:
        raise InputError(
            Problem(place(("carbon_price",)), "there is no carbon price to multiply", "`set` it.")
        )
    price = change.set or {"carbon_price": network.carbon_price * change.multiply["carbon_price"]}
    return network.model_copy(update=dict(validated(_Price, price, place)))


def product_change_problems(network: Network, change: Change, locate: Locate) -> Iterator[Problem]:
    known = network.catalogue.products
    for index, product in enumerate(change.products or ()):
        if product not in known:
            remedy = suggestion(
                product, known, f"The products are {names(known)}." if known else "Remove it."
            )
            yield Problem(locate(("products", index)), f"{quoted(product)} is no product", remedy)
    for key, fields in (("set", change.set), ("multiply", change.multiply)) if change.products else ():
        for field in fields.keys() - BY_PRODUCT:
            remedy = f"With `products`, change {listing(BY_PRODUCT, 'or')}."
            yield Problem(locate((key, field)), f"{quoted(field)} is the same for all products", remedy)


def for_products(network: Network, element: Any, change: Change, present: set[str], locate: Locate) -> Any:
    """The element after the change. The fields that had a figure to multiply are added to `present`."""
    update: dict[str, Any] = {}
    for stated in (*change.multiply, *change.set):
        field = _limit_in_use(element, stated)
        if stated in change.set and getattr(element, field) is None and not hasattr(element, "status"):
            continue  # a size that has the site's own figure
        each = _as_map(network, element, field, stated in change.set, locate)
        for product in change.products or ():
            if stated in change.set:
                each[product] = change.set[stated]
            elif each.get(product):
                each[product] *= change.multiply[stated]
                present.add(stated)
        update |= {field: each} if each else {}
        if isinstance(element, Lane) and field in _BY_DISTANCE:
            update[_BY_DISTANCE[field]] = 0
    if isinstance(element, Site) and element.sizes:
        sized = Change.model_construct(
            **dict(change) | {"set": _of_sizes(change.set), "multiply": _of_sizes(change.multiply)}
        )
        update["sizes"] = [for_products(network, size, sized, present, locate) for size in element.sizes]
    return element.model_copy(update=update)


def _of_sizes(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        field: value for field, value in fields.items() if field in ("capacity", "unit_cost", "emissions")
    }


def _limit_in_use(element: Any, field: str) -> str:
    """Where a supplier has only one of `supply` and `capacity`, by product, either word means that one."""
    if not isinstance(element, Supplier) or field not in ("supply", "capacity"):
        return field
    other = "capacity" if field == "supply" else "supply"
    is_other = isinstance(getattr(element, other), dict) and getattr(element, field) is None
    return other if is_other else field


def _as_map(network: Network, element: Any, field: str, is_set: bool, locate: Locate) -> dict[str, Any]:
    figure, catalogue = getattr(element, field), network.catalogue
    if field in _BY_DISTANCE and figure is not None:
        along = getattr(element, _BY_DISTANCE[field], 0) * (getattr(element, "distance", 0) or 0)
        is_barring = isinstance(element, Lane) and field == "unit_cost" and isinstance(figure, dict)
        each = dict.fromkeys(() if is_barring else catalogue.products, 0.0)
        own, shared = (each | figure, 0) if isinstance(figure, dict) else (each, figure)
        return {product: rate + (shared + along) * catalogue.size(product) for product, rate in own.items()}
    if isinstance(figure, dict):
        return dict(figure)
    if figure is None:
        return dict.fromkeys(catalogue.products) if is_set else {}
    if len(catalogue.products) == 1 or (not figure and field in ("demand", "stock")):
        return {
            product: figure / catalogue.size(product) for product in catalogue.products if figure or is_set
        }
    name = getattr(element, "id", None) or str(element.name)
    cause = f"the {field} of {quoted(name)} is for all products together"
    raise InputError(
        Problem(locate(("products",)), cause, "Change it without `products`, or `set` it to a map.")
    )
