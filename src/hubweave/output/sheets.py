"""Which tables the workbook has, and with which columns."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from hubweave.model.design import Design
from hubweave.model.results import Results
from hubweave.output.answer.assumptions import campaign_assumptions
from hubweave.output.answer.networks import network_assumptions, network_size
from hubweave.output.answer.view import NetworkView, by_interest, views
from hubweave.output.formats import RESULT_FORMAT
from hubweave.output.tables import Row, of_campaign, of_design

MOST_DETAIL_ROWS = 10_000  # no design is begun past this many rows, which keeps the workbook quick
MOST_ROWS = 150_000  # even within a design
MOST_LANE_OUTAGES = 1_000  # for each design
SITE_COLUMNS = "name size throughput capacity utilisation added"
OUTAGE_COLUMNS = (
    "elements_out rank out service_left=service extra_cost customers_cut_off=cut_off_count cut_off=cut_off_names "
    + of_design.SURVIVAL_COLUMNS
)

Cell = str | float | bool | None


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    left_out: str | None = None  # a note for the sheet Assumptions


def sheets(results: Results) -> list[Sheet]:
    """In the workbook's order, without those that have no rows."""
    networks = views(results)
    filled = [sheet for sheet in _tables(results, networks) if sheet.rows]
    assumptions = [
        *(
            (one.network.name, f"{network_size(one.network)}. {network_assumptions(one.network)}")
            for one in networks
        ),
        *campaign_assumptions(results),
        *(("Left out", sheet.left_out) for sheet in filled if sheet.left_out),
    ]
    if any(len(design.lanes) > MOST_LANE_OUTAGES for design in results.designs):
        note = f"Of a design's lanes, the sheet Weak points has the worst {MOST_LANE_OUTAGES:,}"
        assumptions.append(("Left out", f"{note}; criticality.csv has all."))
    return [
        *filled,
        Sheet("Assumptions", ("topic", "assumption"), [*assumptions, ("Format", str(RESULT_FORMAT))]),
    ]


def _tables(results: Results, networks: list[NetworkView]) -> Iterator[Sheet]:
    def of_networks(table: Callable[[NetworkView], Iterable[Row]]) -> Iterator[Row]:
        return chain.from_iterable(map(table, networks))

    by_design = partial(_by_design, by_interest(networks))
    state = f"The campaign's state is {results.state}. {results.reason or ''}".strip()
    incomplete = [{"network": None, "topic": "Incomplete", "finding": state}] * (results.state != "completed")
    saved = " shortage_cost_saved" * (results.campaign.shortage_cost is not None)
    yield _whole("Answer", chain(incomplete, of_networks(of_campaign.answer)))
    yield _whole("Summary", of_campaign.summary(results))
    yield _whole("Designs", of_campaign.designs(results))
    yield by_design("Against today", of_design.against_today, "site name action size_today size")
    yield _whole("Cases", of_networks(of_campaign.cases))
    yield _whole("Sites by case", of_networks(of_campaign.sites_by_case))
    yield _whole("Regret", of_campaign.regret(results))
    yield by_design("Steps", of_design.steps, f"parent step change added_cost gain{saved}")
    yield by_design("Suppliers", of_design.suppliers, f"supplier=id {SITE_COLUMNS}")
    yield by_design("Hubs", of_design.hubs, f"hub=id {SITE_COLUMNS}")
    yield by_design("Stock", of_design.stock, "node name kind stock days_of_cover holding_cost added_stock")
    yield by_design("Lanes", of_design.lanes, "from to mode flow added")
    yield by_design("Weak points", _main_outages, OUTAGE_COLUMNS)
    yield by_design("Products", of_design.products, of_design.PRODUCT_COLUMNS)
    yield by_design("Flows by product", of_design.product_flows, "from to mode product flow")
    yield by_design("Stock by product", of_design.product_stock, "node product stock")
    yield by_design("Weak points by product", of_design.product_outages, of_design.PRODUCT_OUTAGE_COLUMNS)
    yield _whole("Basic and hyperconnected", of_campaign.basic_and_hyperconnected(results))


def _main_outages(view: NetworkView, design: Design) -> Iterator[Row]:
    return chain(
        of_design.single_outages(view, design, MOST_LANE_OUTAGES), of_design.paired_outages(view, design)
    )


def _whole(name: str, table: Iterable[Row]) -> Sheet:
    """With all the table's columns."""
    rows = list(islice(table, MOST_ROWS + 1))
    note = f"The sheet {name} has its first {MOST_ROWS:,} rows; the CSV files have all."
    cells = [list(map(_cell, row.values())) for row in rows[:MOST_ROWS]]
    return Sheet(name, list(rows[0]) if rows else (), cells, note if len(rows) > MOST_ROWS else None)


def _by_design(
    designs: list[tuple[NetworkView, Design]],
    name: str,
    table: Callable[[NetworkView, Design], Iterable[Row]],
    columns: str,
) -> Sheet:
    """As many designs as fit. A column is the table's of that name, or is given as `header=column`."""
    headers, keys = zip(
        *((one.partition("=")[0], one.rpartition("=")[2]) for one in columns.split()), strict=True
    )
    rows: list[Sequence[Cell]] = []
    whole = 0
    for view, design in designs:
        if len(rows) >= MOST_DETAIL_ROWS:
            break
        own = ((design.network, design.id, *(_cell(row[key]) for key in keys)) for row in table(view, design))
        rows += islice(own, MOST_ROWS - len(rows))
        whole += next(own, None) is None
    note = (
        f"The sheet {name} covers {whole:,} of {len(designs):,} designs in full, "
        "those named in the answer first. designs.json and criticality.csv cover them all."
    )
    return Sheet(name, ("network", "design", *headers), rows, note if whole < len(designs) else None)


def _cell(value: Cell | Sequence[str]) -> Cell:
    return value if value is None or isinstance(value, str | float | int) else ", ".join(value) or None
