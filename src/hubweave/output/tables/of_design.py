"""The tables that have many rows for one design."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hubweave.model.design import Design
from hubweave.model.figures import Outage
from hubweave.model.today import site_changes, sites_of, sites_today
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.products import demand_by_product
from hubweave.output.answer.sites import capacity
from hubweave.output.answer.view import NetworkView
from hubweave.output.tables import Row

SURVIVAL_COLUMNS = "time_to_survive recovery_time exposed unmet_demand unmet_demand_cost"
PRODUCT_COLUMNS = (
    "disruption product demand resilience_low resilience_high unmet_demand_low unmet_demand_high"
)
PRODUCT_OUTAGE_COLUMNS = "rank kind element product service_low service_high time_to_survive"
MOST_CUT_OFF_NAMED = 200


def suppliers(view: NetworkView, design: Design) -> Iterator[Row]:
    return _sites(view, design, design.open_suppliers)


def hubs(view: NetworkView, design: Design) -> Iterator[Row]:
    return _sites(view, design, design.open_hubs)


def _sites(view: NetworkView, design: Design, ids: Sequence[str]) -> Iterator[Row]:
    """A capacity of None is unlimited. A site is `added` if the design's parent lacks it."""
    shipped, before = _shipped(design), sites_of(view.design(design.parent) or design)
    for name in ids:
        site, size = view.sites[name], design.sizes.get(name)
        limit = capacity(view.network, site, size)
        yield {
            "id": name,
            "name": site.name,
            "size": size,
            "throughput": shipped[name],
            "capacity": limit,
            "utilisation": shipped[name] / limit if limit else None,
            "added": name not in before,
        }


def _shipped(design: Design) -> dict[str, float]:
    shipped = defaultdict[str, float](float)
    for lane in design.lanes:
        shipped[lane.origin] += lane.flow
    return shipped


def lanes(view: NetworkView, design: Design) -> Iterator[Row]:
    added = view.added_lanes(design)
    for lane in design.lanes:
        row = {"from": lane.origin, "to": lane.destination, "mode": lane.mode, "flow": lane.flow}
        yield row | ({"flows": lane.flows} if view.network.products else {}) | {"added": lane.name in added}


def stock(view: NetworkView, design: Design) -> Iterator[Row]:
    """The largest first. Cover is of a customer's demand, or of what a site ships."""
    shipped, volume = _shipped(design), view.network.catalogue.volume
    for name, held in sorted(design.stock.items(), key=lambda pair: -pair[1]):
        node = view.nodes[name]
        rate = volume(getattr(node, "demand", shipped[name])) / (view.network.span or 1)
        added = held - volume(node.stock) - node.days_of_cover * rate
        yield {
            "node": name,
            "name": node.name,
            "kind": type(node).__name__.lower(),
            "stock": held,
            "days_of_cover": held / rate if rate else None,
            "holding_cost": held * (node.holding_cost or 0),
            "added_stock": added * (added > 1e-9 * held),
        }


def steps(view: NetworkView, design: Design, most_named: int = 500) -> Iterator[Row]:
    for number, step in enumerate(design.steps, start=1):
        yield dict(step) | {
            "parent": design.parent,
            "step": number,
            "change": step_text(view, step, most_named),
        }


def against_today(view: NetworkView, design: Design) -> Iterator[Row]:
    if view.today:
        before, after = sites_today(view.network, view.today), sites_of(design)
        changes = site_changes(before, after)
        for action, sites in (
            ("open", changes.opened),
            ("close", changes.closed),
            ("resize", changes.resized),
        ):
            for site in sites:
                sizes = {"size_today": before.get(site), "size": after.get(site)}
                yield {"site": site, "name": view.sites[site].name, "action": action, **sizes}


def single_outages(view: NetworkView, design: Design, most_lanes: float = float("inf")) -> Iterator[Row]:
    """The worst first: those of all sites, and of so many lanes."""
    weak, lanes_seen = view.weak_points.get(design.id), 0
    for rank, outage in enumerate(weak.singles if weak else (), start=1):
        part = outage.elements[0]
        lanes_seen += part.kind == "lane"
        if part.kind != "lane" or lanes_seen <= most_lanes:
            named = {"kind": part.kind, "element": part.label, "from": part.to and part.id, "to": part.to}
            yield _outage(view, outage) | named | {"mode": part.mode, "rank": rank}


def paired_outages(view: NetworkView, design: Design) -> Iterator[Row]:
    weak = view.weak_points.get(design.id)
    for rank, outage in enumerate(weak.pairs if weak else (), start=1):
        row = _outage(view, outage) | {"rank": rank}
        for which, part in zip(("first", "second"), outage.elements, strict=True):
            row |= {which: part.label, f"{which}_kind": part.kind}
        yield row


def _outage(view: NetworkView, outage: Outage) -> dict[str, object]:
    labels = [view.element_label(element) for element in outage.elements]
    names = [view.label(customer) for customer in outage.cut_off[:MOST_CUT_OFF_NAMED]]
    return vars(outage) | {
        "labels": labels,
        "out": " and ".join(labels),
        "elements_out": len(labels),
        "cut_off_count": len(outage.cut_off),
        "cut_off_names": names + ["…"] * (len(outage.cut_off) > len(names)),
    }


def products(view: NetworkView, design: Design) -> Iterator[Row]:
    """Where there are several. A figure that depends on who is served first is a range."""
    demand = demand_by_product(view.network)
    for disruption in view.campaign.disruptions:
        if row := view.row(design, disruption):
            for product in filter(row.products.__contains__, demand):
                named = {"disruption": disruption.name, "product": product, "demand": demand[product]}
                yield named | dict(row.products[product])


def product_outages(view: NetworkView, design: Design) -> Iterator[Row]:
    """Of single parts, and only the products that each can hurt."""
    for row in single_outages(view, design) if len(view.network.products) > 1 else ():
        yield from ({**row, "product": product, **vars(own)} for product, own in row["products"].items())


def product_flows(view: NetworkView, design: Design) -> Iterator[Row]:
    for row in lanes(view, design) if len(view.network.products) > 1 else ():
        yield from ({**row, "product": product, "flow": flow} for product, flow in row["flows"].items())


def product_stock(view: NetworkView, design: Design) -> Iterator[Row]:
    for node, held in design.stock_by_product.items() if len(view.network.products) > 1 else ():
        yield from ({"node": node, "product": product, "stock": units} for product, units in held.items())
