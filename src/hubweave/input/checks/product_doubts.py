"""What is allowed of products and emissions, but probably not meant."""

from collections.abc import Iterator

from hubweave.model.lane_rule import LEGS
from hubweave.model.network import Network, Site
from hubweave.text import names


def product_caveats(network: Network) -> Iterator[str]:
    """Each of these would make the answer look better than it is."""
    if network.carbon_price and not network.has_emissions:
        yield "There is a `carbon_price`, but nothing has `emissions`, so it has no effect."
    if len(network.products) < 2:
        return
    wanted = {
        product
        for customer in network.customers
        if isinstance(customer.demand, dict)
        for product, amount in customer.demand.items()
        if amount
    }
    for kind in ("suppliers", "hubs"):
        free = {
            site.id: sorted(lacking)
            for site in getattr(network, kind)
            if site.status != "closed"
            and isinstance(site.unit_cost, dict)
            and (lacking := _handled(site, wanted) - site.unit_cost.keys())
        }
        if free and kind == ("hubs" if network.hubs_are_sources else "suppliers"):
            site, products = next(iter(free.items()))
            yield (
                f"The unit costs of {names(free)} leave out some products, as {names(products, 3)} at "
                f"{names([site])}, which are then free to make there. To rule them out, list the site's `products`."
            )
    limited = [one for one in network.suppliers if isinstance(one.supply, dict)]
    unlimited = [
        one.id
        for one in network.suppliers
        if one.status != "closed"
        and one.products is None
        and network.most(one) == float("inf")
        and not one.supply
    ]
    if limited and unlimited:
        yield f"No supply is given for {names(unlimited)}, which can then make any amount of every product."


def _handled(site: Site, wanted: set[str]) -> set[str]:
    for kept in (site.products, site.capacity, getattr(site, "supply", None)):
        if isinstance(kept, dict):
            wanted = {product for product in wanted if kept.get(product, 0) != 0}
        elif isinstance(kept, tuple):
            wanted = wanted.intersection(kept)
    return wanted


def legs_without_emissions(network: Network) -> Iterator[str]:
    """Where the rule gives some legs emissions and others none."""
    rates = {leg: own for leg in LEGS if leg in network.legs_by_rule() and (own := network.rule.rates(leg))}
    if not network.suppliers:
        rates.pop("inbound", None)
    clean = [leg for leg, own in rates.items() if not own.emissions_per_distance]
    if clean and len(clean) < len(rates):
        yield f"its `lane_rule` gives no emissions to the {' and '.join(clean)} lanes, so they count 0."
