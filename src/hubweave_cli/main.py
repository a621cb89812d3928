"""The `hubweave` command. Commands import the library when they run, so that `--help` is instant."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from hubweave import __version__
from hubweave.errors import HubweaveError, InputError
from hubweave.text import printable
from hubweave_cli import campaigns, folders, importing, inputs, operations, siting

FAILED, BAD_INPUT, INTERRUPTED = 1, inputs.BAD_INPUT, 130

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "Plan": (
        operations.web,
        campaigns.run,
        inputs.example,
        inputs.check,
        siting.greenfield,
        folders.report,
        folders.replay,
    ),
    "On a deployment": (
        campaigns.submit,
        campaigns.status,
        campaigns.watch,
        campaigns.cancel,
        campaigns.results,
        campaigns.delete,
    ),
    "Operate": (operations.serve, operations.warm_up),
}
for panel, commands in _PANELS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)
app.add_typer(importing.import_app, name="import", rich_help_panel="Plan")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hubweave {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Design supply networks, stress-test them, and price their resilience.

    Start with `hubweave web`. Or, in the terminal, with `hubweave example demo` and
    `hubweave run demo/campaign.yaml --out results`.
    """


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the parallelism is in processes
    gc.set_threshold(50_000)  # collecting is a tenth of the time to start otherwise
    _show_log()
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    # Even where a shell started it with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="hubweave")
    except HubweaveError as error:
        _fail(str(error), BAD_INPUT if isinstance(error, InputError) else FAILED)
    except OSError as error:
        _fail(f"{error.filename or 'the system refused'}: {error.strerror or error}", FAILED)
    except SystemError as error:
        if not _is_interrupt(error):
            raise
        sys.exit(INTERRUPTED)


def _show_log() -> None:
    """Warnings, and what is being compiled. The services' own lines are for `hubweave serve`."""
    handler = logging.StreamHandler()
    handler.addFilter(lambda record: not record.name.startswith("hubweave_services"))
    logging.basicConfig(format="%(message)s", handlers=[handler])
    logging.getLogger("hubweave.kernels").setLevel(logging.INFO)


def _is_interrupt(error: BaseException | None) -> bool:
    """Numba wraps a Ctrl-C that comes during a kernel in errors of its own."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__))


def _fail(message: str, status: int) -> NoReturn:
    for line in message.split("\n"):
        print(f"error: {printable(line)}", file=sys.stderr)
    sys.exit(status)
