"""Commands for running the services and the workbench."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from hubweave.errors import InputError, Problem
from hubweave_cli import options

Port = Annotated[
    int | None, typer.Option(min=0, max=65_535, metavar="N", help="The workbench's port (8642); 0 for any.")
]


def serve(
    role: Annotated[
        Literal["design", "generator", "evaluator", "aggregator", "gateway"],
        typer.Argument(help="The service."),
    ],
    nats: options.Nats = None,
    metrics_port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, metavar="N", help="Serve /metrics, /healthz and /readyz here."),
    ] = None,
    port: Port = None,
) -> None:
    """Run one service, on one core, until SIGTERM. Start more copies to scale."""
    from hubweave_services.runtime.settings import from_environment, load_settings

    if role == "gateway":
        from hubweave_cli.workbench import serve_gateway
        from hubweave_services.gateway.settings import GatewaySettings

        serve_gateway(
            from_environment(GatewaySettings, port=port), load_settings(nats_url=nats), metrics_port
        )
    elif port is not None:
        raise InputError(Problem("--port", "only the gateway has one", "Did you mean --metrics-port?"))
    else:
        from hubweave_services.runtime import serving

        serving.serve(role, load_settings(nats_url=nats), metrics_port)


def web(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="The folder of studies.")] = Path("studies"),
    port: Port = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    nats: options.Nats = None,
) -> None:
    """Open the workbench in the browser: from a spreadsheet to a decision. Ctrl-C stops it, and runs resume."""
    from hubweave_cli.workbench import open_workbench
    from hubweave_services.gateway.settings import GatewaySettings
    from hubweave_services.runtime.settings import from_environment, load_settings

    settings = from_environment(GatewaySettings, studies=folder, port=port)
    open_workbench(settings, load_settings(nats_url=nats), in_browser=not no_browser)


def warm_up() -> None:
    """Compile the numerical code now and keep it, so that no large study has to wait for that."""
    from hubweave.kernels.building import build_all

    build_all()
