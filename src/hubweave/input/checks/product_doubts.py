"""What is allowed of products and emissions, but probably not meant."""

from collections.abc import Iterator

from hubweave.input.ruled_lanes import legs_of
from hubweave.model.lane_rule import LEGS
from hubweave.model.network import Lane, Network, Site, lane_label
from hubweave.text import names


def product_caveats(network: Network) -> Iterator[str]:
    """Each of these would make the answer look better than it is."""
    if network.carbon_price and not network.has_emissions:
        yield "There is a `carbon_price`, but nothing has `emissions`, so it has no effect."
    yield from _missing_emissions(network)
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


def _missing_emissions(network: Network) -> Iterator[str]:
    """Beside others of its kind that have emissions, a site or lane without a figure would pass for the cleanest."""
    if not network.has_emissions:
        return
    lacking: list[str] = []
    for elements in (network.suppliers, network.hubs, _lanes_without_rule(network)):
        usable = [each for each in elements if each.status != "closed"]
        blank = [each for each in usable if not _states_emissions(each)]
        if len(blank) < len(usable):
            lacking += [lane_label(each.name) if isinstance(each, Lane) else each.id for each in blank]
    if lacking:
        yield f"No emissions are given for {names(lacking, 3)}, so they count as 0."


def _lanes_without_rule(network: Network) -> list[Lane]:
    """The listed lanes that get no emissions from the lane rule."""
    ruled = {leg for leg in LEGS if (rates := network.rule.rates(leg)) and rates.emissions_per_distance}
    return [lane for lane, leg in zip(network.lanes or (), legs_of(network), strict=True) if leg not in ruled]


def _states_emissions(element: Site | Lane) -> bool:
    """A 0 that is written out counts as stated."""
    if not element.model_fields_set.isdisjoint(("emissions", "emissions_per_distance")):
        return True
    sizes = element.sizes if isinstance(element, Site) else ()
    return bool(sizes) and all(size.emissions is not None for size in sizes)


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
