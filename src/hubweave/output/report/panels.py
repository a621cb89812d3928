"""The panels of the page, in order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView
from hubweave.output.report import case_data, panel_data, product_data, stock_data


@dataclass(frozen=True)
class Panel:
    """`draw` names a function of a script in assets/panels. That is given what is chosen and its width, and gives
    `{ note, content }`, or null to hide the panel. It finds its own data under the panel's ID, in `network.own`
    and `design.own`.
    """

    id: str
    title: str
    draw: str
    network_data: Callable[[NetworkView], Any] | None = None
    design_data: Callable[[NetworkView, Design], Any] | None = None  # of a solved design
    topics: tuple[str, ...] = ()  # the findings that stand below it


# The panels of a row stand side by side where there is room.
ROWS: tuple[tuple[Panel, ...], ...] = (
    (
        Panel(
            "trade-off",
            "Cost against resilience",
            "tradeOff",
            topics=("Target", "Expected total cost", "Hyperconnection"),
        ),
        Panel("chosen", "The chosen design", "chosenDesign"),
    ),
    (Panel("maps", "What to build", "mainMaps", topics=("Best moves", "Cheapest design")),),
    (Panel("parent-maps", "Beside the design that it grew from", "parentMaps"),),
    (
        Panel("emissions-plot", "Emissions against resilience", "emissionsPlot"),
        Panel(
            "emissions",
            "Emissions",
            "emissionsTable",
            design_data=product_data.emissions,
            topics=("Emissions",),
        ),
    ),
    (
        Panel(
            "products",
            "Products",
            "productFigures",
            product_data.products,
            product_data.figures,
            topics=("Products",),
        ),
        Panel("product-flows", "One product", "productFlows"),
    ),
    (Panel("steps", "Steps to reinforce it", "steps", topics=("Reinforcement",)),),
    (
        Panel(
            "cases",
            "Cases side by side",
            "casesSideBySide",
            case_data.side_by_side,
            topics=("Cases", "Which design holds up"),
        ),
    ),
    (
        Panel(
            "case-sites",
            "Sites against cases",
            "sitesAgainstCases",
            case_data.sites_against_cases,
            topics=("Sites across cases", "Sweeps"),
        ),
    ),
    (
        Panel("recovery", "Recovery", "recovery"),
        Panel(
            "hub-counts",
            "Resilience by number of hubs",
            "byHubCount",
            topics=("Number of hubs", "Hub rule", "Numbers of failures"),
        ),
    ),
    (
        Panel(
            "survival",
            "Time to survive",
            "survival",
            stock_data.time_unit,
            stock_data.survival,
            topics=("Time to survive",),
        ),
        Panel("stock", "Stock", "stockHeld", stock_data.time_unit, stock_data.stock),
    ),
    (
        Panel(
            "singles",
            "Weak points",
            "singleOutages",
            design_data=panel_data.single_outages,
            topics=("Weakest point", "Rerouting"),
        ),
        Panel("pairs", "Worst pairs", "pairOutages", design_data=panel_data.pair_outages),
    ),
    (
        Panel(
            "cost-parts",
            "Where the cost goes",
            "costParts",
            panel_data.cost_part_names,
            panel_data.cost_parts,
        ),
        Panel(
            "distances",
            "Demand by distance",
            "demandByDistance",
            panel_data.distance_rules,
            panel_data.distances,
            topics=("Service",),
        ),
    ),
    (
        Panel("suppliers", "Suppliers", "supplierUtilisation"),
        Panel("utilisation", "Hub utilisation", "hubUtilisation"),
    ),
    (Panel("tests", "The chosen design under each disruption", "underEachDisruption"),),
    (Panel("designs", "All designs", "allDesigns"),),
    (Panel("unsolved", "Designs that were not found", "unsolvedDesigns"),),
)
PANELS = tuple(panel for row in ROWS for panel in row)
