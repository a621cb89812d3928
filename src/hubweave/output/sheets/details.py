"""The sheets with many rows for each design."""

from collections.abc import Iterable, Iterator

from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.sites import OpenSite, open_hubs, open_suppliers
from hubweave.output.answer.view import NetworkView
from hubweave.output.sheets.sheet import Row, Sheet, by_design

_SITE_COLUMNS = "name size throughput capacity utilisation added"


def steps(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        for number, step in enumerate(design.steps, start=1):
            yield design.parent, number, step_text(view, step, most=500), step.added_cost, step.gain

    return by_design("Steps", networks, "parent step change added_cost gain", rows)


def suppliers(_: Results, networks: list[NetworkView]) -> Sheet:
    columns = f"supplier {_SITE_COLUMNS}"
    return by_design("Suppliers", networks, columns, lambda view, one: _sites(open_suppliers(view, one)))


def hubs(_: Results, networks: list[NetworkView]) -> Sheet:
    return by_design("Hubs", networks, f"hub {_SITE_COLUMNS}", lambda view, one: _sites(open_hubs(view, one)))


def _sites(sites: Iterable[OpenSite]) -> Iterator[Row]:
    for one in sites:
        yield one.id, one.name, one.size, one.throughput, one.capacity, one.utilisation, one.added


def lanes(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        added = view.added_lanes(design)
        for lane in design.lanes:
            yield lane.origin, lane.destination, lane.mode, lane.flow, lane.name in added

    return by_design("Lanes", networks, "from to mode flow added", rows)


def weak_points(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        weak = view.weak_points.get(design.id)
        for outages in (weak.singles, weak.pairs) if weak else ():
            for rank, outage in enumerate(outages, start=1):
                out = " and ".join(map(view.element_label, outage.elements))
                cut_off = ", ".join(map(view.label, outage.cut_off)) or None
                yield len(outage.elements), rank, out, outage.service, len(outage.cut_off), cut_off

    columns = "elements_out rank out service_left customers_cut_off cut_off"
    return by_design("Weak points", networks, columns, rows)
