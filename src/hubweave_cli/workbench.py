"""Starts the workbench: on one machine with a private platform, or as a deployment's gateway."""

import asyncio
import os
import secrets
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from setproctitle import setproctitle

from hubweave.cores import usable_cores
from hubweave.errors import HubweaveError, InputError, Problem
from hubweave_cli.locking import locked
from hubweave_services.gateway.settings import WORK, GatewaySettings
from hubweave_services.runtime.logs import log_as_json
from hubweave_services.runtime.processes import has_unix_processes, kill_children, start_child
from hubweave_services.runtime.settings import BusSettings


def serve_gateway(settings: GatewaySettings, bus: BusSettings, metrics_port: int | None) -> None:
    from hubweave_services.gateway.service import serve

    token = settings.stated_token()
    setproctitle("hubweave serve gateway")
    log_as_json("gateway", bus.log_level)
    with _holding(settings), _listening(settings) as listener, suppress(KeyboardInterrupt):
        serve(
            settings, token, listener, bus, metrics=(bus.metrics_host, metrics_port) if metrics_port else None
        )


def open_workbench(settings: GatewaySettings, bus: BusSettings, *, in_browser: bool) -> None:
    token = secrets.token_hex(24)
    with _holding(settings), _listening(settings, or_any=True) as listener, suppress(KeyboardInterrupt):
        if bus.nats_url:
            asyncio.run(_require_bus(bus))
        _announce(f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}", in_browser)
        gateway = partial(_gateway, settings, token, listener)
        if bus.nats_url or not has_unix_processes():
            gateway(bus if bus.nats_url else None, False)
        else:
            _with_private_platform(settings, bus, gateway)


async def _require_bus(settings: BusSettings) -> None:
    from hubweave_services.runtime.bus import open_bus

    async with open_bus(settings, "hubweave"):
        return


def _with_private_platform(
    settings: GatewaySettings, bus: BusSettings, gateway: Callable[[BusSettings, bool], None]
) -> None:
    """The gateway starts first, so that the page opens while the services load."""
    from hubweave_cli.local import LocalPlatform

    (folder := settings.studies / WORK / "bus").mkdir(mode=0o700, exist_ok=True)
    platform = LocalPlatform(folder, bus, usable_cores())
    child = start_child(gateway, platform.settings, True)
    # A KeyboardInterrupt can be swallowed while modules load and processes fork, so Ctrl-C only sets a flag.
    interrupted = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())

    async def until_it_ends() -> None:
        while child.is_alive() and not interrupted.is_set():
            await asyncio.sleep(0.1)
        kill_children(child)  # before the bus goes. Every save is atomic, and runs resume

    try:
        with platform:
            asyncio.run(platform.supervise(until_it_ends()))
    finally:
        kill_children(child)
    if not interrupted.is_set():
        raise HubweaveError(
            "the gateway has stopped. The same command starts it again, and resumes its runs."
        )


def _gateway(
    settings: GatewaySettings, token: str, listener: socket.socket, bus: BusSettings | None, private: bool
) -> None:
    from hubweave_services.gateway.service import serve

    serve(settings, token, listener, bus, private=private)


def _announce(address: str, in_browser: bool) -> None:
    """The port is open, so a request waits there until the gateway has loaded."""
    print(address, flush=True)
    if in_browser:  # apart from this terminal, which a text browser would take over
        none = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", "webbrowser", "-t", address]
        subprocess.Popen(command, stdin=none, stdout=none, stderr=none, start_new_session=True)


@contextmanager
def _holding(settings: GatewaySettings) -> Iterator[None]:
    work, place = settings.studies / WORK, str(settings.studies)
    with ExitStack() as stack:
        try:
            work.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(work))
        except OSError as error:
            raise InputError(
                Problem(place, f"it cannot hold studies ({error.strerror})", "Choose another folder.")
            ) from None
        except InputError:
            raise InputError(
                Problem(place, "another workbench has it open", "Use that one, or stop it.")
            ) from None
        yield


def _listening(settings: GatewaySettings, *, or_any: bool = False) -> socket.socket:
    """`::` is every address of both families, or of IPv4 alone where the kernel has no IPv6.

    With `or_any`, a free port takes the place of a default one that is in use.
    """
    host = "0.0.0.0" if settings.address == "::" and not socket.has_dualstack_ipv6() else settings.address
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, settings.port), family=family, dualstack_ipv6=host == "::")
    except OSError as error:
        if or_any and "port" not in settings.model_fields_set:
            return _listening(settings.model_copy(update={"port": 0}))
        cause = f"cannot listen on {host}:{settings.port} ({os.strerror(error.errno or 0)})"
        raise HubweaveError(f"{cause}. Choose another --port; 0 takes any that is free.") from None
