"""The `greenfield` command."""

import shlex
import shutil
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubweave.errors import InputError, Problem
from hubweave.text import counted, printable, quoted
from hubweave_cli import options

if TYPE_CHECKING:
    from hubweave.model.greenfield import Greenfield
    from hubweave.model.places import KeyPath

WIDEST = 120  # columns of text


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar)


def greenfield(
    customers: Annotated[
        Path, typer.Argument(metavar="INPUT", help="A list of customers, a network, or a campaign file.")
    ],
    count: Annotated[
        str | None, _option("Numbers of sites, with those that stay: 2,3,4 or 2-8.", "LIST")
    ] = None,
    within: Annotated[
        float | None, _option("Or find the fewest sites with demand this near.", "DISTANCE")
    ] = None,
    share: Annotated[float | None, _option("The share of demand that must be so near (1).", "SHARE")] = None,
    at: Annotated[
        str, _option("Where new sites may go: anywhere, towns or customers.", "WHERE")
    ] = "anywhere",
    country: Annotated[str | None, _option("Of the cities and postcodes that name none.", "NAME")] = None,
    distance_unit: Annotated[str | None, _option("km or miles.", "UNIT")] = None,
    time_limit: Annotated[float, _option("For each count.", "SECONDS")] = 10,
    out: options.Out = Path("greenfield"),
    overwrite: options.Overwrite = False,
) -> None:
    """Find where sites should go, from the customers alone, and write a campaign that has them as candidates."""
    from hubweave.input.campaigns.file import read_customers
    from hubweave.output.siting.folder import FILES, require_free, write_greenfield
    from hubweave.siting.api import place_sites, stated_question
    from hubweave_cli.destination import hold
    from hubweave_cli.progress import tell

    asked = {
        "count": _counts(count),
        "within": within,
        "share": share,
        "at": at,
        "distance_unit": distance_unit,
    }
    question = stated_question(asked | {"time_limit": time_limit}, _flag)
    if any(
        customers.resolve() in (path, path.parent) and path.exists()
        for path in map(out.resolve().joinpath, FILES)
    ):
        raise InputError(Problem(str(out), "the results would replace the input", "Choose another --out."))
    if not overwrite:
        require_free(out, "Choose another --out, or add --overwrite.")
    network, notes = read_customers(customers, {"country": country} if country else {})
    for note in notes:
        tell(f"note: {note}")
    with hold(out):
        study = place_sites(
            network, question, _flag, lambda done: tell(f"placed {counted(done.count, 'site')}")
        )
        write_greenfield(study, out, overwrite=overwrite)
    _show(study, out)


def _flag(keys: "KeyPath") -> str:
    return f"--{keys[0]}".replace("_", "-")


def _counts(text: str | None) -> list[int]:
    from hubweave.limits import MAX_GREENFIELD_COUNTS

    counts: list[int] = []
    for part in text.split(",") if text else ():
        ends = [end.strip() for end in part.split("-", 1)]
        if not all(end.isdecimal() and len(end) < 10 for end in ends) or int(ends[0]) > int(ends[-1]):
            cause = f"{quoted(part)} is no number of sites"
            raise InputError(Problem("--count", cause, "Give whole numbers, as in 2,3,4 or 2-8."))
        counts += range(int(ends[0]), int(ends[-1]) + 1)[: MAX_GREENFIELD_COUNTS + 1]
    return counts


def _show(study: "Greenfield", out: Path) -> None:
    from hubweave.output.siting import sentences
    from hubweave.output.siting.campaign import CAMPAIGN_FILE
    from hubweave.output.siting.folder import REPORT_FILE
    from hubweave_cli.tables import show_table

    show_table(*sentences.overview(study))
    print(f"{sentences.headline(study)}.")
    width = min(shutil.get_terminal_size((WIDEST, 0)).columns, WIDEST)
    for text in [*sentences.findings(study), *sentences.caveats(study)]:
        print(
            textwrap.fill(
                printable(text), width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
            )
        )
    command = shlex.join(["hubweave", "run", str(out / CAMPAIGN_FILE), "--out", str(out / "results")])
    print(f"\nOpen {printable(str(out / REPORT_FILE))}")
    print("For costs and resilience, give the new hubs their costs and capacities, and run")
    print(f"  {printable(command)}")
