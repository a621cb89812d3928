"""The panels of the page, in order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hubweave.model.design import Design
from hubweave.output.answer.view import NetworkView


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


# The panels of a row stand side by side where there is room.
ROWS: tuple[tuple[Panel, ...], ...] = (
    (
        Panel("trade-off", "Cost against resilience", "tradeOff"),
        Panel("chosen", "The chosen design", "chosenDesign"),
    ),
    (Panel("maps", "What to build", "maps"),),
    (Panel("steps", "Steps to reinforce it", "steps"),),
    (
        Panel("recovery", "Recovery", "recovery"),
        Panel("hub-counts", "Resilience by number of hubs", "byHubCount"),
    ),
    (Panel("singles", "Weak points", "singleOutages"), Panel("pairs", "Worst pairs", "pairOutages")),
    (
        Panel("cost-parts", "Where the cost goes", "costParts"),
        Panel("utilisation", "Hub utilisation", "utilisation"),
    ),
    (Panel("tests", "The chosen design under each disruption", "underEachDisruption"),),
    (Panel("designs", "All designs", "allDesigns"),),
    (Panel("unsolved", "Designs that were not found", "unsolvedDesigns"),),
)
PANELS = tuple(panel for row in ROWS for panel in row)
