"""The sheets with many rows for each design."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.sites import OpenSite, open_hubs, open_suppliers
from hubweave.output.answer.stock import holdings
from hubweave.output.answer.view import NetworkView
from hubweave.output.sheets.sheet import Row, Sheet, by_design
from hubweave.output.tables import SURVIVAL_COLUMNS

MOST_LANE_OUTAGES = 1_000  # for each design
MOST_CUT_OFF_NAMED = 200
_SITE_COLUMNS = "name size throughput capacity utilisation added"


def steps(results: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        for number, step in enumerate(design.steps, start=1):
            figures = (step.added_cost, step.gain, step.shortage_cost_saved)[: 2 + is_priced]
            yield design.parent, number, step_text(view, step, most=500), *figures

    is_priced = results.campaign.shortage_cost is not None
    columns = "parent step change added_cost gain" + " shortage_cost_saved" * is_priced
    return by_design("Steps", networks, columns, rows)


def suppliers(_: Results, networks: list[NetworkView]) -> Sheet:
    columns = f"supplier {_SITE_COLUMNS}"
    return by_design("Suppliers", networks, columns, lambda view, one: _sites(open_suppliers(view, one)))


def hubs(_: Results, networks: list[NetworkView]) -> Sheet:
    return by_design("Hubs", networks, f"hub {_SITE_COLUMNS}", lambda view, one: _sites(open_hubs(view, one)))


def _sites(sites: Iterable[OpenSite]) -> Iterator[Row]:
    for one in sites:
        yield one.id, one.name, one.size, one.throughput, one.capacity, one.utilisation, one.added


def stock(_: Results, networks: list[NetworkView]) -> Sheet:
    return by_design(
        "Stock", networks, "node name kind stock days_of_cover holding_cost added_stock", holdings
    )


def lanes(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        added = view.added_lanes(design)
        for lane in design.lanes:
            yield lane.origin, lane.destination, lane.mode, lane.flow, lane.name in added

    return by_design("Lanes", networks, "from to mode flow added", rows)


def weak_points(_: Results, networks: list[NetworkView]) -> Sheet:
    def rows(view: NetworkView, design: Design) -> Iterator[Row]:
        weak = view.weak_points.get(design.id)
        pairs = enumerate(weak.pairs if weak else (), start=1)
        for rank, outage in chain(view.main_outages(design, MOST_LANE_OUTAGES), pairs):
            out = " and ".join(map(view.element_label, outage.elements))
            cut_off = ", ".join(map(view.label, outage.cut_off[:MOST_CUT_OFF_NAMED])) or None
            if cut_off and len(outage.cut_off) > MOST_CUT_OFF_NAMED:
                cut_off += ", …"
            yield (
                len(outage.elements),
                rank,
                out,
                outage.service,
                outage.extra_cost,
                len(outage.cut_off),
                cut_off,
                *(getattr(outage, name) for name in SURVIVAL_COLUMNS),
            )

    columns = " ".join(
        ["elements_out rank out service_left extra_cost customers_cut_off cut_off", *SURVIVAL_COLUMNS]
    )
    sheet = by_design("Weak points", networks, columns, rows)
    if all(len(design.lanes) <= MOST_LANE_OUTAGES for view in networks for design in view.solved):
        return sheet
    note = f"Of a design's lanes, the sheet Weak points has the worst {MOST_LANE_OUTAGES:,}; criticality.csv has all."
    return replace(sheet, left_out=f"{sheet.left_out or ''} {note}".strip())
