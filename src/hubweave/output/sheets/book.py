"""Which sheets the workbook has."""

from collections.abc import Callable

from hubweave.model.results import Results
from hubweave.output.answer.assumptions import campaign_assumptions
from hubweave.output.answer.networks import network_assumptions, network_size
from hubweave.output.answer.view import NetworkView, views
from hubweave.output.sheets import cases, details, overview, products
from hubweave.output.sheets.sheet import Row, Sheet

# In the workbook's order. A sheet with no rows is left out.
SHEETS: tuple[Callable[[Results, list[NetworkView]], Sheet], ...] = (
    overview.answer,
    overview.summary,
    overview.designs,
    cases.against_today,
    cases.side_by_side,
    cases.sites_by_case,
    cases.regret,
    details.steps,
    details.suppliers,
    details.hubs,
    details.stock,
    details.lanes,
    details.weak_points,
    products.figures,
    products.flows,
    products.stock,
    products.weak_points,
    overview.basic_and_hyperconnected,
)


def sheets(results: Results, format_number: int) -> list[Sheet]:
    networks = views(results)
    filled = [sheet for make in SHEETS if (sheet := make(results, networks)).rows]
    assumptions: list[Row] = [
        *(
            (view.network.name, f"{network_size(view.network)}. {network_assumptions(view.network)}")
            for view in networks
        ),
        *campaign_assumptions(results),
        *(("Left out", sheet.left_out) for sheet in filled if sheet.left_out),
        ("Format", str(format_number)),
    ]
    return [*filled, Sheet("Assumptions", ("topic", "assumption"), assumptions)]
