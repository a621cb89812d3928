"""The tables of results.xlsx, as plain values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Literal

from hubweave.model.design import Design
from hubweave.model.figures import RankedRow
from hubweave.model.results import Results
from hubweave.output.answer.assumptions import campaign_assumptions, network_assumptions, network_size
from hubweave.output.answer.changes import step_text
from hubweave.output.answer.findings import findings_by_topic
from hubweave.output.answer.view import NetworkView, by_interest, throughputs, views
from hubweave.output.comparison import Averages, paper_table

MOST_DETAIL_ROWS = 10_000  # in a sheet with many rows for each design; keeps the workbook quick

_DESIGN_COLUMNS = (
    *("network", "design", "variant", "parent", "status", "cost", "bound", "gap"),
    *("hub_count", "lane_count", "open_hubs", "solve_seconds", "reason"),
)
_WEAK_COLUMNS = "elements_out rank out service_left customers_cut_off cut_off"

Cell = str | float | bool | None
Row = Sequence[Cell]
Style = Literal["text", "prose", "count", "amount", "level", "share"]

_STYLES: dict[Style, tuple[str, ...]] = {
    "prose": ("finding", "assumption", "change"),
    "count": (
        "hub_count",
        "lane_count",
        "runs",
        "worst_run",
        "step",
        "rank",
        "elements_out",
        "customers_cut_off",
    ),
    "share": ("gap", "utilisation", "service", "service_left", "share"),
    "level": (
        "resilience",
        "resilience_low",
        "resilience_high",
        "risk",
        "5_percent",
        "gain",
        "gain_low",
        "gain_high",
    ),
    "amount": ("cost", "bound", "flow", "throughput", "capacity", "demand", "distance", "recover", "seconds"),
}


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Sequence[Row]


def style_of(column: str) -> Style:
    """By how the column's name ends."""
    return next((style for style, endings in _STYLES.items() if column.endswith(endings)), "text")


def sheets(results: Results, format_number: int) -> list[Sheet]:
    """Those with no rows are left out."""
    networks = views(results)
    lanes, lanes_cut = _details("Lanes", networks, "from to flow added", _lanes)
    weak, weak_cut = _details("Weak points", networks, _WEAK_COLUMNS, _weak_points)
    hubs, hubs_cut = _details("Hubs", networks, "hub name throughput capacity utilisation added", _hubs)
    steps, steps_cut = _details("Steps", networks, "parent step change added_cost gain", _steps)
    assumptions: list[Row] = [
        *(
            (view.network.name, f"{network_size(view.network)}. {network_assumptions(view.network)}")
            for view in networks
        ),
        *campaign_assumptions(results),
        *(("Left out", note) for note in (steps_cut, hubs_cut, lanes_cut, weak_cut) if note),
        ("Format", str(format_number)),
    ]
    columns = list(RankedRow.model_fields)
    every = [
        Sheet("Answer", ("network", "topic", "finding"), list(_answers(results, networks))),
        Sheet("Summary", columns, [[getattr(row, column) for column in columns] for row in results.rows]),
        Sheet("Designs", _DESIGN_COLUMNS, [_design(design) for design in results.designs]),
        *(steps, hubs, lanes, weak),
        _paper_table(results),
        Sheet("Assumptions", ("topic", "assumption"), assumptions),
    ]
    return [sheet for sheet in every if sheet.rows]


def _answers(results: Results, networks: list[NetworkView]) -> Iterator[Row]:
    if results.state != "completed":
        yield None, "Incomplete", f"The campaign's state is {results.state}. {results.reason or ''}".strip()
    for view in networks:
        yield from ((view.network.name, topic, text) for topic, text in findings_by_topic(view).items())


def _design(design: Design) -> Row:
    return (
        *(design.network, design.id, design.variant, design.parent, design.status),
        *(
            design.cost,
            design.bound,
            design.gap,
            design.hub_count,
            len(design.lanes) if design.solved else None,
        ),
        *(", ".join(design.open_hubs) or None, design.solve_seconds, design.reason),
    )


def _details(
    name: str,
    networks: list[NetworkView],
    columns: str,
    rows_of: Callable[[NetworkView, Design], Iterator[Row]],
) -> tuple[Sheet, str | None]:
    """A sheet of whole designs, the shortlisted ones first, and a note if there is no room for all."""
    designs = by_interest(networks)
    rows: list[Row] = []
    note = None
    for done, (view, design) in enumerate(designs):
        if len(rows) >= MOST_DETAIL_ROWS:
            note = (
                f"The sheet {name} covers {done:,} of {len(designs):,} designs, "
                "those named in the answer first. designs.json and criticality.csv cover them all."
            )
            break
        rows += ((design.network, design.id, *row) for row in rows_of(view, design))
    return Sheet(name, ("network", "design", *columns.split()), rows), note


def _steps(view: NetworkView, design: Design) -> Iterator[Row]:
    for number, step in enumerate(design.steps, start=1):
        yield design.parent, number, step_text(view, step, most=500), step.added_cost, step.gain


def _hubs(view: NetworkView, design: Design) -> Iterator[Row]:
    leaving, parent, is_open = throughputs(design), view.design(design.parent), set(design.open_hubs)
    for hub in view.network.hubs:
        if hub.id in is_open:
            utilisation = leaving[hub.id] / hub.capacity if hub.capacity else None
            added = bool(parent and hub.id not in parent.open_hubs)
            yield hub.id, hub.name, leaving[hub.id], hub.capacity, utilisation, added


def _lanes(view: NetworkView, design: Design) -> Iterator[Row]:
    added = view.added_lanes(design)
    for lane in design.lanes:
        yield lane.origin, lane.destination, lane.flow, (lane.origin, lane.destination) in added


def _weak_points(view: NetworkView, design: Design) -> Iterator[Row]:
    weak = view.weak_points.get(design.id)
    for outages in (weak.singles, weak.pairs) if weak else ():
        for rank, outage in enumerate(outages, start=1):
            out = " and ".join(map(view.element_label, outage.elements))
            cut_off = ", ".join(map(view.label, outage.cut_off)) or None
            yield len(outage.elements), rank, out, outage.service, len(outage.cut_off), cut_off


def _paper_table(results: Results) -> Sheet:
    figures, variants = [figure.name for figure in fields(Averages)], ("basic", "hyperconnected")
    columns = [f"{variant}_{figure}" for variant in variants for figure in figures]
    rows = [
        (
            row.disruption,
            row.group,
            *(getattr(getattr(row, variant), figure, None) for variant in variants for figure in figures),
            *map(row.gap, figures),
        )
        for row in paper_table(results)
    ]
    gaps = (f"{figure}_gap" for figure in figures)
    return Sheet("Basic and hyperconnected", ("disruption", "network", *columns, *gaps), rows)
