"""Fewer products, for a quick study: some of them, or all added up."""

import math
from collections.abc import Callable, Collection
from typing import Any

from hubweave.errors import InputError, Problem, refuse
from hubweave.input.options import ReadingOptions
from hubweave.input.pricing import with_caveats
from hubweave.model.network import KINDS, Network
from hubweave.model.products import BY_PRODUCT, Product, is_given
from hubweave.text import names, quoted, suggestion

ADDED_UP = (
    "The products are added up: any supplier's goods serve any demand, and a rate by product is its mean over "
    "all demand. Costs and resilience are estimates."
)
ALL_PRODUCTS = "all products"


def with_chosen_products(network: Network, options: ReadingOptions) -> Network:
    if options.only_products is not None:
        network = _only(network, options.only_products, options)
    if options.add_up_products and not network.products:
        raise InputError(Problem(options.locate(("add_up_products",)), "there are no products", "Remove it."))
    return _added_up(network) if options.add_up_products else network


def _only(network: Network, wanted: Collection[str], options: ReadingOptions) -> Network:
    known = network.catalogue.products
    otherwise = f"The products are {names(known)}." if known else "The network has no products; remove it."
    refuse(
        Problem(
            options.locate(("only_products", n)),
            f"{quoted(one)} is no product",
            suggestion(one, known, otherwise),
        )
        for n, one in enumerate(wanted)
        if one not in known
    )
    kept = set(wanted)

    def cut(element: Any, _: str) -> dict[str, Any]:
        update = {
            field: {p: v for p, v in each.items() if p in kept} for field, each in _maps(element).items()
        }
        only = getattr(element, "products", None)
        return update if only is None else update | {"products": [one for one in only if one in kept]}

    fewer = _rewritten(network, cut, [product for product in network.products if product.id in kept])
    if not any(is_given(customer.demand) for customer in fewer.customers):
        place = options.locate(("only_products",))
        raise InputError(
            Problem(place, "no customer wants any of these", "Pick a product that is in demand.")
        )
    caveat = (
        f"Only {names(sorted(kept))} of {len(known):,} products are studied, with all capacity to themselves."
    )
    return with_caveats(fewer, [caveat] * (len(kept) < len(known)))


def _added_up(network: Network) -> Network:
    """In volume. One product is left where the mean value of a unit of volume is not 1."""
    catalogue, demand = network.catalogue, dict.fromkeys(network.catalogue.products, 0.0)
    for customer in network.customers:
        for product, amount in customer.demand.items() if isinstance(customer.demand, dict) else ():
            demand[product] += amount

    def mean(rates: dict[str, float], among: Collection[str] | None) -> float:
        units = demand if among is None else {product: demand[product] for product in among}
        volume = catalogue.volume(units)
        return (
            math.fsum(rates.get(one, 0) * amount for one, amount in units.items()) / volume if volume else 0.0
        )

    def total(element: Any, kind: str) -> dict[str, Any]:
        maps = _maps(element)
        only = element.carried if kind == "lanes" else getattr(element, "products", None)
        limits = {field: getattr(element, field, None) for field in ("supply", "capacity")}
        for limit in limits.values():
            only = [one for one in limit if only is None or one in only] if isinstance(limit, dict) else only
        update: dict[str, Any] = {}
        for field, each in maps.items():
            figure = mean(each, only) if field in ("unit_cost", "emissions") else catalogue.volume(each)
            update[field] = None if math.isinf(figure) else figure
        if only is not None and not any(demand[product] for product in only):
            update["capacity"] = 0.0
        return update | ({"products": None} if getattr(element, "products", None) is not None else {})

    value = (
        math.fsum(catalogue.value(customer.demand) for customer in network.customers) / network.total_demand
    )
    sole = [] if math.isclose(value, 1, rel_tol=1e-12) else [Product(id=ALL_PRODUCTS, value=value)]
    return with_caveats(_rewritten(network, total, sole), [ADDED_UP] * (len(demand) > 1))


def _maps(element: Any) -> dict[str, dict[str, Any]]:
    return {field: each for field in BY_PRODUCT if isinstance(each := getattr(element, field, None), dict)}


def _rewritten(
    network: Network, update: Callable[[Any, str], dict[str, Any]], products: list[Product]
) -> Network:
    def rewritten(element: Any, kind: str) -> Any:
        sizes = [rewritten(size, "sizes") for size in getattr(element, "sizes", ())]
        return element.model_copy(update=update(element, kind) | ({"sizes": sizes} if sizes else {}))

    parts = {
        kind: [rewritten(element, kind) for element in elements]
        for kind in (*KINDS, "lanes")
        if (elements := getattr(network, kind))
    }
    return network.model_copy(update=parts | {"products": products})
