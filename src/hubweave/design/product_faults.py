"""The independent check of a design's flows by product."""

from collections.abc import Iterator

import numpy as np

from hubweave.arrays import Flags
from hubweave.design.instance import Instance
from hubweave.graph.layout import Layout
from hubweave.model.network import lane_label


def product_faults(instance: Instance, layout: Layout, tolerance: float, dust: float) -> Iterator[str]:
    """The first breach of each kind. `tolerance` is a share of the quantity concerned, and `dust` an amount."""
    graph, each = instance.graph, instance.graph.by_product
    if layout.flows is None:
        yield "its flows are not given by product"
        return
    used = np.flatnonzero(layout.lanes | (layout.flow != 0))
    flows, products, over = layout.flows[used], each.products.ids, 1 + tolerance

    def on_lane(wrong: Flags, fault: str) -> Iterator[str]:
        for row, column in np.argwhere(wrong)[:1]:
            name = lane_label(graph.lane_names(used[row : row + 1])[0])
            yield f"lane {name} {fault.format(products[column])}"

    def at_node(first: int, wrong: Flags, fault: str) -> Iterator[str]:
        for row, column in np.argwhere(wrong)[:1]:
            yield f"{graph.ids[first + row]} {fault.format(products[column])}"

    flow, hub, customer = layout.flow[used], graph.first_hub, graph.first_customer
    unequal = np.abs(flows.sum(axis=1) - flow) > tolerance * flow + dust
    yield from on_lane(unequal[:, None], "has a flow that is not the room of its products")
    yield from on_lane(~(flows >= 0), "has a negative flow of {}")
    yield from on_lane(flows > each.lane_limit(used) * over + dust, "carries more of {} than it may")
    yield from on_lane((flows != flows.round()) & instance.whole, "carries part of a container of {}")
    leaving, arriving = np.zeros((2, len(graph.ids), len(products)))
    np.add.at(leaving, graph.tail[used], flows)
    np.add.at(arriving, graph.head[used], flows)
    limit, demand = np.zeros((customer, len(products))), each.demand()
    limit[graph.option_site[layout.options]] = each.option_limit(layout.options)
    yield from at_node(0, leaving[:customer] > limit * over + dust, "ships more of {} than it may")
    missed = np.abs(arriving[customer:] - demand) > tolerance * demand + dust
    yield from at_node(customer, missed, "does not get its demand for {}")
    unbalanced = np.abs(arriving - leaving) > tolerance * leaving + dust
    yield from at_node(hub, unbalanced[hub:customer], "does not ship what it receives of {}")
