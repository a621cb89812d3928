"""`hubweave import`: published benchmark problems as networks."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubweave.errors import InputError, Problem
from hubweave.text import counted, printable

if TYPE_CHECKING:
    from hubweave.model.network import Network

import_app = typer.Typer(help="Convert benchmark data to a network.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(help="A problem file.")]
Out = Annotated[Path, typer.Option("--out", metavar="FILE", help="The JSON file to write.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are in the way.")]

PLAIN_FORMATS = {  # those that take nothing but a file
    "avella": "Convert a capacitated location problem of Avella and Boccia, such as i300_1.",
    "two-stage": "Convert a two-stage capacitated location problem, such as PSC1-C1-50.",
    "two-stage-products": "Convert a two-stage problem with several products, such as PSC1-C1-50-5.",
    "single-source": "Convert a single-source problem in the form of Holmberg, Yang or OR-Library.",
    "diaz": "Convert a single-source problem of Díaz and Fernández.",
    "uncapacitated": "Convert an uncapacitated location problem in UflLib's simple form.",
    "fixed-charge": "Convert a fixed-charge transport problem, such as N3104.",
}


@import_app.command()
def ap(
    file: Annotated[Path, typer.Argument(help="Coordinates and flows, such as 20.3.")],
    costs: Annotated[Path, typer.Option(metavar="FILE", help="Fixed costs, such as FcostL.20.")],
    capacities: Annotated[Path, typer.Option(metavar="FILE", help="Capacities, such as CapT.20.")],
    out: Out,
    force: Force = False,
) -> None:
    """Convert Australia Post hub location data."""
    from hubweave.input.importers import import_ap
    from hubweave.input.networks import default_name

    _save(import_ap(file, costs, capacities, name=default_name(out)), out, force)


@import_app.command()
def orlib(
    file: Annotated[Path, typer.Argument(help="A problem file, such as cap41.txt.")],
    out: Out,
    force: Force = False,
    capacity: Annotated[float | None, typer.Option(help="Every site's, as capa, capb and capc need.")] = None,
) -> None:
    """Convert an OR-Library capacitated warehouse location problem."""
    from hubweave.input.importers import import_orlib
    from hubweave.input.networks import default_name

    _save(import_orlib(file, name=default_name(out), capacity=capacity), out, force)


@import_app.command()
def p_median(file: File, out: Out, force: Force = False) -> None:
    """Convert an OR-Library p-median problem, such as pmed26."""
    from hubweave.input.formats.location import import_p_median
    from hubweave.input.networks import default_name

    network, medians = import_p_median(file, name=default_name(out))
    _save(network, out, force)
    typer.echo(printable(f"Solve it with: hubweave run {shlex.quote(str(out))} --hubs {medians}"))


def _add_plain(name: str, summary: str) -> None:
    @import_app.command(name, help=summary)
    def convert(file: File, out: Out, force: Force = False) -> None:
        from hubweave.input.formats import location
        from hubweave.input.networks import default_name

        _save(getattr(location, f"import_{name.replace('-', '_')}")(file, name=default_name(out)), out, force)


for entry in PLAIN_FORMATS.items():
    _add_plain(*entry)


def _save(network: "Network", out: Path, force: bool) -> None:
    from hubweave.input.writing import network_json

    data = network_json(network).encode()
    try:
        if not force and out.is_file() and out.read_bytes() not in (data, b""):
            raise InputError(Problem(str(out), "exists and differs", "Choose another name, or pass --force."))
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(data)
    except OSError as error:
        raise InputError(
            Problem(str(out), f"cannot be written ({error.strerror})", "Choose another.")
        ) from None
    sizes = [counted(len(getattr(network, f"{noun}s")), noun) for noun in ("supplier", "hub", "customer")]
    typer.echo(printable(f"Wrote {out}: {', '.join(sizes)}."))
