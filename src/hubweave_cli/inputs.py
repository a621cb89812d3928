"""The commands that deal with input files: `check` and `example`."""

import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubweave.errors import InputError
from hubweave.text import counted, printable
from hubweave_cli import options

if TYPE_CHECKING:
    from hubweave.input.campaigns.file import CampaignReading

BAD_INPUT = 2  # the exit status
Force = Annotated[bool, typer.Option("--force", help="Replace files that are in the way.")]


def check(
    network: Annotated[Path, typer.Argument(help="A network (file or folder), or a campaign file.")],
    max_distance: Annotated[float | None, typer.Option(help="The longest lane allowed.")] = None,
    units: Annotated[str | None, typer.Option(help="continuous or containers.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the network in its JSON form.")] = False,
    span: options.Span = None,
    strict: options.Strict = False,
    verbose: options.Verbose = False,
    write: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a campaign file that states all that was inferred."),
    ] = None,
    force: Force = False,
) -> None:
    """Say what was read from a network or campaign, and what is wrong with it."""
    from hubweave.graph.feasibility import is_surely_feasible
    from hubweave.input.campaigns.cases import describe_cases
    from hubweave.input.campaigns.file import Flags, inspect_campaign
    from hubweave.input.describing import describe, describe_tables
    from hubweave.input.writing import network_json

    flags = Flags(max_distance=max_distance, units=units, span=span, strict=strict)
    reading = inspect_campaign([network], flags)
    if reading.problems:
        _say((f"error: {line}" for line in str(InputError(*reading.problems)).split("\n")), err=True)
    if not as_json:
        _say(line for each in reading.networks for line in describe(each, verbose=verbose))
        if refused := [table for account in reading.refused for table in account.tables]:
            _say(["Tables that give no network yet", *describe_tables(refused, verbose=verbose)])
    elif texts := [network_json(each.network) for each in reading.networks]:
        whole = texts[0] if len(texts) == 1 else '{"networks": [\n' + ",\n".join(texts) + "]}\n"
        typer.echo(whole.encode(), nl=False)
    _say((f"Note: {note}" for note in notes_to_show(reading, verbose=verbose, assumed=as_json)), err=True)
    if reading.problems:
        raise typer.Exit(BAD_INPUT)
    if write:
        from hubweave.input.campaigns.pinning import write_pinned

        tables = write_pinned(network, flags, reading, write, overwrite=force)
        _say([f"Wrote {write}, which states how the tables are read."], err=as_json)
        _say((f"Wrote {table}, in which the coordinates can be corrected." for table in tables), err=as_json)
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


def notes_to_show(reading: "CampaignReading", *, verbose: bool, assumed: bool = True) -> Iterator[str]:
    """What leaves nothing in doubt is only counted, unless `verbose`. `assumed` adds what the caveats are about."""
    from hubweave.input.describing import describe_assumptions

    assumptions = [each for network in reading.networks for each in network.account.assumptions]
    elsewhere = {str(each.problem) for each in assumptions}.union(() if verbose else reading.details)
    yield from describe_assumptions(assumptions * assumed, verbose=verbose)
    yield from (note for note in reading.notes if note not in elsewhere)
    if reading.details and not verbose:
        yield f"--verbose shows {counted(len(reading.details), 'note')} on how the tables were read."


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write into.")],
    force: Force = False,
    large: Annotated[
        bool, typer.Option("--large", help="A larger study, with sizes, stock and reinforced designs.")
    ] = False,
    xlsx: Annotated[
        bool,
        typer.Option("--xlsx", help="Write the tables as a workbook to fill in, with a note on each header."),
    ] = False,
) -> None:
    """Write a short first study to start from: tables, and a commented campaign file."""
    from hubweave.example import write_example

    campaign = write_example(folder, overwrite=force, large=large, xlsx=xlsx)
    _say(
        [
            f"Wrote an example to {folder}: real cities, with invented volumes and costs. Run it with",
            f"  hubweave run {shlex.quote(str(campaign))} --out results",
        ]
    )


def _say(lines: Iterable[str], *, err: bool = False) -> None:
    for line in lines:
        typer.echo(printable(line), err=err)
