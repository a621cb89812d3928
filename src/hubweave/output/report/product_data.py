"""The data of the panels about products and emissions."""

from collections import defaultdict
from itertools import islice
from typing import Any

from hubweave.model.design import Design
from hubweave.output.answer.products import demand_by_product
from hubweave.output.answer.view import NetworkView, round_off
from hubweave.output.answer.wording import capitalised
from hubweave.output.report.drawing import Drawing
from hubweave.text import printable

MOST_PRODUCTS = 100  # those of the greatest value
MOST_FLOWS = 10_000  # of a design; no product's map is begun past this many
MOST_OUTAGES = 5  # of a product


def products(view: NetworkView) -> dict[str, Any] | None:
    demand, known = demand_by_product(view.network), view.network.catalogue.products
    total = sum(units * known[product].worth for product, units in demand.items())
    rows = [
        (printable(known[product].name or product), units, units * known[product].worth / total)
        for product, units in islice(demand.items(), MOST_PRODUCTS)
    ]
    return {"rows": rows, "leftOut": len(demand) - len(rows)} if rows else None


def figures(view: NetworkView, design: Design) -> list[dict[str, Any]]:
    """For each product: its range of resilience under each disruption, and its worst outages."""
    rows = [view.row(design, disruption) for disruption in view.campaign.disruptions]
    weak = view.weak_points.get(design.id)

    def of(product: str) -> dict[str, Any]:
        tested = (row.products.get(product) if row else None for row in rows)
        hurt = [
            (one.products[product], one) for one in (weak.singles if weak else ()) if product in one.products
        ]
        hurt.sort(key=lambda pair: (pair[0].service_low, pair[0].service_high))
        return {
            "tests": [own and (own.resilience_low, own.resilience_high) for own in tested],
            "outages": [
                (
                    capitalised(view.element_label(one.elements[0])),
                    own.service_low,
                    own.service_high,
                    own.time_to_survive,
                )
                for own, one in hurt[:MOST_OUTAGES]
            ],
        }

    return list(map(of, islice(demand_by_product(view.network), MOST_PRODUCTS)))


def flows(view: NetworkView, design: Design, drawing: Drawing) -> list[list[tuple[int, int, float, int]]]:
    """Each product's lanes, as the map takes them, in its own units."""
    shown = list(islice(demand_by_product(view.network), MOST_PRODUCTS))
    carried: dict[str, dict[tuple[int, int, int], float]] = {product: defaultdict(float) for product in shown}
    for lane in design.lanes if shown else ():
        for product in lane.flows.keys() & carried.keys():
            carried[product][drawing.place_of(lane)] += lane.flows[product]
    maps, room = [], MOST_FLOWS
    for own in carried.values():
        if room > 0:
            maps.append([(start, end, round_off(flow, 6), mode) for (start, end, mode), flow in own.items()])
        room -= len(own)
    return maps


def emissions(_: NetworkView, design: Design) -> list[float] | None:
    parts = design.emission_parts
    return [parts.production, parts.handling, parts.transport] if parts else None
