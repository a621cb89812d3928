"""The data of the panels about products and emissions."""

from collections import defaultdict
from itertools import islice
from operator import itemgetter
from typing import Any

from hubweave.model.design import Design
from hubweave.output.answer.products import demand_by_product
from hubweave.output.answer.view import NetworkView
from hubweave.output.answer.wording import capitalised, round_off
from hubweave.output.report.drawing import Drawing
from hubweave.output.tables import of_design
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
    tests = {
        (row["product"], row["disruption"]): (row["resilience_low"], row["resilience_high"])
        for row in of_design.products(view, design)
    }
    outages, shown = defaultdict(list), itemgetter("service_low", "service_high", "time_to_survive")
    for row in sorted(of_design.product_outages(view, design), key=itemgetter("service_low", "service_high")):
        outages[row["product"]].append((capitalised(row["out"]), *shown(row)))
    return [
        {
            "tests": [tests.get((product, one.name)) for one in view.campaign.disruptions],
            "outages": outages[product][:MOST_OUTAGES],
        }
        for product in islice(demand_by_product(view.network), MOST_PRODUCTS)
    ]


def flows(view: NetworkView, design: Design, drawing: Drawing) -> list[list[tuple[int, int, float, int]]]:
    """Each product's lanes, as the map takes them, in its own units."""
    shown = list(islice(demand_by_product(view.network), MOST_PRODUCTS))
    carried: dict[str, dict[tuple[int, int, int], float]] = {product: defaultdict(float) for product in shown}
    for lane in design.lanes if shown else ():
        for product in lane.flows.keys() & carried.keys():
            carried[product][drawing.place_of(lane)] += lane.flows[product]
    maps, left = [], MOST_FLOWS
    for own in carried.values():
        if left > 0:
            maps.append([(start, end, round_off(flow, 6), mode) for (start, end, mode), flow in own.items()])
        left -= len(own)
    return maps


def emissions(_: NetworkView, design: Design) -> list[float] | None:
    parts = design.emission_parts
    return [parts.production, parts.handling, parts.transport] if parts else None
