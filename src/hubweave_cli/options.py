"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _campaign_flag(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Overrides of the campaign file")


Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT...", help="A campaign file, or one or more networks.")
]
CampaignId = Annotated[str, typer.Argument(metavar="ID", help="As printed by `submit`.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace results that are in the folder already.")
]
Nats = Annotated[str | None, typer.Option(metavar="URL", help="The bus; else HUBWEAVE_NATS_URL.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Decisions = Annotated[bool, typer.Option("--json", help="Print decisions.json in place of the answer.")]
Explain = Annotated[bool, typer.Option("--explain", help="Print every action, difference and finding.")]
Verbose = Annotated[
    bool, typer.Option("--verbose", help="Say how each column was read, and all that was settled.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse guesses, unread figures and left-out tables.")]

Runs = Annotated[str | None, _campaign_flag("Runs of each disruption (500), or auto.", "N")]
Precision = Annotated[
    float | None, _campaign_flag("With --runs auto: the interval's half-width (0.005).", "X")
]
Seed = Annotated[int | None, _campaign_flag("The seed of all random numbers (1).", "N")]
Hubs = Annotated[
    str | None, _campaign_flag("Hub counts: auto, all, optimal, or a list such as 4,6.", "WHICH")
]
Variants = Annotated[str | None, _campaign_flag("basic, hyperconnected, or both with a comma.", "LIST")]
Disrupt = Annotated[str | None, _campaign_flag("What fails (hubs,suppliers,lanes).", "LIST")]
TimeLimit = Annotated[float | None, _campaign_flag("For each design (10).", "SECONDS")]
Gap = Annotated[float | None, _campaign_flag("A design this near its bound is optimal (0.0001).", "SHARE")]
HubRule = Annotated[str | None, _campaign_flag("What an open hub must do: paper, or none.", "NAME")]
MaxChanges = Annotated[
    str | None, _campaign_flag("Add the best designs so many sites from today's, as 1,3.", "LIST")
]
Engine = Annotated[str | None, _campaign_flag("flow, or the much slower lp.", "NAME")]
Units = Annotated[str | None, _campaign_flag("continuous, or whole containers.", "NAME")]
MaxDistance = Annotated[float | None, _campaign_flag("The longest lane.", "X")]
Span = Annotated[
    float | None, _campaign_flag("The time that quantities and costs cover, as 365 days.", "TIME")
]
Reinforce = Annotated[str | None, _campaign_flag("Add designs reinforced against these disruptions.", "LIST")]
Objective = Annotated[str | None, _campaign_flag("Reinforce for resilience, or total_cost.", "NAME")]
Levers = Annotated[
    str | None, _campaign_flag("To reinforce with (stock,sizes,suppliers,hubs,lanes).", "LIST")
]
Budget = Annotated[float | None, _campaign_flag("For reinforcing, above the cheapest cost (0.5).", "SHARE")]
Target = Annotated[float | None, _campaign_flag("Reinforce to this resilience at the least cost.", "R")]
