"""A network's products, as the answer, the tables and the page list them."""

from collections import defaultdict

from hubweave.model.network import Network
from hubweave.output.answer.wording import amount
from hubweave.text import counted


def demand_by_product(network: Network) -> dict[str, float]:
    """In units, the greatest value first. Empty unless there are several products."""
    units: dict[str, float] = defaultdict(float)
    for customer in network.customers if len(network.products) > 1 else ():
        for product, wanted in customer.demand.items() if isinstance(customer.demand, dict) else ():
            units[product] += wanted
    products = network.catalogue.products
    order = sorted(units, key=lambda one: (-units[one] * products[one].worth, one))
    return {product: units[product] for product in order if units[product]}


def product_assumptions(network: Network) -> list[str]:
    sentences = []
    if len(network.products) > 1:
        sentences.append(f"There are {counted(len(network.products), 'product')}.")
    if any(product.size != 1 for product in network.products):
        sentences.append(
            "Totals of demand, flow and capacity are volumes: each product's units times its size."
        )
    if any(product.worth != product.size for product in network.products):
        sentences.append("Service and unmet demand go by the products' values.")
    if network.has_emissions:
        price = network.carbon_price
        sentences.append(
            f"A unit of emissions costs {amount(price)}." if price else "Emissions have no price."
        )
    return sentences
