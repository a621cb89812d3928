"""What must hold of a network's products, and of its maps by product."""

from collections.abc import Iterator
from typing import Any

from hubweave.errors import MOST_PROBLEMS_SHOWN, Problem
from hubweave.limits import MAX_PRODUCT_FIGURES, MAX_PRODUCTS
from hubweave.model.network import KINDS, Network
from hubweave.model.places import KeyPath, Locate
from hubweave.model.products import BY_PRODUCT
from hubweave.text import counted, names, quoted, suggestion


def product_problems(network: Network, locate: Locate) -> Iterator[Problem]:
    count = len(network.products)
    fewer = "Add up products that travel alike, or pick some with `only_products`."
    if count > MAX_PRODUCTS:
        yield Problem(locate(()), f"has {count:,} products, and the limit is {MAX_PRODUCTS:,}", fewer)
        return
    if (figures := count * (len(network.nodes) + len(network.lanes or ()))) > MAX_PRODUCT_FIGURES:
        cause = (
            f"its products times its nodes and listed lanes are {figures:,}, "
            f"and the limit is {MAX_PRODUCT_FIGURES:,}"
        )
        yield Problem(locate(()), cause, fewer)
        return
    first: dict[str, int] = {}
    for index, product in enumerate(network.products):
        if first.setdefault(product.id, index) != index:
            cause = f"the product {quoted(product.id)} is listed twice"
            yield Problem(locate(("products", index)), cause, "Keep one, or give each an ID of its own.")
    unknown: dict[str, list[KeyPath]] = {}
    totals: list[KeyPath] = []
    for keys, figure in _figures(network):
        if isinstance(figure, dict | tuple):
            for name in figure:
                if name not in first:
                    unknown.setdefault(name, []).append((*keys, name) if keys[-1] != "products" else keys)
        elif figure and count > 1 and keys[-1] in ("demand", "stock"):
            totals.append(keys)
    for number, (name, uses) in enumerate(unknown.items()):
        others = f" (also in {counted(len(uses) - 1, 'more place')})" if len(uses) > 1 else ""
        remedy = (
            f"The products are {names(first)}; correct it, or add it to `products`."
            if first
            else "List the network's `products`, and give demand for each."
        )
        remedy = suggestion(name, first if number < MOST_PROBLEMS_SHOWN else (), remedy)
        yield Problem(locate(uses[0]), f"{quoted(name)} is no product{others}", remedy)
    for keys in totals:
        cause = f"`{keys[-1]}` is one number, but the network has {count} products"
        yield Problem(locate(keys), cause, f"Give it by product, as in {{{network.products[0].id}: 10}}.")


def _figures(network: Network) -> Iterator[tuple[KeyPath, Any]]:
    """All that may name products."""
    for kind in (*KINDS, "lanes"):
        for index, element in enumerate(getattr(network, kind) or ()):
            own = vars(element)
            if (
                kind == "lanes"
                and own["products"] is None
                and dict not in (type(own["unit_cost"]), type(own["capacity"]), type(own["emissions"]))
            ):
                continue
            for field in (*BY_PRODUCT, "products"):
                if figure := own.get(field):
                    yield (kind, index, field), figure
            for number, size in enumerate(own.get("sizes", ())):
                yield from (((kind, index, "sizes", number, f), v) for f, v in size if f in BY_PRODUCT)
