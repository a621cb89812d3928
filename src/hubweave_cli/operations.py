"""Commands for running the services."""

from typing import Annotated, Literal

import typer

from hubweave_cli import options


def serve(
    role: Annotated[
        Literal["design", "generator", "evaluator", "aggregator"], typer.Argument(help="The service.")
    ],
    nats: options.Nats = None,
    metrics_port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, metavar="N", help="Serve /metrics, /healthz and /readyz here."),
    ] = None,
) -> None:
    """Run one service, on one core, until SIGTERM. Start more copies to scale."""
    from hubweave_services.runtime import serving
    from hubweave_services.runtime.settings import load_settings

    serving.serve(role, load_settings(nats_url=nats), metrics_port)


def warm_up() -> None:
    """Compile the numerical code now and keep it, so that no large study has to wait for that."""
    from hubweave.kernels.building import build_all

    build_all()
