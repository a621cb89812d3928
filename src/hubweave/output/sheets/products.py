"""The sheets by product. They have no rows unless there are several products."""

from collections.abc import Iterator

from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.output import product_tables
from hubweave.output.answer.view import NetworkView
from hubweave.output.sheets.sheet import Row, Sheet, by_design


def figures(_: Results, networks: list[NetworkView]) -> Sheet:
    return by_design("Products", networks, " ".join(product_tables.FIGURE_COLUMNS), product_tables.figures)


def flows(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        for lane in design.lanes if len(view.network.products) > 1 else ():
            yield from ((lane.origin, lane.destination, lane.mode, *each) for each in lane.flows.items())

    return by_design("Flows by product", networks, "from to mode product flow", rows)


def stock(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        for node, held in design.stock_by_product.items() if len(view.network.products) > 1 else ():
            yield from ((node, *each) for each in held.items())

    return by_design("Stock by product", networks, "node product stock", rows)


def weak_points(_: Results, networks: list[NetworkView]) -> Sheet:
    columns = " ".join(product_tables.OUTAGE_COLUMNS)
    return by_design("Weak points by product", networks, columns, product_tables.outages)
