"""Commands that work on a results folder."""

from typing import Annotated

import typer

from hubweave_cli import options


def report(folder: options.Folder) -> None:
    """Write report.html again, and the workbook and GeoJSON with it."""
    from hubweave.output.folder import REPORT_FILE, read_results, write_presentation

    write_presentation(read_results(folder), folder)
    print(folder / REPORT_FILE)


def replay(
    folder: options.Folder,
    design: Annotated[str, typer.Argument(help="A design's ID.")],
    disruption: Annotated[str, typer.Argument(help="A disruption's name.")],
    run: Annotated[
        int | None, typer.Argument(help="A run's number, from 0. Without it, the worst run.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Show one run again: what failed, and its service curve."""
    from hubweave.output.folder import read_results
    from hubweave.simulation.replay import replay_from
    from hubweave_cli.tables import show_run

    shown = replay_from(read_results(folder), design, disruption, run)
    if json:
        typer.echo(shown.model_dump_json().encode())  # UTF-8, whatever the console's code page
    else:
        show_run(shown)
