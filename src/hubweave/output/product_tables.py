"""The results by product, as rows. A figure that depends on who is served first is a range."""

from collections.abc import Iterator
from typing import Any

from hubweave.model.design import Design
from hubweave.model.figures import ProductFigures
from hubweave.output.answer.products import demand_by_product
from hubweave.output.answer.view import NetworkView

FIGURE_COLUMNS = ("disruption", "product", "demand", *ProductFigures.model_fields)
OUTAGE_COLUMNS = ("rank", "kind", "element", "product", "service_low", "service_high", "time_to_survive")


def figures(view: NetworkView, design: Design) -> Iterator[list[Any]]:
    demand = demand_by_product(view.network)
    for disruption in view.campaign.disruptions if demand else ():
        row = view.row(design, disruption)
        for product in (product for product in demand if row and product in row.products):
            assert row is not None
            yield [disruption.name, product, demand[product], *dict(row.products[product]).values()]


def outages(view: NetworkView, design: Design) -> Iterator[list[Any]]:
    """Of single parts, and only the products that each can hurt."""
    weak = view.weak_points.get(design.id)
    for rank, outage in enumerate(weak.singles if weak else (), start=1):
        part = outage.elements[0]
        for product, own in outage.products.items():
            yield [
                rank,
                part.kind,
                part.label,
                product,
                own.service_low,
                own.service_high,
                own.time_to_survive,
            ]
