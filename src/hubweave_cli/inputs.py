"""The commands that deal with input files: `check` and `example`."""

import shlex
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from hubweave.errors import refuse
from hubweave.text import printable

Force = Annotated[bool, typer.Option("--force", help="Replace files that are in the way.")]


def check(
    network: Annotated[Path, typer.Argument(help="A network (file or folder), or a campaign file.")],
    max_distance: Annotated[float | None, typer.Option(help="The longest lane allowed.")] = None,
    units: Annotated[str | None, typer.Option(help="continuous or containers.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the network in its JSON form.")] = False,
) -> None:
    """Say what was read from a network or campaign, and what is wrong with it."""
    from hubweave.graph.feasibility import is_surely_feasible
    from hubweave.input.campaigns.cases import describe_cases
    from hubweave.input.campaigns.file import Flags, inspect_campaign
    from hubweave.input.describing import describe, describe_tables
    from hubweave.input.writing import network_json

    reading = inspect_campaign([network], Flags(max_distance=max_distance, units=units))
    if not as_json:
        _say(line for each in reading.networks for line in describe(each))
        if reading.refused_tables:
            _say(["Tables that give no network yet", *describe_tables(reading.refused_tables)])
    elif texts := [network_json(each.network) for each in reading.networks]:
        whole = texts[0] if len(texts) == 1 else '{"networks": [\n' + ",\n".join(texts) + "]}\n"
        typer.echo(whole.encode(), nl=False)
    _say((f"Note: {note}" for note in reading.notes), err=True)
    refuse(reading.problems)
    if reading.campaign and not as_json:
        if reading.from_file:
            _say([f"Disruptions: {', '.join(each.name for each in reading.campaign.disruptions) or 'none'}"])
        _say(describe_cases(reading.campaign))
        met = "all demand can be met" + " in the base" * bool(reading.campaign.cases)
        is_sure = all(map(is_surely_feasible, reading.campaign.networks))
        _say(
            [
                f"No problems found: {met}."
                if is_sure
                else f"No problems found. A run will show whether {met}."
            ]
        )


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")],
    force: Force = False,
    large: Annotated[
        bool, typer.Option("--large", help="A larger study, with sizes, stock and reinforced designs.")
    ] = False,
) -> None:
    """Write a short first study to start from: tables, and a commented campaign file."""
    from hubweave.example import write_example

    campaign = write_example(folder, overwrite=force, large=large)
    _say(
        [
            f"Wrote an example to {folder}: real cities, with invented volumes and costs. Run it with",
            f"  hubweave run {shlex.quote(str(campaign))} --out results",
        ]
    )


def _say(lines: Iterable[str], *, err: bool = False) -> None:
    for line in lines:
        typer.echo(printable(line), err=err)
